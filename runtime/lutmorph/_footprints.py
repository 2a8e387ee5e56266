"""Flat footprints: make them, check them, and take them apart."""

import math
import operator
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._blocks import map_blocks
from ._pixels import Array, Mask, Plane

Footprint = NDArray[np.uint8]


def _size(value: int, name: str, least: int) -> int:
    if operator.index(value) < least:
        raise ValueError(f"expected a {name} of {least} or more; got {value}")
    return operator.index(value)


def rectangle(rows: int, columns: int) -> Footprint:
    """A full rectangle."""
    return np.ones((_size(rows, "height", 1), _size(columns, "width", 1)), np.uint8)


def square(width: int) -> Footprint:
    """A full square."""
    return rectangle(width, width)


def _within(radius: int, half_width: Callable[[int], int]) -> Footprint:
    steps = np.abs(np.arange(-_size(radius, "radius", 0), radius + 1))
    return (steps <= np.array([[half_width(int(dy))] for dy in steps])).astype(np.uint8)


def disk(radius: int) -> Footprint:
    """The pixels within a Euclidean distance of the centre.

    Examples
    --------
    >>> disk(1).tolist()
    [[0, 1, 0], [1, 1, 1], [0, 1, 0]]
    """
    return _within(radius, lambda dy: math.isqrt(int(radius) ** 2 - dy**2))


def diamond(radius: int) -> Footprint:
    """The pixels within a Manhattan distance of the centre."""
    return _within(radius, lambda dy: radius - dy)


def line(length: int, angle: float = 0.0) -> Footprint:
    """A line one pixel thick through the origin.

    Parameters
    ----------
    length : int
        Euclidean length in pixels, so a slanted line holds fewer.
    angle : float
        Degrees anticlockwise from the horizontal.

    Examples
    --------
    >>> line(3, 45).tolist()
    [[0, 0, 1], [0, 1, 0], [1, 0, 0]]
    """
    if not math.isfinite(angle):
        raise ValueError(f"expected a finite angle; got {angle}")
    direction = np.array([-math.sin(math.radians(angle)), math.cos(math.radians(angle))])
    major = direction[np.abs(direction).argmax()]
    before = round(_size(length, "length", 1) // 2 * abs(major))
    after = round((length - 1) // 2 * abs(major))
    points = np.rint(np.arange(-before, after + 1)[:, None] * direction / major).astype(int)
    origin = np.abs(points).max(axis=0)
    mask = np.zeros(np.maximum(2 * origin, origin + points.max(axis=0) + 1), np.uint8)
    mask[tuple((points + origin).T)] = 1
    return mask


def as_mask(footprint: ArrayLike | None) -> Mask:
    mask = np.asarray(square(5) if footprint is None else footprint)
    if mask.ndim != 2 or mask.dtype.kind not in "biuf":
        raise ValueError(
            f"expected the footprint to be a 2-D mask, such as disk(3); "
            f"got {mask.dtype} of shape {mask.shape}"
        )
    if not mask.any():
        raise ValueError("the footprint is empty; expected at least one pixel to be set")
    return np.ascontiguousarray(mask != 0)


def reach(mask: Mask) -> tuple[int, int]:
    return mask.shape[0] // 2, mask.shape[1] // 2


def offsets(mask: Mask, shape: tuple[int, ...], mirror: bool = False) -> NDArray[np.intp]:
    """The offsets (dy, dx), in raster order, that can land inside an image of that shape."""
    found = np.argwhere(mask) - reach(mask)
    found = -found[::-1] if mirror else found
    return np.asarray(found[(np.abs(found) < shape[:2]).all(axis=1)])


def map_windows(
    function: Callable[[Plane, Plane], Array],
    plane: Plane,
    steps: NDArray[np.intp],
    out: Array,
    centres: Plane | None = None,
) -> None:
    """Fill ``out`` with ``function(windows, own)``, for blocks of pixels.

    ``windows`` is (offsets, pixels) and ``own`` is (pixels,), from ``centres`` if given.
    A hole, or a pixel with nothing in its window, keeps its value in ``out``.
    """
    if not len(steps):
        return
    dy, dx = np.abs(steps).max(axis=0)
    padded = np.pad(plane, ((dy, dy), (dx, dx)))
    jumps = (steps @ (padded.shape[1], 1))[:, None]

    def fill(block: slice) -> None:
        y, x = np.divmod(np.arange(block.start, block.stop), plane.shape[1])
        windows = padded.take((y + dy) * padded.shape[1] + x + dx + jumps)
        own = (plane if centres is None else centres)[y, x]
        live = (own > 0) & windows.any(axis=0)
        out[y[live], x[live]] = function(windows[:, live], own[live])

    map_blocks(fill, plane.size, max(1, (1 << 17) // len(steps)))
