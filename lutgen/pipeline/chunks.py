"""Write the result of a Zarr array or a TIFF that need not fit in memory, band by band."""

import collections
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from lutgen.images import read_back
from lutgen.images.codecs import tiff_writer, zarr
from lutgen.images.codecs.tiff_writer import TILE
from lutgen.images.commit import Place, commit
from lutgen.images.details import Output
from lutgen.images.formats import ZARR, format_for
from lutgen.images.frame import Frame, Input
from lutgen.images.regions import Regions, regions_of
from lutgen.pipeline.blocks import BAND, BlockFilter, Sweep, rounded_up
from lutgen.pipeline.frames import FrameFilter
from lutgen.pipeline.measuring import Selection, Tally
from lutmorph import Order
from lutmorph.internal import Array, DType, Lazy, warn_if_dark


def _checksum(band: Array) -> int:
    return zlib.crc32(np.ascontiguousarray(band).view(np.uint8).data)


@dataclass
class ChunkedJob:
    """The work on one large image, of which only a few bands of rows are in memory at a time."""

    sweep: Sweep
    function: FrameFilter
    order: Order | None
    mask: Array | None
    on_cluster: bool
    place: Place | None
    tally: Tally
    # A sample of the result, unless the result keeps the source's own type and bands.
    _sample_result: Frame | None = None
    _checksums: list[int] = field(default_factory=list)

    @property
    def source(self) -> Regions:
        return self.sweep.source

    @property
    def _dtype(self) -> DType:
        return (
            self.source.dtype if self._sample_result is None else self._sample_result.pixels.dtype
        )

    @property
    def _channels(self) -> int:
        return (
            self.source.shape[2]
            if self._sample_result is None
            else self._sample_result.pixels.shape[2]
        )

    @property
    def _shape(self) -> tuple[int, ...]:
        size = self.source.shape[:2]
        return (*size, self._channels) if self._channels > 1 else size

    def run(self, target: Path | None, then: Callable[[], None]) -> None:
        """Filter and measure the image, and call ``then`` before any result takes its place."""
        is_zarr = target is not None and format_for(target) is ZARR
        sample = self.source.sample_frame()
        if not self.function.operations.gives_pixels or is_zarr != bool(self.source.store):
            with warn_if_dark(False):
                self._sample_result = self.function(sample, self.order, None).frame
        if self.function.stretches(self.order):
            self.function = replace(self.function, levels=self.sweep.levels())
        if target is None or self.place is None:
            collections.deque(self._bands(), maxlen=0)
            then()
            return
        details = {
            **(self._sample_result or sample).details,
            **self.function.new_details(self.order),
        }
        output = Output(target, [details])

        def write(part: BinaryIO | Path) -> None:
            if isinstance(part, Path):
                self._write_zarr(part, output)
            else:
                size = int(np.prod(self._shape)) * self._dtype.itemsize
                with tiff_writer.writing(part, self.source.details, size, output) as pages:
                    self._write_tiff(pages, output)
            then()

        commit(output, self.place, write, lambda part: self._differences(part, output))

    def _bands(self) -> Iterator[Array | Lazy]:
        function = BlockFilter(self.source, self.function, self._sample_result is None)
        selects = self.function.operations.chain.gives == "a mask"
        if self.on_cluster:
            layout = (np.dtype(bool), 2) if selects else (self._dtype, self._channels)
            bands = self.sweep.on_cluster(function, self.order, self.mask, *layout)
        else:
            bands = self.sweep.locally(function, self.order, self.mask)
        top = 0
        for band in bands:
            if selects:
                selection = Selection.from_planes(np.asarray(band))
                self.tally.add(selection, self._as_read(top) if self.tally.needs_colours else None)
                band = selection.selected[..., None] * np.uint8(255)
                del selection
            if self.place and self.place.replaced:
                band = np.asarray(band)
                self._checksums.append(_checksum(band))
            top += BAND
            yield band
            del band

    def _as_read(self, top: int) -> Frame:
        return self.source.frames(self.source.read(slice(top, top + BAND)))[0]

    def _write_zarr(self, folder: Path, output: Output) -> None:
        store = self.source.store
        if self._sample_result is None and store:
            array = zarr.create_like(folder, store, output, 1)[0]
            axes = store.axes
        else:
            assert self._sample_result is not None
            array = zarr.create_new(
                folder, self._shape, self._dtype, self._sample_result.is_grey, output
            )
            axes = 0, 1, 2 if array.ndim == 3 else None
        places = [axis for axis in axes if axis is not None]
        # Blocks of whole chunks, so that no two workers write one.
        columns = rounded_up(2 * zarr.CHUNK, (array.shards or array.chunks)[axes[1]])
        for number, band in enumerate(self._bands()):
            region = [slice(None)] * array.ndim
            region[axes[0]] = slice(number * BAND, number * BAND + len(band))
            if not isinstance(band, np.ndarray):
                band = band.rechunk({1: columns})
            stored = np.moveaxis(
                band[..., 0] if axes[2] is None else band, range(array.ndim), places
            )
            if isinstance(stored, np.ndarray):
                array[tuple(region)] = stored
            else:
                stored.store(array, regions=tuple(region), lock=False)

    def _write_tiff(self, pages: tiff_writer.Writer, output: Output) -> None:
        page = self.source.page
        like = self._sample_result
        options = {"shape": self._shape, "tile": (TILE, TILE)}
        tiles = _tiles(np.asarray(band) for band in self._bands())
        tops = range(0, self.source.shape[0], BAND)
        rows = [slice(top, top + BAND) for top in tops]
        masks = None
        if like is None and page:
            tiff_writer.take_layout(output, 1)
            planar = "contig" if self._channels > 1 else None
            pages.stored_page(tiles, self._dtype, page, planarconfig=planar, **options)
            if page.has_mask:
                masks = (page.mask(self.source.path, band) for band in rows)
        else:
            assert like is not None
            pages.new_page(tiles, like, 0, **options)
            if like.valid is not None and not tiff_writer.marks_by_nan(like):
                frames = (self.source.frames(self.source.read(band))[0] for band in rows)
                masks = (np.asarray(frame.valid) for frame in frames)
        if masks is not None:
            pages.mask_page(_tiles(masks), **options | {"shape": self.source.shape[:2]})

    def _differences(self, part: Input, output: Output) -> Iterator[str]:
        found = regions_of(replace(part, bands=None))
        if found is None or found.shape != (*self.source.shape[:2], self._channels):
            yield "the size"
            return
        yield from read_back.missing_details(output.taken(), found.details)
        windows = Sweep(found, (0, 0), self.sweep.limit).windows()
        if [_checksum(found.stored(block)) for _, _, block in windows] != self._checksums:
            yield "the pixels"


def _tiles(bands: Iterator[Array]) -> Iterator[Array]:
    for rows in bands:
        for y in range(0, len(rows), TILE):
            for x in range(0, rows.shape[1], TILE):
                yield rows[y : y + TILE, x : x + TILE]
        del rows
