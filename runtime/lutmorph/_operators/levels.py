"""Even out the light of images, for a learned table."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import stacks
from .._arrays.one_image import Conventions, Filter
from .._base.pixels import Array, Pixels
from .._filters.stretching import count_levels, write_stretched
from .docstrings import completed


@completed
def stretch(
    image: ArrayLike,
    *,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Map each channel's 2nd and 98th percentiles to 30 and 230 of 255. It makes new colours.

    The two are taken as at least 20 apart, and the result is clipped. A table whose
    `Table.stretches` is true expects this first.

    Returns
    -------
    array like ``image``
        Its alpha is the image's.

    Examples
    --------
    >>> import lutmorph, numpy as np
    >>> lutmorph.stretch(np.uint8([[100, 100, 110, 150, 150]])).tolist()
    [[30, 30, 70, 230, 230]]
    """
    return stretch_by(None, image, Conventions(out, bgr, mask, mode, channel_axis, alpha))


def stretch_by(
    counts: Array | None, image: ArrayLike, conventions: Conventions | None = None
) -> Array:
    """For a part of an image, by the sum of `levels_of` over all its parts."""
    filter = Filter("stretch", partial(write_stretched, counts), needs_range="always", wraps=True)
    return stacks.apply(filter, None, image, conventions or Conventions())


def levels_of(image: ArrayLike) -> Array:
    found = []

    def count(order: None, out: Array, pixels: Pixels) -> None:
        found.append(count_levels(pixels))

    stacks.apply(Filter("stretch", count, gives="mask"), None, image, Conventions())
    return np.sum(found, axis=0)
