"""Compute residues, the differences between two filtered images: top-hats and the gradient."""

from collections.abc import Callable, Sequence

import numpy as np

from .._base import native
from .._base.native import KERNEL_TYPES, view_of
from .._base.pixels import COLOURS, Array, Pixels
from .._tables.lookups import gamut_structure
from .._tables.orders import Order
from .._tables.table import Table
from . import flat, paths
from .flat import Flat
from .slices import FilteredSlice, write_slice
from .steps import Step

# Called as difference(order, out, a, b), where a and b are the two images.
Difference = Callable[..., None]


def write_residue(
    difference: Difference,
    first: Sequence[Step],
    second: Sequence[Step],
    mode: str,
    order: Order,
    out: Array | Pixels,
    pixels: Pixels,
) -> None:
    """Write the difference between two filterings of an image. With no steps, it is unfiltered."""
    if difference is delta_e and _can_fuse(first, second, mode, order, pixels):
        flats = [step for step in (*first, *second) if isinstance(step, Flat)]
        result = flat.AS_GRADIENT if second else flat.AS_TOPHAT
        flat.fused(pixels, flats, paths.lookup_for(order), out, result, order.gamut)
        return
    a = _filtered(first, mode, order, pixels)
    b = _filtered(second, mode, order, pixels)
    difference(order, out, a, b)


def write_slice_residue(
    difference: Difference,
    order: Order,
    out: Array | Pixels,
    pixels: Pixels,
    *filtered: FilteredSlice,
) -> None:
    """Write the difference between two filtered slices, or between one and the slice itself."""
    results = [pixels.blank() for _ in filtered]
    for result, one in zip(results, filtered, strict=True):
        write_slice(result, pixels, one)
    first, second = [*results, pixels][:2]
    difference(order, out, first, second)


def _can_fuse(
    first: Sequence[Step], second: Sequence[Step], mode: str, order: Order, pixels: Pixels
) -> bool:
    """Return whether one kernel call can both filter the image and compute ΔE."""
    # The kernel's gradient is that of a single dilation and a single erosion.
    fits = len(first) <= flat.MOST_FUSED and len(second) <= 1
    if not (fits and order.gamut._is_matrix and mode == "ignore"):
        return False
    return paths.choose(first, order, pixels) is paths.Path.FUSED


def _filtered(steps: Sequence[Step], mode: str, order: Order, pixels: Pixels) -> Pixels:
    if not steps:
        return pixels
    result = pixels.blank()
    paths.write_steps(steps, mode, order, result, pixels)
    return result


def delta_e(order: Order, out: Array, a: Pixels, b: Pixels) -> None:
    """Write the distance between two images in L*a*b*."""
    if order.gamut._is_matrix and native.compiled() and a.rgb.dtype in KERNEL_TYPES:
        views = view_of(a), view_of(b), view_of(out)
        native.call("lmi_delta_e", gamut_structure(order.gamut), *views, cost=4 * out.size)
    else:
        out[...] = order.gamut.delta_e(a.rgb, b.rgb)


def rank_difference(order: Table, out: Array, a: Pixels, b: Pixels) -> None:
    """Write the difference between the ranks of two images, as a fraction of all ranks."""
    out[...] = _gap(order._nearest_ranks(a.rgb), order._nearest_ranks(b.rgb)) / COLOURS


def channel_difference(order: Order, out: Pixels, a: Pixels, b: Pixels) -> None:
    """Write the absolute difference between two images in each channel."""
    out.rgb[...] = _gap(a.rgb, b.rgb)
    if out.alpha is not None and a.alpha is not None and b.alpha is not None:
        out.alpha[...] = _gap(a.alpha, b.alpha)


def _gap(a: Array, b: Array) -> Array:
    """Return |a - b|, without overflow for unsigned numbers."""
    return np.maximum(a, b) - np.minimum(a, b)
