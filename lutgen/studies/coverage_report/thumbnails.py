"""Small JPEG images of a photograph, and of the pixels that a gamut cannot show."""

import io

import numpy as np
from PIL import Image

from lutgen.studies import outside
from lutgen.studies.outside import LoadedImage
from lutmorph.internal import Array

_SIDE = 320
_MARK = np.array([1.0, 0.0, 0.65])
# However few of the pixels behind a thumbnail's pixel are outside, its mark is this strong.
_FAINTEST_MARK = 0.25


def reduced(loaded: LoadedImage) -> Array:
    """Return an image at the size of a thumbnail, as sRGB from 0 to 1 on a white background."""
    height, width = loaded.pixels.shape[:2]
    scale = _SIDE / max(height, width)
    size = max(round(width * scale), 1), max(round(height * scale), 1)
    sample = outside.preview(loaded, max(int(1 / scale), 1))
    flat = np.where(sample[..., 3:] > 0, sample[..., :3], 1)
    return np.asarray(Image.fromarray(_to_bytes(flat)).resize(size, Image.Resampling.BOX)) / 255


def marked(small: Array, is_outside: Array) -> Array:
    """Fade a thumbnail to grey, and mark on it the pixels of a full-size mask."""
    fraction = is_outside
    for axis in 0, 1:
        length, count = is_outside.shape[axis], small.shape[axis]
        starts = np.arange(count) * length // count
        sizes = np.diff(starts, append=length).clip(1)
        sums = np.add.reduceat(fraction, starts, axis=axis, dtype=np.float32)
        fraction = sums / np.expand_dims(sizes, 1 - axis)
    strength = np.where(fraction > 0, _FAINTEST_MARK + (1 - _FAINTEST_MARK) * fraction, 0)
    brightness = small.mean(axis=2, keepdims=True)
    grey = 0.55 + 0.4 * brightness
    return grey + strength[..., None] * (_MARK * (0.7 + 0.3 * brightness) - grey)


def as_jpeg(image: Array) -> bytes:
    """Encode sRGB values from 0 to 1."""
    buffer = io.BytesIO()
    Image.fromarray(_to_bytes(image)).save(buffer, "JPEG", quality=75, optimize=True)
    return buffer.getvalue()


def _to_bytes(image: Array) -> Array:
    return np.rint(image * 255).astype(np.uint8)
