"""Estimate the colour of the bare paper across a page, which varies with the lighting."""

from typing import NamedTuple

import numpy as np

import lutmorph
from lutgen.inks import grids
from lutgen.inks.grids import highest, lowest, saturation
from lutgen.inks.regions import connected_to
from lutmorph.internal import Array

_BLOCKS = 160  # along the longer side
_CLOSING = 15  # blocks
# A larger change of tint than this is an edge, and cannot be due to the lighting.
_SAME_TINT = 0.06
_DRIFT = 0.04
# No marker leaves less than this of the paper in its palest channel.
_PALE = 0.68
_DARKEST = 0.01


class Paper(NamedTuple):
    """The colour of the bare paper, on a coarse grid of blocks."""

    colours: Array  # (3, rows, columns), one for each block
    on_page: Array  # False for the blocks of a desk, or whatever else lies around
    block: int  # a block's side


def _extremes(colours: Array, block: int) -> tuple[Array, Array]:
    """Return each block's colour at the upper quartile of whiteness, and its darkest value."""
    missing = [(0, 0), *((0, -length % block) for length in colours.shape[1:])]
    padded = np.pad(colours, missing, "edge")
    rows = padded.shape[1] // block
    skip = max(block // 4, 1)
    cells = padded.reshape(3, rows, block, -1, block)[:, :, ::skip, :, ::skip]
    cells = cells.transpose(0, 1, 3, 2, 4).reshape(3, rows, padded.shape[2] // block, -1)
    place = np.argsort(lowest(cells), axis=2)[..., cells.shape[3] * 3 // 4]
    white = np.take_along_axis(cells, place[None, ..., None], axis=3)[..., 0]
    return np.maximum(white, _DARKEST), highest(cells).min(axis=2)


def _closed(colours: Array) -> Array:
    """Remove strokes by a closing, under the order in which nearer to white is greater."""
    levels = np.rint(colours.clip(0, 1) * 255).astype(np.uint8)
    closed = lutmorph.closing(levels, _CLOSING, order=lutmorph.WhiteDistance(), channel_axis=0)
    return np.maximum(closed / np.float32(255), _DARKEST)


def _usual_tint(closed: Array) -> Array:
    """Return the page's commonest tint, favouring white in case a marker covers most of it."""
    colours = closed[:, ::4, ::4].reshape(3, -1)
    nearness = [np.hanning(length + 2)[1:-1] + 0.5 for length in closed[0, ::4, ::4].shape]
    weights = lowest(colours) ** 2 * np.outer(*nearness).ravel()
    candidates = colours[:, :: max(len(weights) // 200, 1)]
    are_alike = saturation(colours[:, None] / candidates[..., None]) < _SAME_TINT
    return candidates[:, (are_alike @ weights).argmax(), None, None]


def _under_the_markers(closed: Array) -> Array:
    """Fill in the paper under wide markers, which survive the closing.

    Paper is whatever can be reached from the usual tint by gradual changes.
    """
    tints = closed / highest(closed)
    expected = _usual_tint(closed)
    is_bare = np.zeros(closed.shape[1:], bool)
    for _ in range(8):
        before = is_bare
        is_bare = before | (saturation(tints / expected) < _DRIFT)
        # Light changes its colour only over a good part of the page.
        sums = grids.box_sums(tints * is_bare, _CLOSING)
        broad = grids.spread(sums, grids.box_sums(is_bare, _CLOSING))
        expected = grids.enlarged(broad, _CLOSING, is_bare.shape)
        if is_bare.sum() <= 1.002 * before.sum():
            break
    return np.where(is_bare, closed, grids.spread(closed * is_bare, is_bare.astype(np.float32)))


def _around_the_page(white: Array, darkest: Array, paper: Array) -> Array:
    """Return the blocks that reach the image's edge and are neither paper nor marked print."""
    seen = white / paper
    is_pale = highest(seen) > _PALE
    is_unlike = (saturation(seen) > 2 * _SAME_TINT) | ~is_pale
    is_printed = is_pale & (darkest < 0.6 * highest(white))
    has_print = grids.blurred(is_printed.astype(np.float32), 6) > 0.1
    is_foreign = is_unlike & ~(is_pale & has_print)
    is_foreign = lutmorph.opening(is_foreign, 5, order=grids.GREY)
    edge = np.ones(is_foreign.shape, bool)
    edge[1:-1, 1:-1] = False
    return grids.dilated(connected_to(edge, is_foreign), 2)


def find_paper(colours: Array, valid: Array | None) -> Paper:
    """Estimate the paper's colour in each block, and which blocks lie on the page."""
    block = max(-(-max(colours.shape[1:]) // _BLOCKS), 3)
    white, darkest = _extremes(colours if valid is None else colours * valid, block)
    rough = grids.blurred(_under_the_markers(_closed(white)))
    # A closing is biased towards bright pixels, so refine it with the pixels that resemble it.
    seen = colours / grids.enlarged(rough, block, colours.shape[1:])
    is_bare = (lowest(seen) > 0.92) & (highest(seen) - lowest(seen) < _SAME_TINT)
    if valid is not None:
        is_bare &= valid
    sums = grids.box_sums(seen * is_bare, block) / block**2
    weights = grids.box_sums(is_bare, block) / block**2
    # Where there is little paper, that little is stained by its neighbours.
    trust = np.where(weights > 0.3, 4, 0.1).astype(np.float32)
    paper = rough
    if is_bare.any():
        shares = grids.spread(sums * trust, weights * trust)
        # The blur of print darkens the paper beside it, and so its mean.
        gaps = (seen[1] - grids.repeated(shares[1], block, is_bare.shape))[is_bare]
        paper = rough * (shares + gaps.std())
    return Paper(np.maximum(paper, _DARKEST), ~_around_the_page(white, darkest, paper), block)
