"""Make and check flat footprints, or structuring elements, and list their offsets."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import whole_number
from .errors import Refusal
from .notices import notice
from .pixels import Array, Mask, Plane
from .threads import map_blocks

Footprint = NDArray[np.uint8]
# A mask, a side, (rows, columns), or scikit-image's sequence of (mask, repeats).
FootprintLike = ArrayLike | Sequence[tuple[ArrayLike, int]] | None


def _size(value: int, name: str, least: int) -> int:
    size = whole_number(value, f"the {name}")
    if size < least:
        raise Refusal(f"expected a {name} of {least} or more; got {value}")
    return size


def rectangle(rows: int, columns: int) -> Footprint:
    """Make a rectangular footprint (structuring element).

    Parameters
    ----------
    rows, columns : int
        The height and the width in pixels.

    Returns
    -------
    2-D uint8 array
        1 inside the shape, and 0 outside.

    Examples
    --------
    >>> import lutmorph
    >>> lutmorph.rectangle(2, 3)
    array([[1, 1, 1],
           [1, 1, 1]], dtype=uint8)
    """
    return np.ones((_size(rows, "height", 1), _size(columns, "width", 1)), np.uint8)


def square(width: int) -> Footprint:
    """Make a square footprint (structuring element).

    Parameters
    ----------
    width : int
        The length of a side in pixels.

    Returns
    -------
    2-D uint8 array
        1 inside the shape, and 0 outside.

    Examples
    --------
    >>> import lutmorph
    >>> lutmorph.square(3)
    array([[1, 1, 1],
           [1, 1, 1],
           [1, 1, 1]], dtype=uint8)
    """
    return rectangle(width, width)


def _symmetric(radius: int, half_width: Callable[[int], int]) -> Footprint:
    """Return a centred shape, given its half width at each distance from the middle row."""
    steps = np.abs(np.arange(-radius, radius + 1))
    half_widths = np.array([half_width(int(dy)) for dy in steps])
    return (steps <= half_widths[:, None]).view(np.uint8)


def disk(radius: int) -> Footprint:
    """Make a disk-shaped footprint (structuring element).

    It holds the pixels whose Euclidean distance from the centre is at most ``radius``.

    Parameters
    ----------
    radius : int
        The radius in pixels. Each side of the array is ``2 * radius + 1`` long.

    Returns
    -------
    2-D uint8 array
        1 inside the shape, and 0 outside.

    Examples
    --------
    >>> import lutmorph
    >>> lutmorph.disk(3)
    array([[0, 0, 0, 1, 0, 0, 0],
           [0, 1, 1, 1, 1, 1, 0],
           [0, 1, 1, 1, 1, 1, 0],
           [1, 1, 1, 1, 1, 1, 1],
           [0, 1, 1, 1, 1, 1, 0],
           [0, 1, 1, 1, 1, 1, 0],
           [0, 0, 0, 1, 0, 0, 0]], dtype=uint8)
    """
    radius = _size(radius, "radius", 0)
    return _symmetric(radius, lambda dy: math.isqrt(radius**2 - dy**2))


def ball(radius: int) -> Footprint:
    """Make a ball-shaped footprint (structuring element), for filtering volumes.

    It holds the voxels whose Euclidean distance from the centre is at most ``radius``, as
    ``skimage.morphology.ball`` does.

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
    """Make a diamond-shaped footprint (structuring element).

    It holds the pixels whose Manhattan distance from the centre is at most ``radius``.

    Parameters
    ----------
    radius : int
        The radius in pixels. Each side of the array is ``2 * radius + 1`` long.

    Returns
    -------
    2-D uint8 array
        1 inside the shape, and 0 outside.

    Examples
    --------
    >>> import lutmorph
    >>> lutmorph.diamond(2)
    array([[0, 0, 1, 0, 0],
           [0, 1, 1, 1, 0],
           [1, 1, 1, 1, 1],
           [0, 1, 1, 1, 0],
           [0, 0, 1, 0, 0]], dtype=uint8)
    """
    radius = _size(radius, "radius", 0)
    return _symmetric(radius, lambda dy: radius - dy)


def line(length: int, angle: float = 0.0) -> Footprint:
    """Make a footprint (structuring element) that is a line through the origin, one pixel thick.

    Parameters
    ----------
    length : int
        The Euclidean length in pixels, so a slanted line has fewer pixels than this.
    angle : float
        The angle in degrees, anticlockwise from the horizontal.

    Returns
    -------
    2-D uint8 array
        1 inside the shape, and 0 outside.

    Examples
    --------
    >>> import lutmorph
    >>> lutmorph.line(3, 45)
    array([[0, 0, 1],
           [0, 1, 0],
           [1, 0, 0]], dtype=uint8)
    """
    if not math.isfinite(angle):
        raise Refusal(f"expected a finite angle; got {angle}")
    direction = np.array([-math.sin(math.radians(angle)), math.cos(math.radians(angle))])
    major = direction[np.abs(direction).argmax()]
    length = _size(length, "length", 1)
    before = round(length // 2 * abs(major))
    after = round((length - 1) // 2 * abs(major))
    points = np.rint(np.arange(-before, after + 1)[:, None] * direction / major).astype(int)
    origin = np.abs(points).max(axis=0)
    mask = np.zeros(np.maximum(2 * origin, origin + points.max(axis=0) + 1), np.uint8)
    mask[tuple((points + origin).T)] = 1
    return mask


def as_mask(footprint: FootprintLike) -> Mask:
    """Return any form of a 2-D footprint as a checked, contiguous bool array."""
    mask = as_2d_or_3d_mask(footprint)
    if mask.ndim == 3:
        raise Refusal(
            f"expected a 2-D footprint, such as disk(3); got one of shape {mask.shape}. Only the "
            "functions erosion, dilation, opening, closing, white_tophat, black_tophat and "
            "gradient take a 3-D footprint"
        )
    return mask


def as_2d_or_3d_mask(footprint: FootprintLike) -> Mask:
    """Return any form of a footprint as a checked, contiguous bool array."""
    if _is_decomposed(footprint):
        return _composed(footprint)  # type: ignore[arg-type]
    array = np.asarray(5 if footprint is None else footprint)
    if array.dtype.kind in "iu" and array.shape in ((), (2,)):
        rows, columns = np.broadcast_to(array, 2).tolist()
        return rectangle(rows, columns).view(bool)
    # An array of three numbers is more likely to be a 1-D mask than the sides of a box.
    if array.dtype.kind in "iu" and array.shape == (3,) and isinstance(footprint, tuple):
        depth, rows, columns = array.tolist()
        return np.repeat(rectangle(rows, columns)[None], _size(depth, "depth", 1), 0).view(bool)
    if array.ndim not in (2, 3) or array.dtype.kind not in "biuf":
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
                "the footprint has weights, but only flat footprints are supported, so all of its "
                "nonzero pixels count equally; threshold it first, as with footprint > 0.5"
            )
    return mask


def _is_decomposed(footprint: object) -> bool:
    """Return whether a footprint is a sequence of (mask, repeats), as scikit-image makes."""
    if not isinstance(footprint, tuple | list) or not footprint:
        return False
    pairs = all(isinstance(part, tuple | list) and len(part) == 2 for part in footprint)
    return pairs and all(np.ndim(part[0]) in (2, 3) for part in footprint)


def _composed(parts: Sequence[tuple[ArrayLike, int]]) -> Mask:
    """Return the footprint whose dilation equals the dilations by the parts in turn."""
    masks = [as_2d_or_3d_mask(part) for part, _ in parts]
    if len({mask.ndim for mask in masks}) > 1:
        raise Refusal("expected the parts of a decomposed footprint to be all 2-D or all 3-D")
    whole = np.ones((1,) * masks[0].ndim, bool)
    origin = np.zeros(whole.ndim, int)
    for mask, (_, repeats) in zip(masks, parts, strict=True):
        for _ in range(_size(repeats, "repeat count", 1)):
            grown = np.zeros(np.add(whole.shape, mask.shape) - 1, bool)
            for corner in np.argwhere(mask):
                grown[tuple(map(slice, corner, corner + whole.shape))] |= whole
            whole = grown
            origin = origin + np.array(mask.shape) // 2
    # Parts with an even side leave the origin past the middle, so pad until it is at shape // 2.
    return np.pad(whole, [(0, extra) for extra in np.maximum(2 * origin - whole.shape, 0)])


def reach(mask: Mask) -> tuple[int, int]:
    """Return how many rows and columns a 2-D footprint extends from its origin."""
    return mask.shape[0] // 2, mask.shape[1] // 2


def cropped(mask: Mask, shape: tuple[int, ...]) -> Mask:
    """Return a footprint without the offsets that cannot land inside an image of that shape."""
    y, x = reach(mask)
    height, width = shape[:2]
    part = mask[max(y - height + 1, 0) : y + height, max(x - width + 1, 0) : x + width]
    return mask if part.shape == mask.shape else part.copy()


def offsets(mask: Mask, shape: tuple[int, ...], mirror: bool = False) -> NDArray[np.intp]:
    """Return the offsets (dy, dx), in raster order, that can land inside an image of that shape."""
    part = cropped(mask, shape)
    found = np.argwhere(part) - reach(part)
    return -found[::-1] if mirror else found


def from_offsets(points: Array) -> Mask:
    """Return the smallest footprint with odd sides that has these offsets, one in each row."""
    origin = np.abs(points).max(axis=0)
    mask = np.zeros(2 * origin + 1, bool)
    mask[tuple((points + origin).T)] = True
    return mask


def map_windows(
    function: Callable[[Plane, Plane], Array],
    plane: Plane,
    steps: NDArray[np.intp],
    out: Array,
    centres: Plane | None = None,
) -> None:
    """Fill ``out`` with ``function(windows, own)``, for blocks of pixels.

    ``windows`` is (offsets, pixels) and ``own`` is (pixels,), from ``centres`` if given.
    A hole, or a pixel whose window is empty, keeps its value in ``out``.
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
