"""Filter Dask arrays chunk by chunk. Dask is imported only if such an array is passed."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np

from .._base.errors import Refusal
from .._base.pixels import Array, DType, Mask
from .._tables.orders import Order
from .._tables.table import Table

# Dask is optional, and has few annotations.
Lazy = Any
# Takes a chunk, its mask, the order, and whether this is the chunk whose range is checked.
OnChunk = Callable[[Array, Mask | None, Order | None, bool], Array]


def is_lazy(image: object) -> bool:
    module = sys.modules.get("dask.array")
    return module is not None and isinstance(image, module.Array)


def as_lazy(image: object) -> Array:
    """Type a Dask array as a NumPy array, whose interface it follows as far as is needed here."""
    return cast(Array, image)


def refuse(*images: object, reason: str) -> None:
    """Refuse Dask arrays, for an operator that needs the whole image."""
    if any(map(is_lazy, images)):
        raise Refusal(
            f"{reason}, so it cannot run on a Dask array chunk by chunk; call .compute() first"
        )


def overlap(
    function: OnChunk,
    stack: Lazy,
    mask: Lazy,
    order: Order | Lazy | None,
    reach: tuple[int, ...],
    wraps: bool,
    dtype: DType,
    channels: int | None,
) -> Array:
    """Lazily apply ``function`` to overlapping chunks of an array whose channels come last.

    ``reach`` gives the overlap in rows and columns, or in slices, rows and columns. The function's
    results have that many ``channels``, or no channel axis if that is None.
    """
    import dask.array as da
    from dask.array.overlap import ensure_minimum_chunksize, overlap_internal, trim_internal
    from dask.array.utils import meta_from_array

    shape = stack.shape
    axes = range(stack.ndim - 1 - len(reach), stack.ndim - 1)
    arrays = [stack] if mask is None else [stack, da.asarray(mask)[..., None]]
    if wraps:
        for axis, far in zip(axes, reach, strict=True):
            arrays = [_wrapped(array, axis, far) for array in arrays]
    chunks: list[Any] = [*arrays[0].chunks[:-1], -1]
    depth = {}
    for axis, far in zip(axes, reach, strict=True):
        # The overlap comes from the adjacent chunk only, so no chunk may be thinner than it.
        least = min(max(far, 1), arrays[0].shape[axis])
        chunks[axis] = ensure_minimum_chunksize(least, chunks[axis])
        depth[axis] = far if len(chunks[axis]) > 1 else 0
    padded = [overlap_internal(array.rechunk(chunks), depth) for array in arrays]
    middle = tuple(count // 2 for count in padded[0].numblocks[:-1])
    result = da.map_blocks(
        partial(_on_block, function, middle),
        padded[0],
        padded[1] if mask is not None else None,
        as_node(order),
        meta=meta_from_array(stack, stack.ndim if channels else stack.ndim - 1, dtype),
        drop_axis=None if channels else stack.ndim - 1,
        chunks=(*padded[0].chunks[:-1], (channels,)) if channels else None,
    )
    result = trim_internal(result, depth, boundary="none")
    if not wraps:
        return result
    own = [slice(far, far + shape[axis]) for axis, far in zip(axes, reach, strict=True)]
    return result[(slice(None),) * axes[0] + tuple(own)]


def _on_block(
    function: OnChunk,
    middle: tuple[int, ...],
    chunk: Array,
    mask: Mask | None,
    order: Order | None,
    block_id: tuple[int, ...] = (),
) -> Array:
    is_middle = tuple(block_id[: len(middle)]) == middle
    return function(chunk, None if mask is None else mask[..., 0], order, is_middle)


def _wrapped(array: Lazy, axis: int, far: int) -> Lazy:
    """Extend an array periodically by ``far`` at both ends of an axis."""
    length = array.shape[axis]
    if not far or not length:
        return array
    before = np.take(array, np.arange(-far, 0) % length, axis)
    after = np.take(array, np.arange(far) % length, axis)
    return np.concatenate([before, array, after], axis)


def as_node(order: Order | Lazy | None) -> Lazy:
    """Return the order as a single node of the task graph, which any scheduler can recompute."""
    from dask.delayed import Delayed, delayed

    if isinstance(order, Delayed):
        return order
    if not isinstance(order, Table):
        return delayed(order, traverse=False)
    name = f"table-{id(order)}-{order.digest}"
    parcel = delayed(_Parcel(order._detached()), name=f"packed-{name}", traverse=False)
    return delayed(_Parcel.opened, pure=True)(parcel, dask_key_name=name)


class _Parcel:
    """A table that passes through a scheduler as plain data, and is rebuilt only by a worker."""

    def __init__(self, table: Table | None, reduced: tuple[Any, ...] = ()) -> None:
        self.table = table
        self.reduced = reduced

    def __reduce__(self) -> tuple[object, ...]:
        return _Parcel, (None, self.reduced or self.opened().__reduce__())

    def opened(self) -> Table:
        if self.table is not None:
            return self.table
        function, arguments = self.reduced
        return function(*arguments)
