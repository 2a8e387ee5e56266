"""The gamut that an image declares without a profile: by cICP codes, cHRM and gAMA, or Exif."""

import functools

import numpy as np

from lutgen.errors import OptionError, notice
from lutgen.gamut import spaces, whites
from lutgen.gamut.description import GamutRecipe
from lutgen.images.codecs import exif
from lutgen.images.details import CHROMATICITIES, EXIF, GAMMA, SRGB
from lutgen.images.frame import Frame

_SMPTE_C = [0.63, 0.34, 0.31, 0.595, 0.155, 0.07], "D65"
_UNSPECIFIED = 2
_HDR_TRANSFERS = 16, 18
# ITU-T H.273, tables 2 and 3. An unspecified code gets sRGB's meaning, as a last resort.
_PRIMARIES: dict[int, tuple[object, object]] = {
    1: ("rec709", "D65"),
    2: ("rec709", "D65"),
    4: ([0.67, 0.33, 0.21, 0.71, 0.14, 0.08], [0.31, 0.316]),
    5: ([0.64, 0.33, 0.29, 0.6, 0.15, 0.06], "D65"),
    6: _SMPTE_C,
    7: _SMPTE_C,
    8: ([0.681, 0.319, 0.243, 0.692, 0.145, 0.049], [0.31, 0.316]),
    9: ("rec2020", "D65"),
    10: ([1, 0, 0, 1, 0, 0], "E"),
    11: ("display-p3", [0.314, 0.351]),
    12: ("display-p3", "D65"),
    22: ([0.63, 0.34, 0.295, 0.605, 0.155, 0.077], "D65"),
}
_TRANSFERS: dict[int, object] = {
    1: "rec709",
    2: "srgb",
    4: 2.2,
    5: 2.8,
    6: "rec709",
    7: "SMPTE 240M",
    8: "linear",
    11: "rec709",
    13: "srgb",
    14: "rec2020",
    15: "rec2020",
    16: "ST 2084",
    17: 2.6,
    18: "ARIB STD-B67",
}
_CLOSE = 1e-3


def is_complete(codes: bytes) -> bool:
    """Tell whether cICP codes specify both the primaries and the transfer curve."""
    return _UNSPECIFIED not in codes[:2]


def with_hdr_curve(gamut: GamutRecipe, codes: bytes) -> GamutRecipe:
    """Take PQ or HLG from cICP codes that specify no primaries. A profile cannot express those."""
    if codes[0] != _UNSPECIFIED or codes[1] not in _HDR_TRANSFERS:
        return gamut
    return GamutRecipe.of_space(gamut.primaries, gamut.white, _TRANSFERS[codes[1]])


def cicp_gamut(codes: bytes, name: object) -> GamutRecipe | None:
    """Return the gamut that four cICP codes name, or None with a warning if they are unknown."""
    primaries, transfer, _, full_range = codes
    if primaries not in _PRIMARIES or transfer not in _TRANSFERS:
        notice(
            f"{name}: its cICP colour space {primaries}/{transfer} is unknown, "
            "so it is kept but not used"
        )
        return None
    if not full_range:
        notice(
            f"{name}: its values have the narrow range of video, but are ranked as full-range ones"
        )
    return _of_codes(primaries, transfer)


@functools.cache  # each tagged image of a folder asks again
def _of_codes(primaries: int, transfer: int) -> GamutRecipe:
    return GamutRecipe.of_space(*_PRIMARIES[primaries], _TRANSFERS[transfer])


@functools.lru_cache(8)
def _of_chromaticities(xy: tuple[float, ...], transfer: str | float) -> GamutRecipe:
    """Describe the x,y of white, red, green and blue, by name if they are a known space's."""
    for space in spaces.SHORT.values():
        if np.allclose(xy, [*whites.white(space.white).xy, *space.primaries], atol=_CLOSE):
            return GamutRecipe.of_space(space.name, transfer=transfer)
    return GamutRecipe.of_space(xy[2:], xy[:2], transfer)


def declared_gamut(frame: Frame, name: object) -> GamutRecipe | None:
    """Return the gamut that an image's Exif, cHRM and gAMA give, or None if it is sRGB."""
    xy = frame.details.get(CHROMATICITIES)
    gamma = frame.details.get(GAMMA)
    if SRGB not in frame.details and exif.marks_adobe_rgb(frame.details.get(EXIF)):
        return GamutRecipe.of_space("adobe-rgb")
    if SRGB in frame.details or (xy is None and gamma is None):
        return None
    transfer: str | float = "srgb"
    if isinstance(gamma, float) and 0.1 <= gamma <= 10:
        transfer = "linear" if round(gamma, 3) == 1 else round(gamma, 3)
    try:
        if isinstance(xy, tuple):
            return _of_chromaticities(xy, transfer)
    except OptionError:
        notice(f"{name}: its chromaticities make no gamut, so they are kept but not used")
    return GamutRecipe.of_space("rec709", transfer=transfer)
