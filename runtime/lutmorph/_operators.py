"""The public operators."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _engine, _lazy, _steps
from ._connected import neighbours
from ._orders import Order
from ._pixels import Array, as_image, check_out
from ._steps import Link, Step


def _filter(steps: Sequence[Step], image: Any, order: Order, out: Array | None, bgr: bool) -> Array:
    _engine.check_steps(order, steps)
    if _lazy.is_lazy(image):
        function = partial(_filter, steps, out=None, bgr=bgr)
        return _lazy.overlap(function, image, order, _steps.total_reach(steps), out)
    write = partial(_engine.write_steps, steps, order)
    return _engine.colour_filter(write, [as_image(image)], out, bgr)


def _difference(
    first: list[Step], second: list[Step], image: Any, order: Order, out: Array | None, bgr: bool
) -> Array:
    _engine.check_order(order)
    if _lazy.is_lazy(image):
        function = partial(_difference, first, second, out=None, bgr=bgr)
        return _lazy.overlap(function, image, order, _steps.total_reach(first), out, grey=True)
    image = as_image(image)
    if out is None:
        return _engine.difference(first, second, order, image, bgr)
    check_out(out, image.shape[:2], np.dtype(np.float32))
    out[...] = _engine.difference(first, second, order, image, bgr)
    return out


def dilation(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    *,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """The highest colour of each window: max f(x - s) over the footprint's offsets s.

    Parameters
    ----------
    image : (H, W, 3) or (H, W, 4) array of uint8, uint16 or float
        Floats run from 0 to 1. Alpha is copied, and pixels of alpha 0 take no part.
        A Dask array gives a lazy result.
    footprint : 2-D mask, optional
        Its origin is at ``shape // 2``. The default is a 5x5 square.
    order : Table, DLES, LES, Marginal or WhiteDistance
    out : array, optional
        Where to write. It may be the image.
    bgr : bool
        The channels are blue first, as OpenCV's.

    Returns
    -------
    array like ``image``
        Pixels outside the image take no part, and a pixel whose window is empty is kept.

    Examples
    --------
    >>> from lutmorph import WhiteDistance, square
    >>> image = np.array([[[255, 0, 0], [0, 200, 0]]], np.uint8)
    >>> dilation(image, square(3), order=WhiteDistance()).tolist()
    [[[255, 0, 0], [255, 0, 0]]]
    """
    return _filter(_steps.dilation(footprint), image, order, out, bgr)


def erosion(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    *,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """The lowest colour of each window: min f(x + s). Arguments as for `dilation`."""
    return _filter(_steps.erosion(footprint), image, order, out, bgr)


def opening(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    *,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """An erosion, then a dilation. Arguments as for `dilation`."""
    return _filter(_steps.opening(footprint), image, order, out, bgr)


def closing(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    *,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """A dilation, then an erosion. Arguments as for `dilation`."""
    return _filter(_steps.closing(footprint), image, order, out, bgr)


def white_tophat(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    *,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """ΔE*ab between the image and its opening, as float32 (H, W). Arguments as for `dilation`."""
    return _difference(_steps.opening(footprint), [], image, order, out, bgr)


def black_tophat(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    *,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """ΔE*ab between the image and its closing, as float32 (H, W). Arguments as for `dilation`."""
    return _difference(_steps.closing(footprint), [], image, order, out, bgr)


def gradient(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    *,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """ΔE*ab between dilation and erosion, as float32 (H, W). Arguments as for `dilation`."""
    return _difference(
        _steps.dilation(footprint), _steps.erosion(footprint), image, order, out, bgr
    )


def median(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    *,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """The middle colour of each window by rank; of two, the higher. Arguments as for `dilation`."""
    return _filter(_steps.median(footprint), image, order, out, bgr)


def percentile(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    *,
    percentile: float,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """Of each window's n colours in rising order, the one at ``int(n * percentile / 100)``.

    0 gives the erosion and 100 the highest colour. Other arguments as for `dilation`.
    """
    return _filter(_steps.percentile(footprint, percentile=percentile), image, order, out, bgr)


def toggle_contrast(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    *,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """Sharpen: take the erosion or the dilation, whichever is nearer in rank.

    A pixel midway between them is kept. Arguments as for `dilation`.
    """
    return _filter(_steps.toggle_contrast(footprint), image, order, out, bgr)


def alternating_sequential(
    image: ArrayLike,
    footprints: Iterable[ArrayLike],
    *,
    first: str = "opening",
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """Open and close by each footprint in turn; give them from small to large.

    ``first="closing"`` closes before it opens. Other arguments as for `dilation`.
    """
    return _filter(_steps.alternating_sequential(footprints, first), image, order, out, bgr)


def opening_by_reconstruction(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    *,
    connectivity: int = 8,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """Erode, then reconstruct under the image: what survives keeps its outline."""
    steps = _steps.BY_NAME["opening_by_reconstruction"](footprint, connectivity)
    return _filter(steps, image, order, out, bgr)


def closing_by_reconstruction(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    *,
    connectivity: int = 8,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """Dilate, then reconstruct above the image: the dual of `opening_by_reconstruction`."""
    steps = _steps.BY_NAME["closing_by_reconstruction"](footprint, connectivity)
    return _filter(steps, image, order, out, bgr)


def area_opening(
    image: ArrayLike,
    area_threshold: int = 64,
    connectivity: int = 4,
    *,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """Flatten every peak of fewer than ``area_threshold`` pixels, whatever its shape."""
    steps = _steps.BY_NAME["area_opening"](area_threshold, connectivity)
    return _filter(steps, image, order, out, bgr)


def area_closing(
    image: ArrayLike,
    area_threshold: int = 64,
    connectivity: int = 4,
    *,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """Fill every pit of fewer than ``area_threshold`` pixels, whatever its shape."""
    steps = _steps.BY_NAME["area_closing"](area_threshold, connectivity)
    return _filter(steps, image, order, out, bgr)


def chain(
    image: ArrayLike,
    operators: Iterable[Link],
    footprint: ArrayLike | None = None,
    *,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """Apply several operators, with one look-up and one look-back.

    Parameters
    ----------
    operators : list of names, or of (name, arguments)
        Any operator that takes one image and an order and gives colours.
    footprint : 2-D mask, optional
        For the operators whose arguments give none.

    Examples
    --------
    >>> from lutmorph import WhiteDistance
    >>> image = np.zeros((9, 9, 3), np.uint8)
    >>> image[4, 4] = 255
    >>> operators = ["closing", ("area_opening", {"area_threshold": 5})]
    >>> int(chain(image, operators, order=WhiteDistance()).max())
    0
    """
    return _filter(_steps.of_chain(operators, footprint), image, order, out, bgr)


def reconstruction(
    seed: ArrayLike,
    mask: ArrayLike,
    method: str = "dilation",
    *,
    connectivity: int = 8,
    order: Order,
    out: Array | None = None,
    bgr: bool = False,
) -> Array:
    """Spread the seed's colours as far as the mask lets them.

    Parameters
    ----------
    seed, mask : images of one size and type
        For dilation the seed is nowhere above the mask in the order; for erosion,
        nowhere below. The mask's alpha is the result's.
    method : {"dilation", "erosion"}
    connectivity : {4, 8}
    """
    _engine.check_order(order, "reconstruction")
    _lazy.refuse(seed, mask, reason="reconstruction reaches across the whole image")
    if method not in ("dilation", "erosion"):
        raise ValueError(f"expected method to be 'dilation' or 'erosion'; got {method!r}")
    options = neighbours(connectivity), method == "dilation", order
    images = _engine.as_pair(mask, seed, ("mask", "seed"))
    return _engine.colour_filter(partial(_engine.write_reconstruction, *options), images, out, bgr)
