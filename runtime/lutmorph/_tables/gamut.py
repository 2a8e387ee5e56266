"""The meaning of RGB values: a decoding curve, a matrix to XYZ, and a white point."""

from __future__ import annotations

import functools
from collections.abc import Callable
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
    """The colour space of a table, which converts its RGB values to L*a*b*.

    Attributes
    ----------
    curve : (65536,) float64
        Linear light for evenly spaced channel values from 0 to 1.
    matrix : (3, 3) float64
        Linear RGB to XYZ.
    white : (3,) float64
        XYZ of the white that L*a*b* is relative to.

    Notes
    -----
    The gamut of a real device is a sampled grid. `to_lab` and `delta_e` then use that grid,
    and ``curve`` and ``matrix`` are only the best fit to it.
    """

    curve: Array
    matrix: Array
    white: Array

    def to_lab(self, colours: ArrayLike) -> Array:
        """Convert uint8, uint16 or float colours of shape (..., 3) to float64 L*a*b*."""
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
        """Return the ΔE*ab between two RGB images of one size, as float32 (height, width)."""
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

    # A sampled gamut overrides the methods below; see sampled_gamut.py.

    def _encoded(self, values: Array) -> Array:
        """Convert channel values to the float64 numbers that `_to_lab` takes."""
        return _linear_light(self.curve, values)

    def _to_lab(self, values: Array) -> None:
        """Overwrite contiguous (3, n) rows of those numbers with L*, a* and b*."""
        linear_to_lab(np.ascontiguousarray(self.matrix / self.white[:, None]), values)

    @property
    def _is_matrix(self) -> bool:
        return True

    @property
    def _neutral(self) -> Gamut:
        return self

    @property
    def _arrays(self) -> dict[str, Array]:
        return {"gamut/curve": self.curve, "gamut/matrix": self.matrix, "gamut/white": self.white}

    @property
    def _surface_levels(self) -> Array:
        lightness = np.maximum.accumulate(_compress(self.curve))
        even = np.interp(
            np.linspace(lightness[0], lightness[-1], 52), lightness, np.arange(CURVE_SAMPLES)
        )
        return np.union1d(even.round(), np.arange(52) * 1285).astype(np.uint16)


def _linear_light(curve: Array, values: Array) -> Array:
    if values.dtype == np.uint8:
        return np.take(curve[::257], values)
    if values.dtype == np.uint16:
        return np.take(curve, values)
    if not np.isfinite(values).all():
        raise Refusal("an infinite value has no L*a*b*; expected finite colours")
    # Outside 0 to 1, the curve is extrapolated linearly.
    place = np.ascontiguousarray(values, np.float64) * (CURVE_SAMPLES - 1)
    below = np.clip(np.floor(place), 0, CURVE_SAMPLES - 2).astype(np.intp)
    start = curve[below]
    return np.asarray(start + (curve[below + 1] - start) * (place - below))


def lab_rows(gamut: Gamut, colours: Array) -> Array:
    """Convert (n, 3) colours to the (3, n) rows L*, a* and b*."""
    values = np.ascontiguousarray(gamut._encoded(colours.T))
    gamut._to_lab(values)
    return values


def lab_planes(gamut: Gamut) -> Callable[[int], Array]:
    """Return a function that converts all 8-bit colours with one red value to L*a*b* rows."""
    levels = gamut._encoded(np.arange(256, dtype=np.uint8))
    plane = np.array([np.zeros(256 * 256), np.repeat(levels, 256), np.tile(levels, 256)])

    def lab_at(red: int) -> Array:
        values = plane.copy()
        values[0] = levels[red]
        gamut._to_lab(values)
        return values

    return lab_at


def with_neutral_greys(gamut: Gamut) -> Gamut:
    """Return the gamut adjusted for the potential, so that only R = G = B has no chroma."""
    return gamut._neutral


def surface_levels(gamut: Gamut) -> Array:
    """Return 16-bit channel values between which a gamut's surface is nearly flat."""
    return gamut._surface_levels


def distance_between(first: Gamut, second: Gamut) -> tuple[float, float]:
    """Return the mean and the largest ΔE between the same RGB values in two gamuts."""
    colours = (np.indices((18,) * 3).reshape(3, -1).T * 15).astype(np.uint8)
    gaps = np.linalg.norm(lab_rows(first, colours) - lab_rows(second, colours), axis=0)
    return float(gaps.mean()), float(gaps.max())


def are_alike(first: Gamut, second: Gamut) -> bool:
    """Return whether two gamuts are as close as two profiles of the same colour space."""
    if not (first._is_matrix and second._is_matrix):
        return distance_between(first, second)[0] < 0.5
    pairs = (first.matrix, second.matrix), (first.curve, second.curve)
    return all(np.allclose(a, b, atol=3e-3) for a, b in pairs)


def srgb_curve(values: Array) -> Array:
    """Decode sRGB values to linear light, as IEC 61966-2-1 defines."""
    return np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)


@functools.cache
def srgb() -> Gamut:
    """Return the sRGB gamut, which is assumed where no table gives one."""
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
# The NumPy version converts this many colours at a time, so that its arrays stay in the cache.
_NUMPY_BLOCK = 16384


def cube_root(x: Array) -> Array:
    """Return cube roots using only arithmetic, so that every machine gives the same bits.

    The first guess divides the exponent by three. Two Halley steps and one Newton step follow.
    """
    guess = x.astype(np.float32).view(np.uint32) // 3 + np.uint32(709921077)
    y = guess.view(np.float32).astype(np.float64)
    for _ in range(2):
        cube = y * y * y
        y = y * (cube + (x + x)) / ((cube + cube) + x)
    return np.asarray(y - (y * y * y - x) / (3 * (y * y)))


def _compress(t: Array) -> Array:
    return np.where(t > EPSILON, cube_root(np.maximum(t, EPSILON)), t * (841 / 108) + 4 / 29)


def linear_to_lab(matrix: Array, values: Array) -> None:
    """Convert (3, n) linear RGB to L*a*b* in place. ``matrix`` must map white to (1, 1, 1)."""
    if native.compiled():
        native.call_brief("lmi_lab", matrix, values, values.shape[1])
        return
    for start in range(0, values.shape[1], _NUMPY_BLOCK):
        _convert(matrix, values[:, start : start + _NUMPY_BLOCK])


def _convert(matrix: Array, values: Array) -> None:
    r, g, b = values
    fx, fy, fz = (_compress(row[0] * r + row[1] * g + row[2] * b) for row in matrix)
    # Rounding would leave greys a chroma near 1e-14, which would scramble their order.
    grey = (r == g) & (g == b)
    values[0] = 116 * fy - 16
    values[1] = np.where(grey, 0, 500 * (fx - fy))
    values[2] = np.where(grey, 0, 200 * (fy - fz))
