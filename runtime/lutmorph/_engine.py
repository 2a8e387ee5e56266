"""Run steps on an image under an order: look up once, filter, look back once."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from . import _dles, _native, _steps
from ._blocks import map_blocks
from ._coding import by_order
from ._connected import reconstruct
from ._flat import MOST_FUSED, Flat, fused
from ._orders import DLES, LES, Marginal, Order, TotalOrder
from ._pixels import Array, Pixels, Plane, as_image, check_out
from ._steps import Ranked, RanksOf, Step
from ._table import Table

# A deep image is numbered by sorting its colours, which bands make faster and leaner.
_BAND_PIXELS = 1 << 19
# Takes one plane for each image.
OnPlanes = Callable[[list[Plane], RanksOf], Plane]


def check_order(order: Any, needs_total: str = "") -> None:
    if not isinstance(order, Order):
        raise TypeError(
            "expected order to be a table, as from lutmorph.load(path), or one of DLES(), "
            f"LES(), Marginal() and WhiteDistance(); got {order!r}"
        )
    if needs_total and isinstance(order, DLES | LES):
        raise ValueError(
            f"{needs_total} needs one order on all colours, and {type(order).__name__} "
            "compares them anew in each window; use a table"
        )


def check_steps(order: Any, steps: Sequence[Step]) -> None:
    check_order(order, next((step.name for step in steps if isinstance(step, Ranked)), ""))


def colour_filter(
    write: Callable[..., None], images: Sequence[Array], out: Array | None, bgr: bool
) -> Array:
    """Call ``write(*images, out)`` on `Pixels`, with an ``out`` that overlaps no image."""
    first = images[0]
    if out is None:
        out = np.empty(first.shape, first.dtype)
    check_out(out, first.shape, first.dtype)
    if first.size:
        apart = (image.copy() if np.may_share_memory(image, out) else image for image in images)
        write(*(Pixels.of(image, bgr) for image in (*apart, out)))
    return out


def as_pair(image: Any, other: Any, names: tuple[str, str]) -> tuple[Array, Array]:
    first, second = as_image(image, names[0]), as_image(other, names[1])
    if first.shape[:2] != second.shape[:2] or first.dtype != second.dtype:
        raise ValueError(
            f"expected the {names[1]} to have the {names[0]}'s size and type, "
            f"{first.dtype} {first.shape[:2]}; got {second.dtype} {second.shape[:2]}"
        )
    return first, second


def write_steps(steps: Sequence[Step], order: Order, pixels: Pixels, out: Pixels) -> None:
    flats = [step for step in steps if isinstance(step, Flat)]
    fusable = len(flats) == len(steps) <= MOST_FUSED and pixels.rgb.dtype.kind == "u"
    if isinstance(order, Table) and fusable and _native.compiled():
        fused(pixels, flats, order._lookup, out)
        return
    reach, rows = _steps.total_reach(steps), _BAND_PIXELS // pixels.shape[1]
    if pixels.rgb.dtype == np.uint8 or reach is None or not 8 * reach[0] < rows < pixels.shape[0]:
        _write_whole(steps, order, pixels, out)
        return

    def write_band(band: slice) -> None:
        top = max(band.start - reach[0], 0)
        part = pixels[top : band.stop + reach[0]]
        _write_whole(steps, order, part, result := part.blank())
        out[band].assign(result[band.start - top : band.stop - top])

    map_blocks(write_band, pixels.shape[0], rows)


def _write_whole(steps: Sequence[Step], order: Order, pixels: Pixels, out: Pixels) -> None:
    flats = [step for step in steps if isinstance(step, Flat)]
    if isinstance(order, DLES):
        _dles.dles(pixels, out, flats, order.distance)
    elif isinstance(order, LES):
        _dles.les(pixels, out, flats)
    else:
        _on_planes(lambda planes, ranks: _steps.run(planes[0], steps, ranks), order, [pixels], out)
    pixels.keep_alpha(out)


def write_reconstruction(
    connectivity: int, dilate: bool, order: Order, mask: Pixels, seed: Pixels, out: Pixels
) -> None:
    def rebuild(planes: list[Plane], ranks_of: RanksOf) -> Plane:
        limit, start = planes
        wrong = (start > limit if dilate else start < limit) & (limit > 0)
        if wrong.any():
            row, column = np.unravel_index(wrong.argmax(), wrong.shape)
            side, method = ("above", "dilation") if dilate else ("below", "erosion")
            raise ValueError(
                f"reconstruction by {method} needs a seed that is nowhere {side} the mask in "
                f"this order; {np.count_nonzero(wrong)} pixels are, the first at row {row}, "
                f"column {column}"
            )
        return reconstruct(start, limit, connectivity, dilate)

    _on_planes(rebuild, order, [mask, Pixels(seed.rgb)], out)
    mask.keep_alpha(out)


def _on_planes(function: OnPlanes, order: Order, images: Sequence[Pixels], out: Pixels) -> None:
    if isinstance(order, Marginal):
        for c, letter in enumerate("rgb"):
            channel = images[0].rgb[..., c]
            chosen = letter in order.channels.lower()
            out.rgb[..., c] = _on_channel(function, images, c) if chosen else channel
        return
    assert isinstance(order, TotalOrder)
    coding = by_order(images, order)
    ranks_of: RanksOf = np.asarray
    if coding.palette is not None:
        ranks_of = partial(_table_ranks, order, coding.palette)
    coding.decode(function(coding.planes, ranks_of), out)


def _table_ranks(order: TotalOrder, palette: Array, plane: Plane) -> Array:
    if not isinstance(order, Table):
        raise ValueError("toggle contrast measures gaps between ranks, so it needs a table")
    return order._nearest_ranks(palette).take(plane.astype(np.intp) - 1)


def _on_channel(function: OnPlanes, images: Sequence[Pixels], c: int) -> Array:
    values = np.stack([image.rgb[..., c] for image in images])
    levels = None
    if values.dtype.kind == "f":
        levels, values = np.unique(values, return_inverse=True)
    planes = list(np.ascontiguousarray(values, np.uint32).reshape(-1, *images[0].shape) + 1)
    if images[0].alpha is not None:
        planes[0][images[0].alpha == 0] = 0
    if levels is None:
        return function(planes, np.asarray) - 1

    def values_of(plane: Plane) -> Array:
        return levels.take(plane.astype(np.intp) - 1)

    return values_of(function(planes, values_of))


def difference(
    first: Sequence[Step], second: Sequence[Step], order: Order, image: Array, bgr: bool
) -> Array:
    """ΔE between two filterings of an image; no step is the image itself."""
    pixels = Pixels.of(image, bgr)
    sides = []
    for steps in first, second:
        sides.append(pixels.blank() if steps else pixels)
        if steps and image.size:
            write_steps(steps, order, pixels, sides[-1])
    return order.gamut.delta_e(sides[0].rgb, sides[1].rgb)
