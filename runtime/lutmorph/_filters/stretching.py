"""Map each channel's 2nd and 98th percentiles to 30 and 230 of 255.

The arithmetic is in integers, as in ``c/stretch.c``. The histogram of floats has 16-bit bins.
"""

import numpy as np

from .._base import native
from .._base.pixels import Array, Pixels
from .._base.threads import map_blocks

_PERCENTILES, _LOW, _HIGH, _LEAST_SPAN = (2, 98), 30, 230, 20


def _bands(pixels: Pixels) -> tuple[int, int]:
    return pixels.shape[0], max((1 << 20) // pixels.shape[1], 1)


def count_levels(pixels: Pixels) -> Array:
    """Return the histogram of each channel over the visible pixels, in shape (3, levels)."""
    size = 256 if pixels.rgb.dtype == np.uint8 else 65536

    def count(rows: slice) -> Array:
        part = pixels[rows]
        levels = part.rgb if part.visible is None else part.rgb[part.visible_mask()]
        if levels.dtype.kind == "f":
            levels = np.rint(levels.astype(np.float64).clip(0, 1) * 65535).astype(np.uint16)
        return np.array([np.bincount(levels[..., c].ravel(), minlength=size) for c in range(3)])

    return np.sum(map_blocks(count, *_bands(pixels)), axis=0)


def _percentile(counts: Array, percent: int) -> int:
    """Return 100 times a histogram's percentile, interpolated as ``np.percentile`` does."""
    totals = counts.cumsum()
    place, part = divmod(max(int(totals[-1]) - 1, 0) * percent, 100)
    below, above = np.searchsorted(totals, [place, place + (part > 0)], "right").tolist()
    return below * 100 + (above - below) * part


def write_stretched(counts: Array | None, order: None, out: Pixels, pixels: Pixels) -> None:
    """Write the stretched image. If it is part of a larger one, ``counts`` is that histogram."""
    if counts is None and native.compiled() and pixels.rgb.dtype == np.uint8:
        views = native.view_of(pixels), native.result_view(out)
        native.call("lmi_stretch", *views, cost=pixels.rgb.size)
        return
    counts = count_levels(pixels) if counts is None else counts
    full = counts.shape[1] - 1
    unit = full // 255
    for c in range(3):
        low, high = (_percentile(counts[c], percent) for percent in _PERCENTILES)
        span = max(high - low, 100 * _LEAST_SPAN * unit)
        channel = pixels.rgb[..., c]
        if channel.dtype.kind == "f":
            rises = (channel.astype(np.float64) * (100 * full) - low) / span
            out.rgb[..., c] = ((_LOW + (_HIGH - _LOW) * rises) / 255).clip(0, 1)
            continue
        rises = (100 * np.arange(full + 1) - low) * (_HIGH - _LOW) * unit
        curve = (_LOW * unit + (2 * rises + span) // (2 * span)).clip(0, full)
        out.rgb[..., c] = curve.astype(channel.dtype)[channel]
    pixels.copy_holes_to(out)
