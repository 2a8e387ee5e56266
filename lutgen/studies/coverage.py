"""Measure a gamut's volume, and how much of the standard colour spaces it covers."""

import functools

import numpy as np

from lutgen.gamut import cielab
from lutgen.gamut.recipe import GamutRecipe
from lutgen.studies.solid import Solid
from lutmorph import Gamut
from lutmorph.internal import Array

REFERENCES = {
    "srgb": "sRGB",
    "display-p3": "Display P3",
    "adobe-rgb": "Adobe RGB",
    "rec2020": "Rec. 2020",
}
Coverage = dict[str, dict[str, float]]


@functools.cache
def _standard(name: str) -> Gamut:
    return GamutRecipe.of_space(name).build()


@functools.cache
def standard_solid(name: str) -> Solid:
    """Return the solid of a standard space under D50."""
    space = _standard(name)
    # Adapting the matrix is much quicker than adapting every triangle.
    matrix = cielab.bradford(space.white, cielab.D50) @ space.matrix
    return Solid.of_gamut(Gamut(space.curve, matrix, cielab.D50))


def triangles_xy() -> dict[str, Array]:
    """Return the x and y of each standard space's primaries, by its title."""
    return {title: cielab.to_xy(_standard(name).matrix.T) for name, title in REFERENCES.items()}


def _to_uv(xyz: Array) -> Array:
    """Convert XYZ to the CIE 1976 chromaticities u′ and v′."""
    return xyz[:, :2] * [4, 9] / (xyz @ [1, 15, 3])[:, None]


def _area(polygon: Array) -> float:
    """Return a polygon's area, which is positive if its corners run anticlockwise."""
    x, y = polygon.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def hull_of(points: Array) -> Array:
    """Return the corners of a few points' convex hull, anticlockwise (Andrew's monotone chain).

    Importing SciPy for this would add a third to the time of ``lutgen coverage``.
    """
    ordered = np.unique(points, axis=0)
    corners: list[Array] = []
    for sweep in ordered, ordered[::-1]:
        chain: list[Array] = []
        for point in sweep:
            while len(chain) > 1 and _area(np.array([*chain[-2:], point])) <= 0:
                chain.pop()
            chain.append(point)
        corners += chain[:-1]
    return np.array(corners or ordered)


def _share_of_triangle(points: Array, triangle: Array) -> float:
    """Return the fraction of an anticlockwise triangle that the points' convex hull covers.

    The hull is clipped by each side of the triangle in turn (Sutherland and Hodgman).
    """
    polygon = hull_of(points)
    for start, end in zip(triangle, np.roll(triangle, -1, axis=0), strict=True):
        heights = (polygon - start) @ [start[1] - end[1], end[0] - start[0]]
        kept = []
        for i in range(len(polygon)):
            if (heights[i - 1] < 0) != (heights[i] < 0):
                part = heights[i - 1] / (heights[i - 1] - heights[i])
                kept.append(polygon[i - 1] + part * (polygon[i] - polygon[i - 1]))
            if heights[i] >= 0:
                kept.append(polygon[i])
        polygon = np.reshape(kept, (-1, 2))
    return min(_area(polygon) / _area(triangle), 1.0)


def lit_corners(solid: Solid) -> Array:
    """Return the XYZ of the full primaries and secondaries, leaving out any that is black."""
    return solid.corners[solid.corners.sum(axis=1) > 1e-9]


def outline_xy(solid: Solid) -> Array:
    """Return the polygon that stands for a gamut on the chromaticity diagram."""
    return hull_of(cielab.to_xy(lit_corners(solid)))


def shares_of(solid: Solid, adapted: Solid) -> Coverage:
    """Return the coverage of each standard space, given a solid and the same under D50."""
    coverage = {}
    for name in REFERENCES:
        coverage[name] = {
            key: _share_of_triangle(project(lit_corners(solid)), project(_standard(name).matrix.T))
            for key, project in (("xy", cielab.to_xy), ("uv", _to_uv))
        }
        coverage[name]["volume"] = standard_solid(name).share_in(adapted)
    return coverage


def figures_of(solid: Solid) -> tuple[float, Coverage]:
    """Return a solid's volume under D50, and its coverage of each standard space."""
    adapted = solid.under_d50()
    return adapted.volume, shares_of(solid, adapted)
