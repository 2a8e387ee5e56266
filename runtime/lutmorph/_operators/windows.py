"""Operators that pick one colour from each window by its rank."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import stacks
from .._arrays.one_image import Conventions
from .._base.footprints import FootprintLike, as_2d_or_3d_mask
from .._base.pixels import Array
from .._filters import small_images
from .._filters import steps as steps_of
from .._filters.steps import DILATE, ERODE, Step
from .._tables.orders import Order
from .docstrings import completed
from .filters import steps_filter


def apply_steps(
    steps: Sequence[Step], image: ArrayLike, order: Order | None, conventions: Conventions
) -> Array:
    """Return the image after the steps, which share one table lookup."""
    return stacks.apply(steps_filter(steps, order, conventions.mode), order, image, conventions)


def _apply_flat(
    operations: Sequence[bool],
    image: ArrayLike,
    footprint: FootprintLike,
    order: Order | None,
    iterations: int,
    conventions: Conventions,
) -> Array:
    """Erode or dilate the image, as each of the operations says in turn."""
    iterations = steps_of.checked_iterations(iterations)
    out, bgr, mask, mode, channel_axis, alpha = conventions
    is_plain = (mode, channel_axis, alpha, iterations) == ("ignore", -1, "keep", 1)
    if is_plain and out is None and mask is None:
        result = small_images.filter_small(operations, image, footprint, order, bgr)
        if result is not None:
            return result
    steps = steps_of.flat(operations, as_2d_or_3d_mask(footprint), iterations)
    return stacks.apply(steps_filter(steps, order, mode), order, image, conventions)


def _enclosing_shape(image: ArrayLike, mode: str) -> tuple[int, int] | None:
    """Return a shape that holds the image, whichever its axes are; None if a border extends it."""
    if mode != "ignore":
        return None
    side = max((1, *np.shape(image)))
    return side, side


@completed
def dilation(
    image: ArrayLike,
    footprint: FootprintLike = None,
    *,
    order: Order | None = None,
    iterations: int = 1,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Take the highest colour in each pixel's window, which grows the high-ranking regions.

    The dilation of an image f is max f(x - s) over the offsets s of the footprint. A pixel whose
    window is empty keeps its colour.

    What is highest depends on ``order``. The table from ``lutgen.table()`` ranks colours by
    colourfulness, not brightness, so vivid colours spread over dull ones. For photographs use
    ``lutgen.table(levels=8)``, which is far less sensitive to noise. To spread bright colours, use
    ``lutgen.table(order="linear")``.

    Parameters
    ----------
    {2-D or 3-D footprint}

    Returns
    -------
    {colours}

    Examples
    --------
    {red on grey}
    >>> result = lutmorph.dilation(image, lutmorph.disk(1), order=table)
    >>> (result == red).all(axis=-1).astype(int)
    array([[0, 1, 1, 1, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 1, 0, 0, 1, 0],
           [1, 1, 1, 1, 1, 0, 1, 1, 1],
           [1, 1, 1, 1, 1, 0, 0, 1, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0]])
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return _apply_flat([DILATE], image, footprint, order, iterations, conventions)


@completed
def erosion(
    image: ArrayLike,
    footprint: FootprintLike = None,
    *,
    order: Order | None = None,
    iterations: int = 1,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Take the lowest colour in each pixel's window, which shrinks the high-ranking regions.

    The erosion of an image f is min f(x + s) over the offsets s of the footprint. A pixel whose
    window is empty keeps its colour.

    Parameters
    ----------
    {2-D or 3-D footprint}

    Returns
    -------
    {colours}

    Examples
    --------
    {red on grey}
    >>> result = lutmorph.erosion(image, lutmorph.square(3), order=table)
    >>> (result == red).all(axis=-1).astype(int)
    array([[0, 0, 0, 0, 0, 0, 0, 0, 0],
           [0, 0, 0, 0, 0, 0, 0, 0, 0],
           [0, 0, 1, 0, 0, 0, 0, 0, 0],
           [0, 0, 0, 0, 0, 0, 0, 0, 0],
           [0, 0, 0, 0, 0, 0, 0, 0, 0]])
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return _apply_flat([ERODE], image, footprint, order, iterations, conventions)


@completed
def opening(
    image: ArrayLike,
    footprint: FootprintLike = None,
    *,
    order: Order | None = None,
    iterations: int = 1,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Remove the high-ranking details that are too small to contain the footprint.

    An opening is an erosion followed by a dilation.

    Parameters
    ----------
    {2-D or 3-D footprint}

    Returns
    -------
    {colours}

    Examples
    --------
    {red on grey}
    >>> result = lutmorph.opening(image, lutmorph.square(3), order=table)
    >>> (result == red).all(axis=-1).astype(int)
    array([[0, 0, 0, 0, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 0, 0, 0, 0, 0, 0, 0, 0]])
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return _apply_flat([ERODE, DILATE], image, footprint, order, iterations, conventions)


@completed
def closing(
    image: ArrayLike,
    footprint: FootprintLike = None,
    *,
    order: Order | None = None,
    iterations: int = 1,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Fill in the low-ranking details that are too small to contain the footprint.

    A closing is a dilation followed by an erosion.

    Parameters
    ----------
    {2-D or 3-D footprint}

    Returns
    -------
    {colours}

    Examples
    --------
    {grey on red}
    >>> result = lutmorph.closing(image, lutmorph.square(3), order=table)
    >>> (result == grey).all(axis=-1).astype(int)
    array([[0, 0, 0, 0, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 0, 0, 0, 0, 0, 0, 0, 0]])
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return _apply_flat([DILATE, ERODE], image, footprint, order, iterations, conventions)


@completed
def median(
    image: ArrayLike,
    footprint: FootprintLike = None,
    *,
    order: Order | None = None,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Take the colour of middle rank in each pixel's window, which removes noise and keeps edges.

    If the window has an even number of pixels, the higher of the two middle colours is taken.

    Returns
    -------
    {colours}

    Examples
    --------
    {noisy edge}
    >>> result = lutmorph.median(image, lutmorph.square(3), order=table)
    >>> (result == red).all(axis=-1).astype(int)
    array([[1, 1, 1, 1, 1, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 1, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 1, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 1, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 1, 0, 0, 0, 0, 0]])
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return apply_steps(steps_of.median(footprint), image, order, conventions)


@completed
def percentile(
    image: ArrayLike,
    footprint: FootprintLike = None,
    *,
    percentile: float,
    order: Order | None = None,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Take the colour at a given percentile of the ranks in each pixel's window.

    The window's n colours are sorted from lowest to highest, and the one at index
    ``int(n * percentile / 100)`` is taken, as in ``scipy.ndimage.percentile_filter``.

    Parameters
    ----------
    percentile : float
        A number from 0, which takes the lowest colour, to 100, which takes the highest.

    Returns
    -------
    {colours}

    Examples
    --------
    {red on grey}
    >>> result = lutmorph.percentile(image, lutmorph.square(3), percentile=70, order=table)
    >>> (result == red).all(axis=-1).astype(int)
    array([[0, 1, 1, 1, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 1, 0, 0, 0, 0],
           [1, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0]])
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return apply_steps(
        steps_of.percentile(footprint, percentile=percentile), image, order, conventions
    )


@completed
def toggle_contrast(
    image: ArrayLike,
    footprint: FootprintLike = None,
    *,
    order: Order | None = None,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Sharpen edges by replacing each pixel with the lowest or highest colour in its window.

    A pixel takes the colour of the erosion or that of the dilation, whichever is nearer to its own
    in rank. If both are equally near, it does not change.

    Parameters
    ----------
    order : Table
        The order of the colours. Required. A compact table cannot be used, because it has no
        ranks to subtract.

    Returns
    -------
    {colours}

    Examples
    --------
    >>> import lutgen, lutmorph, numpy as np
    >>> blurred_edge = np.uint8([[0,  0,  60, 200, 255],
    ...                          [0, 60, 200, 255, 255]])
    >>> lutmorph.toggle_contrast(blurred_edge, lutmorph.square(3), order=lutgen.table(levels=8))
    array([[  0,   0,   0, 255, 255],
           [  0,   0, 255, 255, 255]], dtype=uint8)
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return apply_steps(steps_of.toggle_contrast(footprint), image, order, conventions)


@completed
def alternating_sequential(
    image: ArrayLike,
    footprints: Iterable[FootprintLike],
    *,
    first: str = "opening",
    order: Order | None = None,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Smooth an image by opening and closing it with each of several footprints in turn.

    This alternating sequential filter removes both high-ranking and low-ranking details.

    Parameters
    ----------
    footprints : list of footprints
        The structuring elements, from the smallest to the largest. Each is a 2-D mask or a size,
        and gives the shape of the neighbourhood around each pixel.
    first : {"opening", "closing"}
        Which of the two operators is applied first with each footprint.

    Returns
    -------
    {colours}

    Examples
    --------
    {noisy edge}
    >>> result = lutmorph.alternating_sequential(image, [2, 3], order=table)
    >>> (result == red).all(axis=-1).astype(int)
    array([[1, 1, 1, 1, 1, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 1, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 1, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 1, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 1, 0, 0, 0, 0, 0]])
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    steps = steps_of.alternating_sequential(footprints, first, _enclosing_shape(image, mode))
    return apply_steps(steps, image, order, conventions)
