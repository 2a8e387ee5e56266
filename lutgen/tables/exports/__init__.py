"""Write tables in other formats, and read them back. docs/exports.md describes each format.

To add a format, write a module that defines ``FORMAT``, and list it in `FORMATS`.
"""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import lutmorph
from lutgen.base import parsing
from lutgen.base.inputs import InputFile, Read, reads
from lutgen.base.options import whole_number
from lutgen.errors import OptionError, notice
from lutgen.plan import Plan
from lutgen.tables.exports import c_source, compact, cube, hald, hdf5, npy, raw
from lutmorph import Table, TableError
from lutmorph.internal import PathLike

FORMATS = {
    module.FORMAT.name: module.FORMAT for module in (compact, c_source, raw, npy, hald, cube, hdf5)
}
SUFFIXES = {name: entry.suffix for name, entry in FORMATS.items()}


def format_for(path: PathLike, format: str | None) -> str:
    """Return the name of the format that was asked for, or else that of the path's suffix."""
    if format is not None:
        return parsing.choose(format, SUFFIXES, "export format")
    for name, suffix in SUFFIXES.items():
        if Path(path).suffix.lower() == suffix:
            return name
    raise OptionError(
        f"{path}: the suffix does not identify an export format; give one of {', '.join(FORMATS)}"
    )


def is_export(path: Path, kind: str) -> bool:
    """Return whether a file starts like one that lutgen wrote in the given format."""
    with open(path, "rb") as file:
        return bool(re.match(FORMATS[kind].signature, file.read(1 << 20), re.DOTALL))


@dataclass(frozen=True)
class ExportRequest:
    """A request for an export, which ``lutgen export`` and `export` share."""

    source: Table | InputFile
    target: Path
    format: str
    size: int | None

    @classmethod
    def plan(
        cls, source: Table | InputFile, output: PathLike | None, format: str | None, size: object
    ) -> ExportRequest:
        """Parse the options, and check that the export would lose no file.

        Without an output, the export goes beside the source file, and may replace only an export.
        """
        if output is not None:
            kind, target, is_ours = format_for(output, format), Path(output), None
        elif format and isinstance(source, InputFile):
            kind = format_for(source, format)
            target, is_ours = source.path.with_suffix(SUFFIXES[kind]), partial(is_export, kind=kind)
        else:
            raise OptionError("give --format, or a file for -o")
        nodes = None if size is None else whole_number(0)(size, "size")
        request = cls(source, target, kind, nodes)
        Plan(request.inputs()).writes(target, "the export", is_ours)
        return request

    def inputs(self) -> list[Read]:
        return reads("the table", self.source)

    def run(self) -> Table:
        """Write the export, and return the table that the file holds."""
        table = load(self.source) if isinstance(self.source, InputFile) else self.source
        return FORMATS[self.format].write(table, self.target, self.size)


def export(
    table: Table, path: PathLike, format: str | None = None, *, size: int | None = None
) -> None:
    """Write a table in a format for apps, NumPy, GPUs or grading tools.

    Parameters
    ----------
    table : Table
        The table to write. A compact table can be written only as ``"compact"`` or ``"c"``.
    path : path
        The file to write.
    format : {"compact", "c", "raw", "npy", "hald", "cube", "h5"}, optional
        By default the file's suffix decides: ``.lmc`` means ``"compact"``, ``.png`` means
        ``"hald"``, and each other format has its own name as its suffix.
    size : int, optional
        The number of nodes along each axis of a compact table or a ``"cube"``.

    Returns
    -------
    None
        The file appears only once it is complete.

    Examples
    --------
    >>> import lutgen, numpy as np
    >>> lutgen.export(lutgen.table(), "ranks.npy")
    >>> np.load("ranks.npy", mmap_mode="r").shape
    (256, 256, 256)
    """
    ExportRequest.plan(table, path, format, size).run()


def load(path: PathLike | bytes | bytearray | memoryview) -> Table:
    """Open a table in any format that `lutmorph.load` reads, or a Hald PNG or ``.npy`` export.

    A `Notice` warns if the file records no gamut, in which case ΔE is measured in sRGB.

    Parameters
    ----------
    path : path or bytes-like
        The file, whose format is recognised from its content. Bytes are passed on to
        `lutmorph.load`.

    Returns
    -------
    Table
        The table, to pass to an operator of lutmorph as ``order=``.

    Examples
    --------
    >>> import lutgen
    >>> built = lutgen.build(order="bit-mix", output="table.h5")
    >>> lutgen.load("table.h5").digest == built.digest
    True
    """
    if not isinstance(path, str | os.PathLike):
        return lutmorph.load(path)
    with open(path, "rb") as file:
        start = file.read(8)
    readers = (
        entry.read for entry in FORMATS.values() if entry.read and start.startswith(entry.magic)
    )
    read = next(readers, None)
    if read is None:
        return lutmorph.load(path)
    from lutgen.images import reading

    try:
        with reading(Path(path)):
            table = read(Path(path))
    except ValueError as error:
        raise TableError(str(error)) from error
    if "white_xy" not in table.recipe:
        notice(f"{path} holds no recipe, so its gamut is taken to be sRGB")
    return table
