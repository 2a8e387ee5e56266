"""Extend an image beyond its edges, in the modes that ``scipy.ndimage`` has."""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._base.pixels import Array, Pixels

MODES = ("ignore", "nearest", "reflect", "wrap")


def pad(array: Array, reach: tuple[int, ...], mode: str) -> Array:
    """Extend an array at both ends of its first axes, by ``reach`` along each."""
    widths = [(far, far) for far in reach] + [(0, 0)] * (array.ndim - len(reach))
    if mode == "nearest":
        return np.pad(array, widths, "edge")
    return np.pad(array, widths, "symmetric" if mode == "reflect" else "wrap")


def inside(shape: tuple[int, ...], reach: tuple[int, int]) -> tuple[slice, slice]:
    """Return the slices that crop a padded array back to the original ``shape``."""
    return slice(reach[0], reach[0] + shape[0]), slice(reach[1], reach[1] + shape[1])


def write_padded(
    write: Callable[[Pixels, Pixels], None],
    reach: tuple[int, int],
    mode: str,
    out: Pixels,
    pixels: Pixels,
) -> None:
    """Pad an image, run ``write(out, pixels)`` on it, and crop the result into ``out``."""
    if mode == "ignore":
        write(out, pixels)
        return
    padded = pixels.map(lambda array: pad(array, reach, mode))
    result = padded.blank()
    write(result, padded)
    out.assign(result[inside(pixels.shape, reach)])


def is_thin(reach: tuple[int, int], shape: tuple[int, int]) -> bool:
    """Return whether the image is large, and the border affects only a thin rim of it."""
    return all(16 * far < side for far, side in zip(reach, shape, strict=True)) and min(shape) > 256


def _ends(array: Array, axis: int, length: int) -> Array:
    """Return the first and the last ``length`` rows or columns, joined together."""
    turned = array.swapaxes(0, axis)
    return np.ascontiguousarray(
        np.concatenate([turned[:length], turned[-length:]]).swapaxes(0, axis)
    )


def write_rim(
    write: Callable[[Pixels, Pixels], None], reach: tuple[int, int], out: Pixels, pixels: Pixels
) -> None:
    """Recompute the pixels near the edges, by filtering a small image made of only those edges."""
    for axis, far in enumerate(reach):
        if not far:
            continue
        edges = pixels.map(partial(_ends, axis=axis, length=2 * far))
        result = edges.blank()
        write(result, edges)
        for end in slice(far), slice(-far, None):
            part = (slice(None), end) if axis else (end, slice(None))
            out[part].assign(result[part])
