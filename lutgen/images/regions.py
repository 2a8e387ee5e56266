"""Read any rectangle of a large TIFF or Zarr array, from any process."""

import itertools
import struct
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from lutgen.images.bands import Bands
from lutgen.images.blame import reading
from lutgen.images.codecs.directories import Directories
from lutgen.images.details import Details
from lutgen.images.formats import TIFF, ZARR, format_of
from lutgen.images.frame import Frame, Input
from lutmorph.internal import Array, DType, map_threads, progress

if TYPE_CHECKING:
    from lutgen.images.codecs.maps import Map
    from lutgen.images.codecs.tiff_pages import Page
    from lutgen.images.codecs.zarr import Store

_WIDTH, _LENGTH = 256, 257  # tags
# A strip taller than this is no better than the whole image.
_TALLEST_STRIP = 1024


@dataclass(frozen=True)
class Regions:
    """An image that can be read in blocks.

    A block holds the stored bands. If GDAL marks missing data, these are followed by one validity
    flag for each group of bands.
    """

    path: Path  # of the TIFF, or of the Zarr array
    shape: tuple[int, int, int]
    dtype: DType
    chunk: tuple[int, int]
    bands: Bands
    details: Details
    page: "Page | None" = None
    store: "Store | None" = None

    @property
    def map(self) -> "Map | None":
        return self.page.map if self.page else None

    @property
    def block_channels(self) -> int:
        has_flags = self.map is not None and self.map.has_gaps
        return self.shape[2] + (len(self.bands.groups) if has_flags else 0)

    def stored(self, block: Array) -> Array:
        """Return a block's stored bands, without the validity flags."""
        return block[..., : self.shape[2]]

    def frames(self, block: Array) -> list[Frame]:
        """Split a block into one frame for each group of bands."""
        frames = list(self.bands.cut(self.stored(block), self.details))
        for number, flags in enumerate(np.moveaxis(block[..., self.shape[2] :], 2, 0)):
            own = frames[number]
            frames[number] = Frame(own.pixels, own.details, own.samples, flags != 0)
        return frames

    def sample_frame(self) -> Frame:
        """Return a frame of one pixel that carries the image's type and metadata.

        If the image can have missing data, that pixel is missing, so that a writer sees how such
        pixels are marked.
        """
        block = np.zeros((1, 1, self.block_channels), self.dtype)
        block[..., : self.shape[2]] = 1
        if self.bands.nodata and self.dtype.kind == "f":
            block[...] = self.bands.nodata[0]
        return self.frames(block)[0]

    def read(self, rows: slice, columns: slice = slice(None)) -> Array:
        """Read one block of the image."""
        with reading(self.path), progress.listen(None):
            if self.map:
                samples, valid = self.map.read(rows, columns)
                if valid is None:
                    return samples
                flags = [self.bands.valid_in(group, samples, valid) for group in self.bands.groups]
                return np.dstack([samples, *map(np.asarray, flags)])
            if self.store:
                return self._read_array(self.store, rows, columns)
            return self._read_segments(rows, columns)

    def _read_array(self, store: "Store", rows: slice, columns: slice) -> Array:
        from lutgen.images.codecs.zarr import open_node

        array = open_node(self.path)
        where = [slice(None)] * array.ndim
        where[store.axes[0]] = rows
        where[store.axes[1]] = columns
        return store.as_scenes(array[tuple(where)]).astype(self.dtype, copy=False)

    def _read_segments(self, rows: slice, columns: slice) -> Array:
        """Decode the tiles or strips that a block touches, on all cores."""
        from tifffile import TiffFile

        from lutgen.images.codecs.tiff_pages import page_at

        assert self.page is not None
        height, width, count = self.shape
        top, bottom, _ = rows.indices(height)
        left, right, _ = columns.indices(width)
        tall, wide = self.chunk
        part = np.zeros((bottom - top, right - left, count), self.dtype)
        with TiffFile(self.path) as file:
            page = page_at(file, self.page.index)
            grid = page.shaped[0], -(-height // tall), -(-width // wide)
            places = itertools.product(
                range(grid[0]),
                range(top // tall, (bottom - 1) // tall + 1),
                range(left // wide, (right - 1) // wide + 1),
            )
            segments = []
            for place in places:
                index = int(np.ravel_multi_index(place, grid))
                if page.dataoffsets[index] and page.databytecounts[index]:
                    file.filehandle.seek(page.dataoffsets[index])
                    segments.append((index, file.filehandle.read(page.databytecounts[index])))
            decode = page.decode
            tables = {"jpegtables": page.jpegtables, "jpegheader": page.jpegheader}

        def place_segment(segment: tuple[int, bytes]) -> None:
            values, (plane, _, y, x, _), _ = decode(segment[1], segment[0], **tables)
            assert values is not None
            inside = values[0, max(top - y, 0) : bottom - y, max(left - x, 0) : right - x]
            down, across, depth = inside.shape
            corner = part[max(y - top, 0) :, max(x - left, 0) :, plane:]
            corner[:down, :across, :depth] = inside

        map_threads(place_segment, segments)
        return part


def _is_a_small_tiff(path: Path, pixels: int) -> bool:
    """Return whether a TIFF's header shows a single page of at most this many pixels."""
    with open(path, "rb") as file, suppress(struct.error, KeyError):
        tiff = Directories(file)
        if tiff.field_size == 4 and not tiff.following(tiff.first):
            entries = tiff.entries(tiff.first)
            return tiff.value(entries[_WIDTH]) * tiff.value(entries[_LENGTH]) <= pixels
    return False


def regions_of(source: Input, few_pixels: int = 0) -> Regions | None:
    """Open a file for reading in blocks, or return None if it must be read whole.

    A TIFF of at most ``few_pixels`` may also give None, which avoids parsing it twice.
    """
    with reading(source.path):
        kind = format_of(source.path)
        if kind is ZARR:
            return _of_zarr(source)
        if kind is not TIFF or _is_a_small_tiff(source.path, few_pixels):
            return None
        return _of_tiff(source)


def _of_zarr(source: Input) -> Regions | None:
    from lutgen.images.codecs import zarr

    store, array, details = zarr.store_of(source)
    rows, columns, channels = store.axes
    if store.levels != ["."] or array.ndim != (2 if channels is None else 3):
        return None
    count = 1 if channels is None else array.shape[channels]
    shape = array.shape[rows], array.shape[columns], count
    chunk = array.chunks[rows], array.chunks[columns]
    dtype = array.dtype.newbyteorder("=")
    return Regions(store.path, shape, dtype, chunk, store.bands, details, store=store)


def _of_tiff(source: Input) -> Regions | None:
    from lutgen.images.codecs import tiff, tiff_pages

    with tiff.opened(source) as file:
        scene, *others = tiff_pages.scenes_of(file, source)
        page = tiff_pages.page_at(file, scene.pages[0].index)
        if page.is_tiled:
            chunk = page.tilelength, page.tilewidth
        else:
            chunk = page.rowsperstrip, page.imagewidth
        is_plain = (
            scene.bands.palette is None
            and len(scene.bands.groups[0]) < 4
            and "bitspersample" not in scene.pages[0].options
            and scene.pages[0].mask_index is None
        )
        is_upright = page.imagedepth == 1 and page.tags.valueof("Orientation", 1) == 1
        if others or len(scene.pages) > 1 or not (is_plain and is_upright and page.dtype):
            return None
        if not page.is_tiled and chunk[0] > _TALLEST_STRIP:
            return None
        shape = page.imagelength, page.imagewidth, page.samplesperpixel
        dtype = page.dtype.newbyteorder("=")
        own = scene.pages[0]
        return Regions(source.path.resolve(), shape, dtype, chunk, scene.bands, own.details, own)
