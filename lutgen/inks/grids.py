"""Resample and smooth arrays at a page's several resolutions. Colours are (3, H, W), for speed."""

import numpy as np

import lutmorph
from lutmorph.internal import Array

GREY = lutmorph.Marginal()


def box_sums(values: Array, step: int) -> Array:
    """Sum square blocks of the last two axes, as float32, repeating the edge to fill them."""
    if step == 1:
        return values.astype(np.float32)
    missing = [(0, -length % step) for length in values.shape[-2:]]
    if any(after for _, after in missing):
        values = np.pad(values, [(0, 0)] * (values.ndim - 2) + missing, "edge")
    rows = values[..., ::step, :].astype(np.float32)
    for offset in range(1, step):
        rows += values[..., offset::step, :]
    sums = rows[..., ::step] + rows[..., 1::step]
    for offset in range(2, step):
        sums += rows[..., offset::step]
    return sums


def blurred(values: Array, times: int = 1) -> Array:
    """Blur the last two axes with the kernel (1, 2, 1), computed as two sums of neighbours."""
    for _ in range(times):
        values = np.pad(values, [(0, 0)] * (values.ndim - 2) + [(1, 1), (1, 1)], "edge")
        for _ in range(2):
            values = values[..., :-1, :] + values[..., 1:, :]
            values = values[..., :-1] + values[..., 1:]
        values /= 16
    return values


def _neighbours(length: int, step: int, count: int) -> tuple[Array, Array, Array]:
    """Return the two cells around each fine position, and the weight of the second."""
    places = ((np.arange(length, dtype=np.float32) + 0.5) / step - 0.5).clip(0, count - 1)
    first = places.astype(np.intp)
    return first, np.minimum(first + 1, count - 1), (places - first).astype(np.float32)


def enlarged(values: Array, step: int, shape: tuple[int, ...]) -> Array:
    """Enlarge the last two axes by linear interpolation."""
    left, right, share = _neighbours(shape[1], step, values.shape[-1])
    wide = values.take(left, axis=-1) * (1 - share) + values.take(right, axis=-1) * share
    above, below, share = _neighbours(shape[0], step, values.shape[-2])
    result = (wide.take(below, axis=-2) - wide.take(above, axis=-2)) * share[:, None]
    result += wide.take(above, axis=-2)
    return result


def repeated(mask: Array, step: int, shape: tuple[int, ...]) -> Array:
    """Enlarge a mask by repeating each cell, and crop it to ``shape``."""
    return mask.repeat(step, axis=0)[: shape[0]].repeat(step, axis=1)[:, : shape[1]]


def spread(sums: Array, weights: Array) -> Array:
    """Return local weighted means, interpolated across cells of no weight by pull-push."""
    if max(weights.shape) <= 2:
        mean = sums.sum(axis=(-2, -1), keepdims=True) / max(weights.sum(), 1e-9)
        return np.broadcast_to(mean, sums.shape).astype(np.float32)
    coarse = spread(box_sums(sums, 2), box_sums(weights, 2))
    guess = enlarged(coarse, 2, weights.shape)
    doubt = np.float32(0.3)  # the weight of the guess
    return (blurred(sums) + doubt * guess) / (blurred(weights) + doubt)


def dilated(mask: Array, radius: int) -> Array:
    """Dilate a mask by a disk."""
    return lutmorph.dilation(mask, lutmorph.disk(radius), order=GREY)


def highest(colours: Array) -> Array:
    return np.maximum(np.maximum(colours[0], colours[1]), colours[2])


def lowest(colours: Array) -> Array:
    return np.minimum(np.minimum(colours[0], colours[1]), colours[2])


def saturation(colours: Array) -> Array:
    return 1 - lowest(colours) / np.maximum(highest(colours), 1e-3)
