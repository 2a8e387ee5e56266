"""The gamut of a real device: L*a*b* at every fifth 8-bit value, interpolated in tetrahedra.

Only +, -, * and / are used, in the order of ``c/grid.c``, so every machine gives the same bits.
"""

from __future__ import annotations

import base64
import functools
import zlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._base import native
from .._base.errors import Refusal
from .._base.pixels import Array, peak
from .gamut import Gamut

NODES = 52
GRID_SHAPE = (NODES, NODES, NODES, 3)
_STRIDES = np.array([NODES * NODES, NODES, 1])
# Clipping can put a non-grey colour on the neutral axis, where it would rank among the greys.
_LEAST_CHROMA = 1e-9
# As text, a grid is stored in hundredths.
_UNIT = 100


@dataclass(frozen=True, eq=False)
class SampledGamut(Gamut):
    """A gamut that is defined by a grid. Its matrix and curve are only a fit to that grid."""

    grid: Array  # float64, indexed [R, G, B] and then by L*, a* and b*

    def _encoded(self, values: Array) -> Array:
        if values.dtype.kind == "u":
            return values / (peak(values.dtype) / (NODES - 1))
        if not np.isfinite(values).all():
            raise Refusal("an infinite value has no L*a*b*; expected finite colours")
        return values.astype(np.float64).clip(0, 1) * (NODES - 1)

    def _to_lab(self, values: Array) -> None:
        interpolate(self.grid, values)

    @property
    def _is_matrix(self) -> bool:
        return False

    @functools.cached_property
    def _neutral(self) -> Gamut:
        return _NeutralGamut(self.curve, self.matrix, self.white, _without_tint(self.grid))

    @property
    def _arrays(self) -> dict[str, Array]:
        return super()._arrays | {"gamut/grid": self.grid}

    @property
    def _surface_levels(self) -> Array:
        return (np.arange(NODES) * 1285).astype(np.uint16)


class _NeutralGamut(SampledGamut):
    """A sampled gamut whose greys have no tint, and never darken as their value rises."""

    def _to_lab(self, values: Array) -> None:
        is_grey = (values[0] == values[1]) & (values[1] == values[2])
        places = values[0, is_grey]
        interpolate(self.grid, values)
        values[1, np.abs(values[1]) + np.abs(values[2]) < 2 * _LEAST_CHROMA] = 2 * _LEAST_CHROMA
        values[0, is_grey] = _interpolate_1d(places, np.arange(float(NODES)), _ramp(self.grid)[0])
        values[1:, is_grey] = 0

    @property
    def _neutral(self) -> Gamut:
        return self


def _interpolate_1d(x: Array, known_x: Array, known_y: Array) -> Array:
    """Interpolate like np.interp, but with results that do not depend on the processor."""
    below = (np.searchsorted(known_x, x, "right") - 1).clip(0, len(known_x) - 2)
    span = np.diff(known_x)[below]
    part = np.where(span > 0, (x - known_x[below]) / np.where(span > 0, span, 1), x >= known_x[-1])
    return known_y[below] + part.clip(0, 1) * np.diff(known_y)[below]


def _ramp(grid: Array) -> Array:
    """Return the rows L*, a* and b* of the nodes at R = G = B, with L* made monotonic."""
    ramp = np.einsum("iiic->ci", grid).copy()
    ramp[0] = np.maximum.accumulate(ramp[0])
    return ramp


def _without_tint(grid: Array) -> Array:
    """Subtract from each node the a* and b* of the grey of its lightness."""
    ramp = _ramp(grid)
    neutral = grid.copy()
    greys = np.arange(NODES)
    for axis in 1, 2:
        neutral[..., axis] -= _interpolate_1d(grid[..., 0], ramp[0], ramp[axis])
        neutral[greys, greys, greys, axis] = 0
    return neutral


def interpolate(grid: Array, places: Array) -> None:
    """Overwrite contiguous (3, n) positions, from 0 to 51, with the grid's values there."""
    if native.compiled():
        native.call_brief("lmi_grid", grid, places, places.shape[1])
        return
    cells = np.minimum(places.astype(np.intp), NODES - 2)
    parts = places - cells
    low, middle, high = np.sort(parts, axis=0)
    first = _STRIDES @ cells
    last = first + _STRIDES.sum()
    second = first + _STRIDES[parts.argmax(axis=0)]
    third = last - _STRIDES[parts.argmin(axis=0)]
    for row, nodes in zip(places, grid.reshape(-1, 3).T, strict=True):
        row[:] = (1 - high) * nodes[first] + (high - middle) * nodes[second]
        row += (middle - low) * nodes[third]
        row += low * nodes[last]


def gamut_of(arrays: Mapping[str, Array]) -> Gamut:
    """Make a gamut of either kind from the arrays that a table stores."""
    fit = arrays["gamut/curve"], arrays["gamut/matrix"], arrays["gamut/white"]
    if "gamut/grid" in arrays:
        return SampledGamut(*fit, np.ascontiguousarray(arrays["gamut/grid"], np.float64))
    return Gamut(*fit)


def best_fit(gamut: Gamut) -> Gamut:
    """Return the gamut defined by the matrix and curve alone, as C and JavaScript use it."""
    return Gamut(gamut.curve, gamut.matrix, gamut.white)


def grid_as_text(grid: Array) -> str:
    """Pack a grid for a recipe. docs/tables.md describes the text."""
    steps = np.rint(np.moveaxis(grid, 3, 0) * _UNIT).astype(np.int64)
    for axis in 1, 2, 3:
        steps = np.diff(steps, axis=axis, prepend=0)
    folded = np.where(steps < 0, -2 * steps - 1, 2 * steps).astype("<u4")
    by_byte = folded.reshape(-1, 1).view(np.uint8).T
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    return base64.b64encode(packer.compress(by_byte.tobytes()) + packer.flush()).decode()


@functools.lru_cache(4)
def grid_of_text(text: str) -> Array:
    """Unpack a grid from the text that `grid_as_text` made."""
    size = 4 * 3 * NODES**3
    try:
        stream = zlib.decompressobj()
        data = stream.decompress(base64.b64decode(text), size + 1)
    except (ValueError, zlib.error):
        data = b""
    if len(data) != size or not stream.eof:
        raise Refusal("the recipe's grid is cut short or damaged")
    folded = np.frombuffer(data, np.uint8).reshape(4, -1).T.copy().view("<u4").astype(np.int64)
    steps = np.where(folded % 2, -(folded + 1) // 2, folded // 2).reshape(3, NODES, NODES, NODES)
    grid = np.ascontiguousarray(np.moveaxis(steps.cumsum(1).cumsum(2).cumsum(3), 0, 3)) / _UNIT
    grid.flags.writeable = False
    return grid
