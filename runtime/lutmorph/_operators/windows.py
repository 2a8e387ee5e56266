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
    """Take the highest colour of each window: max f(x - s) over the footprint's offsets s.

    Under the default order, the potential, highest means most colourful: a dilation spreads
    colourfulness, not brightness. For photographs take ``order=lutgen.table(levels=8)``, which
    noise sways far less; for brightness, ``lutgen.table(order="linear")``. A pixel whose window
    is empty is kept.

    Returns
    -------
    {colours}

    Examples
    --------
    {row}
    >>> lutmorph.dilation(image, 3, order=order)[0, :, 0].tolist()
    [0, 255, 255, 255, 0, 255, 255, 255, 255, 255, 255]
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
    """Take the lowest colour of each window: min f(x + s) over the footprint's offsets s.

    Returns
    -------
    {colours}

    Examples
    --------
    {row}
    >>> lutmorph.erosion(image, 3, order=order)[0, :, 0].tolist()
    [0, 0, 0, 0, 0, 0, 0, 255, 0, 0, 0]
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
    """Remove the high details that the footprint does not fit in: erode, then dilate.

    Returns
    -------
    {colours}

    Examples
    --------
    {row}
    >>> lutmorph.opening(image, 3, order=order)[0, :, 0].tolist()
    [0, 0, 0, 0, 0, 0, 255, 255, 255, 0, 0]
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
    """Remove the low details that the footprint does not fit in: dilate, then erode.

    Returns
    -------
    {colours}

    Examples
    --------
    {row}
    >>> lutmorph.closing(image, 3, order=order)[0, :, 0].tolist()
    [0, 0, 255, 0, 0, 0, 255, 255, 255, 255, 255]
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
    """Take the middle colour of each window by rank; of two, the higher.

    Returns
    -------
    {colours}

    Examples
    --------
    {row}
    >>> lutmorph.median(image, 3, order=order)[0, :, 0].tolist()
    [0, 0, 0, 0, 0, 0, 255, 255, 255, 255, 255]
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
    """Take, of each window's n colours in rising order, the one at ``int(n * percentile / 100)``.

    Parameters
    ----------
    percentile : float
        0 gives the erosion, and 100 the highest colour.

    Returns
    -------
    {colours}

    Examples
    --------
    {row}
    >>> lutmorph.percentile(image, 5, percentile=30, order=order)[0, :, 0].tolist()
    [0, 0, 0, 0, 0, 0, 0, 0, 255, 255, 0]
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
    """Sharpen: take the erosion or the dilation, whichever is nearer in rank.

    A pixel midway between them is kept.

    Parameters
    ----------
    order : Table
        A full one, since gaps between ranks are measured.

    Returns
    -------
    {colours}

    Examples
    --------
    >>> import lutgen, lutmorph, numpy as np
    >>> ramp = np.uint8([[0, 0, 60, 200, 255, 255]])
    >>> lutmorph.toggle_contrast(ramp, 3, order=lutgen.table(levels=8)).tolist()
    [[0, 0, 0, 255, 255, 255]]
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
    """Smooth: open and close by each footprint in turn.

    Parameters
    ----------
    footprints : list of footprints
        From small to large.
    first : {"opening", "closing"}
        Which of the two comes first.

    Returns
    -------
    {colours}

    Examples
    --------
    {row}
    >>> lutmorph.alternating_sequential(image, [3], order=order)[0, :, 0].tolist()
    [0, 0, 0, 0, 0, 0, 255, 255, 255, 0, 0]
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    steps = steps_of.alternating_sequential(footprints, first, _enclosing_shape(image, mode))
    return apply_steps(steps, image, order, conventions)
