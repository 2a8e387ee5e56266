"""Turn any order into a table."""

from __future__ import annotations

from bisect import bisect_left
from typing import Unpack

from lutgen.base.options import Options, with_options
from lutgen.orders import KeysWithDatasets, KeysWithForeground
from lutgen.tables.keywords import BuildKeywords
from lutgen.tables.ranking import sort_cube
from lutgen.tables.recipe import Recipe, all_options
from lutgen.tables.recipe_file import MAX_BYTES, read_recipe
from lutgen.tables.request import BuildRequest, plan_call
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


class Request:
    """What the studies use of a `BuildRequest`."""

    def __init__(self, file: PathLike | None, options: Options) -> None:
        self._request = BuildRequest.parse(file, options)
        given = {name: value for name, value in options.items() if value is not None}
        self.given = given if file is None else read_recipe(file, overrides=given)
        self.inputs = self._request.inputs()

    @classmethod
    def as_written(cls, file: PathLike | None, options: Options) -> Request:
        return cls(file, options)

    @property
    def recipe(self) -> Recipe:
        return self._request.recipe


def build(
    recipe: PathLike | None = None,
    *,
    max_recipe_size: int = MAX_BYTES,
    **options: Unpack[BuildKeywords],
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
    return plan_call(recipe, options, max_recipe_size).run(table_of)


build.__doc__ = with_options(build.__doc__, all_options().values())
