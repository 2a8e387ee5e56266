"""Read and write the HDF5 table. docs/tables.md describes the format."""

from __future__ import annotations

import json
import mmap
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

import numpy as np

from .._base.errors import Refusal
from .._base.files import PathLike, replacing
from .._base.pixels import COLOURS, Array
from .gamut import CURVE_SAMPLES
from .sampled_gamut import GRID_SHAPE

# h5py takes longer to import than most images take to filter, so it waits until it is needed.
if TYPE_CHECKING:
    import h5py

FORMAT = "lutgen-table"
VERSION = 3
CUBE = (256, 256, 256)
# Big datasets start on a huge page, so that the system can map them with few TLB entries.
_HUGE_PAGE = 2 << 20
_DATASETS = {
    "rank": ("<u4", CUBE),
    "colour": ("<u4", (COLOURS,)),
    "weight": ("<f4", CUBE),
    "gamut/curve": ("<f8", (CURVE_SAMPLES,)),
    "gamut/matrix": ("<f8", (3, 3)),
    "gamut/white": ("<f8", (3,)),
    "gamut/grid": ("<f8", GRID_SHAPE),
    "extrema/chroma": ("<f8", (360,)),
    "extrema/lightness": ("<f8", (360,)),
}
_REQUIRED = ("rank", "gamut/curve", "gamut/matrix", "gamut/white")
_FILTERS = {1, 2, 3}  # HDF5's own: deflate, shuffle and Fletcher32


class TableError(Refusal):
    """A file is not a table that this version can use, or a table is damaged."""


class Content(NamedTuple):
    """Everything that a table stores: its arrays by name, its recipe and its digest."""

    arrays: Mapping[str, Array]
    recipe: Mapping[str, Any]
    digest: str


class _DeferredErrorFile:
    """A file that holds back a write error until HDF5 is done, since HDF5 recovers badly."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = open(file.fileno(), "r+b", buffering=0, closefd=False)  # noqa: SIM115
        self.error: BaseException | None = None
        self.read = self.file.read
        self.readinto = self.file.readinto
        self.seek = self.file.seek
        self.tell = self.file.tell
        self.flush = self.file.flush

    def write(self, data: bytes) -> int:
        rest = memoryview(data)
        try:
            while rest and not self.error:
                rest = rest[self.file.write(rest) :]
        except BaseException as error:
            self.error = error
        return len(data)

    def truncate(self, size: int) -> None:
        try:
            self.file.truncate(size)
        except OSError as error:
            self.error = self.error or error


def version_for(recipe: Mapping[str, Any]) -> int:
    """Return the earliest version that can hold a table: 2 adds stretching, 3 a sampled gamut."""
    if "grid" in recipe:
        return 3
    return 2 if recipe.get("stretch") else 1


def write(path: PathLike, content: Content, compress: bool) -> None:
    """Write a table, replacing the file only once the new one is complete."""
    with replacing(path) as file:
        deferred = _DeferredErrorFile(file)
        try:
            _write(deferred, content, compress)
        finally:
            if deferred.error:
                raise deferred.error


def _write(file: _DeferredErrorFile, content: Content, compress: bool) -> None:
    import h5py

    version = version_for(content.recipe)
    alignment = 1 if compress else _HUGE_PAGE
    with h5py.File(file, "w", alignment_threshold=_HUGE_PAGE, alignment_interval=alignment) as h5:
        h5.attrs.update(format=FORMAT, format_version=version, digest=content.digest)
        h5.attrs["recipe"] = json.dumps(content.recipe)
        for name, (dtype, shape) in _DATASETS.items():
            if name not in content.arrays or (compress and name == "colour"):
                continue
            packed = compress and shape == CUBE
            filters = {"chunks": (4, 256, 256), "shuffle": True, "compression": 4} if packed else {}
            h5.create_dataset(name, data=content.arrays[name], dtype=dtype, **filters)


def read(file: BinaryIO) -> Content:
    """Check a table's layout and return its content, memory-mapped where possible."""
    # One open file serves the header and the mapping: no lock is taken, and both
    # come from the same table even if the file is replaced meanwhile.
    import h5py

    try:
        with h5py.File(file, "r") as h5:
            return _read(h5, file)
    except TableError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RuntimeError, OverflowError) as error:
        file.seek(0)
        is_hdf5 = file.read(8) == b"\x89HDF\r\n\x1a\n"
        cause = "the table is cut short or damaged" if is_hdf5 else "not a lutgen table"
        raise TableError(cause) from error


def _text(h5: h5py.File, name: str) -> str:
    value = h5.attrs.get(name, "")
    return value.decode() if isinstance(value, bytes) else str(value)


def _read(h5: h5py.File, file: BinaryIO) -> Content:
    import h5py

    if _text(h5, "format") != FORMAT:
        raise TableError("an HDF5 file, but not a lutgen table")
    version = int(h5.attrs["format_version"])
    if version > VERSION:
        raise TableError(
            f"table format {version} is newer than this release reads ({VERSION}); upgrade it"
        )
    recipe = json.loads(_text(h5, "recipe"))
    if version < 1 or not isinstance(recipe, dict):
        raise TableError("the table's attributes are damaged")
    links: list[tuple[bytes, int]] = []
    h5.id.links.visit(lambda name, info: links.append((name, info.type)), info=True)
    for link, kind in links:
        if kind != h5py.h5l.TYPE_HARD:
            raise TableError(f"/{link.decode()} is a link that may point outside the file")
    names = [name for name in _DATASETS if (name.encode(), h5py.h5l.TYPE_HARD) in links]
    for name in _REQUIRED + ("gamut/grid",) * (version == 3):
        if name not in names:
            raise TableError(f"the table is damaged: /{name} is missing")

    mapping = map_file(file)
    arrays = {name: _array(h5[name], name, mapping) for name in names}
    are_finite = all(
        np.isfinite(arrays.get(f"gamut/{name}", 0)).all() for name in ("matrix", "grid")
    )
    if not (arrays["gamut/white"] > 0).all() or not are_finite:
        raise TableError("the table is damaged: /gamut is not a colour space")
    return Content(arrays, recipe, _text(h5, "digest"))


def map_file(file: BinaryIO) -> mmap.mmap | None:
    """Map a file into memory for reading, or return None if it should be read instead."""
    if sys.platform == "win32":
        return None  # Windows cannot replace a mapped file, which would block a rebuild
    try:
        mapping = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError:
        return None  # some network and FUSE file systems can only be read
    with suppress(AttributeError, OSError):
        mapping.madvise(mmap.MADV_HUGEPAGE)
    return mapping


def _array(dataset: object, name: str, mapping: mmap.mmap | None) -> Array:
    """Check one dataset, and return it as a view of the mapping or else as a copy."""
    import h5py

    dtype = np.dtype(_DATASETS[name][0])
    shape = _DATASETS[name][1]
    if not isinstance(dataset, h5py.Dataset):
        raise TableError(f"the table is damaged: /{name} is not a dataset")
    layout = dataset.id.get_create_plist()
    if layout.get_external_count() or layout.get_layout() == h5py.h5d.VIRTUAL:
        raise TableError(f"/{name} is stored outside the file")
    if any(layout.get_filter(i)[0] not in _FILTERS for i in range(layout.get_nfilters())):
        raise TableError(f"/{name} needs a filter that is not built into HDF5")
    if dataset.shape != shape or dataset.dtype.newbyteorder("<") != dtype:
        raise TableError(f"the table is damaged: /{name} is not {dtype.name} of shape {shape}")
    if not dataset.id.get_storage_size():
        raise TableError(f"the table is damaged: /{name} was never written")
    offset = dataset.id.get_offset()
    native = dtype.newbyteorder("=")
    if mapping and offset is not None and offset % dtype.itemsize == 0 and dataset.dtype == native:
        return np.frombuffer(mapping, native, dataset.size, offset).reshape(shape)
    return np.asarray(dataset[...], native)
