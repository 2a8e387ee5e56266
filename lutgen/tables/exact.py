"""Rank just the colours of the image in hand, with no table."""

from __future__ import annotations

from typing import Any, Unpack

import numpy as np

from lutgen.orders import KeysWithForeground
from lutgen.tables.keywords import RecipeKeywords
from lutgen.tables.ranking import sort_colours
from lutgen.tables.recipe import Recipe, resolve
from lutmorph import Gamut, Order
from lutmorph.internal import (
    Array,
    SortingOrder,
    finite,
    from_codes,
    map_blocks,
    nearest_8_bit,
    to_codes,
)


class Exact(SortingOrder):
    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._gamut = recipe.gamut.build()
        self._keys = recipe.keys(self._gamut)
        self.has_foreground = isinstance(self._keys, KeysWithForeground)

    @property
    def stretches(self) -> bool:
        return bool(self._recipe.options.get("stretch"))

    @property
    def gamut(self) -> Gamut:
        return self._gamut

    @property
    def resolved_recipe(self) -> Recipe:
        return self._recipe

    def stored_recipe(self) -> dict[str, Any]:
        """Return the recipe as a table of this order would store it."""
        return self._recipe.as_dict()

    def sort(self, colours: Array) -> Array:
        if colours.dtype.kind == "f":
            colours = finite(colours)
        return sort_colours(self._keys, lambda chosen: colours.take(chosen, axis=0), len(colours))

    def foreground(self, colours: Array) -> Array:
        keys = self._keys
        assert isinstance(keys, KeysWithForeground)
        blocks = map_blocks(lambda block: keys.foreground(colours[block]), len(colours))
        return np.concatenate(blocks)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._recipe,)


class AsItsTable(Exact):
    """The table's results without the table: a deep colour counts as the nearest 8-bit one."""

    def sort(self, colours: Array) -> Array:
        if colours.dtype == np.uint8:
            return super().sort(colours)
        codes, places = np.unique(to_codes(nearest_8_bit(colours)), return_inverse=True)
        ranks = np.argsort(super().sort(np.ascontiguousarray(from_codes(codes))))
        return np.argsort(ranks[places], kind="stable")

    def foreground(self, colours: Array) -> Array:
        return super().foreground(nearest_8_bit(colours))


def exact(**options: Unpack[RecipeKeywords]) -> Order:
    """Make an order that needs no table: it ranks the colours of each image that it is given.

    On 8-bit images it gives the table's result; 16-bit and float images are ranked at their
    full precision.

    Parameters
    ----------
    **options
        Those of `build`.

    Returns
    -------
    Order
        Pass it to an operator of lutmorph as ``order=``.

    Examples
    --------
    >>> import lutgen, lutmorph, numpy as np
    >>> image = np.array([[[0.2, 0.2, 0.2], [0.2, 0.2, 0.2001]]])
    >>> lutmorph.dilation(image, order=lutgen.exact(order="hls-saturation"))[0, 0].tolist()
    [0.2, 0.2, 0.2001]
    """
    return Exact(resolve(options))
