"""The types that describe an image inside the runtime, and conversions of its colours."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
DType = np.dtype[Any]
Mask = NDArray[np.bool_]
# A plane has one key for each pixel: its rank plus one, or 0 for a hole, which is an ignored pixel.
Plane = NDArray[np.uint32]
# How many rows and columns away a pixel can affect a result, or None if there is no limit.
Reach = tuple[int, int] | None

COLOURS = 1 << 24


@dataclass(frozen=True)
class Pixels:
    """Views of one image's channels, and of which of its pixels are visible."""

    rgb: Array  # red first
    visible: Array | None = None  # zero at the holes
    alpha: Array | None = None  # only if alpha moves with its colour
    # In a result, the channel to which a kernel may copy the input's alpha as it writes.
    kept_alpha: Array | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return self.rgb.shape[0], self.rgb.shape[1]

    @property
    def is_grey(self) -> bool:
        """Whether the three channels are views of a single one."""
        return self.rgb.strides[2] == 0

    def map(self, function: Callable[[Array], Array]) -> "Pixels":
        """Return the pixels that result from applying a function to each array."""
        visible = None if self.visible is None else function(self.visible)
        alpha = None if self.alpha is None else function(self.alpha)
        return Pixels(function(self.rgb), visible, alpha)

    def __getitem__(self, part: slice | tuple[slice, slice]) -> "Pixels":
        return self.map(lambda array: array[part])

    def assign(self, other: "Pixels") -> None:
        """Copy the colours of another image into this one, with any alpha that moves."""
        count = 1 if self.is_grey else 3
        self.rgb[..., :count] = other.rgb[..., :count]
        if self.alpha is not None:
            self.alpha[...] = other.alpha

    def blank(self) -> "Pixels":
        """Return an uninitialised image of the same shape and type, with the same holes."""
        alpha = None if self.alpha is None else np.empty(self.shape, self.alpha.dtype)
        channels = np.empty((*self.shape, 1 if self.is_grey else 3), self.rgb.dtype)
        return Pixels(as_three(channels), self.visible, alpha)

    def visible_mask(self) -> Mask:
        return np.ones(self.shape, bool) if self.visible is None else self.visible != 0

    def copy_holes_to(self, out: "Pixels") -> None:
        """Copy the pixels at this image's holes to ``out``, since filters must not change them."""
        if self.visible is None:
            return
        holes = self.visible == 0
        if holes.any():
            for c in range(3):  # several times faster than one copy with a broadcast mask
                np.copyto(out.rgb[..., c], self.rgb[..., c], where=holes)
            if self.alpha is not None and out.alpha is not None:
                np.copyto(out.alpha, self.alpha, where=holes)


def as_three(image: Array) -> Array:
    """Return an RGB view of an image of 1 to 4 channels. A grey channel is repeated."""
    if image.shape[2] > 2:
        return image[..., :3]
    return np.lib.stride_tricks.as_strided(image, (*image.shape[:2], 3), (*image.strides[:2], 0))


def peak(dtype: DType) -> int:
    """Return the value of a channel at full intensity."""
    return 1 if dtype.kind == "f" else 2 ** (8 * dtype.itemsize) - 1


def nearest_8_bit(colours: Array) -> Array:
    """Round colours of any type to uint8. Floats are clipped to the range 0 to 1 first."""
    if colours.dtype == np.uint8:
        return colours
    if colours.dtype.kind == "u":
        return ((colours.astype(np.uint32) + 128) // 257).astype(np.uint8)
    return np.asarray(np.rint(np.clip(colours, 0, 1).astype(np.float64) * 255), np.uint8)


def to_codes(colours: Array) -> Array:
    """Return the code ``R << 16 | G << 8 | B`` of each 8-bit colour."""
    r, g, b = (colours[..., c].astype(np.uint32) for c in range(3))
    return np.asarray(r << 16 | g << 8 | b)


def from_codes(codes: Array) -> Array:
    """Return the 8-bit colours of codes, laid out channel by channel for speed."""
    channels = np.array([(codes >> shift).astype(np.uint8) for shift in (16, 8, 0)])
    return np.moveaxis(channels, 0, -1)
