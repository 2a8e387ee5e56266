"""Find the inks of a page, as the peaks in its histogram of hues."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from lutgen.inks import grids, names
from lutgen.inks.grids import highest, lowest
from lutgen.inks.page import Page, hue_gap, hue_of
from lutmorph.internal import Array

_FAINTEST = 0.1  # the strength under which a pixel may be noise
_WEAKEST_INK = 0.16
_PURE = 0.6  # an ink with less colour for its darkness may be black print
_PLAINEST = 0.06  # the least chroma that looks coloured
_CORE = 15  # degrees around a peak


@dataclass(frozen=True, eq=False)
class Ink:
    """One coloured ink that was found on a page."""

    name: str
    hue: float  # relative to the paper
    seen_hue: float
    colour: Array  # (3,), as it looks, from 0 to 1
    transmittance: Array  # (3,): the fraction of the paper's light that it lets through
    strength: float  # where it is thickest
    share: float  # of the page

    @property
    def max_transmittance(self) -> float:
        """The ink's transmittance in the channel that it absorbs least."""
        return float(self.transmittance.max())

    @property
    def hex(self) -> str:
        return "#" + np.rint(self.colour.clip(0, 1) * 255).astype(np.uint8).tobytes().hex()

    def __str__(self) -> str:
        return f"{self.name} ({self.hex})"


def _peaks(hues: Array, strengths: Array) -> list[int]:
    """Return the hues of the peaks that are well separated from any higher one, highest first."""
    counts = np.bincount(hues, strengths**3, 360)
    bell = np.exp(-0.5 * (np.arange(-12, 13) / 4) ** 2)
    heights = np.convolve(np.tile(counts, 3), bell, "same")[360:720]
    found = []
    for hue in np.flatnonzero((heights > np.roll(heights, 1)) & (heights >= np.roll(heights, -1))):
        around = np.roll(heights, -hue)[1:]
        saddles = []
        for way in around, around[::-1]:
            higher = np.flatnonzero(way > heights[hue])
            saddles.append(way[: higher[0] + 1].min() if len(higher) else 0)
        is_apart = heights.take(range(hue - 18, hue + 19), mode="wrap").max() <= heights[hue]
        if is_apart and max(saddles) < 0.5 * heights[hue]:
            found.append(int(hue))
    return sorted(found, key=lambda hue: -heights[hue])


def _with_distinct_names(inks: list[Ink]) -> list[Ink]:
    """Rename one of two inks that share a name, if a neighbouring name suits it."""
    farthest_first = sorted(
        inks, key=lambda ink: -names.hue_mismatch(names.parse_ink(ink.name), ink.hue)
    )
    for first, second in itertools.permutations(farthest_first, 2):
        if first.name != second.name or first.share > 4 * second.share:
            continue
        turn = 12 if (first.hue - second.hue) % 360 < 180 else -12
        name = names.name_of(first.hue + turn)
        if name not in [ink.name for ink in inks]:
            return _with_distinct_names(
                [replace(ink, name=name) if ink is first else ink for ink in inks]
            )
    return inks


def _ink(hue: int, colour: Array, transmittance: Array, strength: float, share: float) -> Ink:
    """Make an `Ink`, named as people would see it: they allow only partly for tinted paper."""
    seen = float(hue_of(colour))
    turn = (hue - seen + 180) % 360 - 180
    name = names.name_of(seen + turn / 3, float(transmittance.max()))
    return Ink(name, hue, seen, colour, transmittance, strength, share)


def _is_a_fringe(page: Page, hue: int, places: Array) -> bool:
    """Return whether these cells are only a colour fringe on black print.

    A dark pen colours its whole stroke, whereas a lens or a scanner colours only the edges.
    """
    marks = np.zeros(page.hue.shape, bool)
    marks.flat[places] = True
    is_stroke = grids.dilated(marks, 4) & (lowest(page.transmittance) < 0.7)
    is_tinted = page.strength[is_stroke] > _FAINTEST
    is_own = is_tinted & (hue_gap(page.hue[is_stroke], hue) < 2 * _CORE)
    return bool(is_own.sum() < 0.6 * len(is_own))


def find_inks(page: Page) -> list[Ink]:
    """Return the coloured inks of a page, the commonest first."""
    # The fringes of print have opposite colours on its two sides, which a blur cancels.
    smooth = grids.blurred(page.transmittance)
    blurred_strength = highest(smooth) - lowest(smooth)
    is_inside = ~grids.dilated(~page.paper.on_page, 3)
    is_inked = (page.strength > _FAINTEST) & (blurred_strength > _FAINTEST)
    is_inked &= grids.repeated(is_inside, page.paper.block, is_inked.shape)
    places = np.flatnonzero(is_inked)
    hues = page.hue[is_inked]
    strengths = page.strength[is_inked]
    blurred_strength = blurred_strength[is_inked]
    # After the blur, a fringe has little colour for its darkness.
    purity = blurred_strength / np.maximum(1 - lowest(smooth)[is_inked], blurred_strength)
    colours = page.colours[:, is_inked]
    fewest = max(12, 4e-5 * page.hue.size)
    inks = []
    for hue in _peaks(hues, strengths):
        gaps = hue_gap(np.arange(360), hue)[hues]
        own = np.flatnonzero(gaps <= _CORE)
        if np.count_nonzero(blurred_strength[own] > _WEAKEST_INK) < fewest:
            continue
        # Use the strongest cells, so that pale ruling cannot hide a few words of the same hue.
        strongest = int(min(0.05 * len(own), 0.0015 * page.hue.size)) + 1
        strength = float(np.partition(strengths[own], -strongest)[-strongest])
        thick = own[strengths[own] > 0.7 * strength]
        colour = np.median(colours[:, thick], axis=1)
        looks_black = np.ptp(colour) < _PLAINEST or hue_gap(hue_of(colour), hue) > 60
        is_dull = np.median(purity[thick]) < _PURE
        if is_dull and (looks_black or _is_a_fringe(page, hue, places[thick])):
            continue
        share = np.count_nonzero(gaps <= _CORE + 5) / page.hue.size
        transmittance = np.median(page.transmittance.reshape(3, -1)[:, places[thick]], axis=1)
        inks.append(_ink(hue, colour, transmittance, strength, float(share)))
    return _with_distinct_names(sorted(inks, key=lambda ink: -ink.share))


def matching(wanted: names.InkRequest, inks: list[Ink]) -> list[Ink]:
    """Return the inks that have the requested name, or else the nearest if it is near enough."""
    named = [ink for ink in inks if ink.name == wanted.text]
    near = [ink for ink in inks if names.fits(wanted, ink.max_transmittance, ink.hue, ink.seen_hue)]
    if named or not near:
        return named
    return [min(near, key=lambda ink: names.hue_mismatch(wanted, ink.hue, ink.seen_hue))]
