"""Turn any order into a table."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from lutgen.base.options import Options, path, switch, with_options
from lutgen.errors import OptionError, Refusal, notice
from lutgen.gamut.recipe import NAMES, GamutOptions
from lutgen.orders import KeysWithDatasets, KeysWithForeground
from lutgen.plan import Plan, Read, files_named
from lutgen.tables.ranking import sort_cube
from lutgen.tables.recipe import Recipe, all_options, resolve
from lutgen.tables.recipe_file import MAX_BYTES, merge_options
from lutmorph import Table
from lutmorph.internal import COLOURS, Array, PathLike, assemble, from_codes, progress


def table_of(recipe: Recipe) -> Table:
    gamut = recipe.gamut.build()
    keys = recipe.keys(gamut)
    arrays = {"colour": sort_cube(keys)}
    if isinstance(keys, KeysWithDatasets):
        arrays |= keys.datasets()
    stored = recipe.as_dict()
    if isinstance(keys, KeysWithForeground):
        stored["threshold"] = _threshold(keys, arrays["colour"])
    with progress.stage("ranking"):
        return assemble(arrays, gamut, stored)


def _threshold(keys: KeysWithForeground, rising: Array) -> int:
    """The highest rank of the background."""

    def is_foreground(rank: int) -> bool:
        return bool(keys.foreground(from_codes(rising[rank : rank + 1]))[0])

    return max(bisect_left(range(COLOURS), True, key=is_foreground) - 1, 0)


@dataclass(frozen=True)
class Request:
    """A recipe, and what is asked of its table."""

    file: PathLike | None
    output: str | None
    compress: bool
    digest: str | None
    given: Options  # as they were written, with any files that they name

    @classmethod
    def read(cls, file: PathLike | None, options: Options, max_bytes: int = MAX_BYTES) -> Request:
        request = cls.as_written(file, options, max_bytes)
        _ = request.recipe  # raises if it is bad
        return request

    @classmethod
    def as_written(
        cls, file: PathLike | None, options: Options, max_bytes: int = MAX_BYTES
    ) -> Request:
        """Read the recipe's file, but none of the files that it names."""
        given = merge_options(file, options, max_bytes)
        output = path(given.pop("output"), "output") if "output" in given else None
        digest = str(given.pop("digest")).strip().lower() if "digest" in given else None
        compress = switch(given.pop("compress", False), "compress")
        return cls(file, output, compress, digest, given)

    @cached_property
    def recipe(self) -> Recipe:
        try:
            return resolve(self.given)
        except OptionError:
            if not self._earlier_recipe:
                raise
            return self._earlier_recipe

    @cached_property
    def _earlier_recipe(self) -> Recipe | None:
        """The recipe as it was when its digest was recorded, if profiles were all matrices then."""
        if not self.digest or "icc" not in self.given:
            return None
        try:
            gamut = GamutOptions.parse(self.given).resolve_by_matrix()
            of_order = {name: value for name, value in self.given.items() if name not in NAMES}
            return resolve(of_order | gamut.as_dict()) if gamut else None
        except Refusal:
            return None

    def table(self, make: Callable[[Recipe], Table]) -> Table:
        """Make the table, and hold it to the recipe's digest."""
        table = make(self.recipe)
        earlier = self._earlier_recipe
        if self.digest != table.digest and earlier and earlier != self.recipe:
            table = make(earlier)
            if self.digest == table.digest:
                notice(
                    f"the recipe's digest is of the matrix in {self.given['icc']} alone, so that "
                    "is built; without the digest, its tables and curves are used, which are truer"
                )
        if self.digest not in (None, table.digest):
            raise Refusal(
                f"the table's digest is {table.digest}, not the recipe's {self.digest}; "
                "if you changed the recipe, remove its digest"
            )
        return table

    @property
    def inputs(self) -> list[Read]:
        return list(files_named({"the recipe": self.file, **self.given}))

    def deliver(self, make: Callable[[Recipe], Table]) -> Table:
        table = self.table(make)
        if self.output is not None:
            table.save(self.output, compress=self.compress)
        return table


def request_of_call(file: PathLike | None, options: Options, max_bytes: int) -> Request:
    request = Request.as_written(file, options, max_bytes)
    if options.get("compress") and request.output is None:
        raise OptionError("compress goes with output; or call table.save(path, compress=True)")
    if request.output is not None:
        Plan(request.inputs).writes(Path(request.output), "the table")
    return request


def build(
    recipe: PathLike | None = None, *, max_recipe_size: int = MAX_BYTES, **options: object
) -> Table:
    """Rank all 256³ colours. `table` does the same once, and then finds it in the cache.

    Parameters
    ----------
    recipe : path, optional
        A TOML file of options. Those given as keywords override it.
    max_recipe_size : int
        Refuse a recipe of more bytes than this.
    output : path, optional
        Save the table here; with ``compress=True``, at a quarter of the size.
    {options}

    Returns
    -------
    Table
        Pass it to an operator of lutmorph as ``order=``.

    Examples
    --------
    >>> import lutgen
    >>> table = lutgen.build(order="lexicographic", channels="bgr")
    >>> table.to_colours([0, 1, 256]).tolist()
    [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
    """
    request = request_of_call(recipe, options, max_recipe_size)
    return request.deliver(table_of)


build.__doc__ = with_options(build.__doc__, all_options().values())
