"""Coordinates in the HLS double cone, computed in integers when the colours are integers.

Keys that are mathematically equal must compare equal, so each key is an integer or a single
division of integers.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lutgen.base.options import Option, angle
from lutgen.base.parsing import as_integers, as_typed
from lutmorph.internal import Array, hue_arc, peak

HUE_ORIGIN = Option(
    "hue_origin", "The hue from which hue distances are measured.", "DEGREES", angle, 0.0
)


class Hue(NamedTuple):
    """A hue of 60° · arc / saturation, where saturation is max − min, from 0 to ``peak``."""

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
        """The distance |L − ½| from middle grey, in the units of ``luminance``."""
        return np.abs(self.luminance - self.hue.peak)


def channels(colours: Array) -> Array:
    """Return R, G and B as rows, in a type that is wide enough for sums and differences."""
    wide = np.float64 if colours.dtype.kind == "f" else np.dtype(f"i{2 * colours.itemsize}")
    return np.moveaxis(colours, -1, 0).astype(wide)


def cone(colours: Array) -> Cone:
    high, low, arc = hue_arc(*channels(colours))
    return Cone(Hue(arc, high - low, peak(colours.dtype)), high - low, high + low)


def whole_degrees(origins: Iterable[float]) -> tuple[list[int], int]:
    """Return hues as integers in a common unit, and the number of those units in a degree."""
    return as_integers(Fraction(round(as_typed(origin) % 360, 9)) for origin in origins)


def scaled_distance(hue: Hue, origin: int, unit: int) -> tuple[Array, Array]:
    """Return d(H, origin) · unit · divisor, and whether H is origin + d rather than origin − d."""
    divisor = hue.divisor
    full = 360.0 * unit * divisor
    turn = 60.0 * unit * hue.arc - origin * divisor
    turn += full * (turn < 0)
    return np.minimum(turn, full - turn), 2 * turn <= full


def hue_keys(function: Callable[[Hue], Iterable[Array]]) -> Callable[[Hue], Iterable[Array]]:
    """Turn keys that depend only on hue and saturation into one lookup, for 8-bit colours."""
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
    """Return keys that order hues by distance from the origin, and then by their side of it."""
    (start,), unit = whole_degrees([origin])

    def keys(hue: Hue) -> Iterable[Array]:
        distance, side = scaled_distance(hue, start, unit)
        return (-distance if nearer else distance) / hue.divisor, side

    return hue_keys(keys)


def hue_first(by_hue: Callable[[Hue], Iterable[Array]]) -> Callable[[Array], Iterable[Array]]:
    """Return keys that compare hue first, then saturation, then luminance."""

    def keys(colours: Array) -> Iterable[Array]:
        parts = cone(colours)
        return *by_hue(parts.hue), parts.saturation, parts.luminance

    return keys
