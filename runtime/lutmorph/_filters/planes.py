"""Filter images with a function that works on planes of keys."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from .._base.errors import Refusal
from .._base.pixels import COLOURS, Array, Pixels, Plane, peak
from .._tables.orders import Marginal, Order, TotalOrder
from .._tables.table import Table
from .connected import reconstruct
from .keys import Coding, by_order
from .steps import RanksOf

# Takes one plane for each image, and returns the plane of the result.
OnPlanes = Callable[[list[Plane], RanksOf], Plane]


def on_planes(function: OnPlanes, order: Order, images: Sequence[Pixels], out: Pixels) -> None:
    """Turn the images into keys by the order, apply the function, and write the colours."""
    if isinstance(order, Marginal):
        _on_channels(function, order, images, out)
        return
    assert isinstance(order, TotalOrder)
    coding = by_order(images, order)
    ranks_of: RanksOf = np.asarray
    if coding.palette is not None:
        ranks_of = partial(_table_ranks, order, coding.palette)
    if out.alpha is None:
        coding.decode(function(coding.planes, ranks_of), out)
    else:
        _alpha_first(function, coding, ranks_of, images, out)


def _table_ranks(order: TotalOrder, palette: Array, plane: Plane) -> Array:
    assert isinstance(order, Table)
    return order._nearest_ranks(palette).take(plane.astype(np.intp) - 1)


def _alphas(images: Sequence[Pixels]) -> Array:
    return np.stack([image.alpha for image in images if image.alpha is not None])


def _alpha_first(
    function: OnPlanes, coding: Coding, ranks_of: RanksOf, images: Sequence[Pixels], out: Pixels
) -> None:
    """Apply the function to keys that compare alpha first, and then colour."""
    assert out.alpha is not None
    keys = np.stack(coding.planes)
    levels, level_numbers = np.unique(_alphas(images), return_inverse=True)
    pairs, numbers = np.unique(level_numbers.astype(np.uint64) << 32 | keys, return_inverse=True)
    alpha_of = levels[pairs >> 32]
    key_of = pairs.astype(np.uint32)

    def ranks_with_alpha(plane: Plane) -> Array:
        places = plane.astype(np.intp) - 1
        steps = alpha_of[places].astype(np.float64) * (255 / peak(levels.dtype))
        return steps * COLOURS + ranks_of(key_of[places])

    planes = list(np.where(keys > 0, numbers + 1, 0).astype(np.uint32))
    chosen = function(planes, ranks_with_alpha).astype(np.intp) - 1
    out.alpha[...] = alpha_of[chosen]
    coding.decode(key_of[chosen], out)


def _on_channels(
    function: OnPlanes, order: Marginal, images: Sequence[Pixels], out: Pixels
) -> None:
    """Apply the function to each channel separately, as a grey image."""
    visible = images[0].visible
    for c, letter in enumerate("r" if out.is_grey else "rgb"):
        values = np.stack([image.rgb[..., c] for image in images])
        chosen = letter in order.channels.lower()
        out.rgb[..., c] = _on_channel(function, values, visible) if chosen else values[0]
    if out.alpha is not None:
        out.alpha[...] = _on_channel(function, _alphas(images), visible)


def _on_channel(function: OnPlanes, values: Array, visible: Array | None) -> Array:
    levels = None
    if values.dtype.kind == "f":
        levels, values = np.unique(values, return_inverse=True)
    planes = list(np.ascontiguousarray(values, np.uint32) + 1)
    if visible is not None:
        planes[0][visible == 0] = 0
    if levels is None:
        return function(planes, np.asarray) - 1

    def values_of(plane: Plane) -> Array:
        return levels.take(plane.astype(np.intp) - 1)

    return values_of(function(planes, values_of))


def write_reconstruction(
    connectivity: int, dilate: bool, order: Order, out: Pixels, mask: Pixels, seed: Pixels
) -> None:
    """Write the reconstruction of a seed, unless the seed is on the wrong side of the mask."""

    def rebuild(planes: list[Plane], ranks_of: RanksOf) -> Plane:
        limit, start = planes
        wrong = (start > limit if dilate else start < limit) & (limit > 0)
        if wrong.any():
            row, column = np.unravel_index(wrong.argmax(), wrong.shape)
            side, method = ("above", "dilation") if dilate else ("below", "erosion")
            raise Refusal(
                f"reconstruction by {method} needs a seed that is nowhere {side} the mask in "
                f"this order; {np.count_nonzero(wrong)} pixels are, the first at row {row}, "
                f"column {column}"
            )
        return reconstruct(start, limit, connectivity, dilate)

    on_planes(rebuild, order, [mask, seed], out)
    mask.copy_holes_to(out)
