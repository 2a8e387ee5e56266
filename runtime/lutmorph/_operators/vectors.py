"""Operators that use the distances between colours, and so need no order."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import chunks, stacks
from .._arrays.one_image import Conventions, Filter
from .._base.errors import Refusal
from .._base.footprints import FootprintLike, as_mask, reach
from .._base.pixels import Array, Pixels
from .._filters import borders, levellings, specks, vector_medians
from .._tables.gamut import Gamut, srgb
from .docstrings import completed


def _write_padded(
    write: Callable[[Pixels, Pixels], None],
    far: tuple[int, int],
    mode: str,
    order: None,
    out: Pixels,
    pixels: Pixels,
) -> None:
    borders.write_padded(write, far, mode, out, pixels)


@completed
def vector_median(
    image: ArrayLike,
    footprint: FootprintLike = None,
    metric: str = "euclidean",
    *,
    gamut: Gamut | None = None,
    covariance: ArrayLike | None = None,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Remove noise by taking the colour in each window that is closest to all the others.

    The vector median is the window's colour with the smallest sum of distances to its other
    colours, so it needs no order. A tie goes to the centre pixel's colour, and otherwise to the
    colour with the lowest red, then green, then blue.

    Parameters
    ----------
    metric : {"euclidean", "manhattan", "mahalanobis", "delta-e"}
        The distance between two colours. The first three are measured in RGB, and "delta-e" in
        L*a*b*.
    gamut : Gamut, optional
        The image's colour space for ``"delta-e"``, such as ``table.gamut``. The default is sRGB.
    covariance : (3, 3) array, optional
        The covariance of R, G and B for ``"mahalanobis"``. The default is that of the image.

    Returns
    -------
    {own colours}

    Examples
    --------
    >>> import lutmorph, numpy as np
    >>> navy, blue, red = [0, 0, 90], [0, 0, 120], [255, 0, 0]
    >>> image = np.uint8([[navy, navy, navy],
    ...                   [navy, red,  blue],
    ...                   [navy, blue, blue]])
    >>> lutmorph.vector_median(image, lutmorph.square(3))[1, 1]
    array([ 0,  0, 90], dtype=uint8)
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    window = as_mask(footprint)
    if metric not in vector_medians.METRICS:
        names = ", ".join(vector_medians.METRICS)
        raise Refusal(f"expected a metric among {names}; got {metric!r}")
    if chunks.is_lazy(image):
        if metric == "mahalanobis" and covariance is None:
            chunks.refuse(image, reason="without covariance=, this metric needs the whole image")
        vector_medians.warn_if_slow(window, chunks.as_lazy(image).size // 3)
    matrix = None
    if metric == "mahalanobis" and covariance is not None:
        matrix = vector_medians.whitening(np.asarray(covariance))
    if gamut is not None and metric == "delta-e" and not isinstance(gamut, Gamut):
        raise TypeError(f"expected gamut= to be a Gamut, such as table.gamut; got {gamut!r}")
    write = partial(vector_medians.vector_median, window, metric, gamut or srgb(), matrix)
    filter = Filter(
        "the vector median",
        partial(_write_padded, write, reach(window), mode),
        reach(window),
        needs_range="always" if metric == "delta-e" else "never",
    )
    return stacks.apply(filter, None, image, conventions)


@completed
def levelling(
    image: ArrayLike,
    marker: ArrayLike | None = None,
    *,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Flatten the details that a smoothed image lacks, and keep the other edges in place.

    The smoothed image, called the marker, is moved towards the image until nothing changes, without
    crossing it. This is the vector levelling of Gomila and Meyer, and needs no order.

    Parameters
    ----------
    marker : array like ``image``, optional
        A smoothed version of the image. The default is its 5x5 vector median.

    Returns
    -------
    array like ``image``
        The levelled image, whose colours come from the image and the marker.

    Examples
    --------
    >>> import lutmorph, numpy as np
    >>> image = np.uint8([[10, 10, 10, 10, 200, 200, 200],
    ...                   [10, 90, 10, 10, 200, 200, 200],
    ...                   [10, 10, 10, 10, 200, 200, 200]])
    >>> lutmorph.levelling(image)
    array([[ 10,  10,  10,  10, 200, 200, 200],
           [ 10,  10,  10,  10, 200, 200, 200],
           [ 10,  10,  10,  10, 200, 200, 200]], dtype=uint8)
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    if marker is None:
        marker = vector_median(image, bgr=bgr, mask=mask, mode=mode, channel_axis=channel_axis)
    filter = Filter("levelling", levellings.level)
    return stacks.apply(filter, None, image, conventions, {"marker": marker})


@completed
def despeckle(
    image: ArrayLike,
    *,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Remove impulse noise, and leave the other pixels unchanged.

    A pixel counts as a speck if even its two most similar neighbours differ from it far more than
    is usual in that area. It then takes the colour of an uncorrupted neighbour. Where the specks
    are salt-and-pepper noise, small clumps of them are replaced too. Floats may exceed 1.

    Returns
    -------
    {own colours}

    Examples
    --------
    >>> import lutmorph, numpy as np
    >>> image = np.full((3, 3, 3), 90, np.uint8)
    >>> image[1, 1] = 255, 0, 200
    >>> lutmorph.despeckle(image)[1, 1]
    array([90, 90, 90], dtype=uint8)
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    write = partial(_write_padded, specks.despeckle, specks.REACH, mode)
    filter = Filter("despeckle", write, specks.REACH, needs_range="of whole numbers")
    return stacks.apply(filter, None, image, conventions)
