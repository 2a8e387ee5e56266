"""The gamut of an ICC profile, or of an image that is tagged with one.

A profile of one matrix and one curve becomes primaries, and any other becomes a sampled grid.
"""

import functools
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from lutgen import images
from lutgen.errors import OptionError, Refusal, notice
from lutgen.gamut import cielab, file_kinds, icc_matrix, icc_tables, tags, whites
from lutgen.gamut.description import GamutRecipe
from lutgen.gamut.devices import Grid
from lutgen.gamut.icc_file import DAMAGE, IccFile
from lutgen.gamut.sources import Source, contrast_of
from lutgen.images.details import CICP, ICC
from lutgen.images.frame import Frame
from lutmorph.internal import PathLike

# How to read a profile. "best" gives primaries only if they agree with LittleCMS, and "matrix"
# whenever the profile has just one matrix and one curve. "earlier" repeats what earlier releases
# did, for recipes that hold their digests: it also ignores tables, and averages three curves.
Reading = Literal["best", "matrix", "earlier"]
MAX_BYTES = 64 << 20
_TABLE_TAGS = (b"A2B0", b"A2B1", b"D2B0", b"D2B1")
# Three curves that differ by less than this, in linear light, count as one.
_ONE_CURVE = 1e-4
_SPACES = {b"CMYK": "CMYK inks", b"GRAY": "grey", b"Lab ": "L*a*b*", b"XYZ ": "XYZ"}
_DAMAGED = "the ICC profile is cut short or damaged"


def read_profile(path: PathLike, reading: Reading = "best") -> GamutRecipe:
    """Return the gamut of a profile's file, or of an image that is tagged with one."""
    name = Path(path).name
    profile: object
    if file_kinds.is_profile(path):
        if Path(path).stat().st_size > MAX_BYTES:
            raise Refusal(f"{path}: the profile is over the limit of {MAX_BYTES:,} bytes")
        profile = Path(path).read_bytes()
        if profile[36:40] != b"acsp":
            file_kinds.refuse_other_formats(path)
            raise Refusal(f"{path}: this is not an ICC profile, or it is cut short or damaged")
    elif file_kinds.holds_patches(path):
        raise Refusal(f"{path} holds measurements, not a profile; give it as --measured")
    else:
        file_kinds.refuse_other_formats(path)
        frame = images.read(Path(path))[0]
        declared = None if ICC in frame.details else _declared(frame, path)
        if declared:
            return replace(declared, source=Source(name))
        profile = frame.details.get(ICC)
    with images.reading(Path(path)):
        if not isinstance(profile, bytes) or not profile:
            raise Refusal("the image has no ICC profile")
        gamut = gamut_of_profile(profile, path, reading=reading)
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


def _with_curve(transfer: object) -> GamutRecipe:
    return GamutRecipe.of_space("rec709", transfer=transfer)


def _declared(frame: Frame, name: object) -> GamutRecipe | None:
    """Follow PNG's order of precedence: cICP, then the profile, then sRGB, then cHRM and gAMA."""
    cicp = frame.details.get(CICP)
    profile = frame.details.get(ICC)
    codes = cicp if isinstance(cicp, bytes) else None
    is_partial = codes is not None and not tags.is_complete(codes)
    if codes and not is_partial and (coded := tags.cicp_gamut(codes, name)):
        return coded
    if isinstance(profile, bytes):
        try:
            gamut = gamut_of_profile(profile, name, frame.is_grey)
            return tags.with_hdr_curve(gamut, codes) if codes else gamut
        except Refusal as error:
            notice(f"{name}: its profile is kept but not used, since {error}")
    # With no profile to complete them, what the codes leave unspecified is taken to be sRGB's.
    partial = tags.cicp_gamut(codes, name) if codes and is_partial else None
    if isinstance(profile, bytes) or (partial and partial != GamutRecipe.of_space("rec709")):
        return partial
    return tags.declared_gamut(frame, name) or partial


def gamut_of_profile(
    data: bytes, name: object = "the image", is_grey: bool = False, reading: Reading = "best"
) -> GamutRecipe:
    """Return the gamut of an RGB profile. With ``is_grey``, a grey profile gives its curve."""
    try:
        with np.errstate(all="raise", under="ignore"):
            profile = IccFile(data)
            if is_grey and (profile.colour_space, profile.connection_space) == (b"GRAY", b"XYZ "):
                light = profile.curve(b"kTRC")
                return _with_curve(icc_matrix.transfer_of(light / light[-1], "srgb"))
            _check_is_rgb_device(profile)
            gamut, black = _device_gamut(profile, name, reading)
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


def _device_gamut(profile: IccFile, name: object, reading: Reading) -> tuple[GamutRecipe, float]:
    """Return an RGB profile's gamut, and its black's Y as a fraction of its white's."""
    codes = bytes(profile.tags[b"cicp"][8:12]) if b"cicp" in profile.tags else None
    if codes is not None and (reading == "earlier" or tags.is_complete(codes)):
        coded = tags.cicp_gamut(codes, name)
        if coded:
            return coded, 0.0
    gamut, black = _gamut_and_black(profile.data, reading)
    if fault := whites.implausible(gamut.white_xy):
        notice(
            f"{name}: {fault}, so the profile's wtpt or chad tag is probably wrong; the order and "
            "the chromaticities depend on it, but the volume under D50 does not"
        )
    return (gamut if codes is None else tags.with_hdr_curve(gamut, codes)), black


@functools.lru_cache(8)  # each tagged image of a folder asks again
def _gamut_and_black(data: bytes, reading: Reading) -> tuple[GamutRecipe, float]:
    profile = IccFile(data)
    if reading == "earlier":
        return icc_matrix.matrix_gamut(profile, assume_adapted=True), 0.0
    has_tables = not profile.tags.keys().isdisjoint(_TABLE_TAGS)
    lights = None if has_tables else icc_matrix.curves_of(profile)
    if lights is not None and np.ptp(lights, axis=0).max() < _ONE_CURVE:
        gamut = icc_matrix.matrix_gamut(profile)
        if reading == "matrix" or icc_tables.agrees_with_littlecms(profile, gamut):
            return gamut, lights[0, 0] / lights[0, -1]
        return icc_tables.sampled_gamut(profile, cielab.white_of(gamut.white_xy))
    if profile.is_cut_short:
        raise Refusal(_DAMAGED)
    white = None if has_tables else icc_matrix.unadapted_white(profile)
    return icc_tables.sampled_gamut(
        profile, icc_matrix.own_white(profile) if white is None else white
    )
