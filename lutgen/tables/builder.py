"""Turn any order into a table."""

from __future__ import annotations

from bisect import bisect_left
from typing import Unpack

from lutgen.base.options import with_options
from lutgen.orders import KeysWithDatasets, KeysWithForeground
from lutgen.tables.keywords import BuildKeywords
from lutgen.tables.ranking import sort_cube
from lutgen.tables.recipe import Recipe, all_options
from lutgen.tables.recipe_file import MAX_BYTES
from lutgen.tables.request import plan_call
from lutmorph import Table
from lutmorph.internal import COLOURS, Array, PathLike, assemble, from_codes, progress


def table_of(recipe: Recipe) -> Table:
    """Sort all 256³ colours by a recipe's keys, and return the table of their ranks."""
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
    """Return the highest rank of the background."""

    def is_foreground(rank: int) -> bool:
        return bool(keys.foreground(from_codes(rising[rank : rank + 1]))[0])

    return max(bisect_left(range(COLOURS), True, key=is_foreground) - 1, 0)


def build(
    recipe: PathLike | None = None,
    *,
    max_recipe_size: int = MAX_BYTES,
    **options: Unpack[BuildKeywords],
) -> Table:
    """Build the table of a colour order, by ranking all 256³ colours.

    `table` takes the same arguments, but builds each table only once and keeps it in a cache.

    Parameters
    ----------
    recipe : path, optional
        A TOML file of options. Options given as keywords override those in the file.
    max_recipe_size : int
        Refuse a recipe file of more bytes than this.
    output : path, optional
        Also save the table to this file.
    compress : bool
        Save the table at about a quarter of the size. It is then slower to load.
    digest : str, optional
        Raise an error unless the table has this digest.
    {options}

    Returns
    -------
    Table
        The table, to pass to an operator of lutmorph as ``order=``.

    Examples
    --------
    In a class map, let red win over blue, and blue over every other colour:

    >>> import lutgen, lutmorph, numpy as np
    >>> table = lutgen.build(priority="red,blue")
    >>> palette = np.uint8([[255, 255, 255], [0, 0, 255], [255, 0, 0]])
    >>> classes = np.array([[2, 0, 0, 0],
    ...                     [0, 0, 1, 0],
    ...                     [0, 0, 0, 0]])
    >>> dilated = lutmorph.dilation(palette[classes], 3, order=table)
    >>> (dilated[:, :, None] == palette).all(axis=3).argmax(axis=2)
    array([[2, 2, 1, 1],
           [2, 2, 1, 1],
           [0, 1, 1, 1]])
    """
    return plan_call(recipe, options, max_recipe_size).run(table_of)


build.__doc__ = with_options(build.__doc__, all_options().values())
