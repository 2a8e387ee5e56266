"""Describe a page by its transmittance: each cell's colour divided by that of the paper."""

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
    """A page at reduced resolution. Its arrays hold cells of ``step`` × ``step`` pixels."""

    step: int
    paper: Paper
    colours: Array  # (3, rows, columns), from 0 to 1
    is_usable: Array  # False for cells that are hidden, or off the page
    cast: Array  # (3,): the print's departure from grey, relative to the paper
    transmittance: Array  # (3, rows, columns), with the cast removed
    strength: Array  # the largest transmittance minus the smallest
    hue: Array  # of the transmittance, in whole degrees

    def cells(self, share: float) -> int:
        """Return the number of cells in a fraction of the page's longer side, at least one."""
        return max(round(share * max(self.hue.shape)), 1)


def hue_of(colours: Array) -> Array:
    """Return the hue, in degrees, of colours of shape (3, ...)."""
    return hexcone(np.moveaxis(colours, 0, -1))[2] * 60


def hue_gap(first: Array | float, second: Array | float) -> Array:
    """Return the angle between two hues, from 0 to 180 degrees."""
    return np.abs((np.asarray(first, np.float32) - second + 180) % 360 - 180)


def without_cast(seen: Array, cast: Array) -> Array:
    """Remove the print's colour cast from colours that are relative to the paper."""
    shaped = cast.reshape(3, *[1] * (seen.ndim - 1))
    return (seen - shaped) / (1 - shaped)


def _cast_of_the_print(seen: Array, is_usable: Array) -> Array:
    """Return the print's colour cast, so that black on cream paper is not taken for blue."""
    sample = seen[:, ::2, ::2][:, is_usable[::2, ::2]]
    is_print = (highest(sample) < 0.5) & (highest(sample) - lowest(sample) < 0.15)
    if is_print.sum() < 20:
        return np.zeros(3, np.float32)
    colour = np.median(sample[:, is_print], axis=1)
    return ((colour - colour.min()) / (1 - colour.min())).astype(np.float32)


def _cells_of(pixels: Array, step: int) -> Array:
    """Average (H, W, 3) pixels into (3, rows, columns) cells from 0 to 1."""
    colours = grids.box_sums(np.ascontiguousarray(np.moveaxis(pixels, 2, 0)), step)
    colours *= 1 / (peak(pixels.dtype) * step**2)
    return np.nan_to_num(colours).clip(0, 1) if pixels.dtype.kind == "f" else colours


def transmittance_of(page: Page, pixels: Array, paper: Array) -> Array:
    """Return the transmittance of each cell of a redrawn page, relative to this paper."""
    return without_cast(_cells_of(pixels, page.step) / paper, page.cast)


def page_of(pixels: Array, valid: Array | None) -> Page:
    """Analyse (H, W, 3) pixels into the paper and what lies on it."""
    step = min(int(np.ceil(np.sqrt(pixels[..., 0].size / _MOST_PIXELS))), _LARGEST_STEP)
    colours = _cells_of(pixels, step)
    shape = colours.shape[1:]
    whole = None if valid is None else grids.box_sums(valid, step) == step**2
    paper = find_paper(colours, whole)
    is_usable = grids.repeated(paper.on_page, paper.block, shape)
    if whole is not None:
        is_usable = is_usable & whole
    seen = colours / grids.enlarged(paper.colours, paper.block, shape)
    cast = _cast_of_the_print(seen, is_usable)
    transmittance = without_cast(seen, cast)
    strength = (highest(transmittance) - lowest(transmittance)) * is_usable
    hue = np.zeros(shape, np.int16)
    is_tinted = strength > 0.03
    hue[is_tinted] = hue_of(transmittance[:, is_tinted]).astype(np.int16) % 360
    return Page(step, paper, colours, is_usable, cast, transmittance, strength, hue)
