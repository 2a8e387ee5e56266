"""Filter an image in bands of rows. Each row is read once, and few bands are held at a time."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lutgen.errors import extra_package
from lutgen.images.frame import Frame, Input
from lutgen.images.regions import Regions
from lutgen.pipeline.frames import FrameFilter
from lutmorph import Order
from lutmorph.internal import (
    Array,
    DType,
    Lazy,
    as_masked_array,
    as_node,
    channel_histograms,
    overlap,
    progress,
    warn_if_dark,
)

# The rows of a band of results: a whole number of the output's tiles or chunks.
BAND = 1024
_READ_BYTES = 50_000_000
_BLOCK_COLUMNS = 2048
_WIDEST_WHOLE = 16384


def rounded_up(length: int, step: int) -> int:
    return (length + step - 1) // step * step


@dataclass(frozen=True)
class BlockFilter:
    """Filter one block as a whole image is filtered. A mask comes as `Selection.as_planes`."""

    source: Regions
    function: FrameFilter
    keeps_layout: bool

    def __call__(
        self, block: Array, mask: Array | None, order: Order | None, is_sample: bool
    ) -> Array:
        with warn_if_dark(is_sample):
            results = [self.function(frame, order, mask) for frame in self.source.frames(block)]
        if results[0].selection is not None:
            return results[0].selection.as_planes()
        frames = [result.frame for result in results]
        if not self.keeps_layout:
            return frames[0].pixels
        return np.asarray(self.source.bands.restored(self.source.stored(block), frames))


@dataclass(frozen=True)
class Sweep:
    """One pass over an image, from its top down."""

    source: Regions
    reach: tuple[int, int]
    limit: int

    @property
    def _rows_at_a_time(self) -> int:
        height, width, channels = self.source.shape
        row_bytes = width * channels * self.source.dtype.itemsize
        rows = rounded_up(max(min(_READ_BYTES // row_bytes, BAND), 1), self.source.chunk[0])
        held = min(max(rows, BAND) + 2 * self.reach[0], height)
        Input(self.source.path, self.limit).check_size(held * width)
        return rows

    def _needs(self) -> Iterator[tuple[int, int, int]]:
        """Yield each band's top row, and the start and end of the rows that it depends on."""
        height = self.source.shape[0]
        for top in range(0, height, BAND):
            yield top, max(top - self.reach[0], 0), min(top + BAND + self.reach[0], height)
            progress.report((top + BAND) / height)

    def windows(self) -> Iterator[tuple[int, int, Array]]:
        """Yield each band's top row, its window's first row, and the window, reading ahead."""
        rows = self._rows_at_a_time
        held: list[Array] = []
        start = end = 0
        with ThreadPoolExecutor(1) as reader:
            coming = reader.submit(self.source.read, slice(0, rows))
            for top, first, last in self._needs():
                while end < last:
                    held.append(coming.result())
                    end += len(held[-1])
                    if end < self.source.shape[0]:
                        coming = reader.submit(self.source.read, slice(end, end + rows))
                while start + len(held[0]) <= first:
                    start += len(held.pop(0))
                if first > start:  # a view of its last rows would keep all of it in memory
                    held[0] = held[0][first - start :].copy()
                start = first
                cut = [*held[:-1], held[-1][: len(held[-1]) - (end - last)]]
                yield top, first, np.concatenate(cut)

    def frames(self) -> Iterator[Frame]:
        """Yield the image as it is, one band of rows at a time."""
        for _, _, window in replace(self, reach=(0, 0)).windows():
            yield self.source.frames(window)[0]

    def levels(self) -> Array:
        """Return the histogram of the whole image, by which each of its blocks is stretched."""
        total = np.zeros(1, np.int64)
        for frame in self.frames():
            with progress.listen(None):
                total = total + channel_histograms(as_masked_array(frame.pixels, frame.valid))
        return total

    def locally(
        self, function: BlockFilter, order: Order | None, mask: Array | None
    ) -> Iterator[Array]:
        """Yield the bands of the result, filtered in this process."""
        middle = self.source.shape[0] // 2 // BAND * BAND
        for top, first, window in self.windows():
            marks = None if mask is None else mask[first : first + len(window)]
            with progress.listen(None):
                rows = slice(top - first, top - first + BAND)
                result = self._across(function, window, marks, order, rows, top == middle)
            del window
            yield result
            del result

    def _across(
        self,
        function: BlockFilter,
        window: Array,
        marks: Array | None,
        order: Order | None,
        rows: slice,
        is_sample: bool,
    ) -> Array:
        """Filter a window, in parts if it is wide, since filtering makes several copies."""
        width = window.shape[1]
        if width <= _WIDEST_WHOLE:
            return function(window, marks, order, is_sample)[rows]
        step = max(_WIDEST_WHOLE // 4, 4 * self.reach[1])
        band = None
        for left in range(0, width, step):
            start = max(left - self.reach[1], 0)
            columns = slice(start, left + step + self.reach[1])
            own = None if marks is None else marks[:, columns]
            is_middle = left <= width // 2 < left + step
            part = function(window[:, columns], own, order, is_sample and is_middle)[rows]
            if band is None:
                band = np.empty((len(part), width, *part.shape[2:]), part.dtype)
            band[:, left : left + step] = part[:, left - start : left - start + step]
        assert band is not None
        return band

    def _lazy_windows(self) -> Iterator[tuple[int, int, Lazy]]:
        da = extra_package("dask.array")
        source = self.source
        rows = self._rows_at_a_time
        columns = rounded_up(_BLOCK_COLUMNS, source.chunk[1])
        shape = (*source.shape[:2], source.block_channels)
        whole = da.map_blocks(
            partial(_read_block, source),
            chunks=da.core.normalize_chunks((rows, columns, -1), shape),
            meta=np.empty((0, 0, 0), source.dtype),
            dtype=source.dtype,
        )
        held: dict[int, Lazy] = {}
        for top, first, last in self._needs():
            held = {i: band for i, band in held.items() if i >= first // rows}
            for i in range(first // rows, (last - 1) // rows + 1):
                if i not in held:
                    held[i] = whole.blocks[i].persist()
            start = min(held) * rows
            needed = da.concatenate(list(held.values()))[first - start : last - start]
            yield top, first, needed.rechunk({0: -1, 1: _BLOCK_COLUMNS})

    def on_cluster(
        self,
        function: BlockFilter,
        order: Order | None,
        mask: Array | None,
        dtype: DType,
        channels: int,
    ) -> Iterator[Lazy]:
        """Yield the bands of the result as Dask arrays, whose blocks the workers read."""
        node = as_node(order).persist()  # so that it is sent once, not with each band
        for top, first, window in self._lazy_windows():
            marks = None if mask is None else mask[first : first + len(window)]
            result = overlap(function, window, marks, node, self.reach, False, dtype, channels)
            del window
            yield result[top - first : top - first + BAND]
            del result


def _read_block(source: Regions, block_info: Lazy = None) -> Array:
    rows, columns, _ = (slice(*ends) for ends in block_info[None]["array-location"])
    return source.read(rows, columns)
