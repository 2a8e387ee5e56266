"""The compact table: a small interpolated grid for apps."""

from pathlib import Path

from lutgen.errors import OptionError
from lutgen.tables.either_kind import compact_of
from lutgen.tables.exports.common import ExportFormat, warn_of_fitted_gamut
from lutmorph import Table
from lutmorph.internal import compact_format


def as_compact(table: Table, size: int | None) -> Table:
    """Return the compact version of a table, with ``size`` nodes along each axis."""
    if compact_of(table) and size is not None:
        raise OptionError("a compact table keeps its size; export the full table for another")
    table.verify()
    if not compact_of(table):
        from lutgen.tables.compact import compact_table

        table = compact_table(table, size)
    warn_of_fitted_gamut(table)
    return table


def write(table: Table, path: Path, size: int | None) -> Table:
    table = as_compact(table, size)
    table.save(path)
    return table


FORMAT = ExportFormat("compact", ".lmc", compact_format.MAGIC, write)
