"""Invert, check and identify the permutation that a full table stores."""

import numpy as np

from .._base import native
from .._base.pixels import COLOURS, Array
from .._base.threads import map_blocks
from .hdf5_file import TableError


def digest_of(rank: Array) -> str:
    """Return the SHA-256 of the ranks, which identifies a table."""
    import hashlib

    return hashlib.sha256(np.ascontiguousarray(rank, "<u4").data).hexdigest()


def invert(permutation: Array) -> Array:
    """Return the inverse of a permutation of the 2²⁴ colours, or raise `TableError`."""
    damaged = TableError("the table is damaged: its ranks are not a permutation")
    if permutation.size != COLOURS or permutation.max() >= COLOURS:
        raise damaged
    values = np.ascontiguousarray(permutation, np.uint32).ravel()
    inverse = np.full(COLOURS, COLOURS, np.uint32)

    def scatter(block: slice) -> None:
        places = values[block].astype(np.intp)
        inverse[places] = np.arange(block.start, block.stop, dtype=np.uint32)

    if native.compiled():
        native.call("lmi_invert", values, inverse, cost=COLOURS)
    else:
        map_blocks(scatter, COLOURS)
    if inverse.max() == COLOURS:
        raise damaged
    return inverse


def are_inverse(rank: Array, colour: Array) -> bool:
    """Return whether two arrays are permutations that undo each other."""
    return np.array_equal(invert(rank), colour)
