"""Measure how the ranks of colours differ between two tables."""

from typing import NamedTuple

import numpy as np

from lutgen.potential import cube
from lutgen.tables import correlation
from lutgen.tables.either_kind import compact_of
from lutmorph import Table
from lutmorph.internal import COLOURS, Array, lab_rows

HUE_STEP, LIGHTNESS_STEP = 10, 5
# Above this τ, two orders count as nearly the same. Replacing the sRGB curve by a gamma of 2.2
# gives τ = 0.983.
SIMILAR = 0.98
_SHAPE = 100 // LIGHTNESS_STEP, 360 // HUE_STEP
# A cell with fewer colours than this is not listed among those that move most.
_FEWEST = 1000


class Movement(NamedTuple):
    """The changes of rank from one table to another, as fractions of the range of ranks."""

    permutation: Array  # the second table's ranks, in the first table's order
    cells: dict[str, Array]  # columns, with a row for each cell of hue and lightness

    @property
    def mean(self) -> float:
        return float(np.average(self.cells["mean_move"], weights=self.cells["colours"]))

    def largest(self) -> list[dict[str, float]]:
        """Return the rows of the five cells whose ranks move furthest."""
        sizes = self.cells["mean_move"] * (self.cells["colours"] >= _FEWEST)
        return [
            {name: column[i].item() for name, column in self.cells.items()}
            for i in np.argsort(-sizes, kind="stable")[:5]
            if self.cells["mean_move"][i]
        ]


def kendall_tau(first: Table, second: Table) -> float:
    """Return Kendall's τ over all colours, or over a sample if either table is compact."""
    if compact_of(first) or compact_of(second):
        return correlation.kendall_tau(correlation.sampled_ranks(first, second)[1])
    return correlation.kendall_tau(correlation.moved_ranks(first, second))


def disagreement(tau: float) -> float:
    """Return the fraction of all pairs of colours that two orders rank differently."""
    return (1 - tau) / 2


def _totals(lab: Array, shift: Array) -> Array:
    """Sum three things in each cell: the colours, the sizes of their shifts, and the shifts."""
    row = (lab[0] / LIGHTNESS_STEP).clip(0, _SHAPE[0] - 1).astype(np.intp)
    cells = row * _SHAPE[1] + (cube.hue(lab) / HUE_STEP).astype(np.intp) % _SHAPE[1]
    size = _SHAPE[0] * _SHAPE[1]
    return np.array([np.bincount(cells, values, size) for values in (None, np.abs(shift), shift)])


def between(first: Table, second: Table) -> Movement:
    """Measure the changes of rank, by hue and lightness in the first table's gamut."""

    def of_block(codes: slice, lab: Array) -> Array:
        shift = second.rank.ravel()[codes] - first.rank.ravel()[codes].astype(float)
        return _totals(lab, shift / COLOURS)

    if compact_of(first) or compact_of(second):
        colours, moved = correlation.sampled_ranks(first, second)
        shifts = (moved - np.arange(len(moved))) / len(moved)
        totals = _totals(lab_rows(first.gamut, colours), shifts) * (COLOURS / len(moved))
    else:
        moved = correlation.moved_ranks(first, second)
        totals = np.sum(cube.map_cube(of_block, first.gamut), axis=0)
    occupied = np.flatnonzero(totals[0])
    counts, moves, rises = totals[:, occupied]
    rows, columns = np.divmod(occupied, _SHAPE[1])
    cells = {
        "hue_from": columns * HUE_STEP,
        "lightness_from": rows * LIGHTNESS_STEP,
        "colours": counts.astype(np.int64),
        "mean_move": moves / counts,
        "mean_rise": rises / counts,
    }
    return Movement(moved, cells)
