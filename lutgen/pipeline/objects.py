"""Find the connected objects of a selection that arrives in bands of rows."""

from typing import NamedTuple

import numpy as np

from lutmorph.internal import Array


class Objects(NamedTuple):
    """One entry for each object, in the order of their first pixels."""

    pixels: Array
    sums: Array  # (n, k): of the column, the row, and whatever else was given for each pixel
    box: Array  # (n, 4): the least column and row, and the most


def _merged(parts: Objects, groups: Array, count: int) -> Objects:
    sums = [np.bincount(groups, column, count) for column in parts.sums.T]
    box = np.tile([np.iinfo(np.int64).max] * 2 + [0] * 2, (count, 1))
    for side, extreme in enumerate([np.minimum, np.minimum, np.maximum, np.maximum]):
        extreme.at(box[:, side], groups, parts.box[:, side])
    pixels = np.bincount(groups, parts.pixels, count).astype(np.int64)
    return Objects(pixels, np.column_stack(sums), box)


class Finder:
    """Label each band separately, and finally join the labels that touch across two bands."""

    def __init__(self, connectivity: int) -> None:
        self._shifts = (-1, 0, 1) if connectivity == 8 else (0,)
        self._count = 0
        self._last_row: Array | None = None
        self._links: list[Array] = [np.empty((2, 0), np.int64)]
        self._parts: list[Objects] = []

    def add(self, band: Array, top: int, values: list[Array] | None = None) -> None:
        """Label the next band. Each of ``values`` has a number for every selected pixel, to sum."""
        from scipy import ndimage

        shape = ndimage.generate_binary_structure(2, 2 if len(self._shifts) > 1 else 1)
        labels, count = ndimage.label(band, shape)
        first, last = (np.where(row, row + np.int64(self._count), 0) for row in labels[[0, -1]])
        if self._last_row is not None:
            above = np.pad(self._last_row, 1)
            for shift in self._shifts:
                pairs = np.array([above[1 + shift :][: len(first)], first])
                self._links.append(np.unique(pairs[:, pairs.all(axis=0)], axis=1) - 1)
        self._last_row = last
        self._count += count
        if values is not None:
            rows, columns = np.nonzero(band)
            places = np.column_stack([columns, rows + top])
            each = Objects(
                np.ones(len(rows)), np.column_stack([places, *values]), np.tile(places, 2)
            )
            self._parts.append(_merged(each, labels[band] - 1, count))

    def _groups(self) -> tuple[int, Array]:
        links = np.hstack(self._links)
        if not links.size:
            return self._count, np.arange(self._count)
        from scipy.sparse import coo_array, csgraph

        graph = coo_array((np.ones(links.shape[1], bool), tuple(links)), (self._count,) * 2)
        return csgraph.connected_components(graph, directed=False)

    @property
    def count(self) -> int:
        return int(self._groups()[0])

    def described(self) -> Objects:
        count, groups = self._groups()
        return _merged(Objects(*map(np.concatenate, zip(*self._parts, strict=True))), groups, count)
