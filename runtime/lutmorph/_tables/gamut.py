"""What RGB values mean: a decoding curve, a matrix to XYZ and a white."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import native
from .._base.checks import as_image, check_layout
from .._base.errors import Refusal
from .._base.pixels import Array
from .._base.threads import map_blocks, map_rows

# The curve is sampled at each 16-bit value; every 257th sample is an 8-bit value.
CURVE_SAMPLES = 65536


@dataclass(frozen=True, eq=False)
class Gamut:
    """A table's colour space.

    Attributes
    ----------
    curve : (65536,) float64
        Linear light for evenly spaced channel values from 0 to 1.
    matrix : (3, 3) float64
        Linear RGB to XYZ.
    white : (3,) float64
        XYZ of the white that L*a*b* is relative to.
    """

    curve: Array
    matrix: Array
    white: Array

    def to_lab(self, colours: ArrayLike) -> Array:
        """L*a*b* of uint8, uint16 or float colours of shape (..., 3), as float64."""
        array = np.asarray(colours)
        if array.shape[-1:] != (3,):
            raise Refusal(f"expected colours of shape (..., 3); got {array.shape}")
        flat = as_image(array.reshape(1, -1, 3), "array of colours")[0]
        lab = np.empty(flat.shape)

        def fill(block: slice) -> None:
            lab[block] = lab_rows(self, flat[block]).T

        map_blocks(fill, len(flat))
        return lab.reshape(array.shape)

    def delta_e(self, first: Array, second: Array) -> Array:
        """ΔE*ab between two RGB images of one size, as float32 of shape (height, width)."""
        check_layout(first)
        check_layout(second)
        if first.shape[:2] != second.shape[:2]:
            raise Refusal(f"expected images of one size; got {first.shape} and {second.shape}")
        out = np.empty(first.shape[:2], np.float32)

        def fill(rows: slice) -> None:
            gaps = lab_rows(self, first[rows, :, :3].reshape(-1, 3))
            gaps -= lab_rows(self, second[rows, :, :3].reshape(-1, 3))
            out[rows] = np.sqrt(np.einsum("ij,ij->j", gaps, gaps)).reshape(out[rows].shape)

        map_rows(fill, out.shape)
        return out


def _linear_light(curve: Array, values: Array) -> Array:
    if values.dtype == np.uint8:
        return np.take(curve[::257], values)
    if values.dtype == np.uint16:
        return np.take(curve, values)
    if not np.isfinite(values).all():
        raise Refusal("an infinite value has no L*a*b*; expected finite colours")
    # Past 0 and 1 the end segments go on straight.
    place = np.ascontiguousarray(values, np.float64) * (CURVE_SAMPLES - 1)
    below = np.clip(np.floor(place), 0, CURVE_SAMPLES - 2).astype(np.intp)
    start = curve[below]
    return np.asarray(start + (curve[below + 1] - start) * (place - below))


def lab_rows(gamut: Gamut, colours: Array) -> Array:
    """(n, 3) colours to the (3, n) rows L*, a* and b*."""
    return lab_of_light(gamut, np.ascontiguousarray(_linear_light(gamut.curve, colours.T)))


def lab_of_light(gamut: Gamut, values: Array) -> Array:
    """Overwrite contiguous (3, n) rows of linear R, G and B with L*, a* and b*."""
    linear_to_lab(np.ascontiguousarray(gamut.matrix / gamut.white[:, None]), values)
    return values


def srgb_curve(values: Array) -> Array:
    """IEC 61966-2-1."""
    return np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)


@functools.cache
def srgb() -> Gamut:
    """The gamut that is assumed where no table gives one."""
    matrix = np.array(
        [
            [506752 / 1228815, 87881 / 245763, 12673 / 70218],
            [87098 / 409605, 175762 / 245763, 12673 / 175545],
            [7918 / 409605, 87881 / 737289, 1001167 / 1053270],
        ]
    )
    values = np.arange(CURVE_SAMPLES) / (CURVE_SAMPLES - 1)
    return Gamut(srgb_curve(values), matrix, matrix.sum(axis=1))


EPSILON = 216 / 24389
# The intermediate arrays of so many colours stay in the cache.
_TWIN_BLOCK = 16384


def cube_root(x: Array) -> Array:
    """A first guess from a third of the exponent, two steps of Halley and one of Newton."""
    guess = x.astype(np.float32).view(np.uint32) // 3 + np.uint32(709921077)
    y = guess.view(np.float32).astype(np.float64)
    for _ in range(2):
        cube = y * y * y
        y = y * (cube + (x + x)) / ((cube + cube) + x)
    return np.asarray(y - (y * y * y - x) / (3 * (y * y)))


def _compress(t: Array) -> Array:
    return np.where(t > EPSILON, cube_root(np.maximum(t, EPSILON)), t * (841 / 108) + 4 / 29)


def linear_to_lab(matrix: Array, values: Array) -> None:
    """Overwrite contiguous (3, n) values. The matrix takes white to (1, 1, 1)."""
    if native.compiled():
        native.call_brief("lmi_lab", matrix, values, values.shape[1])
        return
    for start in range(0, values.shape[1], _TWIN_BLOCK):
        _convert(matrix, values[:, start : start + _TWIN_BLOCK])


def _convert(matrix: Array, values: Array) -> None:
    r, g, b = values
    fx, fy, fz = (_compress(row[0] * r + row[1] * g + row[2] * b) for row in matrix)
    # Rounding would leave greys a chroma near 1e-14, which would scramble their order.
    grey = (r == g) & (g == b)
    values[0] = 116 * fy - 16
    values[1] = np.where(grey, 0, 500 * (fx - fy))
    values[2] = np.where(grey, 0, 200 * (fy - fz))
