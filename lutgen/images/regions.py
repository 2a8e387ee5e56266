"""A Zarr array or a TIFF of which any process can read a part."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from lutgen.images.bands import Bands
from lutgen.images.blame import reading
from lutgen.images.details import Details
from lutgen.images.formats import TIFF, ZARR, format_of
from lutgen.images.frame import Frame, Input, with_channels
from lutmorph.internal import Array, DType

if TYPE_CHECKING:
    from lutgen.images.codecs.tiff_pages import Page
    from lutgen.images.codecs.zarr import Store

# A strip taller than this is no better than the whole image.
_TALLEST_STRIP = 1024


@dataclass(frozen=True)
class Regions:
    path: Path  # of the TIFF, or of the Zarr array
    shape: tuple[int, int, int]
    dtype: DType
    chunk: tuple[int, int]
    bands: Bands
    details: Details
    page: "Page | None" = None
    store: "Store | None" = None

    @property
    def mask_index(self) -> int | None:
        return self.page.mask_index if self.page else None

    def sample_frame(self) -> Frame:
        """One that describes the image, with a single pixel.

        Among floats that pixel has no data, if any may lack it, so that a writer sees whether
        NaN marks such pixels.
        """
        pixel = np.ones((1, 1, self.shape[2]), self.dtype)
        valid = None
        if self.mask_index is not None:
            valid = np.zeros((1, 1), bool)
        elif self.bands.nodata is not None and self.dtype.kind == "f":
            pixel[...] = self.bands.nodata
        return next(self.bands.cut(pixel, self.details, valid))

    def read(self, rows: slice, columns: slice) -> Array:
        with reading(self.path):
            if self.store:
                from lutgen.images.codecs.zarr import open_node

                array = open_node(self.path)
                where = [slice(None)] * array.ndim
                where[self.store.axes[0]] = rows
                where[self.store.axes[1]] = columns
                part = self.store.as_scenes(array[tuple(where)])
            else:
                assert self.page is not None
                is_planar = self.page.options["planarconfig"] == 2
                part = self._read_page(self.page.index, rows, columns, is_planar)
        return part.astype(self.dtype, copy=False)

    def read_mask(self, rows: slice, columns: slice) -> Array:
        assert self.mask_index is not None
        with reading(self.path):
            return self._read_page(self.mask_index, rows, columns, False) != 0

    def _read_page(self, index: int, rows: slice, columns: slice, is_planar: bool) -> Array:
        import tifffile
        import zarr

        with tifffile.TiffFile(self.path) as file, file.pages[index].aszarr(level=0) as store:
            array = zarr.open_array(store, mode="r")
            if is_planar:
                return np.moveaxis(np.asarray(array[:, rows, columns]), 0, -1)
            return with_channels(np.asarray(array[rows, columns]))


def regions_of(source: Input) -> Regions | None:
    """None for a file that must be read whole."""
    with reading(source.path):
        kind = format_of(source.path)
        if kind is ZARR:
            return _of_zarr(source)
        return _of_tiff(source) if kind is TIFF else None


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
