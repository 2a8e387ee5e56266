"""Operators that go by distances between colours, and need no order."""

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
    """Take the colour of each window with the least sum of distances to the others.

    Ties go to the centre pixel's colour, then to the lowest code.

    Parameters
    ----------
    metric : {"euclidean", "manhattan", "mahalanobis", "delta-e"}
        The distance between two colours.
    gamut : Gamut, optional
        The space for ``"delta-e"``, such as ``table.gamut``. The default is sRGB.
    covariance : (3, 3) array, optional
        Of R, G and B, for ``"mahalanobis"``. The default is the image's own.

    Returns
    -------
    {colours}

    Examples
    --------
    >>> import lutmorph, numpy as np
    >>> image = np.uint8([[[9, 9, 9], [255, 0, 0], [10, 9, 9]]])
    >>> lutmorph.vector_median(image, (1, 3))[0, 1].tolist()
    [10, 9, 9]
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    window = as_mask(footprint)
    if metric not in vector_medians.METRICS:
        names = ", ".join(vector_medians.METRICS)
        raise Refusal(f"expected a metric among {names}; got {metric!r}")
    if chunks.is_lazy(image):
        if metric == "mahalanobis" and covariance is None:
            chunks.refuse(image, reason="without covariance=, this metric needs the whole image")
        vector_medians.say_if_slow(window, chunks.as_lazy(image).size // 3)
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
    """Flatten the details that the marker lacks, and keep the image's other edges in place.

    Parameters
    ----------
    marker : array like ``image``, optional
        A smoothed image. The default is the 5x5 vector median.

    Returns
    -------
    array like ``image``
        Each of its colours is one of the image's or of the marker's.

    Examples
    --------
    >>> import lutmorph, numpy as np
    >>> image = np.uint8([[10, 10, 90, 10, 10, 200, 200, 200]])
    >>> lutmorph.levelling(image).tolist()
    [[10, 10, 10, 10, 10, 200, 200, 200]]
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
    """Remove impulse noise, and leave the other pixels as they are.

    A speck is a pixel whose two most alike neighbours are far less like it than is usual
    around there. It takes the colour of a sound neighbour. Among black or white specks, so do
    small clumps of them, as salt and pepper has. Floats may exceed 1.

    Returns
    -------
    {colours}

    Examples
    --------
    >>> import lutmorph, numpy as np
    >>> image = np.full((3, 3, 3), 90, np.uint8)
    >>> image[1, 1] = 255, 0, 200
    >>> lutmorph.despeckle(image)[1, 1].tolist()
    [90, 90, 90]
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    write = partial(_write_padded, specks.despeckle, specks.REACH, mode)
    filter = Filter("despeckle", write, specks.REACH, needs_range="of whole numbers")
    return stacks.apply(filter, None, image, conventions)
