"""Keep the palette of an indexed image, so that the result can be written with it."""

from dataclasses import dataclass

import numpy as np

from lutgen.images.channels import as_colour, with_alpha
from lutgen.images.details import PALETTE, Output
from lutmorph.internal import Array


def _packed(pixels: Array) -> Array:
    """Pack each pixel's four channels into one number."""
    rgba = np.ascontiguousarray(with_alpha(as_colour(pixels)))
    return rgba.view(f"u{4 * pixels.itemsize}")[..., 0]


@dataclass(frozen=True, eq=False)
class Palette:
    """The colours of an indexed image."""

    colours: Array  # (n, 3), or 4 with alpha
    indices: Array | None = None  # as stored, to distinguish entries of the same colour

    def fits(self, pixels: Array) -> bool:
        """Return whether the stored indices still describe these pixels."""
        indices = self.indices
        if indices is None or indices.shape != pixels.shape[:2] or pixels.shape[2] < 3:
            return False
        is_known = indices.dtype.kind == "u" and indices.max() < len(self.colours)
        return bool(is_known and np.array_equal(self.colours[indices, :3], pixels[..., :3]))

    def indices_of(self, pixels: Array) -> Array | None:
        """Return the palette index of each pixel, or None if a colour is not in the palette."""
        if pixels.dtype != self.colours.dtype:
            return None
        entries = _packed(self.colours[None])[0]
        wanted = _packed(pixels)
        distinct, firsts = np.unique(entries, return_index=True)
        places = np.minimum(np.searchsorted(distinct, wanted), len(distinct) - 1)
        if (distinct[places] != wanted).any():
            return None
        found = firsts.astype(np.min_scalar_type(len(entries) - 1))[places]
        if self.indices is not None and self.indices.shape == found.shape:
            return np.where(entries.take(self.indices, mode="clip") == wanted, self.indices, found)
        return found


def take_indexed(output: Output, pixels: Array, frame: int = 0) -> tuple[Array, Array] | None:
    """Return a frame's palette and 8-bit indices, or None if the palette lacks a colour."""
    palette = output.peek(PALETTE, Palette, frame)
    if palette is None or palette.colours.dtype != np.uint8 or len(palette.colours) > 256:
        return None
    indices = palette.indices_of(pixels)
    if indices is None:
        return None
    output.take(PALETTE, Palette, frame)
    return palette.colours, indices.astype(np.uint8)
