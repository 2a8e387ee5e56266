"""Store and load one table in the cache, with a record file beside it.

The HDF5 library can hang on a damaged file, so it is never used to read an entry. Instead the
record holds the file's checksum and the position of each array. The checksum is verified again
whenever the file's inode, size or timestamps have changed.
"""

import json
import math
import os
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from lutgen.base.files import write_text
from lutgen.tables.cache_room import mark_in_use
from lutmorph import Table, TableError
from lutmorph.internal import assemble, beside, gamut_of, map_file


def _stamp(descriptor: int) -> list[int]:
    about = os.fstat(descriptor)
    return [about.st_ino, about.st_size, about.st_mtime_ns, about.st_ctime_ns]


def _checksum(path: Path) -> int:
    total = 0
    with open(path, "rb") as file:
        while block := file.read(1 << 20):
            total = zlib.crc32(block, total)
    return total


def _write_record(path: Path, record: dict[str, object]) -> None:
    text = json.dumps(record)
    write_text(path.with_suffix(".checked"), f"{zlib.crc32(text.encode())}\n{text}")


def _arrays_in(path: Path) -> dict[str, object]:
    """Return the offset, type and shape of each array in an HDF5 file."""
    import h5py

    found: dict[str, object] = {}

    def note(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset):
            found[name] = item.id.get_offset(), item.dtype.str, item.shape

    with open(path, "rb") as file, h5py.File(file, "r") as h5:
        h5.visititems(note)
    return found


def _table_in(file: BinaryIO, record: dict[str, Any], path: Path) -> Table:
    mapping = map_file(file)
    arrays = {}
    for name, (offset, stored_type, shape) in record["arrays"].items():
        dtype = np.dtype(stored_type)
        if mapping and offset % dtype.itemsize == 0:
            stored = np.frombuffer(mapping, dtype, math.prod(shape), offset)
        else:
            file.seek(offset)
            stored = np.fromfile(file, dtype, math.prod(shape))
        arrays[name] = stored.astype(dtype.newbyteorder("="), copy=False).reshape(shape)
    gamut = gamut_of(arrays)
    return assemble(arrays, gamut, record["recipe"], record["digest"], path.resolve())


def load(path: Path) -> Table:
    """Load an entry. Raise OSError if it does not exist, and TableError if it is damaged."""
    with open(path, "rb") as file:
        mark_in_use(file, path)
        checksum, _, text = path.with_suffix(".checked").read_bytes().partition(b"\n")
        if checksum.strip() != b"%d" % zlib.crc32(text):
            raise TableError("its record is damaged")
        record = json.loads(text)
        stamp = _stamp(file.fileno())
        if record["name"] != path.name:
            raise TableError("it holds another table")
        if record.get("stamp") != stamp:
            if record["checksum"] != _checksum(path):
                raise TableError("it has changed since it was written")
            with suppress(OSError):
                _write_record(path, record | {"stamp": stamp})
        return _table_in(file, record, path)


def keep(table: Table, path: Path) -> None:
    """Store a table. Several processes may do so at once, as each renames a complete file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    part = beside(path)
    try:
        table.save(part)
        about = {"name": path.name, "recipe": table.recipe, "digest": table.digest}
        _write_record(path, about | {"checksum": _checksum(part), "arrays": _arrays_in(part)})
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)
