"""The gamut of an ICC profile, or of an image that is tagged with one.

A profile of one matrix and one curve becomes primaries, and any other becomes a sampled grid.
"""

import functools
from dataclasses import replace
from pathlib import Path

import numpy as np

from lutgen import images
from lutgen.errors import OptionError, Refusal, notice
from lutgen.gamut import file_kinds, icc_matrix, icc_tables, tags
from lutgen.gamut.description import GamutRecipe
from lutgen.gamut.devices import Grid
from lutgen.gamut.icc_file import DAMAGE, IccFile
from lutgen.gamut.sources import Source, contrast_of
from lutgen.images.details import CICP, ICC
from lutgen.images.frame import Frame
from lutmorph.internal import PathLike

is_profile = file_kinds.is_profile
MAX_BYTES = 64 << 20
_TABLE_TAGS = (b"A2B0", b"A2B1", b"D2B0", b"D2B1")
# Three curves that differ by less than this, in linear light, count as one.
_ONE_CURVE = 1e-4
_SPACES = {b"CMYK": "CMYK inks", b"GRAY": "grey", b"Lab ": "L*a*b*", b"XYZ ": "XYZ"}
_DAMAGED = "the ICC profile is cut short or damaged"


def read_profile(path: PathLike, by_matrix: bool = False) -> GamutRecipe:
    """Return the gamut of a profile's file, or of an image that is tagged with one.

    ``by_matrix`` ignores any tables and averages the three curves, as the first releases did.
    """
    name = Path(path).name
    profile: object
    if file_kinds.is_profile(path):
        if Path(path).stat().st_size > MAX_BYTES:
            raise Refusal(f"{path}: the profile is over the limit of {MAX_BYTES:,} bytes")
        profile = Path(path).read_bytes()
        if profile[36:40] != b"acsp":
            raise Refusal(f"{path}: this is no ICC profile, or it is cut short or damaged")
    elif file_kinds.holds_patches(path):
        raise Refusal(f"{path} holds measurements, not a profile; give it as --measured")
    else:
        frame = images.read(Path(path))[0]
        declared = None if ICC in frame.details else tags.declared_gamut(frame, path)
        if declared:
            return replace(declared, source=Source(name))
        profile = frame.details.get(ICC)
    with images.reading(Path(path)):
        if not isinstance(profile, bytes) or not profile:
            raise Refusal("the image has no ICC profile")
        gamut = gamut_of_profile(profile, path, by_matrix=by_matrix)
    if isinstance(gamut.colours, Grid):
        gamut = replace(gamut, colours=gamut.colours._replace(device=name))
    assert gamut.source
    return replace(gamut, source=replace(gamut.source, name=gamut.source.name or name))


def frame_gamut(frame: Frame, name: object) -> GamutRecipe | None:
    """Return the gamut that an image declares, or None if it is to be taken as sRGB."""
    declared = _declared(frame, name)
    if not frame.is_grey or declared is None:
        return declared
    # A grey image has only a curve, so it shares a table with all images that have that curve.
    return None if declared.transfer == "srgb" else _with_curve(declared.transfer)


def frame_options(frame: Frame, name: object) -> dict[str, object]:
    """Return `frame_gamut` as the options of a recipe."""
    gamut = frame_gamut(frame, name)
    stored = gamut.as_dict() if gamut else {}
    return {key: value for key, value in stored.items() if not key.endswith("_xy")}


def _with_curve(transfer: object) -> GamutRecipe:
    return GamutRecipe.of_space("rec709", transfer=transfer)


def _declared(frame: Frame, name: object) -> GamutRecipe | None:
    """Follow PNG's order of precedence: cICP, then the profile, then sRGB, then cHRM and gAMA."""
    cicp = frame.details.get(CICP)
    profile = frame.details.get(ICC)
    coded = tags.cicp_gamut(cicp, name) if isinstance(cicp, bytes) else None
    if coded:
        return coded
    if not isinstance(profile, bytes):
        return tags.declared_gamut(frame.without(CICP), name)
    try:
        return gamut_of_profile(profile, name, frame.is_grey)
    except Refusal as error:
        notice(f"{name}: its profile is kept but not used, since {error}")
        return None


def gamut_of_profile(
    data: bytes, name: object = "the image", is_grey: bool = False, by_matrix: bool = False
) -> GamutRecipe:
    """Return the gamut of an RGB profile. With ``is_grey``, a grey profile gives its curve."""
    try:
        with np.errstate(all="raise", under="ignore"):
            profile = IccFile(data)
            if is_grey and (profile.colour_space, profile.connection_space) == (b"GRAY", b"XYZ "):
                light = profile.curve(b"kTRC")
                return _with_curve(icc_matrix.transfer_of(light / light[-1], "srgb"))
            _check_is_rgb_device(profile)
            cicp = profile.tags.get(b"cicp")
            coded = None if cicp is None else tags.cicp_gamut(bytes(cicp[8:12]), name)
            gamut, black = (coded, 0.0) if coded else _gamut_and_black(data, by_matrix)
    except OptionError as error:  # its primaries make no gamut
        raise Refusal(_DAMAGED) from error
    except Refusal:
        raise
    except DAMAGE as error:
        raise Refusal(_DAMAGED) from error
    return replace(gamut, source=Source(profile.description, profile.luminance, contrast_of(black)))


def _check_is_rgb_device(profile: IccFile) -> None:
    space = profile.colour_space
    if space != b"RGB ":
        if not space.strip().isalnum():
            raise Refusal(_DAMAGED)
        kind = _SPACES.get(space, f"the colour space {space.decode().strip()}")
        raise Refusal(f"the ICC profile is for {kind}, so it has no RGB primaries to build from")
    if profile.device_class in (b"link", b"nmcl"):
        raise Refusal("the ICC profile is a device link or a list of colours, and not a device's")


@functools.lru_cache(8)  # each tagged image of a folder asks again
def _gamut_and_black(data: bytes, by_matrix: bool) -> tuple[GamutRecipe, float]:
    profile = IccFile(data)
    if by_matrix or profile.tags.keys().isdisjoint(_TABLE_TAGS):
        lights = icc_matrix.curves_of(profile)
        if by_matrix or np.ptp(lights, axis=0).max() < _ONE_CURVE:
            light = lights.mean(axis=0)
            return icc_matrix.matrix_gamut(profile), light[0] / light[-1]
    if profile.is_cut_short:
        raise Refusal(_DAMAGED)
    with np.errstate(all="ignore"):
        return icc_tables.sampled_gamut(profile, icc_matrix.own_white(profile))
