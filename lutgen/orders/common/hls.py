"""The HLS double cone, in whole numbers wherever the colours are whole.

Keys that are equal on paper must compare equal, so each is a whole number or one
division of whole numbers.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lutgen.base.options import Option, angle
from lutgen.base.parsing import as_integers, as_typed
from lutmorph.internal import Array, hue_arc, peak

HUE_ORIGIN = Option("hue_origin", "The hue that hues are measured from.", "DEGREES", angle, 0.0)


class Hue(NamedTuple):
    """The hue is 60° · arc / saturation. Saturation is max − min, out of ``peak``."""

    arc: Array
    saturation: Array
    peak: int

    @property
    def divisor(self) -> Array:
        return np.where(self.saturation > 0, self.saturation, 1).astype(np.float64)

    @property
    def degrees(self) -> Array:
        return 60.0 * self.arc / self.divisor


class Cone(NamedTuple):
    hue: Hue
    saturation: Array
    luminance: Array  # max + min, out of twice the peak

    @property
    def off_centre(self) -> Array:
        """|L − ½|, in the unit of ``luminance``."""
        return np.abs(self.luminance - self.hue.peak)


def channels(colours: Array) -> Array:
    """R, G and B as rows, in a type with room for sums and differences."""
    wide = np.float64 if colours.dtype.kind == "f" else np.dtype(f"i{2 * colours.itemsize}")
    return np.moveaxis(colours, -1, 0).astype(wide)


def cone(colours: Array) -> Cone:
    high, low, arc = hue_arc(*channels(colours))
    return Cone(Hue(arc, high - low, peak(colours.dtype)), high - low, high + low)


def whole_degrees(origins: Iterable[float]) -> tuple[list[int], int]:
    """Hues as whole numbers of a unit, and how many of that unit make a degree."""
    return as_integers(Fraction(round(as_typed(origin) % 360, 9)) for origin in origins)


def scaled_distance(hue: Hue, origin: int, unit: int) -> tuple[Array, Array]:
    """d(H, origin) · unit · divisor, and the side: true at origin + θ."""
    divisor = hue.divisor
    full = 360.0 * unit * divisor
    turn = 60.0 * unit * hue.arc - origin * divisor
    turn += full * (turn < 0)
    return np.minimum(turn, full - turn), 2 * turn <= full


def hue_keys(function: Callable[[Hue], Iterable[Array]]) -> Callable[[Hue], Iterable[Array]]:
    """Fold keys that depend on hue and saturation alone into one look-up, for 8-bit colours."""
    saturation, arc = np.nonzero(np.arange(1530) < np.maximum(6 * np.arange(256), 1)[:, None])
    keys = np.array(list(function(Hue(arc, saturation, 255))), np.float64)
    rising = np.lexsort(keys[::-1])
    steps = (np.diff(keys[:, rising], axis=1, prepend=keys[:, rising[:1]]) != 0).any(axis=0)
    table = np.zeros((256, 1530), np.int32)
    table[saturation[rising], arc[rising]] = np.cumsum(steps)

    def look_up(hue: Hue) -> Iterable[Array]:
        if hue.peak != 255:
            return function(hue)
        return (table.take(hue.saturation.astype(np.intp) * 1530 + hue.arc),)

    return look_up


def by_distance(origin: float, nearer: bool = True) -> Callable[[Hue], Iterable[Array]]:
    """The keys "smaller d, side", or "larger d, side"."""
    (start,), unit = whole_degrees([origin])

    def keys(hue: Hue) -> Iterable[Array]:
        distance, side = scaled_distance(hue, start, unit)
        return (-distance if nearer else distance) / hue.divisor, side

    return hue_keys(keys)


def hue_first(by_hue: Callable[[Hue], Iterable[Array]]) -> Callable[[Array], Iterable[Array]]:
    """Those keys, then higher saturation, then higher luminance."""

    def keys(colours: Array) -> Iterable[Array]:
        parts = cone(colours)
        return *by_hue(parts.hue), parts.saturation, parts.luminance

    return keys
