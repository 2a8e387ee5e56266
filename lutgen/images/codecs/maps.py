"""What GDAL says of a TIFF page: its samples, which of them are valid, and its side files.

GDAL defines what a GeoTIFF means, so it is asked. It is slow to import, and only a map needs it.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lutgen.images.details import Scale
from lutmorph.internal import Array, DType, threads

_ROWS_AT_A_TIME = 512
# rasterio has no annotations.
Dataset = Any


@contextmanager
def _opened(name: str | Path, mode: str = "r") -> Iterator[Dataset]:
    import rasterio
    from rasterio.errors import NotGeoreferencedWarning

    with rasterio.Env(GDAL_NUM_THREADS=str(threads()), GDAL_TIFF_INTERNAL_MASK=True):
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
            dataset = rasterio.open(name, mode, driver="GTiff")
        with dataset:
            yield dataset


def _window(dataset: Dataset, rows: slice, columns: slice) -> tuple[tuple[int, int], ...]:
    return rows.indices(dataset.height)[:2], columns.indices(dataset.width)[:2]


@dataclass(frozen=True)
class Map:
    name: str  # as GDAL opens it
    dtype: DType  # as the file has it; GDAL widens single bits and half floats
    meanings: dict[str, int]  # the bands that are red, green, blue or alpha
    has_mask: bool  # of its own, inside the file or beside it
    has_nodata: bool
    side_files: tuple[Path, ...]
    scale: Scale | None

    @property
    def has_gaps(self) -> bool:
        return self.has_mask or self.has_nodata

    def read(
        self, rows: slice = slice(None), columns: slice = slice(None)
    ) -> tuple[Array, Array | None]:
        """The samples as (H, W, bands), and which of them are valid if some may not be."""
        with _opened(self.name) as dataset:
            window = _window(dataset, rows, columns)
            shape = [end - start for start, end in window]
            samples = np.empty((*shape, dataset.count), dataset.dtypes[0])
            dataset.read(window=window, out=np.moveaxis(samples, 2, 0))
            valid = None
            if self.has_gaps:
                masks = dataset.read_masks(window=window)
                valid = np.moveaxis(np.minimum(masks, 1, out=masks).view(bool), 0, 2)
            # Where a map has both, GDAL goes by the mask, and other programs by the value.
            if valid is not None and self.has_mask and dataset.nodata is not None:
                valid &= samples != dataset.nodata
        return samples.astype(self.dtype, copy=False), valid

    def mask(self, rows: slice = slice(None)) -> Array:
        """Where every band is valid."""
        return np.asarray(_valid_samples(self.name, rows).all(axis=0))


def _scale(dataset: Dataset) -> Scale | None:
    if dataset.transform.is_identity:
        return None
    unit = "map unit"
    if dataset.crs:
        unit = "degree" if dataset.crs.is_geographic else dataset.crs.linear_units
    return Scale(abs(dataset.transform.determinant), "m" if unit == "metre" else unit)


def map_of(path: Path, page: int, dtype: DType) -> Map | None:
    """None if this build of GDAL cannot open the page, as when it lacks its codec."""
    from rasterio.errors import RasterioIOError

    name = f"GTIFF_DIR:{page + 1}:{path.absolute()}" if page else str(path.absolute())
    try:
        with _opened(name) as dataset:
            flags = [{flag.name for flag in own} for own in dataset.mask_flag_enums]
            meanings = {meaning.name: band for band, meaning in enumerate(dataset.colorinterp)}
            files = () if page else tuple(map(Path, dataset.files[1:]))
            scale = _scale(dataset)
    except (RasterioIOError, UnicodeError):
        return None
    has_mask = any(not own & {"all_valid", "alpha", "nodata"} for own in flags)
    return Map(name, dtype, meanings, has_mask, any("nodata" in own for own in flags), files, scale)


def _valid_samples(name: str | Path, rows: slice) -> Array:
    """GDAL caches what it has read until the file is closed, so it is opened for each band."""
    with _opened(name) as dataset:
        return dataset.read_masks(window=_window(dataset, rows, slice(None)))


def keep_valid(source: Map, written: Path) -> bool:
    """Give a result the source's mask, if any valid pixel of it has become nodata."""
    with _opened(written) as after:
        bands = [slice(y, y + _ROWS_AT_A_TIME) for y in range(0, after.height, _ROWS_AT_A_TIME)]
    pairs = ((_valid_samples(source.name, rows), _valid_samples(written, rows)) for rows in bands)
    if all(np.array_equal(*pair) for pair in pairs):
        return False
    with _opened(written, "r+") as after:
        after.nodata = None
        for rows in bands:
            after.write_mask(source.mask(rows), window=_window(after, rows, slice(None)))
    return True
