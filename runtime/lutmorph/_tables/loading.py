"""Open a table of either kind."""

from __future__ import annotations

import os
from pathlib import Path

from .._base.files import PathLike
from . import compact_file, hdf5_file
from .compact import CompactTable
from .hdf5_file import TableError
from .table import Table


def load(path: PathLike) -> Table:
    """Open a table: an HDF5 file, or a compact one.

    An uncompressed HDF5 table is mapped, not read, so processes share its pages. Its layout
    is checked; `Table.verify` checks its content. A compact table is checked whole.

    Parameters
    ----------
    path : path
        The file, from ``lutgen build`` or ``lutgen export``.

    Returns
    -------
    Table
        Pass it to an operator as ``order=``.

    Raises
    ------
    TableError
        If the file is foreign, cut short, of a newer format, or points outside itself.

    Examples
    --------
    >>> import lutgen, lutmorph
    >>> path = lutgen.table(levels=8).path
    >>> lutmorph.load(path).recipe["levels"]
    8
    """
    try:
        with open(path, "rb") as file:
            if file.read(8) != compact_file.MAGIC:
                return Table(hdf5_file.read(file), Path(path).resolve())
            data = compact_file.MAGIC + file.read(compact_file.MOST_BYTES)
            return CompactTable(data, Path(path).resolve())
    except TableError as error:
        raise TableError(f"{os.fspath(path)}: {error}") from error.__cause__
