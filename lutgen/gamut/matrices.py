"""Compute the matrix from RGB to XYZ for primaries and a white (Hanbury and Serra, A.1).

The arithmetic is in exact fractions, so that no library's rounding can change a digest.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from lutgen.base import parsing
from lutgen.errors import OptionError
from lutgen.gamut.colour_library import colour_science
from lutmorph.internal import Array


def fractions(values: Array | Sequence[float]) -> Array:
    return np.vectorize(parsing.as_typed, [object])(values)


def inverse(matrix: Array) -> Array:
    """Invert a 3×3 matrix of fractions. Raise ZeroDivisionError if it is singular."""
    adjugate = np.array([np.cross(matrix[:, i - 2], matrix[:, i - 1]) for i in range(3)])
    return adjugate / (adjugate[0] @ matrix[:, 0])


def tristimulus(white: Sequence[float]) -> Array:
    """Return the XYZ of a chromaticity as fractions, with Y = 1."""
    x, y = fractions(white)
    return np.array([x / y, Fraction(1), (1 - x - y) / y])


def rgb_to_xyz(primaries: Sequence[float], white: Sequence[float]) -> Array:
    """Return the matrix of fractions from linear RGB to XYZ, which takes (1, 1, 1) to the white."""
    x, y = fractions(primaries).reshape(3, 2).T
    if abs((x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])) < 1e-7:
        raise OptionError("the three primaries are collinear, so they span no gamut")
    chromaticities = np.array([x, y, 1 - x - y])
    amounts = inverse(chromaticities) @ tristimulus(white)
    if min(amounts) <= 0:
        raise OptionError(
            f"the white {white[0]:.4g},{white[1]:.4g} lies outside the triangle of the primaries"
        )
    return chromaticities * amounts


def adaptations() -> list[str]:
    transforms = colour_science().CHROMATIC_ADAPTATION_TRANSFORMS
    return [*(name.lower().replace(" ", "-") for name in transforms), "surfaces"]


def white_to_white(fitted: list[float], source: Sequence[float], target: Sequence[float]) -> Array:
    """Rescale a rounded matrix so that it takes one white exactly to the other."""
    matrix = fractions(fitted).reshape(3, 3)
    carried = matrix @ tristimulus(source)
    wanted = tristimulus(target)
    if abs(carried - wanted).max() > 1e-4:
        raise OptionError("surface_matrix was fitted for other whites; remove it from the recipe")
    return matrix * (wanted / carried)[:, None]


def von_kries(method: str, source: Sequence[float], target: Sequence[float]) -> Array:
    """Return the matrix of a named chromatic adaptation transform, in fractions."""
    transforms = colour_science().CHROMATIC_ADAPTATION_TRANSFORMS
    cones = fractions(transforms[parsing.choose(method, transforms, "adaptation")])
    gains = (cones @ tristimulus(target)) / (cones @ tristimulus(source))
    return (inverse(cones) * gains) @ cones
