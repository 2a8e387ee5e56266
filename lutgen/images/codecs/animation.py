"""Composite an animation's frames as a browser does."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lutgen.images.channels import with_alpha
from lutmorph.internal import Array, peak

# Disposal methods, numbered as in APNG: what happens to a frame's rectangle after it is shown.
KEEP, CLEAR, RESTORE = range(3)


class Patch(NamedTuple):
    """The rectangle that one frame of an animation draws."""

    pixels: Array
    top: int
    left: int
    blends: bool  # otherwise it replaces what is there, alpha and all
    afterwards: int


def _over(above: Array, below: Array) -> Array:
    """Blend one image over another, with straight alpha."""
    full = peak(above.dtype)
    alpha = above[..., -1:] / full
    through = below[..., -1:] / full * (1 - alpha)
    total = alpha + through
    colours = (above[..., :-1] * alpha + below[..., :-1] * through) / np.where(total > 0, total, 1)
    return np.rint(np.dstack([colours, total * full])).astype(above.dtype)


def composited(height: int, width: int, patches: Iterable[Patch]) -> list[Array]:
    """Return whole frames. They have alpha only if a patch has it, or a pixel is transparent."""
    shown: list[Array] = []
    canvas = None
    had_alpha = False
    for patch in patches:
        had_alpha |= not patch.blends and patch.pixels.shape[2] % 2 == 0
        pixels = with_alpha(patch.pixels)
        if canvas is None:
            canvas = np.zeros((height, width, pixels.shape[2]), pixels.dtype)
        rows = slice(patch.top, patch.top + pixels.shape[0])
        columns = slice(patch.left, patch.left + pixels.shape[1])
        place = canvas[rows, columns]
        before = place.copy()
        pixels = pixels[: place.shape[0], : place.shape[1]]
        place[...] = _over(pixels, place) if patch.blends else pixels
        shown.append(canvas.copy())
        if patch.afterwards != KEEP:
            place[...] = before if patch.afterwards == RESTORE else 0
    if had_alpha or any(one[..., -1].min() < peak(one.dtype) for one in shown):
        return shown
    return [one[..., :-1] for one in shown]
