"""Number an image's distinct colours by a total order, from 0 and with no gaps."""

import numpy as np

from .._base.pixels import COLOURS, Array, Pixels, Plane
from .._base.threads import map_blocks
from .._tables.orders import TotalOrder
from .keys import by_order, sortable

# Sorting fewer keys than this is faster than scanning a flag for every possible key.
_FEW_KEYS = 1 << 16


def dense_ranks(pixels: Pixels, order: TotalOrder) -> tuple[Array, Pixels]:
    """Return each pixel's int32 rank, and the colour of each rank as an image of one row."""
    coding = by_order([pixels], order)
    key_limit = COLOURS if coding.palette is None else len(coding.palette)
    ranks, keys = _without_gaps(coding.planes[0], key_limit)
    alpha = None
    if pixels.alpha is not None:
        ranks, colour_ranks, alpha = _split_by_alpha(ranks, pixels.alpha)
        keys = keys[colour_ranks]
    colours = np.empty((1, len(keys), 3), pixels.rgb.dtype)
    coding.decode(keys[None], Pixels(colours))
    return ranks, Pixels(colours, alpha=None if alpha is None else alpha[None])


def _without_gaps(plane: Plane, key_limit: int) -> tuple[Array, Array]:
    """Return each key's position among the keys that occur, and those keys in ascending order.

    No key exceeds ``key_limit``. The result may reuse the memory of ``plane``.
    """
    if plane.size < _FEW_KEYS:
        keys, positions = np.unique(plane, return_inverse=True)
        return positions.astype(np.int32).reshape(plane.shape), keys

    flat = plane.reshape(-1).view(np.int32)
    occurs = np.zeros(key_limit + 1, bool)

    def mark(block: slice) -> None:
        occurs[flat[block].astype(np.intp)] = True

    map_blocks(mark, len(flat))
    used = np.flatnonzero(occurs)
    position_of = np.empty(key_limit + 1, np.int32)
    position_of[used] = np.arange(len(used), dtype=np.int32)

    def renumber(block: slice) -> None:
        flat[block] = position_of.take(flat[block])

    map_blocks(renumber, len(flat))
    return flat.reshape(plane.shape), used.astype(np.uint32)


def _split_by_alpha(ranks: Array, alpha: Array) -> tuple[Array, Array, Array]:
    """Rank the distinct pairs of a colour and an alpha, by colour first.

    Return each pixel's new rank, and for each new rank its colour's rank and its alpha.
    """
    values = sortable(alpha)
    if values.min() == values.max():
        colour_ranks = np.arange(ranks.max() + 1)
        return ranks, colour_ranks, np.full(len(colour_ranks), alpha.flat[0])
    if values.itemsize > 4:
        values = np.unique(values, return_inverse=True)[1].reshape(ranks.shape)
    pairs = ranks.astype(np.uint64) << 32 | values.astype(np.uint64)
    distinct, positions = np.unique(pairs, return_inverse=True)
    pair_ranks = positions.astype(np.int32).reshape(ranks.shape)
    alpha_of = np.empty(len(distinct), alpha.dtype)
    alpha_of[pair_ranks] = alpha
    return pair_ranks, (distinct >> 32).astype(np.intp), alpha_of
