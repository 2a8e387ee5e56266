"""The raw table: a short header and both arrays, for Python, C and JavaScript."""

from pathlib import Path

from lutgen.errors import notice
from lutgen.tables.exports.common import ExportFormat, check_full, warn_of_lost_gamut
from lutmorph import Table
from lutmorph.internal import raw_format, replacing


def write(table: Table, path: Path, size: int | None) -> Table:
    check_full(table, "raw", size)
    if table.stretches and table.threshold is None:
        notice("the table expects stretched images, which raw can record only with a threshold")
    warn_of_lost_gamut(table)
    with replacing(path) as file:
        raw_format.write(file, table.rank, table.colour, table.threshold, table.stretches)
    return table


def read(path: Path) -> Table:
    with open(path, "rb") as file:
        return Table(raw_format.read(file))


FORMAT = ExportFormat("raw", ".raw", raw_format.MAGIC, write, raw_format.MAGIC, read)
