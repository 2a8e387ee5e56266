"""Operators that pick one colour of each window by its rank."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import stacks
from .._arrays.one_image import Conventions, Filter
from .._base.errors import Refusal
from .._base.footprints import FootprintLike
from .._base.pixels import Array
from .._filters import paths
from .._filters import steps as steps_of
from .._filters.flat import Flat
from .._filters.steps import Step, Toggle, total_reach
from .._tables.orders import DLES, LES, Order, TotalOrder
from .._tables.table import Table
from .docstrings import completed


def checked_order(order: object, needs_total: str = "") -> Order:
    if not isinstance(order, Order):
        got = "none" if order is None else repr(order)
        raise TypeError(
            "expected order= to be a table, as from lutgen.table(levels=8) or lutmorph.load(path), "
            f"or one of DLES(), LES(), Marginal() and WhiteDistance(); got {got}"
        )
    if needs_total and isinstance(order, DLES | LES):
        raise Refusal(
            f"{needs_total} needs one order on all colours, and {type(order).__name__} "
            "compares them anew in each window; use a table"
        )
    return order


def checked_total_order(order: object, user: str) -> TotalOrder:
    """Return ``order`` if it puts all colours in one sequence. ``user`` names what needs that."""
    checked = checked_order(order, user)
    if not isinstance(checked, TotalOrder):
        raise Refusal(
            f"{user} needs a total order on colours, and {type(order).__name__} "
            "filters each channel separately; use a table"
        )
    return checked


def steps_filter(steps: Sequence[Step], order: object, mode: str) -> Filter:
    ranked = [step for step in steps if not isinstance(step, Flat)]
    checked_order(order, ranked[0].name if ranked else "")
    if isinstance(order, Table) and any(isinstance(step, Toggle) for step in steps):
        order._check_ranks("toggle contrast")
    connected = [step.name for step in ranked if total_reach([step]) is None]
    return Filter(
        connected[0] if connected else type(order).__name__,
        partial(paths.write_steps, steps, mode),
        total_reach(steps),
        needs_range="of colours" if isinstance(order, TotalOrder) else "never",
        moves_alpha=not isinstance(order, DLES | LES),
    )


def apply_steps(
    steps: Sequence[Step], image: ArrayLike, order: Order | None, given: Conventions
) -> Array:
    return stacks.apply(steps_filter(steps, order, given.mode), order, image, given)


def _apply_flat(
    image: ArrayLike,
    footprint: FootprintLike,
    order: Order | None,
    given: Conventions,
    dilate_first: bool,
    count: int,
    iterations: int,
) -> Array:
    """An erosion or a dilation; with a ``count`` of 2, followed by the other."""
    out, bgr, mask, mode, channel_axis, alpha = given
    is_plain = (mode, channel_axis, alpha, iterations) == ("ignore", -1, "keep", 1)
    if is_plain and out is None and mask is None:
        result = paths.shortcut(image, footprint, order, bgr, dilate_first, count)
        if result is not None:
            return result
    steps = (steps_of.closing if dilate_first else steps_of.opening)(footprint, iterations)
    return apply_steps(steps if count == 2 else steps[: len(steps) // 2], image, order, given)


def longest_reach(image: ArrayLike, given: Conventions) -> tuple[int, int] | None:
    """A shape that holds the image, whichever its axes are; None if a border extends it."""
    if given.mode != "ignore":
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
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return _apply_flat(
        image, footprint, order, given, dilate_first=True, count=1, iterations=iterations
    )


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
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return _apply_flat(
        image, footprint, order, given, dilate_first=False, count=1, iterations=iterations
    )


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
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return _apply_flat(
        image, footprint, order, given, dilate_first=False, count=2, iterations=iterations
    )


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
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return _apply_flat(
        image, footprint, order, given, dilate_first=True, count=2, iterations=iterations
    )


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
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return apply_steps(steps_of.median(footprint), image, order, given)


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
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return apply_steps(steps_of.percentile(footprint, percentile=percentile), image, order, given)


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
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return apply_steps(steps_of.toggle_contrast(footprint), image, order, given)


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
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    steps = steps_of.alternating_sequential(footprints, first, longest_reach(image, given))
    return apply_steps(steps, image, order, given)
