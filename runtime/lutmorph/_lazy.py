"""Filter Dask arrays chunk by chunk. Dask is imported only when it is given one."""

import sys
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ._orders import Order
from ._pixels import Array, check_layout
from ._steps import Reach
from ._table import Table

# The tables that each client's workers hold, by digest; they are freed with the table.
_shipped: WeakKeyDictionary[Table, dict[str, Any]] = WeakKeyDictionary()


def is_lazy(image: Any) -> bool:
    module = sys.modules.get("dask.array")
    return module is not None and isinstance(image, module.Array)


def refuse(*images: Any, reason: str) -> None:
    if any(map(is_lazy, images)):
        raise ValueError(
            f"{reason}, so it cannot run on a Dask array chunk by chunk; call .compute() first"
        )


def overlap(
    function: Callable[[Array, Any], Array],
    image: Any,
    order: Order | None,
    reach: Reach,
    out: Any,
    grey: bool = False,
) -> Any:
    """Lazily apply ``function(chunk, order)`` to chunks that overlap by ``reach``."""
    from dask.array import overlap as chunks

    check_layout(image)
    if reach is None:
        refuse(image, reason="a connected filter reaches across the whole image")
    if out is not None:
        raise ValueError("a Dask array gives a lazy result, so out= cannot be used")
    assert reach is not None
    sizes, depth = [], {}
    for axis, (length, far) in enumerate(zip(image.shape, reach, strict=False)):
        # A halo comes from the next chunk alone, so chunks grow to the footprint's reach.
        least = min(max(far, 1), length)
        sizes.append(chunks.ensure_minimum_chunksize(least, image.chunks[axis]))
        depth[axis] = far if len(sizes[axis]) > 1 else 0
    padded = chunks.overlap_internal(image.rechunk((*sizes, -1)), depth)
    dtype = np.dtype(np.float32) if grey else image.dtype.newbyteorder("=")
    result = padded.map_blocks(
        function,
        _node(order),
        meta=np.empty((0,) * (2 if grey else 3), dtype),
        drop_axis=2 if grey else None,
    )
    return chunks.trim_internal(result, depth, boundary="none")


def _node(order: Order | None) -> Any:
    """The order as one node of the graph, which each worker receives once."""
    from dask.delayed import delayed

    if not isinstance(order, Table):
        return delayed(order, traverse=False)
    try:
        client = sys.modules["distributed"].get_client()
    except (KeyError, ValueError):
        return delayed(order._detached(), name=f"table-{id(order)}-{order.digest}", traverse=False)
    futures = _shipped.setdefault(order, {})
    if client.id not in futures or futures[client.id].status != "finished":
        futures[client.id] = client.scatter(order._detached(), broadcast=True, hash=False)
    return delayed(futures[client.id])
