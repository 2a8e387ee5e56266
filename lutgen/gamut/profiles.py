"""The gamut of a matrix ICC profile (ICC.1:2010).

A profile's name says nothing reliable, so it is known by its colorants and curves.
"""

import struct
from pathlib import Path

import numpy as np

from lutgen import images
from lutgen.errors import Refusal, notice
from lutgen.gamut import curves, spaces, tags, whites
from lutgen.gamut.matrices import rgb_to_xyz
from lutgen.images.details import CICP, ICC
from lutgen.images.frame import Frame
from lutmorph.internal import Array, PathLike

_D50 = np.array([0.9642, 1.0, 0.8249])
# ICC.1:2010, annex E.
_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)
_SAMPLES = 256
# Profiles of one space differ by this much, in XYZ and in linear light.
_CLOSE = 2e-3
_MAX_BYTES = 64 << 20


def _adaptation(source: Array, target: Array) -> Array:
    return np.linalg.inv(_BRADFORD) * (_BRADFORD @ target / (_BRADFORD @ source)) @ _BRADFORD


def _fixed(tag: bytes, count: int, offset: int = 8) -> Array:
    return np.frombuffer(tag, ">i4", count, offset) / 65536


def _curve(tag: bytes) -> Array:
    x = np.linspace(0, 1, _SAMPLES)
    if tag[:4] == b"curv":
        table = np.frombuffer(tag, ">u2", struct.unpack_from(">I", tag, 8)[0], 12)
        if len(table) < 2:
            return x ** (table[0] / 256 if len(table) else 1)
        return np.interp(x, np.linspace(0, 1, len(table)), table / 65535)
    kind = struct.unpack_from(">H", tag, 8)[0]
    given = _fixed(tag, (1, 3, 4, 5, 7)[kind], 12).tolist()
    g, a, b, c, d, e, f = given + [1, 1, 0, 0, 0, 0, 0][len(given) :]
    power = np.maximum(a * x + b, 0) ** g
    return power + c if kind < 3 else np.where(x >= d, power + e, c * x + f)


def _transfer(light: Array, usual: curves.Transfer) -> curves.Transfer:
    gamma = round(float(np.log(max(light[128], 1e-9)) / np.log(128 / 255)), 3)

    def error(candidate: curves.Transfer) -> float:
        return float(np.abs(curves.curve(candidate, _SAMPLES) - light).max())

    others: list[curves.Transfer] = [*curves.COMMON, min(max(gamma, 0.1), 10.0)]
    for candidate in usual, min(others, key=error):
        if error(candidate) < _CLOSE:
            return candidate
    return list(np.maximum.accumulate(light).round(7).tolist())


def _xy(xyz: Array) -> list[float]:
    return list((xyz[:2] / xyz.sum(axis=0)).T.ravel().round(5).tolist())


def options_of(
    profile: bytes, name: object = "the image", is_grey: bool = False
) -> dict[str, object] | None:
    """``primaries``, ``white`` and ``transfer``; None unless it is an RGB matrix profile."""
    try:
        with np.errstate(all="raise", under="ignore"):
            return _options_of(profile, name, is_grey)
    except (ValueError, IndexError, struct.error, FloatingPointError) as error:
        raise Refusal("the ICC profile is damaged") from error


def _options_of(profile: bytes, owner: object, is_grey: bool) -> dict[str, object] | None:
    count = struct.unpack_from(">I", profile, 128)[0]
    entries = struct.iter_unpack(">4sII", profile[132 : 132 + 12 * count])
    places = {name: slice(offset, offset + size) for name, offset, size in entries}
    needed = [channel + part for part in (b"XYZ", b"TRC") for channel in (b"r", b"g", b"b")]
    if profile[16:24] == b"GRAYXYZ " and b"kTRC" in places and is_grey:
        light = _curve(profile[places[b"kTRC"]])
        return {"transfer": _transfer(light / light[-1], "srgb")}
    if profile[16:20] != b"RGB ":
        return None
    if b"cicp" in places:
        coded = tags.cicp_options(profile[places[b"cicp"]][8:12], owner)
        if coded:
            return coded
    if not all(name in places for name in needed):
        return None
    if b"A2B0" in places or b"D2B0" in places:
        notice(
            f"{owner}: its ICC profile has an A2B0 table, which other programs prefer; "
            "its matrix is used here"
        )
    colorants = np.array([_fixed(profile[places[name]], 3) for name in needed[:3]]).T
    # A gamut has one curve, so a monitor profile's three are averaged.
    light = np.mean([_curve(profile[places[name]]) for name in needed[3:]], axis=0)
    light /= light[-1]

    # The colorants are adapted to D50, so each known space is too, to compare them.
    for space in spaces.SHORT.values():
        matrix = rgb_to_xyz(space.primaries, whites.white(space.white).xy).astype(np.float64)
        if np.abs(_adaptation(matrix.sum(axis=1), _D50) @ matrix - colorants).max() < _CLOSE:
            curve = _transfer(light, space.transfer)
            return {"primaries": space.name, "white": space.white, "transfer": curve}
    if b"chad" in places:
        native = np.linalg.solve(_fixed(profile[places[b"chad"]], 9).reshape(3, 3), colorants)
    else:
        white = _fixed(profile[places[b"wtpt"]], 3) if b"wtpt" in places else _D50
        native = _adaptation(_D50, white) @ colorants
    primaries = _xy(native)
    white_xy = _xy(native.sum(axis=1))
    rgb_to_xyz(primaries, white_xy)  # raises if they make no gamut
    return {"primaries": primaries, "white": white_xy, "transfer": _transfer(light, "srgb")}


def profile_options(path: PathLike) -> dict[str, object]:
    """Of a profile, or of an image that is tagged with one."""
    profile: bytes | None = None
    if not Path(path).is_dir():
        with open(path, "rb") as file:
            if file.read(40)[36:] == b"acsp":
                file.seek(0)
                profile = file.read(_MAX_BYTES)
    if profile is None:
        frame = images.read(path)[0]
        declared = {} if ICC in frame.details else tags.declared_options(frame, path)
        if declared:
            return declared
        found = frame.details.get(ICC)
        profile = found if isinstance(found, bytes) else None
    with images.reading(Path(path)):
        if not profile:
            raise Refusal("the image has no ICC profile")
        options = options_of(profile, path)
        if not options:
            raise Refusal("the ICC profile has no RGB primaries and curves to build from")
    return options


def frame_options(frame: Frame, name: object) -> dict[str, object]:
    """The gamut that an image declares, as options; or none.

    As PNG has it, cICP comes first, then the profile, then sRGB, then cHRM and gAMA.
    """
    if not frame.is_grey:
        return _declared(frame, name)
    # A grey has only a curve, so it shares a table with all that have that curve.
    transfer = _declared(frame, name).get("transfer", "srgb")
    return {} if transfer == "srgb" else {"transfer": transfer}


def _declared(frame: Frame, name: object) -> dict[str, object]:
    cicp = frame.details.get(CICP)
    profile = frame.details.get(ICC)
    coded = tags.cicp_options(cicp, name) if isinstance(cicp, bytes) else {}
    if coded:
        return coded
    if not isinstance(profile, bytes):
        return tags.declared_options(frame.without(CICP), name)
    try:
        options = options_of(profile, name, frame.is_grey)
    except ValueError:
        options = None
    if options is None:
        notice(f"{name}: its ICC profile gives no primaries and curves, so it is kept but not used")
    return options or {}
