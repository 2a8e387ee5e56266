"""The gamut of an ICC profile (ICC.1:2010): exact for one matrix and one curve, else sampled.

A profile's name says nothing reliable, so it is known by its colorants and curves.
"""

import struct
from pathlib import Path

import numpy as np

from lutgen import images
from lutgen.errors import OptionError, Refusal, notice
from lutgen.gamut import cgats, curves, icc_tables, spaces, tags, whites
from lutgen.gamut.cielab import D50, bradford
from lutgen.gamut.matrices import rgb_to_xyz
from lutgen.images.details import CICP, ICC
from lutgen.images.frame import Frame
from lutmorph.internal import Array, PathLike

_SAMPLES = 256
# Profiles of one space differ by this much, in XYZ and in linear light.
_CLOSE = 2e-3
# Three curves that differ by less than this, in linear light, are one.
_ONE_CURVE = 1e-4
MAX_BYTES = 64 << 20
_MATRIX_TAGS = [channel + part for part in (b"XYZ", b"TRC") for channel in (b"r", b"g", b"b")]
_TABLE_TAGS = (b"A2B0", b"A2B1", b"D2B0", b"D2B1")
_SPACES = {b"CMYK": "CMYK inks", b"GRAY": "grey", b"Lab ": "L*a*b*", b"XYZ ": "XYZ"}
_DAMAGED = "the ICC profile is cut short or damaged"
Tags = dict[bytes, memoryview]


def _fixed(tag: memoryview, count: int, offset: int = 8) -> Array:
    return np.frombuffer(tag, ">i4", count, offset) / 65536


def _curve(tag: memoryview) -> Array:
    x = np.linspace(0, 1, _SAMPLES)
    if bytes(tag[:4]) == b"curv":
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
    profile: bytes, name: object = "the image", is_grey: bool = False, by_matrix: bool = False
) -> dict[str, object]:
    """Give the gamut of an RGB profile as options, or the curve of a grey one if that is wanted.

    ``by_matrix`` passes over tables and averages three curves, as the first releases did.
    """
    try:
        with np.errstate(all="raise", under="ignore"):
            return _options_of(profile, name, is_grey, by_matrix)
    except Refusal as error:
        if isinstance(error, OptionError):  # its primaries make no gamut
            raise Refusal(_DAMAGED) from error
        raise
    except (ValueError, IndexError, KeyError, struct.error, FloatingPointError) as error:
        raise Refusal(_DAMAGED) from error


def _options_of(profile: bytes, owner: object, is_grey: bool, by_matrix: bool) -> dict[str, object]:
    count = struct.unpack_from(">I", profile, 128)[0]
    entries = list(struct.iter_unpack(">4sII", profile[132 : 132 + 12 * min(count, 1000)]))
    found = {name: memoryview(profile)[offset : offset + size] for name, offset, size in entries}
    space = profile[16:20]
    if is_grey and profile[16:24] == b"GRAYXYZ ":
        light = _curve(found[b"kTRC"])
        return {"transfer": _transfer(light / light[-1], "srgb")}
    if space != b"RGB ":
        if not space.strip().isalnum():
            raise Refusal(_DAMAGED)
        kind = _SPACES.get(space, f"the colour space {space.decode().strip()}")
        raise Refusal(f"the ICC profile is for {kind}, so it has no RGB primaries to build from")
    if profile[12:16] in (b"link", b"nmcl"):
        raise Refusal("the ICC profile is a device link or a list of colours, and not a device's")
    coded = tags.cicp_options(bytes(found[b"cicp"][8:12]), owner) if b"cicp" in found else {}
    if coded:
        return coded
    if by_matrix or found.keys().isdisjoint(_TABLE_TAGS):
        lights = np.array([_curve(found[name]) for name in _MATRIX_TAGS[3:]])
        if by_matrix or np.ptp(lights, axis=0).max() < _ONE_CURVE:
            return _of_matrix(found, lights.mean(axis=0))
    if any(offset + size > len(profile) for _, offset, size in entries):
        raise Refusal(_DAMAGED)
    with np.errstate(all="ignore"):
        sampled = icc_tables.sampled_options(profile, tuple(_own_white(found)))
    return {**sampled, "device": "an ICC profile"}


def _own_white(found: Tags) -> Array:
    if b"chad" in found:
        return np.linalg.solve(_fixed(found[b"chad"], 9).reshape(3, 3), D50)
    return _fixed(found[b"wtpt"], 3) if b"wtpt" in found else D50


def _of_matrix(found: Tags, light: Array) -> dict[str, object]:
    colorants = np.array([_fixed(found[name], 3) for name in _MATRIX_TAGS[:3]]).T
    light /= light[-1]
    # The colorants are adapted to D50, so each known space is too, to compare them.
    for space in spaces.SHORT.values():
        matrix = rgb_to_xyz(space.primaries, whites.white(space.white).xy).astype(np.float64)
        if np.abs(bradford(matrix.sum(axis=1), D50) @ matrix - colorants).max() < _CLOSE:
            curve = _transfer(light, space.transfer)
            return {"primaries": space.name, "white": space.white, "transfer": curve}
    if b"chad" in found:
        native = np.linalg.solve(_fixed(found[b"chad"], 9).reshape(3, 3), colorants)
    else:
        native = bradford(D50, _own_white(found)) @ colorants
    primaries = _xy(native)
    white_xy = _xy(native.sum(axis=1))
    rgb_to_xyz(primaries, white_xy)  # raises if they make no gamut
    return {"primaries": primaries, "white": white_xy, "transfer": _transfer(light, "srgb")}


def is_profile(path: PathLike) -> bool:
    """Tell a profile by its mark, or a damaged one by its name."""
    if Path(path).is_dir():
        return False
    with open(path, "rb") as file:
        return file.read(40)[36:] == b"acsp" or Path(path).suffix.lower() in (".icc", ".icm")


def profile_options(path: PathLike, by_matrix: bool = False) -> dict[str, object]:
    """Give the gamut of a profile's file, or of an image that is tagged with one."""
    profile: object
    if is_profile(path):
        if Path(path).stat().st_size > MAX_BYTES:
            raise Refusal(f"{path}: the profile is over the limit of {MAX_BYTES:,} bytes")
        profile = Path(path).read_bytes()
        if profile[36:40] != b"acsp":
            raise Refusal(f"{path}: this is no ICC profile, or it is cut short or damaged")
    elif cgats.holds_patches(path):
        raise Refusal(f"{path} holds measurements, not a profile; give it as --measured")
    else:
        frame = images.read(path)[0]
        declared = {} if ICC in frame.details else tags.declared_options(frame, path)
        if declared:
            return declared
        profile = frame.details.get(ICC)
    with images.reading(Path(path)):
        if not isinstance(profile, bytes) or not profile:
            raise Refusal("the image has no ICC profile")
        options = options_of(profile, path, by_matrix=by_matrix)
    return options | {"device": Path(path).name} if "grid" in options else options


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
        return options_of(profile, name, frame.is_grey)
    except Refusal as error:
        notice(f"{name}: its profile is kept but not used, since {error}")
        return {}
