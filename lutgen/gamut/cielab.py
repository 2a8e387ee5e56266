"""Convert between XYZ and L*a*b*, and from one white to another. Colours are on the last axis."""

from collections.abc import Sequence

import numpy as np

from lutmorph.internal import Array

# The white of ICC profiles, and of the convention for volumes (IEC 62977).
D50 = np.array([0.9642, 1.0, 0.8249])
# ICC.1:2010, annex E.
_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)


def bradford(source: Array, target: Array) -> Array:
    """Return the Bradford matrix that adapts XYZ from one white to another."""
    return np.linalg.inv(_BRADFORD) * (_BRADFORD @ target / (_BRADFORD @ source)) @ _BRADFORD


def to_lab(xyz: Array, white: Array) -> Array:
    relative = xyz / white
    f = np.where(relative > 216 / 24389, np.cbrt(relative), relative * 841 / 108 + 4 / 29)
    fx, fy, fz = np.moveaxis(f, -1, 0)
    return np.stack([116 * fy - 16, 500 * (fx - fy), 200 * (fy - fz)], axis=-1)


def to_xyz(lab: Array, white: Array) -> Array:
    fy = (lab[..., 0] + 16) / 116
    f = np.stack([fy + lab[..., 1] / 500, fy, fy - lab[..., 2] / 200], axis=-1)
    return np.where(f > 6 / 29, f * f * f, (f - 4 / 29) * 108 / 841) * white


def carried(lab: Array, source: Array, target: Array, matrix: Array | None = None) -> Array:
    """Adapt L*a*b* to another white, by Bradford's transform unless a matrix is given."""
    matrix = bradford(source, target) if matrix is None else matrix
    return to_lab(to_xyz(lab, source) @ matrix.T, target)


def to_xy(xyz: Array) -> Array:
    return xyz[..., :2] / xyz.sum(axis=-1, keepdims=True)


def white_of(xy: Sequence[float]) -> Array:
    """Return the XYZ of a chromaticity, with Y = 1."""
    x, y = xy
    return np.array([x / y, 1, (1 - x - y) / y])
