"""The potential of a recipe, and of each pixel of a picture."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from lutgen.errors import OptionError
from lutgen.orders.potential import PotentialKeys
from lutgen.tables.recipe import Recipe, resolve
from lutmorph import Gamut
from lutmorph.internal import (
    Array,
    Pixels,
    as_image,
    by_palette,
    lab_rows,
    map_blocks,
    with_neutral_greys,
)


def weight_image(image: ArrayLike, **options: object) -> Array:
    """Give the potential w of each pixel: low at the gamut's rim, and +∞ for greys.

    Parameters
    ----------
    image : (H, W, 3) array
        Of uint8, uint16 or float.
    **options
        Those of `build` for the potential order.

    Returns
    -------
    (H, W) float64 array
        The weights.

    Examples
    --------
    >>> import lutgen, numpy as np
    >>> red, dull = lutgen.weight_image(np.uint8([[[255, 0, 0], [140, 120, 120]]]))[0]
    >>> bool(red < dull)
    True
    """
    recipe = resolve(options)
    if recipe.order != "potential":
        raise OptionError(f"only the potential order has weights; got {recipe.order}")
    gamut = recipe.gamut.build()
    return weigh(as_image(image), gamut, potential_keys(recipe, gamut).potential)


def potential_keys(recipe: Recipe, gamut: Gamut) -> PotentialKeys:
    """The recipe's potential and extrema, with no pass over the cube for levels or weights.

    Under another order, the potential is the default one.
    """
    options = {**recipe.options, "levels": None, "weight": False}
    keys = Recipe("potential", recipe.gamut, options).keys(gamut)
    assert isinstance(keys, PotentialKeys)
    return keys


def weigh(image: Array, gamut: Gamut, potential: Callable[[Array], Array]) -> Array:
    if not image.size:
        return np.empty(image.shape[:2])
    gamut = with_neutral_greys(gamut)
    coding = by_palette([Pixels(image[..., :3])])
    palette = np.asarray(coding.palette)
    blocks = map_blocks(lambda block: potential(lab_rows(gamut, palette[block])), len(palette))
    return np.concatenate(blocks).take(coding.planes[0].astype(np.intp) - 1)


def weight_range(weights: Array) -> tuple[float, float]:
    """The range to draw: the poles at the charges would leave all else one grey."""
    finite = weights[np.isfinite(weights)]
    low, high = np.percentile(finite, [0.5, 99.5]) if finite.size else (0, 0)
    return (float(low), float(high)) if low < high else (float(low) - 1, float(low) + 1)
