"""Operators that give the difference between two images."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from .._arrays import stacks
from .._arrays.one_image import Conventions, Filter
from .._base.errors import Refusal
from .._base.footprints import FootprintLike, as_2d_or_3d_mask
from .._base.pixels import Array
from .._filters import residues
from .._filters import steps as steps_of
from .._filters.residues import Difference
from .._filters.steps import DILATE, ERODE, Step
from .._tables.orders import Order
from .._tables.table import Table
from .docstrings import completed
from .filters import checked_order, steps_filter, volume_steps

_DIFFERENCES: dict[str, Difference] = {
    "delta-e": residues.delta_e,
    "rank": residues.rank_difference,
    "channels": residues.channel_difference,
}
RESIDUES = tuple(_DIFFERENCES)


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
    """Return the filter that compares the image after ``first`` with the image after ``second``."""
    check_residue(residue, order)
    on_colours = steps_filter(first, order, mode)
    difference = _DIFFERENCES[residue]
    filter = Filter(
        f"the residue {residue!r}",
        partial(residues.write_residue, difference, first, second, mode),
        on_colours.reach,
        gives="channels" if residue == "channels" else "values",
        needs_range=on_colours.needs_range if residue == "channels" else "always",
        needs_finite=residue == "delta-e",
        moves_alpha=on_colours.moves_alpha and residue == "channels",
    )
    if not on_colours.volume_steps:
        return filter
    both = tuple(volume_steps(steps) for steps in (first, second) if steps)
    return replace(
        filter, write=partial(residues.write_slice_residue, difference), volume_steps=both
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
    """Extract the small details that rank above their surroundings.

    The white top-hat is the difference between the image and its opening. It is large at the
    high-ranking details that are too small to contain the footprint.

    Parameters
    ----------
    {2-D or 3-D footprint}

    Returns
    -------
    {differences}

    Examples
    --------
    {red on grey}
    >>> result = lutmorph.white_tophat(image, lutmorph.square(3), order=table)
    >>> result.round().astype(int)
    array([[  0,   0,   0,   0,   0,   0,   0,   0,   0],
           [  0,   0,   0,   0,   0,   0,   0,   0,   0],
           [  0,   0,   0,   0,   0,   0,   0, 105,   0],
           [  0,   0,   0,   0,   0,   0,   0,   0,   0],
           [  0,   0,   0,   0,   0,   0,   0,   0,   0]])
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    opening = steps_of.flat([ERODE, DILATE], as_2d_or_3d_mask(footprint), iterations)
    return stacks.apply(_residue(opening, [], residue, order, mode), order, image, conventions)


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
    """Extract the small details that rank below their surroundings.

    The black top-hat is the difference between the image and its closing. It is large at the
    low-ranking details that are too small to contain the footprint.

    Parameters
    ----------
    {2-D or 3-D footprint}

    Returns
    -------
    {differences}

    Examples
    --------
    {grey on red}
    >>> result = lutmorph.black_tophat(image, lutmorph.square(3), order=table)
    >>> result.round().astype(int)
    array([[  0,   0,   0,   0,   0,   0,   0,   0,   0],
           [  0,   0,   0,   0,   0,   0,   0,   0,   0],
           [  0,   0,   0,   0,   0,   0,   0, 105,   0],
           [  0,   0,   0,   0,   0,   0,   0,   0,   0],
           [  0,   0,   0,   0,   0,   0,   0,   0,   0]])
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    closing = steps_of.flat([DILATE, ERODE], as_2d_or_3d_mask(footprint), iterations)
    return stacks.apply(_residue(closing, [], residue, order, mode), order, image, conventions)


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
    """Find edges, as the difference between the highest and the lowest colour in each window.

    The morphological gradient is the difference between the dilation and the erosion.

    Parameters
    ----------
    {2-D or 3-D footprint}

    Returns
    -------
    {differences}

    Examples
    --------
    {red on grey}
    >>> result = lutmorph.gradient(image, lutmorph.disk(1), order=table)
    >>> result.round().astype(int)
    array([[  0, 105, 105, 105,   0,   0,   0,   0,   0],
           [105, 105, 105, 105, 105,   0,   0, 105,   0],
           [105, 105,   0, 105, 105,   0, 105, 105, 105],
           [105, 105, 105, 105, 105,   0,   0, 105,   0],
           [  0, 105, 105, 105,   0,   0,   0,   0,   0]])
    """
    conventions = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    window = as_2d_or_3d_mask(footprint)
    dilation = steps_of.flat([DILATE], window, iterations)
    erosion = steps_of.flat([ERODE], window, iterations)
    return stacks.apply(
        _residue(dilation, erosion, residue, order, mode), order, image, conventions
    )
