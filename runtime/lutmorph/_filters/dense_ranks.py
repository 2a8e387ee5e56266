"""Number an image's distinct colours by a total order, from 0 and with no gaps."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from .._base import native
from .._base.pixels import COLOURS, Array, Pixels, from_codes
from .._base.threads import map_blocks
from .._tables.lookups import CODES, FULL, Lookup, look_up
from .._tables.orders import TotalOrder
from .keys import by_order, sortable

# Sorting fewer pixels than this is faster than scanning a flag for every 8-bit colour.
_FEW_PIXELS = 1 << 16
_BLOCK_PIXELS = 1 << 18


def dense_ranks(pixels: Pixels, order: TotalOrder) -> tuple[Array, Pixels]:
    """Return each pixel's int32 rank, and the colour of each rank as an image of one row."""
    is_large = pixels.shape[0] * pixels.shape[1] >= _FEW_PIXELS
    rank = _by_presence if is_large and pixels.rgb.dtype == np.uint8 else _by_sorting
    ranks, palette = rank(pixels, order)
    if pixels.alpha is None:
        return ranks, Pixels(palette[None])
    ranks, colour_ranks, alpha = _split_by_alpha(ranks, pixels.alpha)
    return ranks, Pixels(palette[colour_ranks][None], alpha=alpha[None])


def own_table(images: Iterable[Pixels], order: TotalOrder) -> tuple[Lookup, Array]:
    """Rank the colours that occur in some 8-bit images, without sorting their pixels.

    Return a full table that is valid for those colours only, and their codes, lowest rank first.
    """
    occurs = np.zeros(COLOURS + 1, bool)

    def mark(rgb: Array, rows: slice) -> None:
        with native.one_thread():
            occurs[look_up(Pixels(rgb[rows]), CODES).astype(np.intp)] = True

    for image in images:
        height, width = image.shape
        map_blocks(partial(mark, image.rgb), height, max(_BLOCK_PIXELS // width, 1))
    codes = np.flatnonzero(occurs[1:])
    rising = codes[order._sort(np.ascontiguousarray(from_codes(codes)))]
    rank, colour = np.zeros((2, COLOURS), np.uint32)
    rank[rising] = np.arange(len(rising))
    colour[: len(rising)] = rising
    return Lookup(FULL, rank, colour), rising


def _by_presence(pixels: Pixels, order: TotalOrder) -> tuple[Array, Array]:
    lookup, codes = own_table([pixels], order)
    ranks = look_up(pixels, lookup).view(np.int32)
    ranks -= 1
    return ranks, from_codes(codes)


def _by_sorting(pixels: Pixels, order: TotalOrder) -> tuple[Array, Array]:
    coding = by_order([pixels], order)
    plane = coding.planes[0]
    if coding.palette is not None:
        return plane.view(np.int32) - 1, coding.palette
    # The keys are a full table's ranks, which have gaps.
    keys, ranks = np.unique(plane, return_inverse=True)
    palette = np.empty((1, len(keys), 3), np.uint8)
    coding.decode(keys[None], Pixels(palette))
    return ranks.astype(np.int32).reshape(plane.shape), palette[0]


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
