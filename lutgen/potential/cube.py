"""Visit all 256³ colours in L*a*b*, block by block."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from lutmorph import Gamut
from lutmorph.internal import COLOURS, Array, lab_planes, map_blocks

Result = TypeVar("Result")


def map_cube(function: Callable[[slice, Array], Result], gamut: Gamut) -> list[Result]:
    """Call ``function(codes, lab)`` for each block of colours, with L*, a* and b* as rows."""
    lab_at = lab_planes(gamut)
    return map_blocks(lambda codes: function(codes, lab_at(codes.start >> 16)), COLOURS, 256 * 256)


def chroma(lab: Array) -> Array:
    return np.sqrt(lab[1] * lab[1] + lab[2] * lab[2])


def hue(lab: Array) -> Array:
    """Return the hue angle in degrees, from 0 to 360. Greys have hue 0."""
    angle = np.arctan2(lab[2], lab[1]) * (180 / np.pi)
    return angle + 360 * (angle < 0)


def whole_hue(lab: Array) -> Array:
    """Return the hue angle rounded to a whole degree, from 0 to 359."""
    degrees = np.rint(hue(lab)).astype(np.intp)
    degrees[degrees == 360] = 0
    return degrees
