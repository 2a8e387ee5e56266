"""An input file, and one image of it with its metadata."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from lutgen.errors import Refusal, notice
from lutgen.images.channels import as_colour, with_alpha
from lutgen.images.details import OF_COLOURS, PALETTE, RESOLUTION, XMP, Details, Resolution
from lutgen.images.palettes import Palette
from lutgen.images.samples import Samples
from lutgen.images.side_files import side_files_of
from lutmorph.internal import Array, as_image

MAX_PIXELS = 1_000_000_000


@dataclass(frozen=True)
class Input:
    """A file to read, with the options for reading it."""

    path: Path
    limit: int = MAX_PIXELS
    bands: tuple[int, ...] | None = None  # the one or three bands to filter, counted from 0
    is_quiet: bool = False  # for a file that is only read to check it
    # Called with the number of pixels before decoding. It may wait until there is enough memory.
    admit: Callable[[float], None] | None = None
    beside: Sequence[Path] | None = None  # its side files, if a plan has listed them

    def side_files(self) -> Sequence[Path]:
        return side_files_of(self.path) if self.beside is None else self.beside

    def warn(self, text: str) -> None:
        """Issue a warning that names the file, unless the file is only being verified."""
        if not self.is_quiet:
            notice(f"{self.path}: {text}")

    def check_size(self, pixels: int) -> None:
        """Refuse an image over the pixel limit, and wait until there is memory for it."""
        if pixels > self.limit:
            raise Refusal(
                f"{pixels:,} pixels is over the limit of {self.limit:,}; raise it with --max-pixels"
            )
        if self.admit:
            self.admit(pixels)


@dataclass(frozen=True)
class Frame:
    """One page or animation frame of a file."""

    pixels: Array  # (H, W, 1 to 4): grey or RGB, then straight alpha; uint8, uint16 or float
    details: Details = field(default_factory=dict)
    samples: Samples | None = None
    valid: Array | None = None  # False where the file has no data

    @property
    def is_grey(self) -> bool:
        return bool(self.pixels.shape[2] < 3)

    @property
    def has_alpha(self) -> bool:
        return bool(self.pixels.shape[2] % 2 == 0)

    @property
    def image(self) -> Array:
        """The pixels as RGB or RGBA, with alpha 0 where there is no data."""
        pixels = as_colour(self.pixels)
        valid = self.valid
        if pixels.dtype.kind == "f" and np.isnan(pixels.max()):
            known = np.asarray(~np.isnan(pixels).any(axis=2))
            valid = known if valid is None else valid & known
        if valid is not None:
            pixels = np.where(valid[..., None], with_alpha(pixels), 0).astype(pixels.dtype)
        return as_image(pixels)

    def without(self, *names: str) -> "Frame":
        """Return the frame without the named details."""
        kept = {name: value for name, value in self.details.items() if name not in names}
        return replace(self, details=kept)

    def with_values(self, values: Array) -> "Frame":
        """Return a one-channel frame of measurements, without the metadata about colours."""
        return Frame(values[..., None], self.without(*OF_COLOURS).details, valid=self.valid)

    def upright(self, orientation: object) -> "Frame":
        """Apply an EXIF orientation, and reset the orientation in the XMP to match."""
        if orientation not in range(1, 9):
            return self
        details = dict(self.details)
        dots = details.get(RESOLUTION)
        xmp = details.get(XMP)
        if isinstance(dots, Resolution) and orientation in range(5, 9):
            details[RESOLUTION] = Resolution(dots.y, dots.x, dots.per_inch)
        if isinstance(xmp, bytes):
            details[XMP] = re.sub(rb"(tiff:Orientation(?:=[\"']|>))\d", rb"\g<1>1", xmp)
        if orientation == 1:
            return replace(self, details=details)
        palette = details.get(PALETTE)
        if isinstance(palette, Palette) and palette.indices is not None:
            details[PALETTE] = Palette(
                palette.colours, apply_orientation(palette.indices, orientation)
            )
        valid = None if self.valid is None else apply_orientation(self.valid, orientation)
        return Frame(apply_orientation(self.pixels, orientation), details, self.samples, valid)


def apply_orientation(array: Array, orientation: object) -> Array:
    """Rotate or mirror an array as an EXIF orientation prescribes."""
    if orientation in (3, 4, 6, 7):
        array = array[::-1]
    if orientation in (2, 3, 7, 8):
        array = array[:, ::-1]
    return np.ascontiguousarray(array.swapaxes(0, 1) if orientation in (5, 6, 7, 8) else array)
