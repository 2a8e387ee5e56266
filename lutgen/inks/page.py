"""A page as its inks see it: each pixel as a share of the paper beneath it."""

from dataclasses import dataclass

import numpy as np

from lutgen.inks import grids
from lutgen.inks.grids import highest, lowest
from lutgen.inks.paper import Paper, find_paper
from lutmorph.internal import Array, hexcone, peak

# Inks are found on a copy of no more pixels than this, as colour is coarser than detail.
_MOST_PIXELS = 1_500_000
_LARGEST_STEP = 4


@dataclass(frozen=True)
class Page:
    """Its arrays are of cells, which are ``step`` pixels on a side."""

    step: int
    paper: Paper
    colours: Array  # (3, rows, columns), from 0 to 1
    counts: Array  # False for cells that are hidden, or off the page
    cast: Array  # (3,): what the print has beyond a grey, as a share of the paper
    clear: Array  # (3, rows, columns): how much of the paper shows, with that cast taken out
    strength: Array  # how unequal those three are
    hue: Array  # theirs, in whole degrees

    def cells(self, share: float) -> int:
        """How many cells make that share of the page's longer side; at least one."""
        return max(round(share * max(self.hue.shape)), 1)


def hue_of(colours: Array) -> Array:
    """In degrees, of (3, ...) colours."""
    return hexcone(np.moveaxis(colours, 0, -1))[2] * 60


def hue_gap(first: Array | float, second: Array | float) -> Array:
    return np.abs((np.asarray(first, np.float32) - second + 180) % 360 - 180)


def without_cast(seen: Array, cast: Array) -> Array:
    shaped = cast.reshape(3, *[1] * (seen.ndim - 1))
    return (seen - shaped) / (1 - shaped)


def _cast_of_the_print(seen: Array, counts: Array) -> Array:
    """Black on cream paper is bluish beside it, and must not pass for a blue ink."""
    sample = seen[:, ::2, ::2][:, counts[::2, ::2]]
    is_print = (highest(sample) < 0.5) & (highest(sample) - lowest(sample) < 0.15)
    if is_print.sum() < 20:
        return np.zeros(3, np.float32)
    colour = np.median(sample[:, is_print], axis=1)
    return ((colour - colour.min()) / (1 - colour.min())).astype(np.float32)


def _cells_of(pixels: Array, step: int) -> Array:
    colours = grids.box_sums(np.ascontiguousarray(np.moveaxis(pixels, 2, 0)), step)
    colours *= 1 / (peak(pixels.dtype) * step**2)
    return np.nan_to_num(colours).clip(0, 1) if pixels.dtype.kind == "f" else colours


def clear_of(page: Page, pixels: Array, paper: Array) -> Array:
    """Give how much of this paper shows in each cell of a redrawn page."""
    return without_cast(_cells_of(pixels, page.step) / paper, page.cast)


def page_of(pixels: Array, shown: Array | None) -> Page:
    """Find the paper of (H, W, 3) pixels, and what lies on it."""
    step = min(int(np.ceil(np.sqrt(pixels[..., 0].size / _MOST_PIXELS))), _LARGEST_STEP)
    colours = _cells_of(pixels, step)
    shape = colours.shape[1:]
    whole = None if shown is None else grids.box_sums(shown, step) == step**2
    paper = find_paper(colours, whole)
    counts = grids.repeated(paper.on_page, paper.block, shape)
    if whole is not None:
        counts = counts & whole
    seen = colours / grids.enlarged(paper.colours, paper.block, shape)
    cast = _cast_of_the_print(seen, counts)
    clear = without_cast(seen, cast)
    strength = (highest(clear) - lowest(clear)) * counts
    hue = np.zeros(shape, np.int16)
    is_tinted = strength > 0.03
    hue[is_tinted] = hue_of(clear[:, is_tinted]).astype(np.int16) % 360
    return Page(step, paper, colours, counts, cast, clear, strength, hue)
