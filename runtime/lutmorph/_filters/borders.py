"""What lies outside an image, by SciPy's names."""

from collections.abc import Callable

import numpy as np

from .._base.pixels import Array, Pixels

MODES = ("ignore", "nearest", "reflect", "wrap")


def pad(array: Array, reach: tuple[int, int], mode: str) -> Array:
    widths = [(far, far) for far in reach] + [(0, 0)] * (array.ndim - 2)
    if mode == "nearest":
        return np.pad(array, widths, "edge")
    return np.pad(array, widths, "symmetric" if mode == "reflect" else "wrap")


def inside(shape: tuple[int, ...], reach: tuple[int, int]) -> tuple[slice, slice]:
    """Where an image of that shape lies, once it is padded."""
    return slice(reach[0], reach[0] + shape[0]), slice(reach[1], reach[1] + shape[1])


def write_padded(
    write: Callable[[Pixels, Pixels], None],
    reach: tuple[int, int],
    mode: str,
    out: Pixels,
    pixels: Pixels,
) -> None:
    """``write(out, pixels)`` on the image with its border."""
    if mode == "ignore":
        write(out, pixels)
        return
    padded = pixels.map(lambda array: pad(array, reach, mode))
    result = padded.blank()
    write(result, padded)
    out.assign(result[inside(pixels.shape, reach)])
