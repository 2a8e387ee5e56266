"""The public filters that go by distances between colours, and need no order."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _engine, _lazy, _levelling, _vector_median
from ._footprints import as_mask, reach
from ._gamut import Gamut, srgb
from ._pixels import Array, Pixels, as_image


def vector_median(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    metric: str = "euclidean",
    *,
    gamut: Gamut | None = None,
    covariance: ArrayLike | None = None,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """The colour of each window with the least sum of distances to the others.

    Ties go to the centre pixel's colour, then to the lowest code.

    Parameters
    ----------
    metric : {"euclidean", "manhattan", "mahalanobis", "delta-e"}
    gamut : Gamut, optional
        The space for ``"delta-e"``, such as ``table.gamut``. The default is sRGB.
    covariance : (3, 3) array, optional
        Of R, G and B, for ``"mahalanobis"``. The default is the image's own.

    Examples
    --------
    >>> image = np.array([[[9, 9, 9], [255, 0, 0], [10, 9, 9]]], np.uint8)
    >>> vector_median(image, np.ones((1, 3)))[0, 1].tolist()
    [10, 9, 9]
    """
    mask = as_mask(footprint)
    if metric not in _vector_median.METRICS:
        names = ", ".join(_vector_median.METRICS)
        raise ValueError(f"expected a metric among {names}; got {metric!r}")
    if _lazy.is_lazy(image):
        if metric == "mahalanobis" and covariance is None:
            _lazy.refuse(image, reason="without covariance=, this metric needs the whole image")
        options: dict[str, Any] = {
            "metric": metric,
            "gamut": gamut,
            "covariance": covariance,
            "bgr": bgr,
        }
        function = partial(_median_of_chunk, footprint=mask, **options)
        return _lazy.overlap(function, image, None, reach(mask), out)

    def write(pixels: Pixels, target: Pixels) -> None:
        matrix = None if covariance is None else np.asarray(covariance)
        _vector_median.vector_median(pixels, target, mask, metric, gamut or srgb(), matrix)
        pixels.keep_alpha(target)

    return _engine.colour_filter(write, [as_image(image)], out, bgr)


def _median_of_chunk(chunk: Array, order: None, **options: Any) -> Array:
    return vector_median(chunk, **options)


def levelling(
    image: ArrayLike,
    marker: ArrayLike | None = None,
    *,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """Flatten the details that the marker lacks, and keep the image's other edges in place.

    Every colour of the result is one of the image or of the marker.

    Parameters
    ----------
    marker : array like ``image``, optional
        A smoothed image. The default is the 5x5 vector median.
    """
    _lazy.refuse(image, marker, reason="levelling reaches across the whole image")
    if marker is None:
        marker = vector_median(image, bgr=bgr)

    def write(pixels: Pixels, smooth: Pixels, target: Pixels) -> None:
        _levelling.level(pixels, smooth, target)
        pixels.keep_alpha(target)

    images = _engine.as_pair(image, marker, ("image", "marker"))
    return _engine.colour_filter(write, images, out, bgr)
