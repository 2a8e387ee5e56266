"""The shape of a gamut in L*a*b*: its histograms and volume, and its colours on a screen."""

from typing import NamedTuple

import numpy as np

from lutgen.gamut import cielab
from lutgen.potential import cube
from lutmorph import Gamut
from lutmorph.internal import Array, progress, srgb

COMPONENTS = ("L*", "C*", "h*", "a*", "b*")
# If the a*b* plane has more cells than this, it is counted by sorting, not in an array of bins.
_MOST_CELLS = 1 << 20


class Histograms(NamedTuple):
    """Counts of the 256³ colours, with each component rounded to a whole number."""

    components: dict[str, tuple[Array, Array]]  # values and counts
    plane: Array  # rows of a*, b* and a count


def _count(values: Array) -> tuple[Array, Array]:
    """Return the distinct values of an array of integers, and how often each occurs."""
    low = int(values.min())
    counts = np.bincount(values - low)
    found = np.flatnonzero(counts)
    return found + low, counts[found]


def _merged(parts: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Add up the values and counts of several blocks."""
    values = np.concatenate([values for values, _ in parts])
    counts = np.concatenate([counts for _, counts in parts])
    distinct, places = np.unique(values, return_inverse=True)
    return distinct, np.bincount(places, counts).astype(np.int64)


def _count_pairs(a: Array, b: Array) -> tuple[Array, Array]:
    """Count the distinct pairs (a, b), and return each pair packed into one integer."""
    low = int(b.min())
    span = int(b.max()) - low + 1
    if span * int(np.ptp(a)) > _MOST_CELLS:
        return np.unique((a << 32) + b + (1 << 31), return_counts=True)
    cells, counts = _count(a * span + (b - low))
    rows, columns = np.divmod(cells, span)
    return (rows << 32) + columns + low + (1 << 31), counts


def histograms(gamut: Gamut) -> Histograms:
    """Count all 8-bit colours over each of L*, C*, hue, a* and b*, and over the a*b* plane."""

    def count(codes: slice, lab: Array) -> list[tuple[Array, Array]]:
        lightness, a, b = np.rint(lab).astype(np.int64)
        chroma = np.rint(cube.chroma(lab)).astype(np.int64)
        components = lightness, chroma, cube.whole_hue(lab), a, b
        return [_count(values) for values in components] + [_count_pairs(a, b)]

    with progress.stage("counting the colours"):
        blocks = cube.map_cube(count, gamut)
    components = {}
    for i, name in enumerate(COMPONENTS):
        components[name] = _merged([block[i] for block in blocks])
    pairs, counts = _merged([block[-1] for block in blocks])
    plane = np.column_stack([pairs >> 32, (pairs & 0xFFFFFFFF) - (1 << 31), counts])
    return Histograms(components, plane)


def volume(gamut: Gamut) -> float:
    """Return the volume in ΔE³ under the gamut's own white, by the divergence theorem."""
    u, v = np.indices((256, 256), np.uint8)
    total = 0.0
    for axis in range(3):
        for level, sign in (0, -1), (255, 1):
            face = gamut.to_lab(np.roll(np.dstack([np.full_like(u, level), u, v]), axis, axis=2))
            a = face[:-1, :-1]
            b = face[1:, :-1]
            c = face[1:, 1:]
            d = face[:-1, 1:]
            total += sign * float((a * (np.cross(b, c) + np.cross(c, d))).sum()) / 6
    return abs(total)


def _linear_srgb(lab: Array) -> Array:
    return cielab.to_xyz(lab, srgb().white) @ np.linalg.inv(srgb().matrix).T


def depth_in_srgb(lab: Array) -> Array:
    """Return a number that is positive inside sRGB, 0 on its surface and negative outside."""
    return 0.5 - np.abs(_linear_srgb(lab) - 0.5).max(axis=-1)


def on_screen(lab: Array) -> Array:
    """Convert L*a*b* to clipped sRGB from 0 to 1, showing the gamut's white as the screen's."""
    return xyz_on_screen(cielab.to_xyz(lab, srgb().white))


def xyz_on_screen(xyz: Array) -> Array:
    """Convert XYZ under D65 to clipped sRGB from 0 to 1 (IEC 61966-2-1)."""
    linear = (xyz @ np.linalg.inv(srgb().matrix).T).clip(0, 1)
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
