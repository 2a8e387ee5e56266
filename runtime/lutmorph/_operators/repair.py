"""Operators that find pixels, and fill them from around."""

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
from .._filters.connected import neighbours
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
            "only a learned order has a foreground of its own; with another table, give the "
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
    """Mark the pixels whose colours are a learned order's foreground, or rank above a threshold.

    Parameters
    ----------
    order : Table
        A learned one, unless ``above`` is given.

    Returns
    -------
    (H, W) bool array
        True where a pixel is selected.

    Examples
    --------
    >>> import lutgen, lutmorph, numpy as np
    >>> order = lutgen.exact(foreground="red", background="white")
    >>> image = np.uint8([[[250, 250, 250], [220, 30, 20], [240, 240, 240]]])
    >>> lutmorph.select(image, order=order).tolist()
    [[False, True, False]]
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
    """Give each hole the colour of the nearest pixel that is none.

    Of pixels equally near, the leftmost wins, then the uppermost.

    Parameters
    ----------
    mask : (H, W) bool array, optional
        The holes. Without it they are the pixels of alpha 0, and alpha stays as it is: this
        pads a texture, so that filtering it bleeds no stray colour.
    grow : int
        First widen the holes by a disk of this radius.

    Returns
    -------
    {colours}

    Examples
    --------
    >>> import lutmorph, numpy as np
    >>> lutmorph.fill(np.uint8([[1, 9, 9, 4]]), [[False, True, True, False]]).tolist()
    [[1, 1, 4, 4]]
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
    """Take the selected colours off an image: `select`, then `fill`.

    Parameters
    ----------
    order : Table
        A learned one, unless ``above`` is given.
    grow : int
        First widen the selection by this radius, to take in the blurred edges of a stroke.

    Returns
    -------
    {colours}

    Examples
    --------
    >>> import lutgen, lutmorph, numpy as np
    >>> order = lutgen.exact(foreground="red", background="white")
    >>> image = np.uint8([[[250, 250, 250], [220, 30, 20], [240, 240, 240]]])
    >>> lutmorph.remove(image, order=order, grow=0)[0, 1].tolist()
    [250, 250, 250]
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
    """Clean a label map or a palette image: fill each small region of one colour from around.

    A region that hidden pixels cut off from every large one stays. Labels may be of any integer
    type.

    Returns
    -------
    {colours}

    Examples
    --------
    >>> import lutmorph, numpy as np
    >>> lutmorph.sieve(np.array([[7, 7, 7, 2, 5, 5, 5]]), 2).tolist()
    [[7, 7, 7, 7, 5, 5, 5]]
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    write = partial(write_sieved, steps_of.checked_area(area_threshold), neighbours(connectivity))
    filter = Filter("sieve", write, moves_alpha=True, only_copies=True)
    return stacks.apply(filter, None, image, conventions)
