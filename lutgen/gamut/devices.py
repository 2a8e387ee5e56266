"""A real device's colours as a sampled grid, with the primaries and curve that fit it best."""

from typing import NamedTuple

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut import cielab, whites
from lutgen.gamut.spaces import Primaries
from lutgen.gamut.whites import White
from lutmorph.internal import NODES, Array, grid_as_text, grid_of_text

UNNAMED = "a device"
# In x and y: a profile's D50 or D65 is rounded by this much.
_SAME_WHITE = 1e-4


class Grid(NamedTuple):
    """Colours that are described by their L*a*b* at every fifth 8-bit value of each channel."""

    text: str  # the samples, packed as a recipe stores them
    # These two serve the exports that cannot hold a grid. The samples alone give the colours.
    approximation: Primaries
    fitted_matrix: list[float]
    device: str = UNNAMED  # the name of the file that was sampled
    fit_error: list[float] | None = None  # the mean and the largest ΔE at held-out patches

    @property
    def lab(self) -> Array:
        return grid_of_text(self.text)


def node_colours() -> Array:
    """Return the RGB of each node of the grid, from 0 to 1, indexed [R, G, B]."""
    return np.moveaxis(np.indices((NODES,) * 3), 0, -1) / (NODES - 1)


def named_white(xyz: Array) -> str | list[float]:
    """Return D50 or D65 if that is the white with this XYZ, or else its chromaticity."""
    xy = cielab.to_xy(xyz)
    if not (xyz > 0).all() or not np.isfinite(xy).all():
        raise Refusal("the X, Y and Z of its white are not all positive")
    for name in "D50", "D65":
        if np.abs(xy - whites.COMMON[name]).max() < _SAME_WHITE:
            return name
    return list(xy.round(5).tolist())


def white_at(xyz: Array) -> White:
    return whites.white(named_white(xyz))


def lab_under(xyz: Array, white: White) -> Array:
    """Convert XYZ at the nodes to L*a*b*, adapted so that RGB (1, 1, 1) is that white."""
    own = cielab.white_of(white.xy)
    full = xyz[-1, -1, -1]
    if not np.isfinite(xyz).all() or not (full > 0).all() or full[1] <= 1.05 * xyz[0, 0, 0, 1]:
        raise Refusal("its RGB (1, 1, 1) is no lighter than its black, as in a negative")
    grid = cielab.to_lab(xyz @ cielab.bradford(full, own).T, own)
    if np.abs(grid).max() > 1e4 or np.abs(grid[..., 1:]).max() < 1:
        raise Refusal("its colours are all grey, or are out of any real range")
    return grid


def _fitted_matrix(lab: Array, light: Array, white: Array) -> Array:
    """Fit the matrix from linear RGB to XYZ, by Gauss-Newton in L*a*b*, keeping white exact."""
    # XYZ is the blue light times white, plus two free columns for what red and green add to that.
    base = light[:, 2:] * white
    extra = light[:, :2] - light[:, 2:]

    def errors(free: Array) -> Array:
        return (cielab.to_lab(base + extra @ free.reshape(2, 3), white) - lab).ravel()

    free = np.linalg.lstsq(extra, cielab.to_xyz(lab, white) - base)[0].ravel()
    for _ in range(8):
        now = errors(free)
        slopes = np.column_stack([(errors(free + 1e-6 * one) - now) / 1e-6 for one in np.eye(6)])
        step = np.linalg.lstsq(slopes, now)[0]
        free = min(
            (free - part * step for part in (1, 0.3, 0)), key=lambda x: np.square(errors(x)).sum()
        )
    red, green = free.reshape(2, 3)
    return np.column_stack([red, green, white - red - green])


def grid_of(grid: Array, white: White) -> Grid:
    """Pack L*a*b* at the nodes, which is relative to that white, and fit a matrix and a curve."""
    own = cielab.white_of(white.xy)
    ramp = cielab.to_xyz(np.einsum("iiic->ic", grid), own)[:, 1]
    curve = np.maximum.accumulate(ramp).clip(0, 1)
    light = curve[np.indices((18,) * 3).reshape(3, -1).T * 3]
    matrix = _fitted_matrix(grid[::3, ::3, ::3].reshape(-1, 3), light, own)
    corners = cielab.to_xyz(grid[[-1, 0, 0], [0, -1, 0], [0, 0, -1]], own)
    xy = np.nan_to_num(cielab.to_xy(corners + 1e-12)).round(4).ravel().tolist()
    approximation = Primaries(xy, xy, curve.round(6).tolist())
    return Grid(grid_as_text(grid), approximation, matrix.round(6).ravel().tolist())
