"""The inks of a page are the peaks among its hues."""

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
    name: str
    hue: float  # beside the paper
    seen_hue: float
    colour: Array  # (3,), as it looks, from 0 to 1
    clear: Array  # (3,): how much of the paper it lets through
    strength: float  # where it is thickest
    share: float  # of the page

    @property
    def palest(self) -> float:
        """How much of the paper it lets through in the channel that it spares."""
        return float(self.clear.max())

    @property
    def hex(self) -> str:
        return "#" + np.rint(self.colour.clip(0, 1) * 255).astype(np.uint8).tobytes().hex()

    def __str__(self) -> str:
        return f"{self.name} ({self.hex})"


def _peaks(hues: Array, strengths: Array) -> list[int]:
    """Those that stand clear of any higher one, highest first."""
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


def _apart_by_name(inks: list[Ink]) -> list[Ink]:
    """Of two inks of one name, the farther from it takes the next name, if that is as good."""
    farthest_first = sorted(inks, key=lambda ink: -names.misses(names.parse_ink(ink.name), ink.hue))
    for first, second in itertools.permutations(farthest_first, 2):
        if first.name != second.name or first.share > 4 * second.share:
            continue
        turn = 12 if (first.hue - second.hue) % 360 < 180 else -12
        name = names.name_of(first.hue + turn)
        if name not in [ink.name for ink in inks]:
            return _apart_by_name(
                [replace(ink, name=name) if ink is first else ink for ink in inks]
            )
    return inks


def _ink(hue: int, colour: Array, clear: Array, strength: float, share: float) -> Ink:
    """The eye allows for tinted paper, but only in part."""
    seen = float(hue_of(colour))
    turn = (hue - seen + 180) % 360 - 180
    name = names.name_of(seen + turn / 3, float(clear.max()))
    return Ink(name, hue, seen, colour, clear, strength, share)


def _is_a_fringe(page: Page, hue: int, places: Array) -> bool:
    """A dark pen colours its whole stroke. A lens or a scanner colours a little of black print."""
    marks = np.zeros(page.hue.shape, bool)
    marks.flat[places] = True
    is_stroke = grids.grown(marks, 4) & (lowest(page.clear) < 0.7)
    is_tinted = page.strength[is_stroke] > _FAINTEST
    is_own = is_tinted & (hue_gap(page.hue[is_stroke], hue) < 2 * _CORE)
    return bool(is_own.sum() < 0.6 * len(is_own))


def find_inks(page: Page) -> list[Ink]:
    """The commonest first."""
    # The fringes of print have opposite colours on its two sides, which a blur cancels.
    smooth = grids.blurred(page.clear)
    lasting = highest(smooth) - lowest(smooth)
    is_inside = ~grids.grown(~page.paper.on_page, 3)
    is_inked = (page.strength > _FAINTEST) & (lasting > _FAINTEST)
    is_inked &= grids.repeated(is_inside, page.paper.block, is_inked.shape)
    places = np.flatnonzero(is_inked)
    hues = page.hue[is_inked]
    strengths = page.strength[is_inked]
    lasting = lasting[is_inked]
    # What colour they have left is little beside their darkness.
    purity = lasting / np.maximum(1 - lowest(smooth)[is_inked], lasting)
    colours = page.colours[:, is_inked]
    fewest = max(12, 4e-5 * page.hue.size)
    inks = []
    for hue in _peaks(hues, strengths):
        gaps = hue_gap(np.arange(360), hue)[hues]
        own = np.flatnonzero(gaps <= _CORE)
        if np.count_nonzero(lasting[own] > _WEAKEST_INK) < fewest:
            continue
        # A few words by a pen must not drown in a page of pale ruling of the same hue.
        strongest = int(min(0.05 * len(own), 0.0015 * page.hue.size)) + 1
        strength = float(np.partition(strengths[own], -strongest)[-strongest])
        thick = own[strengths[own] > 0.7 * strength]
        colour = np.median(colours[:, thick], axis=1)
        looks_black = np.ptp(colour) < _PLAINEST or hue_gap(hue_of(colour), hue) > 60
        is_dull = np.median(purity[thick]) < _PURE
        if is_dull and (looks_black or _is_a_fringe(page, hue, places[thick])):
            continue
        share = np.count_nonzero(gaps <= _CORE + 5) / page.hue.size
        clear = np.median(page.clear.reshape(3, -1)[:, places[thick]], axis=1)
        inks.append(_ink(hue, colour, clear, strength, float(share)))
    return _apart_by_name(sorted(inks, key=lambda ink: -ink.share))


def matching(wanted: names.InkRequest, inks: list[Ink]) -> list[Ink]:
    """All that bear the name; or else the nearest, if it is near enough."""
    named = [ink for ink in inks if ink.name == wanted.text]
    near = [ink for ink in inks if names.fits(wanted, ink.palest, ink.hue, ink.seen_hue)]
    if named or not near:
        return named
    return [min(near, key=lambda ink: names.misses(wanted, ink.hue, ink.seen_hue))]
