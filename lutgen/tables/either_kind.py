"""Ask the same of a full table and of a compact one."""

from lutmorph import Table
from lutmorph.internal import Array, CompactTable, compact_format


def compact_of(table: Table) -> compact_format.Compact | None:
    """A compact table's parts; None for a full one."""
    return table.parts if isinstance(table, CompactTable) else None


def keys_of(table: Table, colours: Array) -> Array:
    """Whole numbers that rise with the order, of 8-bit colours."""
    return table.keys(colours) if isinstance(table, CompactTable) else table.to_ranks(colours)
