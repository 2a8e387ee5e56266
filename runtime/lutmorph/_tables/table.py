"""A colour order as a permutation of the RGB cube."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import Refusal
from .._base.files import PathLike
from .._base.pixels import COLOURS, Array, Pixels, nearest_8_bit, to_codes
from .._base.sorting import sort_words
from . import hdf5_file, raw_file
from .gamut import Gamut
from .hdf5_file import CUBE, Content, TableError
from .lookups import FULL, Lookup, look_back, look_up
from .orders import TotalOrder
from .permutations import are_inverse, digest_of, invert
from .sampled_gamut import gamut_of


class Extrema(NamedTuple):
    """The chroma and lightness of the gamut's most colourful point at each degree of hue."""

    chroma: Array
    lightness: Array


class Table(TotalOrder):
    """The rank of each of the 256³ colours in an order. Get one from `load` or ``lutgen.build``.

    A table is immutable, so threads may share it. A full table that `load` opened from a file is
    pickled as its path and digest. A compact table orders colours without ranks, so the methods
    that need ranks raise `TableError`.
    """

    def __init__(self, content: Content, path: Path | None = None) -> None:
        arrays = dict(content.arrays)
        if "colour" not in arrays:
            arrays["colour"] = invert(arrays["rank"])
        for array in arrays.values():
            array.flags.writeable = False
        self._content = content._replace(arrays=arrays)
        self._gamut = gamut_of(arrays)
        self._path = path

    @property
    def rank(self) -> Array:
        """The rank of each colour, as uint32 of shape (256, 256, 256), indexed [R, G, B]."""
        return self._content.arrays["rank"]

    @property
    def colour(self) -> Array:
        """The code ``R << 16 | G << 8 | B`` of the colour at each rank, as uint32 (2²⁴,)."""
        return self._content.arrays["colour"]

    @property
    def weight(self) -> Array | None:
        """The potential of each colour, as float32 (256, 256, 256), or None if not stored."""
        return self._content.arrays.get("weight")

    @property
    def extrema(self) -> Extrema | None:
        """The gamut's extrema, or None if the order does not use them."""
        chroma = self._content.arrays.get("extrema/chroma")
        lightness = self._content.arrays.get("extrema/lightness")
        if chroma is None or lightness is None:
            return None
        return Extrema(chroma, lightness)

    @property
    def gamut(self) -> Gamut:
        """The colour space in which ΔE is measured."""
        return self._gamut

    @property
    def recipe(self) -> dict[str, Any]:
        """Every parameter that the table was built with."""
        return copy.deepcopy(dict(self._content.recipe))

    @property
    def threshold(self) -> int | None:
        """The highest background rank of a learned order, or None for other orders.

        `select` marks the colours that rank above it.
        """
        threshold = self._content.recipe.get("threshold")
        return threshold if isinstance(threshold, int) and 0 <= threshold < COLOURS else None

    @property
    def stretches(self) -> bool:
        """Whether the table was trained on stretched images, and so expects `stretch` first."""
        return self._content.recipe.get("stretch") is True

    @property
    def digest(self) -> str:
        """The SHA-256 that identifies the table, as stored. `verify` recomputes it."""
        return self._content.digest

    @property
    def path(self) -> Path | None:
        """The file that the table was loaded from, or None."""
        return self._path

    def to_ranks(self, image: ArrayLike) -> Array:
        """Return the uint32 rank of each colour in a uint8 array of shape (..., 3)."""
        self._check_ranks("to_ranks")
        colours = np.asarray(image)
        if colours.shape[-1:] != (3,):
            raise Refusal(f"expected colours of shape (..., 3); got {colours.shape}")
        if colours.dtype != np.uint8:
            raise TypeError(f"only uint8 colours have a rank in a table; got {colours.dtype}")
        rows = colours if colours.ndim == 3 else colours.reshape(-1, 1, 3)
        keys = look_up(Pixels(rows), self._lookup)
        keys -= 1
        return keys.reshape(colours.shape[:-1])

    def to_colours(self, ranks: ArrayLike) -> Array:
        """Return the uint8 colour of each rank, on a new last axis."""
        self._check_ranks("to_colours")
        array = np.asarray(ranks)
        if array.dtype.kind not in "iu":
            raise TypeError(f"expected ranks of an integer type; got {array.dtype}")
        if array.size and not 0 <= int(array.min()) <= int(array.max()) < COLOURS:
            raise Refusal(f"expected ranks from 0 to {COLOURS - 1}")
        keys = (array if array.ndim == 2 else array.reshape(-1, 1)).astype(np.uint32, order="C")
        keys += 1
        colours = np.empty((*keys.shape, 3), np.uint8)
        look_back(keys, self._lookup, Pixels(colours))
        return colours.reshape(*array.shape, 3)

    def save(self, path: PathLike, *, compress: bool = False) -> None:
        """Write the table as HDF5. A compressed file is smaller, but cannot be memory-mapped."""
        hdf5_file.write(path, self._content, compress)

    def verify(self) -> None:
        """Raise `TableError` unless the digest matches and the ranks are a permutation."""
        try:
            if digest_of(self.rank) != self.digest:
                raise TableError("the table is damaged: its ranks do not match its digest")
            if not are_inverse(self.rank, self.colour):
                raise TableError("the table is damaged: /colour is not the inverse of /rank")
        except TableError as error:
            raise TableError(f"{self._path}: {error}" if self._path else error) from None

    def _check_ranks(self, user: str) -> None:
        """Raise `TableError` if the table has no true ranks. A full table always has them."""

    @cached_property
    def _lookup(self) -> Lookup:
        return Lookup(FULL, self.rank, self.colour)

    def _are_above(self, colours: Array, rank: int) -> Array:
        return self._nearest_ranks(colours) > rank

    def _nearest_ranks(self, colours: Array) -> Array:
        return np.asarray(self.rank.take(to_codes(nearest_8_bit(colours))))

    def _sort(self, colours: Array) -> Array:
        packed = self._nearest_ranks(colours).astype(np.uint64) << 32
        packed |= np.arange(len(colours), dtype=np.uint64)
        sort_words(packed)
        return packed.astype(np.uint32)

    def _detached(self) -> Table:
        """Return a copy that is pickled by value, for a machine that cannot see the file."""
        arrays = {name: array for name, array in self._content.arrays.items() if name != "weight"}
        return Table(self._content._replace(arrays=arrays))

    def __reduce__(self) -> tuple[object, ...]:
        if self._path:
            return _reload, (os.fspath(self._path), self.digest)
        arrays = {name: array for name, array in self._content.arrays.items() if name != "colour"}
        return Table, (self._content._replace(arrays=arrays),)

    def __repr__(self) -> str:
        names = (self._content.recipe.get(key) for key in ("order", "primaries", "white"))
        return f"<Table {' '.join(str(name) for name in names if name)} {self.digest[:12]}>"


def assemble(
    arrays: Mapping[str, Array],
    gamut: Gamut,
    recipe: Mapping[str, object],
    digest: str = "",
    path: Path | None = None,
) -> Table:
    """Build a table from its ``rank`` or ``colour`` array, and any other datasets by name."""
    rank = arrays["rank"] if "rank" in arrays else invert(arrays["colour"])
    whole = {**arrays, **gamut._arrays, "rank": np.ascontiguousarray(rank, np.uint32).reshape(CUBE)}
    return Table(Content(whole, recipe, digest or digest_of(rank)), path)


def read_full(file: BinaryIO, start: bytes, path: Path | None) -> Table:
    """Read a raw or HDF5 table from a file whose first eight bytes, ``start``, have been read."""
    if start == raw_file.MAGIC:
        return Table(raw_file.read(file, start), path)
    return Table(hdf5_file.read(file), path)


def _reload(path: str, digest: str) -> Table:
    """Open the file of a table that was pickled by its path. Stored pickles name this function."""
    with open(path, "rb") as file:
        table = read_full(file, file.read(8), Path(path).resolve())
    if table.digest != digest:
        raise TableError(f"{path}: the file now holds another table than the one that was pickled")
    return table
