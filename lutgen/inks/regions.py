"""The connected marks of a mask. Importing SciPy for this would take a quarter of a page's time."""

import numpy as np

from lutmorph.internal import Array, roots_of


def _runs(mask: Array) -> tuple[Array, Array, int]:
    """Give where each run of a row starts and ends, along rows of the width that is given too."""
    padded = np.pad(mask, ((0, 0), (1, 1))).ravel()
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2], mask.shape[1] + 2


def _roots(starts: Array, ends: Array, width: int) -> Array:
    """Give each run the first run of its mark. Runs that touch at a corner are joined."""
    first = np.searchsorted(ends, starts + width)
    counts = np.searchsorted(starts, ends + width, "right") - first
    above = np.repeat(np.arange(len(starts)), counts)
    below = np.arange(len(above)) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    return roots_of(len(starts), above, below)


class Regions:
    """A mask's marks, for judging each as a whole. Arrays of marks have one entry for each."""

    def __init__(self, mask: Array) -> None:
        starts, ends, width = _runs(mask)
        numbers = np.unique(_roots(starts, ends, width), return_inverse=True)[1]
        self.mask = mask
        self._numbers = np.repeat(numbers, ends - starts)
        self._sizes = np.bincount(self._numbers)

    def means(self, values: Array) -> Array:
        """Average values that are given for the cells of the mask, in their order."""
        return np.bincount(self._numbers, values) / self._sizes

    def share_in(self, other: Array) -> Array:
        return self.means(other[self.mask])

    def cells_of(self, chosen: Array) -> Array:
        cells = np.zeros(self.mask.shape, bool)
        cells[self.mask] = chosen[self._numbers]
        return cells


def joined_to(seeds: Array, mask: Array) -> Array:
    """Keep the marks of the mask that hold a seed: its reconstruction from them."""
    marks = Regions(mask)
    return marks.cells_of(marks.share_in(seeds) > 0)
