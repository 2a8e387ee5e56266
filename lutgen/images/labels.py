"""Read a label image or mask as one number for each pixel, with a count of each distinct value."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lutgen.errors import Refusal
from lutgen.images.details import PALETTE
from lutgen.images.frame import Frame
from lutgen.images.palettes import Palette
from lutgen.images.reader import only_frame
from lutgen.images.samples import to_samples
from lutmorph.internal import Array, from_codes, nearest_8_bit, peak, to_array, to_codes

_BAND_PIXELS = 1 << 21
_LISTED = 8
# In 8-bit levels: the typical and the largest change to a pixel when a copy is saved as JPEG.
_USUAL_DRIFT, _MOST_DRIFT = 6, 48


def row_blocks(shape: tuple[int, ...]) -> Iterator[slice]:
    """Yield slices of rows that are small enough to process with little memory."""
    rows = max(_BAND_PIXELS // max(shape[1], 1), 1)
    return (slice(top, top + rows) for top in range(0, shape[0], rows))


@dataclass(frozen=True, eq=False)
class Labels:
    """A label image, in which each pixel has a single number."""

    name: str
    numbers: Array  # (H, W): a grey's value, a palette's index, or a colour's code
    white: float | None = None  # the value of white, if they are greys
    palette: Array | None = None  # (n, 3) 8-bit colours, if they are indices
    valid: Array | None = None  # False where nothing is marked
    are_strokes: bool = False  # whether they were drawn on a copy of the image
    is_lossy: bool = False  # whether that copy was compressed with loss

    @cached_property
    def value_counts(self) -> tuple[Array, Array]:
        """The distinct values in ascending order, and the number of pixels that have each."""
        found = np.empty(0, self.numbers.dtype)
        counts = np.empty(0, np.int64)
        for rows in row_blocks(self.numbers.shape):
            band = self.numbers[rows]
            more = np.unique(
                band if self.valid is None else band[self.valid[rows]], return_counts=True
            )
            found, places = np.unique(np.concatenate([found, more[0]]), return_inverse=True)
            counts = np.bincount(places, np.concatenate([counts, more[1]])).astype(np.int64)
        return found, counts

    def without_pixels(self) -> "Labels":
        """Return a copy with only the counts, which are enough to decide on the classes."""
        kept = replace(self, numbers=self.numbers[:0, :0].copy(), valid=None)
        vars(kept)["value_counts"] = self.value_counts
        return kept

    def colours(self, numbers: Array) -> Array:
        """Return the RGB colours of some values, from 0 to 255, on a new last axis."""
        if self.palette is not None:
            return self.palette[numbers].astype(np.float32)
        if self.white is None:
            return from_codes(numbers).astype(np.float32)
        return np.repeat((numbers / self.white * 255).astype(np.float32)[..., None], 3, axis=-1)

    def text_of(self, number: float) -> str:
        """Return a value as it would be written in --classes."""
        is_colour = self.white is None and self.palette is None
        return f"#{int(number):06x}" if is_colour else f"{number:.10g}"

    @property
    def commonest(self) -> list[float]:
        found, counts = self.value_counts
        return found[np.argsort(-counts, kind="stable")[:_LISTED]].tolist()

    def __str__(self) -> str:
        found, counts = self.value_counts
        shares = (counts[np.searchsorted(found, self.commonest)] / counts.sum()).tolist()
        parts = zip(map(self.text_of, self.commonest), shares, strict=True)
        listed = ", ".join(f"{text} ({share:.1%})" for text, share in parts) or "nothing"
        more = f" and {len(found) - _LISTED:,} more" if len(found) > _LISTED else ""
        return f"{self.name} holds {listed}{more}"

    def map_values(self, values: Array) -> Array:
        """Return an image with ``values[i]`` in place of the i-th distinct value.

        Unmarked pixels are 0.
        """
        result = np.zeros(self.numbers.shape, values.dtype)
        found = self.value_counts[0]
        for rows in row_blocks(result.shape) if len(found) else []:
            places = np.searchsorted(found, self.numbers[rows])
            result[rows] = values.take(places, mode="clip")
            if self.valid is not None:
                result[rows] *= self.valid[rows]
        return result

    def strokes_on(self, image: Array) -> "Labels":
        """Return only the strokes, if the labels are a copy of this image that was drawn on."""
        skip = max(int(np.sqrt(self.numbers.size / 250_000)), 1)
        sample = nearest_8_bit(image[::skip, ::skip, :3]).astype(np.float32)
        own = self.colours(self.numbers[::skip, ::skip])
        # Ignore black and white pixels, where an ordinary mask would also resemble its image.
        is_informative = (sample.max(axis=2) > 32) & (sample.min(axis=2) < 223)
        if self.valid is not None:
            is_informative &= self.valid[::skip, ::skip]
        gaps = np.abs(own - sample).max(axis=2)
        if is_informative.sum() < 20:
            return self
        is_exact = (gaps[is_informative] < 1).mean() > 0.5
        alike = self.numbers[::skip, ::skip][is_informative & (gaps <= _MOST_DRIFT)]
        is_near = np.median(gaps) <= _USUAL_DRIFT and len(alike) > 0.5 * is_informative.sum()
        if not (is_exact or (is_near and len(np.unique(alike)) > 32)):
            return self
        strokes = np.empty(self.numbers.shape, bool)
        for rows in row_blocks(strokes.shape):
            gaps = np.abs(self.colours(self.numbers[rows]) - nearest_8_bit(image[rows, :, :3]))
            strokes[rows] = gaps.max(axis=2) >= (1 if is_exact else _MOST_DRIFT)
        valid = strokes if self.valid is None else strokes & self.valid
        return replace(self, valid=valid, are_strokes=True, is_lossy=not is_exact)


def _of_array(name: str, pixels: Array, white: float, valid: Array | None) -> Labels:
    if pixels.shape[2] % 2 == 0:
        is_visible = pixels[..., -1] > 0
        valid = is_visible if valid is None else valid & is_visible
    if pixels.dtype.kind == "f":
        is_known = ~np.isnan(pixels[..., 0])
        valid = is_known if valid is None else valid & is_known
    bands = list(row_blocks(pixels.shape))
    if pixels.shape[2] < 3 or all((pixels[y, :, 1:3] == pixels[y, :, :1]).all() for y in bands):
        return Labels(name, pixels[..., 0], white, valid=valid)
    codes = np.empty(pixels.shape[:2], np.uint32)
    for rows in bands:
        colours = pixels[rows, :, :3]
        codes[rows] = to_codes(colours if colours.dtype.kind == "i" else nearest_8_bit(colours))
    return Labels(name, codes, valid=valid)


def _of_frame(name: str, frame: Frame) -> Labels:
    palette = frame.details.get(PALETTE)
    if isinstance(palette, Palette):
        indices = (
            palette.indices if palette.fits(frame.pixels) else palette.indices_of(frame.pixels)
        )
        if indices is not None:
            valid = frame.pixels[..., 3] > 0 if frame.has_alpha else frame.valid
            return Labels(name, indices, None, nearest_8_bit(palette.colours[:, :3]), valid)
    white = frame.samples.full if frame.samples else peak(frame.pixels.dtype)
    return _of_array(name, to_samples(frame.pixels, frame.samples), white, frame.valid)


def labels_of(image: object, name: str, max_pixels: int | None = None) -> Labels:
    """Read labels from a file, an array or a PIL image. Messages call the last two ``name``."""
    if isinstance(image, str | os.PathLike):
        return _of_frame(os.fspath(image), only_frame(image, max_pixels))
    if getattr(image, "mode", None) == "P" and hasattr(image, "getpalette"):
        frame = Frame(to_array(image), {PALETTE: _palette_of(image)})
        return _of_frame(name, frame)
    array = np.asarray(to_array(image))
    if array.dtype == bool:
        array = array * np.uint8(255)
    if array.ndim not in (2, 3) or array.shape[2:] > (4,) or array.dtype.kind not in "iuf":
        raise Refusal(f"expected {name} to be an image; got {array.dtype} {array.shape}")
    white = 1 if array.dtype.kind == "f" else np.iinfo(array.dtype).max
    return _of_array(name, np.atleast_3d(array), white, None)


def _palette_of(image: Any) -> Palette:
    return Palette(np.array(image.getpalette(), np.uint8).reshape(-1, 3), np.asarray(image))
