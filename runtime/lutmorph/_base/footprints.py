"""Flat footprints: make them, check them, and take them apart."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import Refusal
from .notices import notice
from .pixels import Array, Mask, Plane
from .threads import map_blocks

Footprint = NDArray[np.uint8]
# A mask, a side, (rows, columns), or scikit-image's sequence of (mask, repeats).
FootprintLike = ArrayLike | Sequence[tuple[ArrayLike, int]] | None


def _size(value: int, name: str, least: int) -> int:
    if operator.index(value) < least:
        raise Refusal(f"expected a {name} of {least} or more; got {value}")
    return operator.index(value)


def rectangle(rows: int, columns: int) -> Footprint:
    """Make a rectangular footprint.

    Parameters
    ----------
    rows, columns : int
        Its height and its width.

    Returns
    -------
    2-D array
        1 inside the shape, and 0 outside.

    Examples
    --------
    >>> import lutmorph
    >>> lutmorph.rectangle(1, 3).tolist()
    [[1, 1, 1]]
    """
    return np.ones((_size(rows, "height", 1), _size(columns, "width", 1)), np.uint8)


def square(width: int) -> Footprint:
    """Make a square footprint.

    Parameters
    ----------
    width : int
        In pixels.

    Returns
    -------
    2-D array
        1 inside the shape, and 0 outside.

    Examples
    --------
    >>> import lutmorph
    >>> lutmorph.square(2).tolist()
    [[1, 1], [1, 1]]
    """
    return rectangle(width, width)


def _within(radius: int, half_width: Callable[[int], int]) -> Footprint:
    steps = np.abs(np.arange(-_size(radius, "radius", 0), radius + 1))
    half_widths = np.array([half_width(int(dy)) for dy in steps])
    return (steps <= half_widths[:, None]).view(np.uint8)


def disk(radius: int) -> Footprint:
    """Make a footprint of the pixels within a Euclidean distance of the centre.

    Parameters
    ----------
    radius : int
        In pixels, so the array is ``2 * radius + 1`` wide.

    Returns
    -------
    2-D array
        1 inside the shape, and 0 outside.

    Examples
    --------
    >>> import lutmorph
    >>> lutmorph.disk(1).tolist()
    [[0, 1, 0], [1, 1, 1], [0, 1, 0]]
    """
    return _within(radius, lambda dy: math.isqrt(int(radius) ** 2 - dy**2))


def ball(radius: int) -> Footprint:
    """Make a 3-D footprint of the voxels within a Euclidean distance of the centre.

    The result equals that of ``skimage.morphology.ball``.

    Parameters
    ----------
    radius : int
        The radius in voxels. Each side of the array is ``2 * radius + 1`` long.

    Returns
    -------
    (depth, height, width) uint8 array
        1 inside the ball, and 0 outside.

    Examples
    --------
    >>> import lutmorph
    >>> lutmorph.ball(1).shape
    (3, 3, 3)
    >>> lutmorph.ball(1)[1]
    array([[0, 1, 0],
           [1, 1, 1],
           [0, 1, 0]], dtype=uint8)
    """
    radius = _size(radius, "radius", 0)
    squares = np.arange(-radius, radius + 1) ** 2
    in_plane = squares[:, None] + squares
    return (in_plane <= radius**2 - squares[:, None, None]).view(np.uint8)


def diamond(radius: int) -> Footprint:
    """Make a footprint of the pixels within a Manhattan distance of the centre.

    Parameters
    ----------
    radius : int
        In pixels, so the array is ``2 * radius + 1`` wide.

    Returns
    -------
    2-D array
        1 inside the shape, and 0 outside.

    Examples
    --------
    >>> import lutmorph
    >>> lutmorph.diamond(2).sum(axis=1).tolist()
    [1, 3, 5, 3, 1]
    """
    return _within(radius, lambda dy: radius - dy)


def line(length: int, angle: float = 0.0) -> Footprint:
    """Make a footprint of a line through the origin, one pixel thick.

    Parameters
    ----------
    length : int
        Euclidean length in pixels, so a slanted line holds fewer.
    angle : float
        Degrees anticlockwise from the horizontal.

    Returns
    -------
    2-D array
        1 inside the shape, and 0 outside.

    Examples
    --------
    >>> import lutmorph
    >>> lutmorph.line(3, 45).tolist()
    [[0, 0, 1], [0, 1, 0], [1, 0, 0]]
    """
    if not math.isfinite(angle):
        raise Refusal(f"expected a finite angle; got {angle}")
    direction = np.array([-math.sin(math.radians(angle)), math.cos(math.radians(angle))])
    major = direction[np.abs(direction).argmax()]
    before = round(_size(length, "length", 1) // 2 * abs(major))
    after = round((length - 1) // 2 * abs(major))
    points = np.rint(np.arange(-before, after + 1)[:, None] * direction / major).astype(int)
    origin = np.abs(points).max(axis=0)
    mask = np.zeros(np.maximum(2 * origin, origin + points.max(axis=0) + 1), np.uint8)
    mask[tuple((points + origin).T)] = 1
    return mask


def as_mask(footprint: FootprintLike) -> Mask:
    if _is_decomposed(footprint):
        return _composed(footprint)  # type: ignore[arg-type]
    array = np.asarray(5 if footprint is None else footprint)
    if array.dtype.kind in "iu" and array.shape in ((), (2,)):
        rows, columns = np.broadcast_to(array, 2).tolist()
        return rectangle(rows, columns).view(bool)
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        got = repr(footprint) if array.ndim == 0 else f"{array.dtype} of shape {array.shape}"
        raise Refusal(
            f"expected the footprint to be a 2-D mask, such as disk(3), or a size; got {got}"
        )
    mask = np.ascontiguousarray(array, bool)
    if not mask.any():
        raise Refusal("the footprint is empty; expected at least one pixel to be set")
    if array.dtype.kind != "b":
        weights = array[mask]
        if weights.min() != weights.max():
            notice(
                "the footprint has weights, but footprints are flat: each nonzero pixel counts "
                "alike; threshold it first, as with footprint > 0.5"
            )
    return mask


def _is_decomposed(footprint: object) -> bool:
    if not isinstance(footprint, tuple | list) or not footprint:
        return False
    pairs = all(isinstance(part, tuple | list) and len(part) == 2 for part in footprint)
    return pairs and all(np.ndim(part[0]) == 2 for part in footprint)


def _composed(parts: Sequence[tuple[ArrayLike, int]]) -> Mask:
    """The footprint that dilates as the parts do in turn."""
    whole = np.ones((1, 1), bool)
    origin = np.zeros(2, int)
    for part, repeats in parts:
        mask = as_mask(part)
        for _ in range(_size(repeats, "repeat count", 1)):
            height, width = whole.shape
            grown = np.zeros(np.add(whole.shape, mask.shape) - 1, bool)
            for y, x in np.argwhere(mask):
                grown[y : y + height, x : x + width] |= whole
            whole = grown
            origin = origin + reach(mask)
    # Even parts leave the origin past the middle.
    extra = np.maximum(2 * origin - whole.shape, 0)
    return np.pad(whole, [(0, extra[0]), (0, extra[1])])


def reach(mask: Mask) -> tuple[int, int]:
    return mask.shape[0] // 2, mask.shape[1] // 2


def cropped(mask: Mask, shape: tuple[int, ...]) -> Mask:
    """Without the offsets that cannot land inside an image of that shape."""
    y, x = reach(mask)
    height, width = shape[:2]
    part = mask[max(y - height + 1, 0) : y + height, max(x - width + 1, 0) : x + width]
    return mask if part.shape == mask.shape else part.copy()


def offsets(mask: Mask, shape: tuple[int, ...], mirror: bool = False) -> NDArray[np.intp]:
    """The offsets (dy, dx), in raster order, that can land inside an image of that shape."""
    part = cropped(mask, shape)
    found = np.argwhere(part) - reach(part)
    return -found[::-1] if mirror else found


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
