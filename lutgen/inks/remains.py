"""Find and measure what remains of an erased ink: colour, or grey marks that look like print."""

from typing import NamedTuple

import numpy as np

from lutgen.inks import grids
from lutgen.inks.extent import Extent
from lutgen.inks.finding import Ink
from lutgen.inks.grids import highest, lowest
from lutgen.inks.page import Page, hue_gap
from lutgen.inks.regions import Regions, connected_to
from lutmorph.internal import Array

_MARK = 0.85  # a cell that shows less of the paper is part of a mark
_PRINT = 0.75  # and with less than this in every channel, it may be print
_BLACK = 0.5
_DARK_PEN = 0.75  # the most of the paper that such a pen shows in its palest channel
# How coloured a mark must have been, as a fraction of the ink's own purity, to be surely the ink's.
# Print under a pale ink was coloured too, but a pale ink has no dark spots of its own.
_ALONG_A_DARK_PEN, _BESIDE_A_DARK_PEN, _PALE_INK_PURITY = 0.1, 0.25, 0.6
_HAIRLINE_PURITY = 0.12
_TINT_OF_A_HAIRLINE = 0.08  # at each of its cells, as a fraction of the darkness there
_HAIRLINES_OF_A_FORM = 0.1  # their area, as a fraction of the rest of the ink
_FAINT_MARK, _DARKEST_HAIRLINE = 0.94, 0.62
_DULL = 0.3  # a pen's strength
_INKED = 0.1  # the least strength that counts as ink
_SAME_HUE = 18  # degrees
_TILES = 8  # along the longer side


class Marks(NamedTuple):
    """The cells that are not bare paper after an erasure."""

    surely_ink: Array
    perhaps_ink: Array


class Remainder(NamedTuple):
    """The fraction of an ink that is still visible."""

    on_the_page: float
    at_worst: float  # in one part of the page


def _tint_along(transmittance: Array, ink: Ink) -> Array:
    """Return each cell's strength along the ink's colour, in which noise and fringes cancel."""
    direction = ink.transmittance - ink.transmittance.mean()
    direction *= np.ptp(ink.transmittance) / (direction @ direction)
    return np.tensordot(direction.astype(np.float32), transmittance, 1)


def _purity(marks: Regions, transmittance: Array, ink: Ink) -> Array:
    """Return how coloured each mark is for its darkness: 0 for a grey, and 1 for the ink itself."""
    own = transmittance[:, marks.mask]
    purity = marks.means(_tint_along(own, ink)) / np.maximum(marks.means(1 - lowest(own)), 1e-6)
    return purity * (1 - ink.transmittance.min()) / np.ptp(ink.transmittance)


def _hairlines_of(page: Page, after: Array, ink: Ink, extent: Extent) -> Marks:
    """Classify the lines that are paler than any print and have only a trace of the ink."""
    nothing = np.zeros(page.hue.shape, bool)
    if extent.has_ruling or extent.is_marker:
        return Marks(nothing, nothing)
    is_beside_print = grids.dilated(highest(after) < _DARKEST_HAIRLINE, 2)
    marks = Regions((lowest(after) < _FAINT_MARK) & extent.free & ~is_beside_print)
    is_line = marks.fraction_in(after[1] < _MARK) > 0
    is_near = marks.fraction_in(extent.near) > 0
    is_sure = is_line & is_near & (_purity(marks, page.transmittance, ink) > _HAIRLINE_PURITY)
    is_a_form = marks.cells_of(is_sure).sum() > _HAIRLINES_OF_A_FORM * extent.body.sum()
    transmittance = page.transmittance
    if is_a_form:  # the form tints the print on it, so the measured cast belongs to the ink
        transmittance = transmittance * (1 - page.cast[:, None, None]) + page.cast[:, None, None]
        is_line = marks.fraction_in(after[1] < (_MARK + _FAINT_MARK) / 2) > 0
        is_sure = is_line & (_purity(marks, transmittance, ink) > _HAIRLINE_PURITY)
    # A pencil's line may join one of the ink's, and has no colour of its own.
    darkness = grids.blurred(1 - lowest(transmittance), 2)
    is_tinted = grids.blurred(_tint_along(transmittance, ink), 2) > _TINT_OF_A_HAIRLINE * darkness
    sure = marks.cells_of(is_sure) & is_tinted
    return Marks(sure, marks.cells_of(is_line) & ~sure if is_a_form else nothing)


def _marks_of(page: Page, after: Array, ink: Ink, extent: Extent) -> Marks:
    """Classify each remaining mark by how much of the ink's colour it had before.

    A dark spot along a stroke had much. A mark that joins print outside the ink had little.
    """
    marks = Regions((lowest(after) < _MARK) & extent.free)
    purity = _purity(marks, page.transmittance, ink)
    in_the_zone = marks.fraction_in(extent.zone)
    is_along = in_the_zone > 0.95
    # Under a wide ink all is coloured, so there a mark's colour says nothing.
    is_judged = (marks.fraction_in(extent.near) > 0) & (marks.fraction_in(extent.wide) < 0.3)
    if ink.max_transmittance < _DARK_PEN and not extent.is_marker:
        is_pure = purity > np.where(is_along, _ALONG_A_DARK_PEN, _BESIDE_A_DARK_PEN)
        # The thin strokes of a dull pen are grey, so all that touches it may be a piece of it.
        is_doubtful = in_the_zone > 0 if ink.strength < _DULL else is_along
    else:
        is_pure = purity > _PALE_INK_PURITY
        is_doubtful = is_judged & is_along & (purity > _PALE_INK_PURITY / 2)
    is_sure = is_judged & is_pure & (marks.fraction_in(extent.is_of_its_hue) > 0.3)
    is_grey_mark = marks.cells_of(is_sure | is_doubtful) & (highest(after) < _PRINT)
    return Marks(marks.cells_of(is_sure), is_grey_mark)


def leftover_spots(page: Page, after: Array, ink: Ink, extent: Extent) -> tuple[Array, Array]:
    """Return the cells to overwrite with bare paper, and the hairlines that are in doubt."""
    hairlines = _hairlines_of(page, after, ink, extent)
    spots = grids.dilated(_marks_of(page, after, ink, extent).surely_ink | hairlines.surely_ink, 1)
    # Protect print that touches a long grey remnant, with which it forms one mark.
    is_black = highest(after) < _BLACK
    is_print = connected_to(~extent.zone & ~extent.is_of_its_hue, is_black)
    return spots & extent.free & ~is_print & ~hairlines.perhaps_ink, hairlines.perhaps_ink


def _was_ink(page: Page, ink: Ink, extent: Extent) -> Array:
    """Return the cells that held the ink. Outside its extent only a very close hue counts."""
    is_alike = extent.zone | (hue_gap(np.arange(360), ink.hue) < _SAME_HUE)[page.hue]
    least = 0.6 * ink.strength if extent.has_ruling else min(_INKED, 0.4 * ink.strength)
    return extent.is_of_its_hue & extent.free & is_alike & (page.strength > least)


def _palest_print(after: Array, extent: Extent) -> float:
    """Return the level that separates print from a grey ghost: halfway from print to paper."""
    levels = highest(after)[extent.free & ~extent.zone]
    levels = levels[levels < _PRINT]
    return min((1 + float(np.percentile(levels, 20))) / 2, _PRINT) if levels.size else _BLACK


def measure_remainder(
    page: Page, after: Array, ink: Ink, extent: Extent, hairlines: Array
) -> Remainder:
    """Measure the ink that is left, wherever the page had its hue, and not only in its extent."""
    grey_marks = _marks_of(page, after, ink, extent).perhaps_ink
    grey_marks |= hairlines
    tint = highest(after) - lowest(after)
    is_print = (
        (highest(after) < _palest_print(after, extent))
        & (tint < 0.3 * (1 - lowest(after)))
        & ~grey_marks
    )
    is_clear_of_print = ~grids.dilated(is_print, 3 if page.step == 1 else 2)
    was_ink = _was_ink(page, ink, extent) & is_clear_of_print | grey_marks
    is_left = was_ink & ((lowest(after) < _MARK + 0.02) | (tint > _INKED))
    side = page.cells(1 / _TILES)
    inked, left = (grids.box_sums(one, side) for one in (was_ink, is_left))
    # Do not count a few specks in a tile with hardly any ink as a failure.
    shares = left / np.maximum(inked, max(0.3 * inked.max(), 1))
    return Remainder(float(left.sum() / max(inked.sum(), 1)), float(shares.max()))
