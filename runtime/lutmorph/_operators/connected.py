"""Operators that follow connected regions, and so keep outlines."""

from __future__ import annotations

from functools import partial

from numpy.typing import ArrayLike

from .._arrays import stacks
from .._arrays.one_image import Conventions, Filter
from .._base.errors import Refusal
from .._base.footprints import FootprintLike
from .._base.pixels import Array
from .._filters import steps as steps_of
from .._filters.connected import neighbours
from .._filters.planes import write_reconstruction
from .._tables.orders import Order, TotalOrder
from .docstrings import completed
from .filters import checked_order
from .windows import apply_steps


@completed
def opening_by_reconstruction(
    image: ArrayLike,
    footprint: FootprintLike = None,
    *,
    connectivity: int = 8,
    order: Order | None = None,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Erode, then reconstruct under the image: what survives keeps its outline.

    Returns
    -------
    {colours}

    Examples
    --------
    {row}
    >>> lutmorph.opening_by_reconstruction(image, 3, order=order)[0, :, 0].tolist()
    [0, 0, 0, 0, 0, 0, 255, 255, 255, 0, 0]
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    steps = steps_of.opening_by_reconstruction(footprint, connectivity)
    return apply_steps(steps, image, order, conventions)


@completed
def closing_by_reconstruction(
    image: ArrayLike,
    footprint: FootprintLike = None,
    *,
    connectivity: int = 8,
    order: Order | None = None,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Dilate, then reconstruct above the image: the dual of `opening_by_reconstruction`.

    Returns
    -------
    {colours}

    Examples
    --------
    {row}
    >>> lutmorph.closing_by_reconstruction(image, 3, order=order)[0, :, 0].tolist()
    [0, 0, 255, 0, 0, 0, 255, 255, 255, 255, 255]
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    steps = steps_of.closing_by_reconstruction(footprint, connectivity)
    return apply_steps(steps, image, order, conventions)


@completed
def area_opening(
    image: ArrayLike,
    area_threshold: int = 64,
    connectivity: int = 4,
    *,
    order: Order | None = None,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Flatten every peak of fewer than ``area_threshold`` pixels, whatever its shape.

    Returns
    -------
    {colours}

    Examples
    --------
    {row}
    >>> lutmorph.area_opening(image, 2, order=order)[0, :, 0].tolist()
    [0, 0, 0, 0, 0, 0, 255, 255, 255, 0, 0]
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return apply_steps(
        steps_of.area_opening(area_threshold, connectivity), image, order, conventions
    )


@completed
def area_closing(
    image: ArrayLike,
    area_threshold: int = 64,
    connectivity: int = 4,
    *,
    order: Order | None = None,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Fill every pit of fewer than ``area_threshold`` pixels, whatever its shape.

    Returns
    -------
    {colours}

    Examples
    --------
    {row}
    >>> lutmorph.area_closing(image, 2, order=order)[0, :, 0].tolist()
    [0, 0, 255, 0, 0, 0, 255, 255, 255, 255, 255]
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return apply_steps(
        steps_of.area_closing(area_threshold, connectivity), image, order, conventions
    )


@completed
def reconstruction(
    seed: ArrayLike,
    mask: ArrayLike,
    method: str = "dilation",
    *,
    connectivity: int = 8,
    order: Order | None = None,
    out: Array | None = None,
    bgr: bool = False,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Spread the seed's colours as far as the mask lets them.

    Parameters
    ----------
    seed : image
        For dilation it is nowhere above the mask in the order; for erosion, nowhere below.
    mask : image of the seed's size and type
        Its alpha, NaN and masked pixels are the result's.
    method : {"dilation", "erosion"}
        Whether the seed rises or sinks.

    Returns
    -------
    array like ``mask``
        Each of its colours is one of the seed's or of the mask's.

    Examples
    --------
    {row}
    >>> seed = np.uint8([[navy] * 7 + [gold] + [navy] * 3])
    >>> lutmorph.reconstruction(seed, image, order=order)[0, :, 0].tolist()
    [0, 0, 0, 0, 0, 0, 255, 255, 255, 0, 0]
    """
    conventions = Conventions(out, bgr, None, mode, channel_axis, alpha)
    checked_order(order, "reconstruction")
    if method not in ("dilation", "erosion"):
        raise Refusal(f"expected method to be 'dilation' or 'erosion'; got {method!r}")
    filter = Filter(
        "reconstruction",
        partial(write_reconstruction, neighbours(connectivity), method == "dilation"),
        needs_range="of colours" if isinstance(order, TotalOrder) else "never",
        moves_alpha=True,
    )
    return stacks.apply(filter, order, mask, conventions, {"seed": seed})
