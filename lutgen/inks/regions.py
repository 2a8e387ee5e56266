"""Label the connected marks of a mask.

Importing SciPy for this would take a quarter of the time needed to erase a page.
"""

import numpy as np

from lutmorph.internal import Array, label_components


def _runs(mask: Array) -> tuple[Array, Array, int]:
    """Return where each run starts and ends in the padded, flattened mask, and the padded width."""
    padded = np.pad(mask, ((0, 0), (1, 1))).ravel()
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2], mask.shape[1] + 2


def _roots(starts: Array, ends: Array, width: int) -> Array:
    """Return the first run of each run's mark. Runs that touch at a corner are joined."""
    first = np.searchsorted(ends, starts + width)
    counts = np.searchsorted(starts, ends + width, "right") - first
    above = np.repeat(np.arange(len(starts)), counts)
    below = np.arange(len(above)) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    return label_components(len(starts), above, below)


class Regions:
    """The connected marks of a mask. Its methods take or return one value for each mark."""

    def __init__(self, mask: Array) -> None:
        starts, ends, width = _runs(mask)
        numbers = np.unique(_roots(starts, ends, width), return_inverse=True)[1]
        self.mask = mask
        self._numbers = np.repeat(numbers, ends - starts)
        self._sizes = np.bincount(self._numbers)

    def means(self, values: Array) -> Array:
        """Return each mark's mean of values that are given for the mask's cells, in order."""
        return np.bincount(self._numbers, values) / self._sizes

    def fraction_in(self, other: Array) -> Array:
        """Return the fraction of each mark that lies in another mask."""
        return self.means(other[self.mask])

    def cells_of(self, chosen: Array) -> Array:
        """Return a mask of the chosen marks."""
        cells = np.zeros(self.mask.shape, bool)
        cells[self.mask] = chosen[self._numbers]
        return cells


def connected_to(seeds: Array, mask: Array) -> Array:
    """Return the marks of a mask that contain a seed, which is a binary reconstruction."""
    marks = Regions(mask)
    return marks.cells_of(marks.fraction_in(seeds) > 0)
