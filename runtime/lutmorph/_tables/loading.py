"""Open a table in any of the runtime's formats, from a file or from memory."""

from __future__ import annotations

import io
import os
from pathlib import Path

from .._base.files import PathLike
from . import compact_file, hdf5_file, raw_file
from .compact import CompactTable
from .hdf5_file import TableError
from .table import Table, read_full


def load(path: PathLike | bytes | bytearray | memoryview) -> Table:
    """Open an HDF5, raw or compact table, from a file or from its bytes.

    Raw files and uncompressed HDF5 files are memory-mapped, so processes share one copy. Raw and
    compact tables are checked in full, as they are in C and JavaScript. For an HDF5 table only
    the layout is checked; call `Table.verify` to check its content.

    A raw table records no gamut, so the top-hats and the gradient measure ΔE in sRGB.

    Parameters
    ----------
    path : path or bytes-like
        A file from ``lutgen build`` or ``lutgen export``, or the content of such a file. The
        format is recognised from the content, whatever the file is called.

    Returns
    -------
    Table
        The table, to pass to an operator as ``order=``.

    Raises
    ------
    TableError
        If the data is not a table, is truncated or damaged, has a newer format, or refers to
        another file.

    Examples
    --------
    >>> import lutgen, lutmorph, numpy as np
    >>> path = lutgen.table().path  # the default table, in the cache
    >>> table = lutmorph.load(path)
    >>> image = np.full((3, 4, 3), 128, np.uint8)
    >>> image[0, 0] = 255, 0, 0
    >>> dilated = lutmorph.dilation(image, 3, order=table)
    >>> (dilated == (255, 0, 0)).all(axis=2).astype(int)
    array([[1, 1, 0, 0],
           [1, 1, 0, 0],
           [0, 0, 0, 0]])
    """
    if not isinstance(path, str | os.PathLike):
        return _from_bytes(path)
    try:
        with open(path, "rb") as file:
            start = file.read(8)
            if start == compact_file.MAGIC:
                data = start + file.read(compact_file.MOST_BYTES)
                return CompactTable(data, Path(path).resolve())
            return read_full(file, start, Path(path).resolve())
    except TableError as error:
        raise TableError(f"{os.fspath(path)}: {error}") from error.__cause__


def _from_bytes(source: bytes | bytearray | memoryview) -> Table:
    """Open a table in memory. A buffer that could change later is copied."""
    try:
        data = source if isinstance(source, bytes) else memoryview(source).tobytes()
    except TypeError:
        raise TypeError(
            f"expected the path of a table, or its bytes; got {type(source).__name__}"
        ) from None
    if data.startswith(compact_file.MAGIC):
        return CompactTable(data)
    if data.startswith(raw_file.MAGIC):
        return Table(raw_file.decode(data))
    return Table(hdf5_file.read(io.BytesIO(data)))
