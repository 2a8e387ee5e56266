"""Decide which values of a label image mark the foreground, and which the background."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lutgen.base import colour_parsing, parsing
from lutgen.errors import OptionError, Refusal
from lutgen.images.labels import Labels
from lutmorph.internal import Array

UNLABELLED, FOREGROUND, BACKGROUND = range(3)
# More distinct values than this suggest anti-aliased edges or JPEG noise.
_MOST_HARD = 32
# In 8-bit levels: how far a noisy pixel may lie from its class, and a brush colour from its name.
_SOFT, _PAINT = 24, 110
_RANGE = re.compile(r"(-?\d+(?:\.\d+)?)(?:-(\d+))?")


class Classes(NamedTuple):
    """The foreground and the background of --classes, as the user typed them."""

    foreground: str
    background: str


def parse(value: object, name: str = "classes") -> Classes:
    """Check a value of --classes, and split it into its foreground and background."""
    sides = [",".join(map(str, parsing.entries(side))).strip() for side in parsing.pair(value)]
    if len(sides) != 2 or not all(sides):
        raise OptionError(
            f"expected {name} as FOREGROUND:BACKGROUND, such as 2:1,3 or red:lime; got {value!r}"
        )
    for side in sides:
        for entry in _entries(side):
            if not _RANGE.fullmatch(entry):
                colour_parsing.colour(entry, "a class")
    return Classes(*sides)


def _entries(side: str) -> list[str]:
    """Split a list at its commas and semicolons, except inside brackets."""
    return [part.strip() for part in re.split(r"[,;](?![^(]*\))", side)]


def _distances(labels: Labels, colour: Array) -> Array:
    """Return the largest channel difference between a colour and each of the labels' values."""
    return np.abs(labels.colours(labels.value_counts[0]) - colour).max(axis=1)


def _is_a_blend(labels: Labels) -> bool:
    """Return whether the rarer colours all lie between two common, distant ones."""
    found, counts = labels.value_counts
    if len(found) < 5:
        return False
    first, second = labels.colours(found[np.argsort(-counts)[:2]])
    span = np.abs(first - second).max()
    return bool(
        span > 64 and (_distances(labels, first) + _distances(labels, second) <= span + 2).all()
    )


def _is_soft(labels: Labels) -> bool:
    """Return whether the labels have anti-aliased edges or JPEG noise.

    An image of object numbers has many values too, but they do not cluster around a few.
    """
    found, counts = labels.value_counts
    if labels.palette is not None or (labels.are_strokes and not labels.is_lossy):
        return False
    if len(found) <= _MOST_HARD and not labels.is_lossy:
        return _is_a_blend(labels)
    if labels.white is None:
        return True
    # In a noisy mask, most pixels lie close to one of the few commonest values.
    is_near = np.zeros(len(found), bool)
    for _ in range(4):
        rest = np.where(is_near, 0, counts)
        is_near |= np.abs(found - float(found[rest.argmax()])) <= 4
    return bool(counts[is_near].sum() > 0.7 * counts.sum() and labels.white <= 255)


class Entry(NamedTuple):
    """One value, range or colour of --classes, and how it is matched in every file."""

    text: str
    side: int
    other_classes: frozenset[str] = frozenset()  # nearby values that belong to other classes
    by_hue: bool = False  # ignore brightness, so that green (#008000) matches #00ff00


def _similar_values(labels: Labels, colour: Array, reach: float, entry: Entry) -> Array:
    """Find the labels' own colour within ``reach`` of this one, and mark its values."""
    found, counts = labels.value_counts
    distances = _distances(labels, colour)
    if entry.by_hue and np.ptp(colour) > _SOFT:
        own = labels.colours(found)
        at_full = own * (255 / own.max(axis=1, keepdims=True).clip(4 * _SOFT))
        distances = np.abs(at_full - colour * (255 / colour.max())).max(axis=1) + 1
    is_near = distances <= reach
    if entry.other_classes and not _is_soft(labels):
        is_near &= [labels.text_of(number) not in entry.other_classes for number in found.tolist()]
    if not is_near.any():
        return is_near
    if _is_soft(labels) or distances.min() > 0:
        distances = _distances(
            labels, labels.colours(found[[np.where(is_near, counts, 0).argmax()]])[0]
        )
    return distances <= (_SOFT if _is_soft(labels) else 0)


def _has_colours(labels: Labels) -> bool:
    return labels.white is None and labels.palette is None


def _matches(labels: Labels, entry: Entry) -> Array:
    """Return which of the labels' distinct values an entry of --classes selects."""
    found = labels.value_counts[0]
    numbers = _RANGE.fullmatch(entry.text)
    if not numbers or (_has_colours(labels) and len(entry.text) == 6):
        reach = _PAINT if labels.white is None else _SOFT
        return _similar_values(
            labels, colour_parsing.rgb(colour_parsing.colour(entry.text)), reach, entry
        )
    if _has_colours(labels):
        return _similar_values(labels, np.full(3, float(numbers[1])), _SOFT, entry)
    slack = _SOFT if _is_soft(labels) and not numbers[2] else 0
    return (found >= float(numbers[1]) - slack) & (found <= float(numbers[2] or numbers[1]) + slack)


def _resolved(entry: Entry, files: Sequence[Labels]) -> Entry:
    """Return the entry with its rules for approximate matching, judged from all the files."""
    if _RANGE.fullmatch(entry.text):
        return entry
    colour = colour_parsing.rgb(colour_parsing.colour(entry.text))
    # If any file has the exact colour, its other values are other classes, in every file.
    other_classes = set()
    for labels in (one for one in files if not _is_soft(one)):
        is_exact = _distances(labels, colour) == 0
        if is_exact.any():
            other_classes |= set(map(labels.text_of, labels.value_counts[0][~is_exact].tolist()))
    entry = entry._replace(other_classes=frozenset(other_classes))
    is_found = any(_matches(labels, entry).any() for labels in files)
    return entry._replace(by_hue=not is_found and entry.text.isalpha())


def entries_of(classes: Classes, files: Sequence[Labels]) -> list[Entry]:
    """Decide once, for all the files, what each entry of --classes means."""
    entries = []
    for side, text in zip((FOREGROUND, BACKGROUND), classes, strict=True):
        parts = _entries(text)
        is_triple = len(parts) == 3 and all(part.isdecimal() for part in parts)
        parts = [text] if is_triple and any(map(_has_colours, files)) else parts
        entries += [_resolved(Entry(part, side), files) for part in parts]
    return entries


def check_found(entries: list[Entry], files: Sequence[Labels]) -> None:
    """Refuse a class that no file contains, since training without it would be misleading."""
    for entry in entries:
        if not any(_matches(labels, entry).any() for labels in files):
            richest = max(files, key=lambda labels: len(labels.value_counts[0]))
            where = f"any of the {len(files)} labels" if len(files) > 1 else "the labels"
            raise Refusal(
                f"the class {entry.text} matches nothing in {where}: {describe_with_hint(richest)}"
            )


def _as_classes(foreground: Array, background: Array) -> Array:
    """Combine two masks into class numbers. A value that is in both is left unlabelled."""
    return ((foreground * FOREGROUND + background * BACKGROUND) % 3).astype(np.uint8)


def by_name(labels: Labels, entries: list[Entry]) -> Array:
    """Return the class of each distinct value, according to --classes."""
    sides = np.zeros((3, len(labels.value_counts[0])), bool)
    for entry in entries:
        sides[entry.side] |= _matches(labels, entry)
    return _as_classes(sides[FOREGROUND], sides[BACKGROUND])


def by_white_and_black(labels: Labels) -> Array:
    """Return the class of each distinct value: white is foreground, and black is background."""
    reach = _SOFT if labels.is_lossy else 0
    return _as_classes(*(_distances(labels, np.full(3, shade)) <= reach for shade in (255, 0)))


def by_two_values(labels: Labels) -> Array | None:
    """Return the class of each distinct value in an image of one or two values.

    Return None if there are more values, or if it is unclear which is the foreground.
    """
    found, counts = labels.value_counts
    reach = _SOFT if _is_soft(labels) else -1
    groups: list[tuple[float, Array, Array]] = []  # the number, colour and members of each
    rest = counts.copy()
    while rest.sum() > (0.15 * counts.sum() if len(groups) == 2 and reach > 0 else 0):
        if len(groups) == 2:
            return None
        place = rest.argmax()
        colour = labels.colours(found[[place]])[0]
        members = (_distances(labels, colour) <= reach) | (found == found[place])
        groups.append((found[place], colour, members & (rest > 0)))
        rest[members] = 0
    if not groups or labels.are_strokes:
        return None
    groups.sort(key=lambda group: group[0])
    is_plain = [np.ptp(colour) <= _SOFT for _, colour, _ in groups]
    if len(groups) == 1:
        number, _, members = groups[0]
        return _as_classes(members & (number != 0), members & (number == 0))
    if labels.white is None and labels.palette is None:
        if not any(is_plain):
            return None
        groups = groups if is_plain[0] else groups[::-1]
    return _as_classes(groups[1][2], groups[0][2])


def by_the_same_two_values(files: Sequence[Labels]) -> list[Array]:
    """Return the classes of each file's values, and refuse files that disagree on them."""
    readings = []
    meanings: dict[int, dict[str, Labels]] = {FOREGROUND: {}, BACKGROUND: {}}
    for labels in files:
        sides = by_two_values(labels) if len(labels.value_counts[0]) else np.zeros(0, np.uint8)
        if sides is None:
            raise Refusal(f"the labels hold more than two classes: {describe_with_hint(labels)}")
        readings.append(sides)
        if len(sides) == 2:
            for side, number in zip(sides.tolist(), labels.value_counts[0].tolist(), strict=True):
                meanings[side].setdefault(_meaning(labels, number), labels)
    everything = {**meanings[BACKGROUND], **meanings[FOREGROUND]}
    for labels, sides in zip(files, readings, strict=True):
        if len(sides) == 1 and everything:  # alone, its one value could be either class
            value = _meaning(labels, labels.value_counts[0][0])
            sides[0] = BACKGROUND if value in meanings[BACKGROUND] else FOREGROUND
            everything.setdefault(value, labels)
    if len(everything) > 2 or not meanings[FOREGROUND].keys().isdisjoint(meanings[BACKGROUND]):
        first, *_, last = *everything.values(), next(iter(meanings[FOREGROUND].values()))
        other = next((one for one in everything.values() if one is not first), last)
        raise Refusal(
            f"the labels do not hold the same two values: {first}, but {describe_with_hint(other)}"
        )
    return readings


def _meaning(labels: Labels, number: float) -> str:
    """Return a value as text, spelling white as "1" so that masks of any depth compare equal."""
    is_white = labels.palette is None and labels.colours(np.array([number])).min() == 255
    return "1" if is_white else labels.text_of(number)


def describe_with_hint(labels: Labels) -> str:
    """Describe the values in a label image, and suggest a --classes flag that fits them."""
    numbers = labels.commonest[:3]
    texts = [labels.text_of(number) for number in (sorted(numbers) if labels.white else numbers)]
    example = f"{texts[-1]}:{','.join(texts[:-1])}" if len(texts) > 1 else "2:1"
    quote = "'" if "#" in example else ""
    return f"{labels}; name them with --classes FOREGROUND:BACKGROUND, as {quote}{example}{quote}"
