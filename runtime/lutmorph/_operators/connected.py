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
from .._filters.connected import checked_connectivity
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
    """Remove small high-ranking regions, and keep the exact outlines of the others.

    The image is eroded, and the result is the seed of a `reconstruction` by dilation. A region
    that contains the footprint anywhere is restored whole, with the thin parts that an `opening`
    would remove.

    Returns
    -------
    {colours}

    Examples
    --------
    {red on grey}
    >>> image[2, 4:6] = red  # give the square a thin tail
    >>> result = lutmorph.opening_by_reconstruction(image, lutmorph.square(3), order=table)
    >>> (result == red).all(axis=-1).astype(int)
    array([[0, 0, 0, 0, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 1, 1, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 0, 0, 0, 0, 0, 0, 0, 0]])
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
    """Fill in small low-ranking regions, and keep the exact outlines of the others.

    The image is dilated, and the result is the seed of a `reconstruction` by erosion. This is the
    dual of `opening_by_reconstruction`.

    Returns
    -------
    {colours}

    Examples
    --------
    {grey on red}
    >>> image[2, 4:6] = grey  # give the square a thin tail
    >>> result = lutmorph.closing_by_reconstruction(image, lutmorph.square(3), order=table)
    >>> (result == grey).all(axis=-1).astype(int)
    array([[0, 0, 0, 0, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 1, 1, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 0, 0, 0, 0, 0, 0, 0, 0]])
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
    """Remove the high-ranking regions that have too few pixels, whatever their shape.

    Each local maximum is lowered until it covers at least ``area_threshold`` pixels.

    Returns
    -------
    {colours}

    Examples
    --------
    {red on grey}
    >>> result = lutmorph.area_opening(image, area_threshold=4, order=table)
    >>> (result == red).all(axis=-1).astype(int)
    array([[0, 0, 0, 0, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 0, 0, 0, 0, 0, 0, 0, 0]])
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
    """Fill in the low-ranking regions that have too few pixels, whatever their shape.

    Each local minimum is raised until it covers at least ``area_threshold`` pixels.

    Returns
    -------
    {colours}

    Examples
    --------
    {grey on red}
    >>> result = lutmorph.area_closing(image, area_threshold=4, order=table)
    >>> (result == grey).all(axis=-1).astype(int)
    array([[0, 0, 0, 0, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 0, 0, 0, 0, 0, 0, 0, 0]])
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
    """Spread the colours of a seed image as far as a second image, the mask, allows.

    In a morphological reconstruction by dilation, the seed is dilated repeatedly until nothing
    changes, but no pixel may rise above the mask. Reconstruction by erosion is the dual.

    Parameters
    ----------
    seed : image
        The image to start from. For a dilation, no pixel may rank above the same pixel of the
        mask. For an erosion, none may rank below it.
    mask : image of the seed's size and type
        The limit for each pixel. The result takes its alpha, NaN and masked pixels from this image.
    method : {"dilation", "erosion"}
        Whether the seed is dilated up to the mask or eroded down to it.

    Returns
    -------
    array like ``mask``
        The reconstructed image, whose colours come from the seed and the mask.

    Examples
    --------
    {red on grey}
    >>> seed = np.full_like(image, grey)
    >>> seed[1, 1] = red  # one pixel of the square
    >>> result = lutmorph.reconstruction(seed, image, order=table)
    >>> (result == red).all(axis=-1).astype(int)
    array([[0, 0, 0, 0, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 1, 1, 1, 0, 0, 0, 0, 0],
           [0, 0, 0, 0, 0, 0, 0, 0, 0]])
    """
    conventions = Conventions(out, bgr, None, mode, channel_axis, alpha)
    checked_order(order, "reconstruction")
    if method not in ("dilation", "erosion"):
        raise Refusal(f"expected method to be 'dilation' or 'erosion'; got {method!r}")
    filter = Filter(
        "reconstruction",
        partial(write_reconstruction, checked_connectivity(connectivity), method == "dilation"),
        needs_range="of colours" if isinstance(order, TotalOrder) else "never",
        moves_alpha=True,
    )
    return stacks.apply(filter, order, mask, conventions, {"seed": seed})
