"""Orders that need no table, because they rank only the colours of each image."""

from __future__ import annotations

from typing import Unpack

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
    """Sort colours by a recipe's keys, at the full precision of their type."""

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
    """Give a table's results without it, by ranking a deep colour as the nearest 8-bit one."""

    def sort(self, colours: Array) -> Array:
        if colours.dtype == np.uint8:
            return super().sort(colours)
        codes, places = np.unique(to_codes(nearest_8_bit(colours)), return_inverse=True)
        ranks = np.argsort(super().sort(np.ascontiguousarray(from_codes(codes))))
        return np.argsort(ranks[places], kind="stable")

    def foreground(self, colours: Array) -> Array:
        return super().foreground(nearest_8_bit(colours))


def exact(**options: Unpack[RecipeKeywords]) -> Order:
    """Make an order that needs no table, because it ranks only the colours of each image.

    On 8-bit images it gives the same result as the table. 16-bit and float images are ranked at
    their full precision, whereas a table rounds them to 8 bits.

    Parameters
    ----------
    **options
        The keywords of `build` that set the gamut and the order.

    Returns
    -------
    Order
        The order, to pass to an operator of lutmorph as ``order=``.

    Examples
    --------
    One pixel is bluer than the rest by less than an 8-bit step, and still wins:

    >>> import lutgen, lutmorph, numpy as np
    >>> image = np.full((3, 4, 3), 0.2)
    >>> image[0, 0, 2] = 0.2001
    >>> lutmorph.dilation(image, 3, order=lutgen.exact(order="hls-saturation"))[..., 2]
    array([[0.2001, 0.2001, 0.2   , 0.2   ],
           [0.2001, 0.2001, 0.2   , 0.2   ],
           [0.2   , 0.2   , 0.2   , 0.2   ]])
    """
    return Exact(resolve(options))
