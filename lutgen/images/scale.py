"""Find the real size of a file's pixels. If that is unknown or in doubt, no area is given."""

import html
import math
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lutgen.images.codecs import exif, maps, proj_database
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
# These differ only by their case from millimetres and picometres.
_LARGE_UNITS = {"Mm": 1e6, "Pm": 1e15}
_NO_UNITS = ("", "pixel", "pixels", "px", "unit", "units", "reference frame")
# One axis of a kymograph or a line scan is time, and one of a spectrogram is frequency.
_NOT_A_LENGTH = re.compile(
    r"(?i)[mμunpf]?s|([mμunpf]|milli|micro|nano|pico|femto)?sec(ond)?s?|min(ute)?s?"
    r"|h|hrs?|hours?|d|days?|frames?|[kmg]?hz"
)
# A program that knows no resolution writes a screen's, and no scanner is set as low as that.
_FEWEST_DOTS = 75
_SCREEN_DOTS = (96, 120, 144, 168, 192)
# A projection that distorts areas by less than this fraction is left uncorrected.
_DISTORTION = 0.01
# A function from the rows and columns of pixels to a number for each.
Field = Callable[[Array, Array], Array]


class Scale(NamedTuple):
    """The area of one pixel of an image."""

    explanation: str  # where the scale comes from, or why there is none
    area: float | None = None  # in the square of `unit`
    unit: str = ""
    square_metres: float | None = None
    ground: Field | None = None  # square metres for each pixel, if the pixels differ in area
    is_angular: bool = False

    def areas(self, pixels: int, on_the_ground: float) -> tuple[float | None, float | None]:
        """Return the area of some pixels in the file's unit, and in square metres.

        ``on_the_ground`` is the sum of `ground` over those pixels.
        """
        if self.area is None:
            return None, None
        if self.ground is None:
            return pixels * self.area, self.square_metres and pixels * self.square_metres
        if self.is_angular or not self.square_metres:
            return pixels * self.area, on_the_ground
        return on_the_ground * self.area / self.square_metres, on_the_ground


def _unit(name: str) -> tuple[str, float | None]:
    """Return a unit's standard spelling, and its length in metres if it is a known length."""
    # ImageJ writes µ and Å as escapes.
    text = re.sub(r"\\u([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), html.unescape(name))
    text = unicodedata.normalize("NFKC", text).strip()
    if text in _LARGE_UNITS or _NOT_A_LENGTH.fullmatch(text):
        return text, _LARGE_UNITS.get(text)
    for spelling, (metres, others) in _UNITS.items():
        if text.lower().removesuffix("s") in (spelling, *others.split()):
            return spelling, metres
    return text, None


def _of_lengths(lengths: Lengths) -> Scale:
    unit, metres = _unit(lengths.x_unit)
    y_unit, y_metres = _unit(lengths.y_unit)
    area = lengths.x * lengths.y
    source = lengths.source
    if not 0 < area < math.inf or unit.lower() in _NO_UNITS or y_unit.lower() in _NO_UNITS:
        return Scale(f"no area, since {source} gives no pixel size")
    for name in unit, y_unit:
        if _NOT_A_LENGTH.fullmatch(name):
            return Scale(f"no area, since {source} has an axis in {name}, which is not a length")
    if y_unit != unit:
        if not (metres and y_metres):
            return Scale(f"no area, since {source} has one axis in {unit} and one in {y_unit}")
        area *= y_metres / metres
    return Scale(f"the scale is from {source}", area, unit, metres and area * metres**2)


def _of_resolution(dots: Resolution, details: Details, unit: str = "in") -> Scale:
    """Return the scale that a resolution gives, unless it comes from a camera or a screen."""
    xmp = details.get(XMP)
    names_a_lens = isinstance(xmp, bytes) and re.search(rb"exif:(FocalLength|FNumber)", xmp)
    if names_a_lens or exif.is_of_a_camera(details.get(EXIF)):
        return Scale("no area, since a camera's dots per inch say nothing about the subject's size")
    if min(dots.x, dots.y) < _FEWEST_DOTS - 0.5 or any(abs(dots.x - n) < 0.6 for n in _SCREEN_DOTS):
        return Scale("no area, since the file's dots per inch are a screen's default value")
    inch = 0.0254 / _UNITS[unit][0]
    source = "the file's dots per inch, which are reliable only for a scan"
    return _of_lengths(Lengths(inch / dots.x, inch / dots.y, unit, unit, source))


def _of_map(place: Georeference, shape: tuple[int, ...]) -> Scale:
    if not place.transform:
        return Scale(f"no area, since {place.source}")
    if not proj_database.is_readable():
        return Scale(f"no area, since {proj_database.describe_failure()}")
    from lutgen.images import ground

    a, b, _, d, e, _ = place.transform
    area = abs(a * e - b * d)
    if not 0 < area < math.inf:
        return Scale(f"no area, since {place.source} gives no pixel size")
    origin = f"the scale is from {place.source}"
    if not place.crs or ground.unit_of(place.crs) == ("unknown", 1, False):
        return Scale(f"{origin}, which names no unit", area, "map unit")
    name, size, is_angular = ground.unit_of(place.crs)
    unit = "m" if _unit(name)[0] == "m" else name
    nominal = None if is_angular else area * size**2
    areas = ground.pixel_areas(place, shape)
    if areas is None:
        return Scale(origin, area, unit, nominal)
    on_globe = areas.samples[np.isfinite(areas.samples)]
    if not on_globe.any():
        return Scale(f"no area, since {place.source} puts none of the map on the Earth")
    if nominal and np.abs(on_globe / nominal - 1).max() <= _DISTORTION:
        return Scale(origin, area, unit, nominal)
    how = "square_metres is" if is_angular else "the projection distorts areas, so they are"
    explanation = f"{origin}; {how} measured on the ground"
    if on_globe.size < areas.samples.size:
        explanation += ", and left blank for a selection that reaches beyond the edge of the Earth"
    return Scale(explanation, area, unit, nominal, areas, is_angular)


def scale_of(details: Details, source: Input, shape: tuple[int, ...]) -> Scale:
    """Return the scale of one frame of a file, from the metadata that its codec reported."""
    stated = details.get(SCALE) or maps.georeference_of(source, details)
    if isinstance(stated, Georeference):
        return _of_map(stated, shape)
    dots = details.get(RESOLUTION)
    if isinstance(stated, Lengths) and stated.source != RESOLUTION:
        return _of_lengths(stated)
    if isinstance(dots, Resolution) and dots.per_inch:
        return _of_resolution(dots, details, stated.x_unit if isinstance(stated, Lengths) else "in")
    return Scale("no area, since the file gives no scale")
