"""The HDF5 table that ``lutgen build`` writes, so that an export can be converted back."""

from pathlib import Path

from lutgen.tables.exports.common import ExportFormat, check_full
from lutmorph import Table


def write(table: Table, path: Path, size: int | None) -> Table:
    check_full(table, "h5", size)
    table.save(path)
    return table


FORMAT = ExportFormat("h5", ".h5", rb"\x89HDF.*lutgen-table", write)
