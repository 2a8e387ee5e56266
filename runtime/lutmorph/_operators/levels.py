"""Stretch the contrast of images, so that a learned table can cope with their lighting."""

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
    """Stretch the contrast of each channel, to even out the lighting between images.

    Each channel's 2nd and 98th percentiles are mapped to 30 and 230, on a scale of 255, and the
    result is clipped. To limit the gain, the two percentiles are taken to be at least 20 apart.
    Apply this first to any image that is used with a table whose `Table.stretches` is true.

    Returns
    -------
    array like ``image``
        The stretched image, which has new colours. Its alpha is unchanged.

    Examples
    --------
    >>> import lutmorph, numpy as np
    >>> dull = np.uint8([[100, 100, 110],
    ...                  [130, 150, 150]])
    >>> lutmorph.stretch(dull)
    array([[ 30,  30,  70],
           [150, 230, 230]], dtype=uint8)
    """
    return stretch_part(None, image, Conventions(out, bgr, mask, mode, channel_axis, alpha))


def stretch_part(
    counts: Array | None, image: ArrayLike, conventions: Conventions | None = None
) -> Array:
    """Stretch part of an image. ``counts`` is the sum of `channel_histograms` over all parts."""
    filter = Filter("stretch", partial(write_stretched, counts), needs_range="always", wraps=True)
    return stacks.apply(filter, None, image, conventions or Conventions())


def channel_histograms(image: ArrayLike) -> Array:
    """Return the histogram of each channel, over the pixels that are not ignored."""
    histograms = []

    def count(order: None, out: Array, pixels: Pixels) -> None:
        histograms.append(count_levels(pixels))

    stacks.apply(Filter("stretch", count, gives="mask"), None, image, Conventions())
    return np.sum(histograms, axis=0)
