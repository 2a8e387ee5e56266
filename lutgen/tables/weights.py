"""Evaluate a recipe's potential at each pixel of an image."""

from __future__ import annotations

from collections.abc import Callable
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from lutgen.errors import OptionError
from lutgen.orders.potential import PotentialKeys
from lutgen.tables.keywords import RecipeKeywords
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


def weight_image(image: ArrayLike, **options: Unpack[RecipeKeywords]) -> Array:
    """Compute the potential w of each pixel, which is low for vivid colours and +∞ for greys.

    The default order ranks colours by falling w.

    Parameters
    ----------
    image : (H, W, 3) array
        An RGB image of uint8, uint16 or float.
    **options
        The keywords of `build` that set the gamut and the potential order.

    Returns
    -------
    (H, W) float64 array
        The weights.

    Examples
    --------
    >>> import lutgen, numpy as np
    >>> image = np.uint8([[[250, 0, 0], [200, 90, 90]], [[140, 120, 120], [128, 128, 128]]])
    >>> lutgen.weight_image(image).round(1).tolist()
    [[-4.6, -0.9], [2.7, inf]]
    """
    recipe = resolve(options)
    if recipe.order != "potential":
        raise OptionError(f"only the potential order has weights; got {recipe.order}")
    gamut = recipe.gamut.build()
    return weigh(as_image(image), gamut, potential_keys(recipe, gamut).potential)


def potential_keys(recipe: Recipe, gamut: Gamut) -> PotentialKeys:
    """Return a recipe's potential and extrema, without the pass over the cube that levels need.

    For a recipe of another order, the default potential is returned.
    """
    options = {**recipe.options, "levels": None, "weight": False}
    keys = Recipe("potential", recipe.gamut, options).keys(gamut)
    assert isinstance(keys, PotentialKeys)
    return keys


def weigh(image: Array, gamut: Gamut, potential: Callable[[Array], Array]) -> Array:
    """Evaluate a potential once for each distinct colour, and return it for each pixel."""
    if not image.size:
        return np.empty(image.shape[:2])
    gamut = with_neutral_greys(gamut)
    coding = by_palette([Pixels(image[..., :3])])
    palette = np.asarray(coding.palette)
    blocks = map_blocks(lambda block: potential(lab_rows(gamut, palette[block])), len(palette))
    return np.concatenate(blocks).take(coding.planes[0].astype(np.intp) - 1)


def weight_range(weights: Array) -> tuple[float, float]:
    """Return the range of weights to draw, leaving out the poles at the charges."""
    finite = weights[np.isfinite(weights)]
    low, high = np.percentile(finite, [0.5, 99.5]) if finite.size else (0, 0)
    return (float(low), float(high)) if low < high else (float(low) - 1, float(low) + 1)
