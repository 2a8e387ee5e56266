"""Find where an ink lies: the cells of about its hue that are connected to its strongest cells."""

from typing import NamedTuple

import numpy as np

import lutmorph
from lutgen.inks import grids
from lutgen.inks.finding import Ink
from lutgen.inks.grids import highest, lowest
from lutgen.inks.page import Page, hue_gap
from lutgen.inks.regions import connected_to
from lutmorph.internal import Array

_SEED_HUES, _OWN_HUES = 20, 38  # degrees
_PLAIN = 0.2  # a strength that is ink wherever it covers an area
_TRACE = 0.035  # the least strength that shows
_THIN_LINE = 0.06  # the least strength of a thin line, after a blur
_PURE = 0.55  # a thin line's least ratio of colour to darkness; a fringe of print has less


class Extent(NamedTuple):
    """Where an ink lies, as masks of the page's cells."""

    body: Array
    wide: Array  # where the body is wider than a pen's stroke
    zone: Array  # to redraw: the body with its blurred edge
    near: Array  # within a few letters of the zone
    free: Array  # may be changed: everything but the paper's ruling and the other inks
    is_of_its_hue: Array
    is_marker: bool  # a marker lies evenly over print, whereas a pen has its own dark spots
    has_ruling: bool  # whether the paper has ruling of the ink's hue, which is kept


def _hues(ink: Ink, reach: float, rivals: list[Ink]) -> Array:
    """Return which whole hues are within ``reach`` of the ink, and nearer to it than to a rival."""
    degrees = np.arange(360)
    gaps = hue_gap(degrees, ink.hue)
    is_own = gaps <= reach
    for rival in rivals:
        is_own &= gaps < hue_gap(degrees, rival.hue)
    return is_own


def _is_dense(mask: Array, side: int) -> Array:
    """Return where a mask covers over 30% of its neighbourhood."""
    shares = grids.blurred(grids.box_sums(mask, side)) / side**2
    return grids.repeated(shares > 0.3, side, mask.shape)


def _straight(mask: Array, length: int) -> Array:
    """Keep only the horizontal and vertical runs of a mask that are at least this long."""
    rows = lutmorph.opening(mask, (1, length), order=grids.GREY)
    return rows | lutmorph.opening(mask, (length, 1), order=grids.GREY)


def _ruling(page: Page, has_its_hue: Array, ink: Ink) -> Array:
    """Return the paper's ruled lines, if a stronger pen has the same hue.

    With no such pen, the ruling is itself the ink to erase, and the result is empty.
    """
    nothing = np.zeros(has_its_hue.shape, bool)
    marks = has_its_hue & (page.strength > 2 * _TRACE)
    fat = lutmorph.dilation(marks, 3, order=grids.GREY)
    length = max(page.cells(0.06), 25)
    is_solid = grids.dilated(lutmorph.opening(fat, page.cells(0.008) + 5, order=grids.GREY), 2)
    lines = _straight(fat, length) & ~is_solid
    # A row of a form's small print is straight too, but does not run on.
    if np.count_nonzero(_straight(lines, 3 * length) & marks) < 3 * length:
        return nothing
    strongest = 1.15 * np.percentile(page.strength[lines & marks], 95)
    stronger = marks & (page.strength > strongest)
    is_pen = (stronger & ~lines & ~is_solid).sum() > max(int((stronger & lines).sum()), length)
    return lines & ~stronger if is_pen and ink.strength > strongest else nothing


def _thin_lines(page: Page, has_its_hue: Array) -> Array:
    """Find lines that are too thin to reach the ink's strength, but too pure to be fringes."""
    smooth = grids.blurred(page.transmittance)
    blurred_strength = highest(smooth) - lowest(smooth)
    return (
        has_its_hue
        & (blurred_strength > _THIN_LINE)
        & (blurred_strength > _PURE * (1 - lowest(smooth)))
    )


def _body(page: Page, ink: Ink, rivals: list[Ink], ruling: Array, traces: Array) -> Array:
    """Return the ink's own cells, by growing its strongest cells through its faint traces."""
    reach = page.cells(0.004)
    has_its_hue = _hues(ink, _SEED_HUES, rivals)[page.hue] & ~ruling
    is_plain = has_its_hue & (page.strength > min(_PLAIN, 0.4 * ink.strength))
    seeds = has_its_hue & (page.strength > (0.7 if ruling.any() else 0.5) * ink.strength)
    seeds |= is_plain & _is_dense(is_plain, 2 * reach)
    if not ruling.any():
        seeds |= _thin_lines(page, has_its_hue)
    # A faint trace that runs on alone, far from any seed, is something else.
    is_near = lutmorph.dilation(seeds, 4 * reach + 1, order=grids.GREY)
    return connected_to(seeds, traces & (is_near | _is_dense(traces, 3 * reach)))


def extent(page: Page, ink: Ink, kept: list[Ink]) -> Extent:
    """Find where an ink lies, avoiding the inks that are to be ``kept``."""
    is_of_its_hue = _hues(ink, _OWN_HUES, kept)[page.hue] & (page.strength > _TRACE)
    ruling = _ruling(page, is_of_its_hue, ink)
    body = _body(page, ink, kept, ruling, is_of_its_hue & ~ruling)
    free = page.is_usable & (~ruling | grids.dilated(body, 1))
    for other in kept:
        is_its = _hues(other, _OWN_HUES, [ink])[page.hue]
        free &= ~(is_its & (page.strength > 0.3 * other.strength))
    solid = lutmorph.closing(body, 3, order=grids.GREY)
    wide = lutmorph.opening(solid, page.cells(0.006) + 5, order=grids.GREY)
    zone = grids.dilated(body, 2 if page.step > 1 else 3) & free
    near = lutmorph.dilation(zone, 2 * page.cells(0.03) + 1, order=grids.GREY)
    is_marker = bool(np.count_nonzero(wide) > 0.6 * np.count_nonzero(solid))
    return Extent(body, wide, zone, near, free, is_of_its_hue, is_marker, bool(ruling.any()))
