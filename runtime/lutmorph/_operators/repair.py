"""Operators that select pixels, and fill them from their surroundings."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import stacks
from .._arrays.one_image import Conventions, Filter
from .._base.checks import whole_number
from .._base.errors import Refusal
from .._base.pixels import COLOURS, Array, Mask, Pixels
from .._filters import filling
from .._filters import steps as steps_of
from .._filters.connected import checked_connectivity
from .._filters.selection import write_selected
from .._filters.sieving import write_sieved
from .._tables.orders import Order, SortingOrder
from .._tables.table import Table
from .docstrings import completed
from .filters import checked_order


def checked_threshold(order: object, above: int | None) -> int | None:
    """Return the rank to select above, or None if the order classifies colours without a table."""
    checked_order(order)
    if above is None and isinstance(order, Table):
        above = order.threshold
    if above is None and not (isinstance(order, SortingOrder) and order.has_foreground):
        raise Refusal(
            "only a learned order has a foreground of its own; with any other table, give the "
            "rank to select above (above=, --above)"
        )
    if above is None:
        return None
    if not isinstance(order, Table):
        raise Refusal("selecting above a rank needs a table")
    above = whole_number(above, "above")
    if not 0 <= above < COLOURS:
        raise Refusal(f"expected above to be a rank from 0 to {COLOURS - 1}; got {above}")
    return above


def _selection(order: object, above: int | None) -> Filter:
    write = partial(write_selected, checked_threshold(order, above))
    return Filter("select", write, (0, 0), gives="mask", needs_range="always")


@completed
def select(
    image: ArrayLike,
    *,
    order: Order | None = None,
    above: int | None = None,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Return a mask of the pixels that have a foreground colour, or that rank above a threshold.

    Parameters
    ----------
    order : Table, or the result of ``lutgen.exact``
        An order that was learned from a foreground and a background. Required. Any table can be
        used if ``above`` is given.

    Returns
    -------
    (..., H, W) bool array
        True where a pixel is selected.

    Examples
    --------
    >>> import lutgen, lutmorph, numpy as np
    >>> order = lutgen.exact(foreground="red", background="white")
    >>> paper, ink = [250, 250, 245], [220, 30, 20]
    >>> image = np.uint8([[paper, ink, paper],
    ...                   [paper, ink, ink]])
    >>> lutmorph.select(image, order=order)
    array([[False,  True, False],
           [False,  True,  True]])
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return stacks.apply(_selection(order, above), order, image, conventions)


def _checked_growth(grow: int) -> int:
    grow = whole_number(grow, "grow")
    if grow < 0:
        raise Refusal(f"expected grow to be 0 or more pixels; got {grow}")
    return grow


def _write_filled(
    grow: int, mode: str, order: None, out: Pixels, pixels: Pixels, marks: Mask
) -> None:
    filling.write_filled(marks, grow, mode, out, pixels)


@completed
def fill(
    image: ArrayLike,
    mask: ArrayLike | None = None,
    *,
    grow: int = 0,
    out: Array | None = None,
    bgr: bool = False,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Fill the holes that a mask marks, by copying the nearest unmasked pixel into each masked one.

    Distances are Euclidean. If several pixels are equally near, the leftmost is used, and then the
    uppermost.

    Parameters
    ----------
    mask : (H, W) bool array, optional
        True at the pixels to fill. By default the transparent pixels are filled, and alpha does not
        change. That pads a texture, so that no stray colour bleeds in when it is resampled.
    grow : int
        The radius of a disk by which the holes are widened first.

    Returns
    -------
    {own colours}

    Examples
    --------
    >>> import lutmorph, numpy as np
    >>> image = np.uint8([[1, 0, 0, 4],
    ...                   [2, 0, 0, 8]])
    >>> lutmorph.fill(image, image == 0)
    array([[1, 1, 4, 4],
           [2, 2, 8, 8]], dtype=uint8)
    """
    conventions = Conventions(out, bgr, None, mode, channel_axis, alpha)
    write = partial(_write_filled, _checked_growth(grow), mode)
    filter = Filter("fill", write, moves_alpha=True, wraps=True, only_copies=True, takes_marks=True)
    return stacks.apply(filter, None, image, conventions._replace(mask=mask))


def _write_removed(
    selection: Filter, grow: int, mode: str, order: Order, out: Pixels, pixels: Pixels
) -> None:
    marks = np.empty(pixels.shape, bool)
    selection.write(order, marks, pixels)
    filling.write_filled(marks, grow, mode, out, pixels)


@completed
def remove(
    image: ArrayLike,
    *,
    order: Order | None = None,
    above: int | None = None,
    grow: int = 1,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Remove the foreground colours from an image, and fill the gaps from their surroundings.

    This is `select` followed by `fill`.

    Parameters
    ----------
    order : Table, or the result of ``lutgen.exact``
        An order that was learned from a foreground and a background. Required. Any table can be
        used if ``above`` is given.
    grow : int
        The radius by which to widen the selection first, to include the blurred edges of a stroke.

    Returns
    -------
    {own colours}

    Examples
    --------
    >>> import lutgen, lutmorph, numpy as np
    >>> order = lutgen.exact(foreground="red", background="white")
    >>> paper, ink = [250, 250, 245], [220, 30, 20]
    >>> image = np.uint8([[paper, ink, paper],
    ...                   [paper, ink, ink]])
    >>> result = lutmorph.remove(image, order=order, grow=0)
    >>> (result == paper).all(axis=-1)
    array([[ True,  True,  True],
           [ True,  True,  True]])
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    write = partial(_write_removed, _selection(order, above), _checked_growth(grow), mode)
    filter = Filter("remove", write, needs_range="always", wraps=True)
    return stacks.apply(filter, order, image, conventions)


@completed
def sieve(
    image: ArrayLike,
    area_threshold: int = 64,
    connectivity: int = 4,
    *,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Remove the small regions of a label map or a palette image, and fill them from nearby.

    A region is a connected set of pixels of exactly one colour. Each pixel of a small region takes
    the colour of the nearest large one. A region is kept if ignored pixels separate it from every
    large region. Labels may be of any integer type.

    Returns
    -------
    {own colours}

    Examples
    --------
    >>> import lutmorph, numpy as np
    >>> labels = np.array([[7, 7, 7, 5, 5],
    ...                    [7, 2, 7, 5, 9],
    ...                    [7, 7, 7, 5, 5]])
    >>> lutmorph.sieve(labels, area_threshold=2)
    array([[7, 7, 7, 5, 5],
           [7, 7, 7, 5, 5],
           [7, 7, 7, 5, 5]])
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    write = partial(
        write_sieved, steps_of.checked_area(area_threshold), checked_connectivity(connectivity)
    )
    filter = Filter("sieve", write, moves_alpha=True, only_copies=True)
    return stacks.apply(filter, None, image, conventions)
