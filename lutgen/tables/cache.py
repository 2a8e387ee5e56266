"""Build each table once, and keep it in the user's cache."""

from __future__ import annotations

import contextvars
import os
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Unpack

import lutmorph
from lutgen.errors import OptionError, notice
from lutgen.gamut.recipe import describe
from lutgen.tables import cache_entry, cache_room
from lutgen.tables.builder import table_of
from lutgen.tables.keywords import BuildKeywords
from lutgen.tables.recipe import Recipe
from lutgen.tables.recipe_file import MAX_BYTES
from lutgen.tables.request import plan_call
from lutmorph import Table, TableError
from lutmorph.internal import PathLike, native

_A_DAY = 86400


def folder() -> Path:
    chosen = os.environ.get("LUTGEN_CACHE")
    if chosen:
        return Path(chosen)
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    if base:
        return Path(base, "lutgen")
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "lutgen"


def entry(recipe: Recipe) -> Path:
    """Return the path of a recipe's table in the cache, whether or not it exists."""
    # A release may correct an order, so each has its own entries.
    return folder() / f"{lutmorph.__version__}-{recipe.cache_key()[:20]}.h5"


def _on_all_cores(recipe: Recipe) -> Table:
    native.on_one_thread.set(False)
    return table_of(recipe)


def cached(recipe: Recipe) -> Table:
    """Load a recipe's table from the cache, building and storing it first if need be."""
    path = entry(recipe)
    cache_room.limit()  # raises if its setting is wrong
    try:
        return cache_entry.load(path)
    except TableError:
        notice(f"the cached table {path} is damaged; building it again")
    except OSError:
        gamut = describe(recipe.as_dict())
        notice(f"building the {recipe.order} table for {gamut}, once, in {folder()}")
    table = contextvars.copy_context().run(_on_all_cores, recipe)
    try:
        _clear_leftovers()
        cache_entry.keep(table, path)
        cache_room.make_room(path)
        return cache_entry.load(path)
    except TableError:  # another process has replaced one of the two files
        return table
    except OSError as error:
        notice(f"cannot keep the table in {folder()} ({error.strerror}); set LUTGEN_CACHE")
        return table


def found_or_built(recipe: Recipe) -> Table:
    """Load a table from the cache, or else build it without storing it, for a single use."""
    if not recipe.function:
        with suppress(OSError, TableError):
            return cache_entry.load(entry(recipe))
    return table_of(recipe)


def table(
    recipe: PathLike | None = None,
    *,
    max_recipe_size: int = MAX_BYTES,
    **options: Unpack[BuildKeywords],
) -> Table:
    """Return the table that `build` would, from a cache, so that it is built only once.

    The cache is in the user's cache folder, or in the folder that ``LUTGEN_CACHE`` names.

    Parameters
    ----------
    recipe : path, optional
        A TOML file of options. Options given as keywords override those in the file.
    max_recipe_size : int
        Refuse a recipe file of more bytes than this.
    **options
        The keywords of `build`. For photographs, use ``levels=8``. A key function must be given
        as ``"FILE.py:FUNCTION"``.

    Returns
    -------
    Table
        The table, to pass to an operator of lutmorph as ``order=``.

    Examples
    --------
    The default order ranks colour above grey, so a dilation spreads the red pixel:

    >>> import lutgen, lutmorph, numpy as np
    >>> image = np.full((3, 4, 3), 200, np.uint8)
    >>> image[0, 0] = 255, 0, 0
    >>> lutmorph.dilation(image, 3, order=lutgen.table())[..., 1]  # the green channel
    array([[  0,   0, 200, 200],
           [  0,   0, 200, 200],
           [200, 200, 200, 200]], dtype=uint8)
    """
    request = plan_call(recipe, options, max_recipe_size)
    if request.options.order.function:
        raise OptionError(
            "the cache cannot tell when a function changes; give it as 'FILE.py:FUNCTION', "
            "or call build"
        )
    return request.run(cached)


def _clear_leftovers() -> None:
    """Delete the partial files of processes that were killed while writing."""
    for part in folder().glob(f".*{lutmorph.__version__}-*.part"):
        with suppress(OSError):
            if part.stat().st_mtime < time.time() - _A_DAY:
                part.unlink()
