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
    """The highest colour of each window: max f(x - s) over the footprint's offsets s.

    Under the default order, the potential, highest means most colourful: a dilation spreads
    colourfulness, not brightness. For photographs take ``order=lutgen.table(levels=8)``, which
    noise sways far less; for brightness, ``lutgen.table(order="linear")``.

    Parameters
    ----------
    image : (..., H, W, 3) array of uint8, uint16 or float
        Or 4 channels with alpha, or grey as (H, W). Leading axes are a batch. Floats run from
        0 to 1. A Dask array gives a lazy result.
    footprint : 2-D mask, int or (rows, columns), optional
        Or scikit-image's decomposed sequence. Its origin is at ``shape // 2``. The default is
        a 5x5 square.
    order : Table, DLES, LES, Marginal or WhiteDistance
        A table comes from `load` or ``lutgen.table``.
    out : array, optional
        Where to write. It may be the image.
    bgr : bool
        The channels are blue first, as OpenCV's.
    mask : (H, W) bool array, optional
        Pixels outside it take no part and do not change. Nor do those of alpha 0, those with
        NaN, and the masked ones of a ``numpy.ma`` array.
    mode : {"ignore", "nearest", "reflect", "wrap"}
        What lies outside the image: nothing, or as in ``scipy.ndimage``.
    channel_axis : int or None
        None for a stack of grey images.
    alpha : {"keep", "move"}
        With "move", alpha is the first key and travels with its colour.

    Returns
    -------
    array like ``image``
        A pixel whose window is empty is kept.

    Examples
    --------
    >>> from lutmorph import WhiteDistance
    >>> image = np.array([[[255, 0, 0], [0, 200, 0]]], np.uint8)
    >>> dilation(image, 3, order=WhiteDistance()).tolist()
    [[[255, 0, 0], [255, 0, 0]]]
    """
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return _apply_flat(
        image, footprint, order, given, dilate_first=True, count=1, iterations=iterations
    )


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
    """The lowest colour of each window: min f(x + s). Arguments as for `dilation`."""
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return _apply_flat(
        image, footprint, order, given, dilate_first=False, count=1, iterations=iterations
    )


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
    """An erosion, then a dilation. Arguments as for `dilation`."""
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return _apply_flat(
        image, footprint, order, given, dilate_first=False, count=2, iterations=iterations
    )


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
    """A dilation, then an erosion. Arguments as for `dilation`."""
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return _apply_flat(
        image, footprint, order, given, dilate_first=True, count=2, iterations=iterations
    )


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
    """The middle colour of each window by rank; of two, the higher. Arguments as for `dilation`."""
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return apply_steps(steps_of.median(footprint), image, order, given)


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
    """Of each window's n colours in rising order, the one at ``int(n * percentile / 100)``.

    0 gives the erosion and 100 the highest colour. Other arguments as for `dilation`.
    """
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return apply_steps(steps_of.percentile(footprint, percentile=percentile), image, order, given)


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

    A pixel midway between them is kept. Arguments as for `dilation`.
    """
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return apply_steps(steps_of.toggle_contrast(footprint), image, order, given)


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
    """Open and close by each footprint in turn; give them from small to large.

    ``first="closing"`` closes before it opens. Other arguments as for `dilation`.
    """
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    steps = steps_of.alternating_sequential(footprints, first, longest_reach(image, given))
    return apply_steps(steps, image, order, given)
