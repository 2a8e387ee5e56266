"""Operators that give the difference between two images."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from numpy.typing import ArrayLike

from .._arrays import stacks
from .._arrays.one_image import Conventions, Filter
from .._base.errors import Refusal
from .._base.footprints import FootprintLike, as_mask
from .._base.pixels import Array
from .._filters import steps as steps_of
from .._filters.residues import write_channels, write_delta_e, write_ranks
from .._filters.steps import Step, total_reach
from .._tables.orders import Order
from .._tables.table import Table
from .docstrings import completed
from .windows import checked_order, steps_filter

RESIDUES = ("delta-e", "rank", "channels")


def check_residue(residue: str, order: object) -> None:
    """Refuse an unknown kind of residue, or one that the order cannot give."""
    if residue not in RESIDUES:
        raise Refusal(f"expected a residue among {', '.join(RESIDUES)}; got {residue!r}")
    checked_order(order)
    if residue == "rank":
        if not isinstance(order, Table):
            raise Refusal("the residue 'rank' is a difference of ranks, so it needs a table")
        order._check_ranks("the residue 'rank'")


def _residue(
    first: Sequence[Step], second: Sequence[Step], residue: str, order: object, mode: str
) -> Filter:
    """No step stands for the image itself."""
    check_residue(residue, order)
    on_colours = steps_filter(first, order, mode)
    writers: dict[str, Callable[..., None]] = {
        "delta-e": write_delta_e,
        "rank": write_ranks,
        "channels": write_channels,
    }
    return Filter(
        f"the residue {residue!r}",
        partial(writers[residue], first, second, mode),
        total_reach(first),
        gives="channels" if residue == "channels" else "values",
        needs_range=on_colours.needs_range if residue == "channels" else "always",
        moves_alpha=on_colours.moves_alpha and residue == "channels",
    )


@completed
def white_tophat(
    image: ArrayLike,
    footprint: FootprintLike = None,
    *,
    order: Order | None = None,
    iterations: int = 1,
    residue: str = "delta-e",
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Find small high details: the difference between the image and its opening.

    Returns
    -------
    {differences}

    Examples
    --------
    {row}
    >>> lutmorph.white_tophat(image, 3, order=order)[0].astype(int).tolist()
    [0, 0, 158, 0, 0, 0, 0, 0, 0, 0, 158]
    """
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    steps = steps_of.opening(footprint, iterations)
    return stacks.apply(_residue(steps, [], residue, order, mode), order, image, given)


@completed
def black_tophat(
    image: ArrayLike,
    footprint: FootprintLike = None,
    *,
    order: Order | None = None,
    iterations: int = 1,
    residue: str = "delta-e",
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Find small low details: the difference between the image and its closing.

    Returns
    -------
    {differences}

    Examples
    --------
    {row}
    >>> lutmorph.black_tophat(image, 3, order=order)[0].astype(int).tolist()
    [0, 0, 0, 0, 0, 0, 0, 0, 0, 158, 0]
    """
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    steps = steps_of.closing(footprint, iterations)
    return stacks.apply(_residue(steps, [], residue, order, mode), order, image, given)


@completed
def gradient(
    image: ArrayLike,
    footprint: FootprintLike = None,
    *,
    order: Order | None = None,
    iterations: int = 1,
    residue: str = "delta-e",
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Find edges: the difference between the dilation and the erosion.

    Returns
    -------
    {differences}

    Examples
    --------
    {row}
    >>> lutmorph.gradient(image, 3, order=order)[0].astype(int).tolist()
    [0, 158, 158, 158, 0, 158, 158, 0, 158, 158, 158]
    """
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    window = as_mask(footprint)
    high = steps_of.dilation(window, iterations)
    low = steps_of.erosion(window, iterations)
    return stacks.apply(_residue(high, low, residue, order, mode), order, image, given)
