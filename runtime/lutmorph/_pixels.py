"""Check an image at the door, and name its parts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Mask = NDArray[np.bool_]
# One key for each pixel: its rank plus one, or 0 for a hole, a pixel that takes no part.
Plane = NDArray[np.uint32]

COLOURS = 1 << 24
_DTYPES = tuple(map(np.dtype, ("u1", "u2", "f2", "f4", "f8")))


@dataclass(frozen=True)
class Pixels:
    """Views of an image's colours, red first, and of its alpha."""

    rgb: Array
    alpha: Array | None = None

    @classmethod
    def of(cls, image: Array, bgr: bool = False) -> "Pixels":
        rgb = image[..., 2::-1] if bgr else image[..., :3]
        return cls(rgb, image[..., 3] if image.shape[2] == 4 else None)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rgb.shape[0], self.rgb.shape[1]

    def __getitem__(self, rows: slice) -> "Pixels":
        return Pixels(self.rgb[rows], None if self.alpha is None else self.alpha[rows])

    def assign(self, other: "Pixels") -> None:
        self.rgb[...] = other.rgb
        if self.alpha is not None:
            self.alpha[...] = other.alpha

    def blank(self) -> "Pixels":
        channels = 3 if self.alpha is None else 4
        return Pixels.of(np.empty((*self.shape, channels), self.rgb.dtype))

    def keep_alpha(self, out: "Pixels") -> None:
        """Copy the alpha, and the colours hidden under it."""
        if self.alpha is not None and out.alpha is not None:
            out.alpha[...] = self.alpha
            np.copyto(out.rgb, self.rgb, where=(self.alpha == 0)[..., None])


def check_layout(image: Any, name: str = "image") -> None:
    if len(image.shape) != 3 or image.shape[2] not in (3, 4):
        raise ValueError(
            f"expected the {name} to have shape (height, width, 3), or 4 with alpha; "
            f"got {tuple(image.shape)}"
        )
    if image.dtype.newbyteorder("=") not in _DTYPES:
        raise TypeError(f"expected a uint8, uint16 or float {name}; got {image.dtype}")


def as_image(image: Any, name: str = "image") -> Array:
    array: Array = np.asarray(image)
    check_layout(array, name)
    if array.dtype.kind == "f" and array.size and np.isnan(array.min()):
        raise ValueError(f"the {name} holds NaN, which has no place in an order of colours")
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def check_out(out: Any, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if not isinstance(out, np.ndarray) or out.shape != shape or out.dtype != dtype:
        got = f"{out.dtype} {out.shape}" if isinstance(out, np.ndarray) else type(out).__name__
        raise ValueError(f"expected out to be a {dtype} array of shape {shape}; got {got}")
    if not out.flags.writeable:
        raise ValueError("expected out to be writable; it is read-only")


def peak(dtype: np.dtype[Any]) -> int:
    """The value of a full channel."""
    return 1 if dtype.kind == "f" else (1 << 8 * dtype.itemsize) - 1


def nearest_8_bit(colours: Array) -> Array:
    if colours.dtype == np.uint8:
        return colours
    if colours.dtype.kind == "u":
        return ((colours.astype(np.uint32) + 128) // 257).astype(np.uint8)
    return np.asarray(np.rint(np.clip(colours, 0, 1).astype(np.float64) * 255), np.uint8)


def to_codes(colours: Array) -> Array:
    """``R << 16 | G << 8 | B`` of 8-bit colours."""
    r, g, b = (colours[..., c].astype(np.uint32) for c in range(3))
    return np.asarray(r << 16 | g << 8 | b)


def from_codes(codes: Array) -> Array:
    """8-bit colours, stored channel by channel since their users take channels apart."""
    channels = np.array([(codes >> shift).astype(np.uint8) for shift in (16, 8, 0)])
    return np.moveaxis(channels, 0, -1)
