"""Scale an image whose white is not its type's maximum, and restore its values afterwards."""

import numpy as np

from lutmorph.internal import Array


def _colours_of(pixels: Array) -> Array:
    return pixels[..., : 1 if pixels.shape[2] < 3 else 3]


def scaled(pixels: Array, peak: float) -> Array:
    """Return floats in which ``peak`` has become 1. Alpha runs from 0 to 1."""
    result = pixels / np.float64(1 if pixels.dtype.kind == "f" else np.iinfo(pixels.dtype).max)
    _colours_of(result)[...] = _colours_of(pixels) / np.float64(peak)
    return result


def restored(result: Array, pixels: Array, peak: float) -> Array:
    """Undo `scaled`, so that each value that came from ``pixels`` is that value again."""
    full = 1 if pixels.dtype.kind == "f" else np.iinfo(pixels.dtype).max
    values = result * full
    colours = _colours_of(values)
    colours[...] = _colours_of(result) * peak
    if pixels.dtype.kind != "f":
        return np.rint(values).clip(0, full).astype(pixels.dtype)
    if pixels.dtype == np.float64:  # narrower floats are rounded back to what they were
        own = np.unique(_colours_of(pixels))
        nearest = own.take(np.searchsorted(own / peak, _colours_of(result)), mode="clip")
        np.copyto(colours, nearest, where=nearest / peak == _colours_of(result))
    return values.astype(pixels.dtype)
