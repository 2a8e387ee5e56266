"""Read a TIFF page's samples, valid pixels, position and side files through GDAL.

GDAL defines what a GeoTIFF means. It is slow to import, so it is used only for maps.
"""

import functools
import importlib
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from lutgen.errors import Refusal
from lutgen.images.codecs import proj_database
from lutgen.images.details import GEOREFERENCING, Details, Georeference
from lutgen.images.frame import Input
from lutgen.images.side_files import side_files_of
from lutmorph.internal import Array, DType, threads

_ROWS_AT_A_TIME = 512
_ALIAS = "map"
_PROJECTION_KEY, _UNIT_KEY = 3072, 3076  # GeoTIFF keys
_METRE, _USER_DEFINED = 9001, 32767  # GeoTIFF codes
# rasterio has no annotations.
Dataset = Any


def _rasterio() -> ModuleType:
    """Import rasterio, which is not installed on the few systems for which it has no wheel."""
    try:
        return importlib.import_module("rasterio")
    except ImportError as error:
        raise Refusal(
            "GDAL is needed to read a map with its mask; install it with: pip install rasterio "
            "(on macOS, after brew install gdal)"
        ) from error


@functools.cache
def _dataset_class(mode: str) -> type:
    from rasterio.io import DatasetReader, DatasetWriter

    class Tolerant(DatasetReader if mode == "r" else DatasetWriter):  # type: ignore[misc]
        def _has_gcps_or_rpcs(self) -> bool:
            """Suppress rasterio's "not georeferenced" warning in a thread-safe way."""
            return True

        def read_crs(self) -> object:
            try:
                return super().read_crs()
            except UnicodeError:  # its name is in a legacy encoding
                return None

    return Tolerant


@contextmanager
def _with_utf8_name(path: Path) -> Iterator[Path]:
    """Yield a path that rasterio accepts, using temporary links if the name is not UTF-8."""
    if str(path).encode(errors="ignore").decode() == str(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        for one in path, *side_files_of(path):
            Path(folder, _ALIAS + one.name.removeprefix(path.stem)).symlink_to(one)
        yield Path(folder, _ALIAS + path.suffix)


@contextmanager
def _opened(
    path: Path, page: int = 0, mode: str = "r", driver: str | None = "GTiff"
) -> Iterator[Dataset]:
    _rasterio()
    with (
        proj_database.gdal_environment(
            GDAL_NUM_THREADS=str(threads()), GDAL_TIFF_INTERNAL_MASK=True
        ),
        _with_utf8_name(path.absolute()) as plain,
    ):
        name = f"GTIFF_DIR:{page + 1}:{plain}" if page else str(plain)
        arguments = () if mode == "r" else (mode,)
        with _dataset_class(mode)(name, *arguments, driver=driver) as dataset:
            yield dataset


def _window(dataset: Dataset, rows: slice, columns: slice) -> tuple[tuple[int, int], ...]:
    return rows.indices(dataset.height)[:2], columns.indices(dataset.width)[:2]


@dataclass(frozen=True)
class Map:
    """One page of a TIFF that GDAL reads."""

    path: Path
    page: int
    dtype: DType  # as the file has it; GDAL widens single bits and half floats
    meanings: dict[str, int]  # the bands that are red, green, blue or alpha
    has_mask: bool  # of its own, inside the file or beside it
    has_nodata: bool
    side_files: tuple[Path, ...]
    georeference: Georeference | None
    colour: tuple[int, ...] = ()  # the three bands that are filtered as one

    @property
    def has_gaps(self) -> bool:
        return self.has_mask or self.has_nodata

    def read(
        self, rows: slice = slice(None), columns: slice = slice(None)
    ) -> tuple[Array, Array | None]:
        """Return the samples as (H, W, bands), and which are valid, or None if all must be."""
        with _opened(self.path, self.page) as dataset:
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
        """Return where every band is valid. A colour's bands are valid if any of them is."""
        return np.asarray(self.valid_samples(rows).all(axis=0))

    def valid_samples(self, rows: slice) -> Array:
        """Return the validity masks of some rows, as (bands, H, W).

        The file is opened for each call, because GDAL caches what it reads until it is closed.
        """
        with _opened(self.path, self.page) as dataset:
            valid = dataset.read_masks(window=_window(dataset, rows, slice(None)))
        if self.colour:
            valid[[*self.colour]] = valid[[*self.colour]].max(axis=0)
        return valid


def _georeference(dataset: Dataset) -> Georeference | None:
    if not dataset.transform.is_identity:
        wkt = dataset.crs.to_wkt() if dataset.crs else ""
        return Georeference(tuple(dataset.transform)[:6], wkt, "the map's georeferencing")
    if dataset.gcps[0] or dataset.tags(ns="RPC"):
        return Georeference((), "", "the map has only control points, which give no pixel size")
    return None


def checked_georeference(place: Georeference, keys: Mapping[int, int]) -> Georeference:
    """Withdraw a georeference that GDAL has only guessed from these GeoTIFF keys.

    GDAL reports a projection that it cannot identify as a local grid in metres.
    """
    if not place.crs.startswith("LOCAL_CS") or not proj_database.is_readable():
        return place
    code = keys.get(_PROJECTION_KEY, 0)
    if 0 < code < _USER_DEFINED:
        return Georeference((), "", f"PROJ does not know the map's projection, EPSG:{code}")
    if 'UNIT["metre"' in place.crs and keys.get(_UNIT_KEY, _METRE) != _METRE:
        return Georeference((), "", "GDAL cannot identify the map's projection or its unit")
    return place


def georeference_of(source: Input, details: Details) -> Georeference | None:
    """Ask GDAL for the position of an image that it did not decode, such as a PNG."""
    beside = [path for path in source.side_files() if path.suffix.lower() not in (".xmp", ".ovr")]
    if not (beside or GEOREFERENCING in details) or source.path.is_dir():
        return None
    unreadable = _rasterio().errors.RasterioIOError
    try:
        with _opened(source.path, driver=None) as dataset:
            return _georeference(dataset)
    except (unreadable, UnicodeError):
        return Georeference((), "", "GDAL cannot read the image with its side files")


def map_of(path: Path, page: int, dtype: DType) -> Map | None:
    """Describe a page through GDAL, or return None if GDAL cannot open it."""
    unreadable = _rasterio().errors.RasterioIOError
    try:
        with _opened(path, page) as dataset:
            flags = [{flag.name for flag in own} for own in dataset.mask_flag_enums]
            meanings = {meaning.name: band for band, meaning in enumerate(dataset.colorinterp)}
            own, *others = (Path(name) for name in dataset.files)
            place = _georeference(dataset)
    except (unreadable, UnicodeError):
        return None
    names = [] if page else [other.name.replace(own.stem, path.stem, 1) for other in others]
    files = tuple(path.absolute().with_name(name) for name in names)
    has_mask = any(not own & {"all_valid", "alpha", "nodata"} for own in flags)
    has_nodata = any("nodata" in own for own in flags)
    return Map(path.absolute(), page, dtype, meanings, has_mask, has_nodata, files, place)


def keep_valid(source: Map, written: Path) -> bool:
    """Give a result the source's mask if a valid pixel became nodata. Return whether it did."""
    result = replace(source, path=written, page=0)
    with _opened(written) as after:
        bands = [slice(y, y + _ROWS_AT_A_TIME) for y in range(0, after.height, _ROWS_AT_A_TIME)]
    if all(
        np.array_equal(source.valid_samples(rows), result.valid_samples(rows)) for rows in bands
    ):
        return False
    with _opened(written, mode="r+") as after:
        after.nodata = None
        for rows in bands:
            after.write_mask(source.mask(rows), window=_window(after, rows, slice(None)))
    return True
