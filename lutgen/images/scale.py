"""Whether a file's pixel has a real size, and what that is. No area is better than a wrong one."""

import html
import math
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from lutgen.images.codecs import exif, maps
from lutgen.images.details import (
    EXIF,
    RESOLUTION,
    SCALE,
    XMP,
    Details,
    Georeference,
    Lengths,
    Resolution,
)
from lutgen.images.frame import Input
from lutmorph.internal import Array

# Each unit's spelling, its length in metres, and its other names.
_UNITS = {
    "pm": (1e-12, "picometer picometre"),
    "angstrom": (1e-10, "å ångström"),
    "nm": (1e-9, "nanometer nanometre"),
    "um": (1e-6, "μm micron micrometer micrometre"),
    "mm": (1e-3, "millimeter millimetre"),
    "cm": (1e-2, "centimeter centimetre"),
    "m": (1.0, "meter metre"),
    "km": (1e3, "kilometer kilometre"),
    "in": (0.0254, "inch inche"),
    "ft": (0.3048, "foot feet"),
}
_NO_UNITS = ("", "pixel", "pixels", "px", "unit", "units", "reference frame")
# Programs write the dots per inch of a screen where they know none, and none scans so coarsely.
_FEWEST_DOTS = 75
_SCREEN_DOTS = (96, 120, 144, 168, 192)
# A projection that distorts areas by less than this is left uncorrected.
_DISTORTION = 0.01
# From rows and columns of pixels to a number for each.
Field = Callable[[Array, Array], Array]


class Scale(NamedTuple):
    explanation: str  # where it comes from, or why there is none
    area: float | None = None  # of a pixel, in the square of the unit
    unit: str = ""
    square_metres: float | None = None  # of a pixel
    ground: Field | None = None  # square metres again, where they differ from pixel to pixel
    is_angular: bool = False

    def areas(self, pixels: int, on_the_ground: float) -> tuple[float | None, float | None]:
        """Give the area of some pixels in the file's unit, and in square metres.

        ``on_the_ground`` is the sum of `ground` over them.
        """
        if self.area is None:
            return None, None
        if self.ground is None:
            return pixels * self.area, self.square_metres and pixels * self.square_metres
        if self.is_angular or not self.square_metres:
            return pixels * self.area, on_the_ground
        return on_the_ground * self.area / self.square_metres, on_the_ground


def _unit(name: str) -> tuple[str, float | None]:
    """Spell a unit of length, and give it in metres if it is known."""
    text = unicodedata.normalize("NFKC", html.unescape(name).replace("\\u00B5", "u")).strip()
    folded = text.lower().replace("\\u00c5", "å").replace("\\u212b", "å")
    for spelling, (metres, others) in _UNITS.items():
        if folded == spelling or folded.removesuffix("s") in (spelling, *others.split()):
            return spelling, metres
    return text, None


def _of_lengths(lengths: Lengths) -> Scale:
    unit, metres = _unit(lengths.x_unit)
    y_unit, y_metres = _unit(lengths.y_unit)
    area = lengths.x * lengths.y
    if not 0 < area < math.inf or unit.lower() in _NO_UNITS:
        return Scale(f"no area, since {lengths.source} gives a pixel no size")
    if y_unit != unit:
        if not (metres and y_metres):
            return Scale(
                f"no area, since {lengths.source} has one axis in {unit} and one in {y_unit}"
            )
        area *= y_metres / metres
    return Scale(f"the scale is from {lengths.source}", area, unit, metres and area * metres**2)


def _of_resolution(dots: Resolution, details: Details, unit: str = "in") -> Scale:
    """A resolution is a scale only if a scanner may have given it."""
    xmp = details.get(XMP)
    names_a_lens = isinstance(xmp, bytes) and re.search(rb"exif:(FocalLength|FNumber)", xmp)
    if names_a_lens or exif.is_of_a_camera(details.get(EXIF)):
        return Scale("no area, since a camera's dots per inch are no scale")
    if min(dots.x, dots.y) < _FEWEST_DOTS - 0.5 or any(abs(dots.x - n) < 0.6 for n in _SCREEN_DOTS):
        return Scale("no area, since a screen's dots per inch are no scale")
    inch = 0.0254 / _UNITS[unit][0]
    source = "the file's dots per inch, which are true only of a scan"
    return _of_lengths(Lengths(inch / dots.x, inch / dots.y, unit, unit, source))


def _of_map(place: Georeference, shape: tuple[int, ...]) -> Scale:
    if not place.transform:
        return Scale(f"no area, since {place.source} give its pixels no one size")
    a, b, _, d, e, _ = place.transform
    area = abs(a * e - b * d)
    explanation = f"the scale is from {place.source}"
    if not place.crs:
        return Scale(f"{explanation}, which names no unit", area, "map unit")
    from lutgen.images import ground

    name, factor, is_angular = ground.unit_of(place.crs)
    unit = "m" if _unit(name)[0] == "m" else name
    nominal = None if is_angular else area * factor**2
    found = ground.pixel_areas(place, shape)
    if found is None:
        return Scale(explanation, area, unit, nominal)
    field, least, most = found
    if not math.isfinite(most):
        return Scale(f"no area, since {place.source} puts none of it on the Earth")
    if nominal and max(most / nominal - 1, 1 - least / nominal) <= _DISTORTION:
        return Scale(explanation, area, unit, nominal)
    how = "square_metres is" if is_angular else "the projection distorts areas, so they are"
    return Scale(
        f"{explanation}; {how} measured on the ground", area, unit, nominal, field, is_angular
    )


def scale_of(details: Details, source: Input, shape: tuple[int, ...]) -> Scale:
    """Judge the scale of one frame of a file, from what its codec has reported."""
    stated = details.get(SCALE) or maps.georeference_of(source, details)
    if isinstance(stated, Georeference):
        return _of_map(stated, shape)
    dots = details.get(RESOLUTION)
    if isinstance(stated, Lengths) and stated.source != RESOLUTION:
        return _of_lengths(stated)
    if isinstance(dots, Resolution) and dots.per_inch:
        return _of_resolution(dots, details, stated.x_unit if isinstance(stated, Lengths) else "in")
    return Scale("no area, since the file gives no scale")
