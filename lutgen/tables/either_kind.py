"""Functions that work on both full and compact tables."""

from lutmorph import Table
from lutmorph.internal import Array, CompactTable, compact_format


def compact_of(table: Table) -> compact_format.Compact | None:
    """Return a compact table's parts, or None for a full table."""
    return table.parts if isinstance(table, CompactTable) else None


def keys_of(table: Table, colours: Array) -> Array:
    """Return integers that sort 8-bit colours in the table's order."""
    return table.keys(colours) if isinstance(table, CompactTable) else table.to_ranks(colours)
