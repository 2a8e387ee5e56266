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
from .windows import apply_steps, checked_order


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
    """Erode, then reconstruct under the image: what survives keeps its outline."""
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    steps = steps_of.opening_by_reconstruction(footprint, connectivity)
    return apply_steps(steps, image, order, given)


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
    """Dilate, then reconstruct above the image: the dual of `opening_by_reconstruction`."""
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    steps = steps_of.closing_by_reconstruction(footprint, connectivity)
    return apply_steps(steps, image, order, given)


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
    """Flatten every peak of fewer than ``area_threshold`` pixels, whatever its shape."""
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return apply_steps(steps_of.area_opening(area_threshold, connectivity), image, order, given)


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
    """Fill every pit of fewer than ``area_threshold`` pixels, whatever its shape."""
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return apply_steps(steps_of.area_closing(area_threshold, connectivity), image, order, given)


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
    seed, mask : images of one size and type
        For dilation the seed is nowhere above the mask in the order; for erosion,
        nowhere below. The mask's alpha, NaN and masked pixels are the result's.
    method : {"dilation", "erosion"}
    connectivity : {4, 8}
    """
    given = Conventions(out, bgr, None, mode, channel_axis, alpha)
    checked_order(order, "reconstruction")
    if method not in ("dilation", "erosion"):
        raise Refusal(f"expected method to be 'dilation' or 'erosion'; got {method!r}")
    filter = Filter(
        "reconstruction",
        partial(write_reconstruction, neighbours(connectivity), method == "dilation"),
        needs_range="of colours" if isinstance(order, TotalOrder) else "never",
        moves_alpha=True,
    )
    return stacks.apply(filter, order, mask, given, {"seed": seed})
