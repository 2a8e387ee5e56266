"""Where an ink lies: all that is joined to its strong pixels, and has about their hue."""

import numpy as np

import lutmorph
from lutgen.inks import grids
from lutgen.inks.finding import Ink
from lutgen.inks.page import Page, hue_gap
from lutmorph.internal import Array

_SEED_HUES, _OWN_HUES = 20, 38  # degrees
_PLAIN = 0.2  # a strength that is ink wherever it covers an area
_TRACE = 0.035  # the least strength that shows


def _hues(ink: Ink, reach: float, rivals: list[Ink]) -> Array:
    """For each whole degree, whether it is the ink's."""
    degrees = np.arange(360)
    gaps = hue_gap(degrees, ink.hue)
    is_own = gaps <= reach
    for rival in rivals:
        is_own &= gaps < hue_gap(degrees, rival.hue)
    return is_own


def _is_dense(mask: Array, side: int) -> Array:
    shares = grids.blurred(grids.box_sums(mask, side)) / side**2
    return grids.repeated(shares > 0.3, side, mask.shape)


def _ruling(page: Page, has_its_hue: Array, ink: Ink) -> Array:
    """The paper's own lines, if they share the hue of a stronger pen. A grid alone is the ink."""
    nothing = np.zeros(has_its_hue.shape, bool)
    marks = has_its_hue & (page.strength > 2 * _TRACE)
    fat = lutmorph.dilation(marks, 3, order=grids.GREY)
    length = max(page.cells(0.06), 25)
    lines = lutmorph.opening(fat, (1, length), order=grids.GREY)
    lines |= lutmorph.opening(fat, (length, 1), order=grids.GREY)
    lines &= ~grids.grown(lutmorph.opening(fat, page.cells(0.008) + 5, order=grids.GREY), 2)
    if np.count_nonzero(lines & marks) < 3 * length:
        return nothing
    strongest = 1.15 * np.percentile(page.strength[lines & marks], 95)
    stronger = marks & (page.strength > strongest)
    is_pen = (stronger & ~lines).sum() > max(int((stronger & lines).sum()), length)
    return lines & ~stronger if is_pen and ink.strength > strongest else nothing


def _body(page: Page, ink: Ink, rivals: list[Ink], ruling: Array) -> Array:
    reach = page.cells(0.004)
    has_its_hue = _hues(ink, _SEED_HUES, rivals)[page.hue] & ~ruling
    is_plain = has_its_hue & (page.strength > min(_PLAIN, 0.4 * ink.strength))
    seeds = has_its_hue & (page.strength > (0.7 if ruling.any() else 0.5) * ink.strength)
    seeds |= is_plain & _is_dense(is_plain, 2 * reach)
    traces = _hues(ink, _OWN_HUES, rivals)[page.hue] & (page.strength > _TRACE) & ~ruling
    # A faint trace that runs on alone, far from any seed, is something else.
    is_near = lutmorph.dilation(seeds, 4 * reach + 1, order=grids.GREY)
    return grids.joined_to(seeds, traces & (is_near | _is_dense(traces, 3 * reach)))


def extent(page: Page, ink: Ink, kept: list[Ink]) -> tuple[Array, Array]:
    """The ink's cells; and those to redraw, with its blurred edge but not the ``kept`` inks."""
    ruling = _ruling(page, _hues(ink, _OWN_HUES, kept)[page.hue], ink)
    body = _body(page, ink, kept, ruling)
    zone = grids.grown(body, 2 if page.step > 1 else 3) & (~ruling | grids.grown(body, 1))
    for other in kept:
        is_its = _hues(other, _OWN_HUES, [ink])[page.hue]
        zone &= ~(is_its & (page.strength > 0.3 * other.strength))
    return body, zone & page.counts
