"""Convert a file's sample type to uint8, uint16 or float for filtering, and back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from lutgen.errors import Refusal, notice
from lutmorph.internal import Array, DType, peak


class Samples(NamedTuple):
    """How a file stored values that are not plain uint8, uint16 or float."""

    dtype: DType
    full: int


def rescale(values: Array, full: int, dtype: DTypeLike, new_full: int) -> Array:
    """Convert values that run up to ``full`` into a type in which they run up to ``new_full``."""
    scaled = values.astype(np.float64) * new_full / full
    kind = np.dtype(dtype)
    if kind.kind == "f":
        return scaled.astype(kind)
    lowest = 0 if kind.kind == "b" else np.iinfo(kind.name).min
    return np.rint(np.nan_to_num(scaled)).clip(lowest, new_full).astype(kind)


def from_samples(values: Array, full: int | None = None) -> tuple[Array, Samples | None]:
    """Convert stored values to a type that can be filtered, and return how to undo that."""
    values = values.astype(values.dtype.newbyteorder("="), copy=False)
    if values.dtype.kind == "f" and values.itemsize <= 8:
        return values, None
    if values.dtype.kind not in "biu":
        raise Refusal(f"samples of type {values.dtype} are not supported")
    if (
        values.itemsize == 8
        and max(int(values.max(initial=0)), -int(values.min(initial=0))) > 2**53
    ):
        # They are filtered as float64, which cannot hold larger integers exactly.
        raise Refusal("whole numbers beyond 2^53 are not supported")
    full = 1 if values.dtype.kind == "b" else full or np.iinfo(values.dtype).max
    if values.dtype.kind == "i" or values.itemsize >= 4:
        return values / full, Samples(values.dtype, full)
    if values.dtype.kind == "u" and full == peak(values.dtype):
        return values, None
    if full < 255 and 255 % full == 0:
        return values.astype(np.uint8) * np.uint8(255 // full), None
    return rescale(values, full, np.uint16, 65535), Samples(values.dtype, full)


def to_samples(pixels: Array, samples: Samples | None) -> Array:
    """Convert filtered pixels back to the type in which the file stored them."""
    return pixels if samples is None else rescale(pixels, peak(pixels.dtype), *samples)


def at_bits(pixels: Array, samples: Samples | None) -> tuple[Array, int]:
    """Return the values and their bit depth, for a format that stores any unsigned depth."""
    is_unsigned = samples is not None and samples.dtype.kind == "u"
    if samples and is_unsigned and samples.full < 65536 and (samples.full + 1).bit_count() == 1:
        return to_samples(pixels, samples), samples.full.bit_length()
    return pixels, 8 * pixels.itemsize


def straighten(premultiplied: Array) -> Array:
    """Divide colours by alpha. Colours under alpha 0 are left unchanged."""
    full = peak(premultiplied.dtype)
    alpha = premultiplied[..., -1:]
    colours = premultiplied[..., :-1] / np.where(alpha > 0, alpha / full, 1)
    return np.dstack([rescale(colours, full, alpha.dtype, full), alpha])


def premultiply(pixels: Array, original: Array | None = None) -> Array:
    """Multiply colours by alpha. An unchanged pixel gets its ``original`` value back exactly."""
    full = peak(pixels.dtype)
    alpha = pixels[..., -1:]
    mixed = np.dstack([rescale(pixels[..., :-1] * (alpha / full), full, alpha.dtype, full), alpha])
    if original is None:
        return mixed
    is_unchanged = (pixels == straighten(original)).all(axis=2, keepdims=True)
    if (~is_unchanged & (alpha == 0) & (pixels != 0)).any():
        notice(
            "premultiplied alpha cannot store a colour under alpha 0, so the colours given to "
            "transparent pixels are not written; a PNG keeps them"
        )
    return np.where(is_unchanged, original, mixed)
