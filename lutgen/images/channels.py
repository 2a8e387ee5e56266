"""Add and drop the channels of an array of pixels."""

import numpy as np

from lutmorph.internal import Array, Pixels, peak


def as_colour(pixels: Array) -> Array:
    if pixels.shape[2] >= 3:
        return pixels
    return pixels[..., [0, 0, 0, 1] if pixels.shape[2] == 2 else [0, 0, 0]]


def with_alpha(pixels: Array) -> Array:
    if pixels.shape[2] % 2 == 0:
        return pixels
    return np.dstack([pixels, np.full(pixels.shape[:2], peak(pixels.dtype), pixels.dtype)])


def with_channels(array: Array) -> Array:
    return array[..., None] if array.ndim == 2 else array


def without_lone_channel(array: Array) -> Array:
    return np.ascontiguousarray(array[..., 0] if array.shape[-1] == 1 else array)


def as_pixels(image: Array) -> Pixels:
    """Of RGB or RGBA, whose pixels of alpha 0 are holes."""
    return Pixels(image[..., :3], image[..., 3] if image.shape[2] == 4 else None)
