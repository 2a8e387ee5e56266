"""The compact table: a small grid, interpolated in integers, that orders colours by value."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import NoReturn

import numpy as np

from .._base.files import PathLike, replacing
from .._base.pixels import Array, nearest_8_bit, to_codes
from .._base.threads import map_blocks
from . import compact_file
from .hdf5_file import Content, TableError
from .lookups import COMPACT, Lookup
from .table import Table


class CompactTable(Table):
    """A table that orders colours by an interpolated value, and then by their code."""

    def __init__(self, data: bytes, path: Path | None = None) -> None:
        import hashlib

        self._data = data
        self._path = path
        self.parts = compact_file.decode(data)
        self._gamut = self.parts.gamut
        recipe = self.parts.about["recipe"]
        assert isinstance(recipe, dict)
        self._content = Content({}, recipe, hashlib.sha256(data).hexdigest())

    @property
    def rank(self) -> Array:
        self._check_ranks("this operation")

    @property
    def colour(self) -> Array:
        self._check_ranks("this operation")

    @property
    def threshold(self) -> int | None:
        return self.parts.threshold

    @property
    def stretches(self) -> bool:
        return self.parts.stretches

    def save(self, path: PathLike, *, compress: bool = False) -> None:
        """Write the compact file."""
        with replacing(path) as file:
            file.write(self._data)

    def verify(self) -> None:
        compact_file.decode(self._data)

    def _check_ranks(self, user: str) -> NoReturn:
        raise TableError(
            f"{user} needs true ranks, and a compact table orders colours without any; "
            "use the full table"
        )

    @cached_property
    def _lookup(self) -> Lookup:
        compact = self.parts
        return Lookup(COMPACT, nodes=compact.nodes, marks=compact.marks, levels=compact.levels)

    def _values(self, colours: Array) -> Array:
        """Return the interpolated value of each colour, after rounding it to 8 bits."""
        nearest = nearest_8_bit(colours).reshape(-1, 3)
        compact = self.parts
        values = np.empty(len(nearest), np.int64)

        def fill(block: slice) -> None:
            values[block] = compact_file.values_of(compact.nodes, compact.levels, nearest[block])

        map_blocks(fill, len(values))
        return values.reshape(colours.shape[:-1])

    def _are_above(self, colours: Array, rank: int) -> Array:
        return self._values(colours) > compact_file.value_at_rank(self.parts.marks, rank)

    def keys(self, colours: Array) -> Array:
        """Return integers that sort in the same order as the colours."""
        return (self._values(colours) << 24) | to_codes(nearest_8_bit(colours))

    def _sort(self, colours: Array) -> Array:
        return np.argsort(self.keys(colours), kind="stable")

    def _detached(self) -> Table:
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return CompactTable, (self._data,)
