"""Images with their labels: how each label image is understood, and what it then marks."""

import os
from dataclasses import dataclass

import numpy as np

from lutgen import images
from lutgen.errors import Refusal, notice
from lutgen.images import classes
from lutgen.images.classes import BACKGROUND, FOREGROUND, NOTHING, Classes
from lutgen.images.labels import Labels, bands_of, labels_of
from lutgen.orders.common.pairing import Pair
from lutmorph.internal import Array

SIDES = {FOREGROUND: "foreground", BACKGROUND: "background"}
# A value under this, of 255, is no grey that someone chose to mean "unmarked".
_DARK = 16


def _read(pair: Pair) -> tuple[Array, Labels]:
    picture = images.as_array(pair[0])
    labels = labels_of(pair[1], "the labels")
    if picture.shape[:2] != labels.numbers.shape:
        sizes = [f"{one.shape[1]}×{one.shape[0]}" for one in (labels.numbers, picture)]
        where = f"{labels.name}: " if isinstance(pair[1], str | os.PathLike) else ""
        raise Refusal(f"{where}the labels are {sizes[0]} pixels, but their image is {sizes[1]}")
    return picture, labels.beside(picture)


def _marks(picture: Array, labels: Labels, sides: Array) -> Array:
    """The class of each pixel."""
    marks = labels.painted(sides)
    if picture.shape[2] == 4:
        marks *= picture[..., 3] > 0
    return marks


@dataclass(frozen=True)
class _Reading:
    """One way to understand a label image, and how many pixels it then marks."""

    counts: dict[int, int]
    by_two_values: bool = False


@dataclass(frozen=True)
class Example:
    pair: Pair
    named: Classes | None
    reading: _Reading

    @property
    def counts(self) -> dict[int, int]:
        return self.reading.counts

    def load(self) -> tuple[Array, Array]:
        """The image, and the class of each of its pixels."""
        picture, labels = _read(self.pair)
        sides = _sides(labels, self.named, self.reading.by_two_values)
        assert sides is not None
        return picture, _marks(picture, labels, sides)


def _sides(labels: Labels, named: Classes | None, by_two_values: bool) -> Array | None:
    if named:
        return classes.by_name(labels, named)
    return classes.by_two_values(labels) if by_two_values else classes.by_white_and_black(labels)


@dataclass(frozen=True)
class _Survey:
    """What is kept of a label image, once its pixels are gone."""

    pair: Pair
    usual: _Reading
    other: _Reading | None  # by its two values
    has_only_dark_values: bool
    unmarked: float  # the largest share that has one value, and no class in the usual reading
    advice: str


def _survey(pair: Pair, named: Classes | None) -> _Survey:
    picture, labels = _read(pair)

    def reading(sides: Array, by_two_values: bool) -> _Reading:
        marks = _marks(picture, labels, sides)
        counts = {side: int(np.count_nonzero(marks == side)) for side in SIDES}
        return _Reading(counts, by_two_values)

    usual = _sides(labels, named, False)
    assert usual is not None
    two = None if named else classes.by_two_values(labels)
    found, counts = labels.tally
    is_dark = labels.colours(found).max(initial=0) < _DARK
    unmarked = counts[usual == NOTHING].max(initial=0) / max(counts.sum(), 1)
    other = None if two is None else reading(two, True)
    return _Survey(pair, reading(usual, False), other, is_dark, unmarked, classes.advice(labels))


def labelled(pairs: list[Pair], named: Classes | None, given: set[int]) -> list[Example]:
    """``given`` are the classes that have examples already."""
    surveys = [_survey(pair, named) for pair in pairs]

    def lacking(readings: list[_Reading]) -> list[int]:
        return [s for s in SIDES if s not in given and not any(one.counts[s] for one in readings)]

    # White and black come first. Two other values count where those do not give both classes.
    falls_back = bool(lacking([survey.usual for survey in surveys]))
    readings = []
    for survey in surveys:
        is_two_valued = survey.other and (falls_back or survey.has_only_dark_values)
        readings.append(survey.other if survey.other and is_two_valued else survey.usual)
    for side in lacking(readings):
        hint = f": {surveys[0].advice}" if surveys else f"; give --{SIDES[side]}, or --labels"
        raise Refusal(f"the {SIDES[side]} has no examples{hint}")
    for survey, reading in zip(surveys, readings, strict=True):
        # Strokes leave most of an image unmarked, and mean to.
        is_odd = 0.01 < survey.unmarked < 0.5 or not any(reading.counts.values())
        if is_odd and not named and not reading.by_two_values:
            notice(f"only white and black are used, and {survey.advice}")
            break
    return [Example(one.pair, named, own) for one, own in zip(surveys, readings, strict=True)]


def colours_at(picture: Array, marks: Array, side: int, places: Array) -> Array:
    """Of the pixels of a class, counted in raster order, those at these rising places."""
    found = [np.empty((0, 3), picture.dtype)]
    start = 0
    for rows in bands_of(marks.shape):
        own = np.flatnonzero(marks[rows] == side)
        wanted = places[slice(*np.searchsorted(places, [start, start + len(own)]))] - start
        y, x = np.divmod(own[wanted], marks.shape[1])
        found.append(picture[rows][y, x, :3])
        start += len(own)
    return np.concatenate(found)
