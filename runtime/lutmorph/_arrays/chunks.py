"""Filter Dask arrays chunk by chunk. Dask is imported only when it is given one."""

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
# From a chunk, its mask, the order, and whether this chunk stands for the image in checks.
OnChunk = Callable[[Array, Mask | None, Order | None, bool], Array]


def is_lazy(image: object) -> bool:
    module = sys.modules.get("dask.array")
    return module is not None and isinstance(image, module.Array)


def as_lazy(image: object) -> Array:
    """A Dask array follows NumPy's interface as far as it is used here."""
    return cast(Array, image)


def refuse(*images: object, reason: str) -> None:
    if any(map(is_lazy, images)):
        raise Refusal(
            f"{reason}, so it cannot run on a Dask array chunk by chunk; call .compute() first"
        )


def overlap(
    function: OnChunk,
    stack: Lazy,
    mask: Lazy,
    order: Order | Lazy | None,
    reach: tuple[int, int],
    wraps: bool,
    dtype: DType,
    channels: int | None,
) -> Array:
    """Lazily apply ``function`` to chunks of (..., H, W, channels) that overlap by ``reach``.

    Its results have that many ``channels``, or no such axis.
    """
    import dask.array as da
    from dask.array.overlap import ensure_minimum_chunksize, overlap_internal, trim_internal
    from dask.array.utils import meta_from_array

    shape = stack.shape
    axes = (stack.ndim - 3, stack.ndim - 2)
    arrays = [stack] if mask is None else [stack, da.asarray(mask)[..., None]]
    if wraps:
        for axis, far in zip(axes, reach, strict=True):
            arrays = [_wrapped(array, axis, far) for array in arrays]
    chunks = [*arrays[0].chunks[:-1], -1]
    depth = {}
    for axis, far in zip(axes, reach, strict=True):
        # A halo comes from the next chunk alone, so chunks grow to the footprint's reach.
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
    length = array.shape[axis]
    if not far or not length:
        return array
    before = np.take(array, np.arange(-far, 0) % length, axis)
    after = np.take(array, np.arange(far) % length, axis)
    return np.concatenate([before, array, after], axis)


def as_node(order: Order | Lazy | None) -> Lazy:
    """The order as one node that the graph itself holds, so any scheduler can make it again."""
    from dask.delayed import Delayed, delayed

    if isinstance(order, Delayed):
        return order
    if not isinstance(order, Table):
        return delayed(order, traverse=False)
    name = f"table-{id(order)}-{order.digest}"
    parcel = delayed(_Parcel(order._detached()), name=f"packed-{name}", traverse=False)
    return delayed(_Parcel.opened, pure=True)(parcel, dask_key_name=name)


class _Parcel:
    """A table that passes through a scheduler as plain data. Only a worker makes it a table."""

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
