"""RGB spaces by name. The common ones are listed here so that they need no slow import."""

from typing import NamedTuple

from lutgen.base import parsing
from lutgen.gamut.colour_library import colour_science
from lutgen.gamut.curves import Transfer


class Primaries(NamedTuple):
    """Colours that are described by three primaries and one transfer curve."""

    name: str | list[float]  # of an RGB space, or else the same numbers as xy
    xy: list[float]  # of red, green and blue
    transfer: Transfer


class Space(NamedTuple):
    """An RGB space, with the white and the curve that it has by default."""

    name: str | list[float]
    primaries: list[float]  # xy of red, green and blue
    white: str | list[float]
    transfer: str | float


_REC709 = [0.64, 0.33, 0.3, 0.6, 0.15, 0.06]
_CIE_RGB = [
    *(0.734742840005998, 0.265257159994002),
    *(0.273779033824958, 0.717477700256116),
    *(0.16655562958028, 0.008910726182545),
]
# The keys are colour-science's names. A test checks the numbers against that library's.
COMMON = {
    "ITU-R BT.709": Space("rec709", _REC709, "D65", "srgb"),
    "sRGB": Space("srgb", _REC709, "D65", "srgb"),
    "Display P3": Space("display-p3", [0.68, 0.32, 0.265, 0.69, 0.15, 0.06], "D65", "srgb"),
    "ITU-R BT.2020": Space("rec2020", [0.708, 0.292, 0.17, 0.797, 0.131, 0.046], "D65", "rec2020"),
    "Adobe RGB (1998)": Space("adobe-rgb", [0.64, 0.33, 0.21, 0.71, 0.15, 0.06], "D65", 563 / 256),
    "ProPhoto RGB": Space(
        "prophoto", [0.7347, 0.2653, 0.1596, 0.8404, 0.0366, 0.0001], "D50", "prophoto"
    ),
    "ACEScg": Space("acescg", [0.713, 0.293, 0.165, 0.83, 0.128, 0.044], "ACES", "linear"),
    "CIE RGB": Space("cie-rgb", _CIE_RGB, "E", 2.2),
}
SHORT = {str(space.name): space for space in COMMON.values()}


def known() -> list[str]:
    """List the names of all the RGB spaces."""
    return [*SHORT, *(name for name in colour_science().RGB_COLOURSPACES if name not in COMMON)]


def space(value: object) -> Space:
    """Parse an RGB space: its name, or six xy numbers, which get D65 and the sRGB curve."""
    if parsing.is_numeric(value):
        xy = parsing.numbers(value, 6, "the primaries (x,y of red, green and blue)")
        return Space(xy, xy, "D65", "srgb")
    common = SHORT | COMMON
    name = parsing.find(str(value), common) or parsing.choose(value, known(), "primaries")
    if name in common:
        return common[name]
    found = colour_science().RGB_COLOURSPACES[name]
    white = found.whitepoint.tolist()
    named = colour_science().CCS_ILLUMINANTS["cie_2_1931"].get(str(found.whitepoint_name))
    if named is not None and named.tolist() == white:
        white = found.whitepoint_name
    return Space(name, found.primaries.ravel().tolist(), white, name)
