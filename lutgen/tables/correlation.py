"""Rank correlations of two permutations."""

import numpy as np

from lutgen.base import native
from lutgen.errors import Refusal
from lutgen.tables.either_kind import keys_of
from lutmorph import Table
from lutmorph.internal import COLOURS, Array, from_codes, map_blocks

_ONE_IN = 16


def moved_ranks(first: Table, second: Table) -> Array:
    """Return the second table's rank of every colour, listed in the first table's order."""
    moved = np.empty(COLOURS, np.uint32)

    def fill(block: slice) -> None:
        moved[block] = second.rank.take(first.colour[block])

    map_blocks(fill, COLOURS)
    return moved


def sampled_ranks(first: Table, second: Table) -> tuple[Array, Array]:
    """Return a seeded sample of colours in the first table's order, and their ranks in the second.

    The ranks count within the sample, so this also works for compact tables.
    """
    jitter = np.random.default_rng(0).integers(0, _ONE_IN, COLOURS // _ONE_IN)
    colours = from_codes(np.arange(0, COLOURS, _ONE_IN) + jitter)
    colours = colours[np.argsort(keys_of(first, colours))]
    ranks = np.empty(len(colours), np.uint32)
    ranks[np.argsort(keys_of(second, colours))] = np.arange(len(colours))
    return colours, ranks


def kendall_tau(permutation: Array) -> float:
    """Return Kendall's τ against 0 .. n − 1, which is 1 − 4 · inversions / (n (n − 1))."""
    n = len(permutation)
    if permutation.max() >= n:
        raise Refusal("the table is damaged: its ranks are not a permutation")
    if not native.compiled():
        from scipy.stats import kendalltau

        return float(kendalltau(np.arange(n), permutation).statistic)
    seen = np.zeros(n // 64 + 1, np.uint64)
    tree = np.zeros((5, n // 64 + 16), np.uint32)
    count = np.zeros(1, np.int64)
    native.call("lg_inversions", np.ascontiguousarray(permutation, np.uint32), n, seen, tree, count)
    return 1 - 4 * int(count[0]) / (n * (n - 1))


def spearman_rho(permutation: Array) -> float:
    """Return Spearman's ρ against 0 .. n − 1."""

    def squares(block: slice) -> float:
        moves = permutation[block] - np.arange(block.start, block.stop, dtype=float)
        return float(np.square(moves).sum())

    n = len(permutation)
    return 1 - 6 * sum(map_blocks(squares, n)) / (n * (n * n - 1))
