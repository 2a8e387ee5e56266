"""What is left between two filterings of an image: top-hats and the gradient."""

from collections.abc import Sequence

import numpy as np

from .._base import native
from .._base.errors import Refusal
from .._base.native import KERNEL_TYPES, view_of
from .._base.pixels import COLOURS, Array, Pixels
from .._tables.lookups import gamut_structure
from .._tables.orders import Order
from .._tables.table import Table
from . import flat, paths
from .flat import Flat
from .steps import Step


def _filtered(steps: Sequence[Step], mode: str, order: Order, pixels: Pixels) -> Pixels:
    if not steps:
        return pixels
    result = pixels.blank()
    paths.write_steps(steps, mode, order, result, pixels)
    return result


def write_delta_e(
    first: Sequence[Step],
    second: Sequence[Step],
    mode: str,
    order: Order,
    out: Array,
    pixels: Pixels,
) -> None:
    if pixels.rgb.dtype.kind == "f" and np.isinf([pixels.rgb.min(), pixels.rgb.max()]).any():
        raise Refusal("an infinite value has no L*a*b*; expected finite colours")
    has_kernel = order.gamut._is_matrix
    # The kernel's gradient is of one dilation and one erosion.
    fits = len(first) <= flat.MOST_FUSED and len(second) <= 1
    if (
        has_kernel
        and fits
        and mode == "ignore"
        and paths.choose(first, order, pixels) is paths.Path.FUSED
    ):
        flats = [step for step in (*first, *second) if isinstance(step, Flat)]
        result = flat.AS_GRADIENT if second else flat.AS_TOPHAT
        flat.fused(pixels, flats, paths.lookup_for(order), out, result, order.gamut)
        return
    a = _filtered(first, mode, order, pixels)
    b = _filtered(second, mode, order, pixels)
    if has_kernel and native.compiled() and pixels.rgb.dtype in KERNEL_TYPES:
        views = view_of(a), view_of(b), view_of(out)
        native.call("lmi_delta_e", gamut_structure(order.gamut), *views, cost=4 * out.size)
    else:
        out[...] = order.gamut.delta_e(a.rgb, b.rgb)


def write_ranks(
    first: Sequence[Step],
    second: Sequence[Step],
    mode: str,
    order: Table,
    out: Array,
    pixels: Pixels,
) -> None:
    a = order._nearest_ranks(_filtered(first, mode, order, pixels).rgb)
    b = order._nearest_ranks(_filtered(second, mode, order, pixels).rgb)
    out[...] = _gap(a, b) / COLOURS


def write_channels(
    first: Sequence[Step],
    second: Sequence[Step],
    mode: str,
    order: Order,
    out: Pixels,
    pixels: Pixels,
) -> None:
    a = _filtered(first, mode, order, pixels)
    b = _filtered(second, mode, order, pixels)
    out.rgb[...] = _gap(a.rgb, b.rgb)
    if out.alpha is not None and a.alpha is not None and b.alpha is not None:
        out.alpha[...] = _gap(a.alpha, b.alpha)


def _gap(a: Array, b: Array) -> Array:
    """|a - b|, also of unsigned numbers."""
    return np.maximum(a, b) - np.minimum(a, b)
