"""Add and drop the channels of an array of pixels."""

import numpy as np

from lutmorph.internal import Array, Pixels, peak


def as_colour(pixels: Array) -> Array:
    """Return RGB or RGBA pixels, repeating a grey channel three times."""
    if pixels.shape[2] >= 3:
        return pixels
    return pixels[..., [0, 0, 0, 1] if pixels.shape[2] == 2 else [0, 0, 0]]


def with_alpha(pixels: Array) -> Array:
    """Return the pixels with an alpha channel, adding an opaque one if necessary."""
    if pixels.shape[2] % 2 == 0:
        return pixels
    return np.dstack([pixels, np.full(pixels.shape[:2], peak(pixels.dtype), pixels.dtype)])


def with_channels(array: Array) -> Array:
    """Return the array with a channel axis, adding one to a 2-D array."""
    return array[..., None] if array.ndim == 2 else array


def without_lone_channel(array: Array) -> Array:
    """Return a contiguous array, without its channel axis if that has length one."""
    return np.ascontiguousarray(array[..., 0] if array.shape[-1] == 1 else array)


def as_pixels(image: Array) -> Pixels:
    """Wrap an RGB or RGBA image for the runtime, which ignores pixels of alpha 0."""
    return Pixels(image[..., :3], image[..., 3] if image.shape[2] == 4 else None)
