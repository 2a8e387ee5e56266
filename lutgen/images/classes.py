"""Which of the numbers in a label image mark the foreground, and which the background."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lutgen.base import options, parsing
from lutgen.errors import OptionError, Refusal
from lutgen.images.labels import Labels
from lutmorph.internal import Array

UNLABELLED, FOREGROUND, BACKGROUND = range(3)
# With more distinct numbers than this, the edges are soft, or JPEG has moved them.
_MOST_HARD = 32
# In levels of 8 bits: how far a soft pixel may lie from its class, and a paint from its name.
_SOFT, _PAINT = 24, 110
_RANGE = re.compile(r"(-?\d+(?:\.\d+)?)(?:-(\d+))?")


class Classes(NamedTuple):
    """The two sides of --classes, as they were typed."""

    foreground: str
    background: str


def parse(value: object, name: str = "classes") -> Classes:
    sides = [",".join(map(str, parsing.entries(side))).strip() for side in parsing.pair(value)]
    if len(sides) != 2 or not all(sides):
        raise OptionError(
            f"expected {name} as FOREGROUND:BACKGROUND, such as 2:1,3 or red:lime; got {value!r}"
        )
    for side in sides:
        for entry in _entries(side):
            if not _RANGE.fullmatch(entry):
                options.colour(entry, "a class")
    return Classes(*sides)


def _entries(side: str) -> list[str]:
    return [part.strip() for part in re.split(r"[,;](?![^(]*\))", side)]


def _gaps(labels: Labels, colour: Array) -> Array:
    """From each distinct number's colour."""
    return np.abs(labels.colours(labels.value_counts[0]) - colour).max(axis=1)


def _is_a_blend(labels: Labels) -> bool:
    """Whether several rare colours, and no others, lie between two common and distant ones."""
    found, counts = labels.value_counts
    if len(found) < 5:
        return False
    first, second = labels.colours(found[np.argsort(-counts)[:2]])
    span = np.abs(first - second).max()
    return bool(span > 64 and (_gaps(labels, first) + _gaps(labels, second) <= span + 2).all())


def _is_soft(labels: Labels) -> bool:
    """Numbers of objects are many too, but not spread from black to white."""
    found, counts = labels.value_counts
    if labels.palette is not None or (labels.are_strokes and not labels.is_lossy):
        return False
    if len(found) <= _MOST_HARD and not labels.is_lossy:
        return _is_a_blend(labels)
    if labels.white is None:
        return True
    # Their few commonest values, with all near those, hold most of what is not background.
    is_near = np.zeros(len(found), bool)
    for _ in range(4):
        rest = np.where(is_near, 0, counts)
        is_near |= np.abs(found - float(found[rest.argmax()])) <= 4
    return bool(counts[is_near].sum() > 0.7 * counts.sum() and labels.white <= 255)


class Entry(NamedTuple):
    """One value, range or colour of --classes, and how it is matched in every file."""

    text: str
    side: int
    foreign: frozenset[str] = frozenset()  # values that are near it, and yet are other classes
    by_hue: bool = False  # as green, which is #008000, must be to find #00ff00


def _like(labels: Labels, colour: Array, reach: float, entry: Entry) -> Array:
    """Mark the numbers of the file's own colour that lies within ``reach`` of this one."""
    found, counts = labels.value_counts
    gaps = _gaps(labels, colour)
    if entry.by_hue and np.ptp(colour) > _SOFT:
        own = labels.colours(found)
        at_full = own * (255 / own.max(axis=1, keepdims=True).clip(4 * _SOFT))
        gaps = np.abs(at_full - colour * (255 / colour.max())).max(axis=1) + 1
    is_near = gaps <= reach
    if entry.foreign and not _is_soft(labels):
        is_near &= [labels.text_of(number) not in entry.foreign for number in found.tolist()]
    if not is_near.any():
        return is_near
    if _is_soft(labels) or gaps.min() > 0:
        gaps = _gaps(labels, labels.colours(found[[np.where(is_near, counts, 0).argmax()]])[0])
    return gaps <= (_SOFT if _is_soft(labels) else 0)


def _has_colours(labels: Labels) -> bool:
    return labels.white is None and labels.palette is None


def _matches(labels: Labels, entry: Entry) -> Array:
    found = labels.value_counts[0]
    numbers = _RANGE.fullmatch(entry.text)
    if not numbers or (_has_colours(labels) and len(entry.text) == 6):
        reach = _PAINT if labels.white is None else _SOFT
        return _like(labels, options.rgb(options.colour(entry.text)), reach, entry)
    if _has_colours(labels):
        return _like(labels, np.full(3, float(numbers[1])), _SOFT, entry)
    slack = _SOFT if _is_soft(labels) and not numbers[2] else 0
    return (found >= float(numbers[1]) - slack) & (found <= float(numbers[2] or numbers[1]) + slack)


def _settled(entry: Entry, files: Sequence[Labels]) -> Entry:
    if _RANGE.fullmatch(entry.text):
        return entry
    colour = options.rgb(options.colour(entry.text))
    # What a file holds beside the very colour is another class, also in a file that lacks that.
    foreign = set()
    for labels in (one for one in files if not _is_soft(one)):
        is_exact = _gaps(labels, colour) == 0
        if is_exact.any():
            foreign |= set(map(labels.text_of, labels.value_counts[0][~is_exact].tolist()))
    entry = entry._replace(foreign=frozenset(foreign))
    is_found = any(_matches(labels, entry).any() for labels in files)
    return entry._replace(by_hue=not is_found and entry.text.isalpha())


def entries_of(classes: Classes, files: Sequence[Labels]) -> list[Entry]:
    """Decide once, for all the files, what each entry of --classes means."""
    entries = []
    for side, text in zip((FOREGROUND, BACKGROUND), classes, strict=True):
        parts = _entries(text)
        is_triple = len(parts) == 3 and all(part.isdecimal() for part in parts)
        parts = [text] if is_triple and any(map(_has_colours, files)) else parts
        entries += [_settled(Entry(part, side), files) for part in parts]
    return entries


def check_found(entries: list[Entry], files: Sequence[Labels]) -> None:
    """Refuse a class that no file holds, since the others alone would teach something else."""
    for entry in entries:
        if not any(_matches(labels, entry).any() for labels in files):
            richest = max(files, key=lambda labels: len(labels.value_counts[0]))
            where = f"any of the {len(files)} labels" if len(files) > 1 else "the labels"
            raise Refusal(
                f"the class {entry.text} matches nothing in {where}: {describe_with_hint(richest)}"
            )


def _as_classes(foreground: Array, background: Array) -> Array:
    """A number that is both is neither."""
    return ((foreground * FOREGROUND + background * BACKGROUND) % 3).astype(np.uint8)


def by_name(labels: Labels, entries: list[Entry]) -> Array:
    """Give the class of each distinct number."""
    sides = np.zeros((3, len(labels.value_counts[0])), bool)
    for entry in entries:
        sides[entry.side] |= _matches(labels, entry)
    return _as_classes(sides[FOREGROUND], sides[BACKGROUND])


def by_white_and_black(labels: Labels) -> Array:
    reach = _SOFT if labels.is_lossy else 0
    return _as_classes(*(_gaps(labels, np.full(3, shade)) <= reach for shade in (255, 0)))


def by_two_values(labels: Labels) -> Array | None:
    """None unless it has one value or two, and it is plain which is the foreground."""
    found, counts = labels.value_counts
    reach = _SOFT if _is_soft(labels) else -1
    groups: list[tuple[float, Array, Array]] = []  # the number, colour and members of each
    rest = counts.copy()
    while rest.sum() > (0.15 * counts.sum() if len(groups) == 2 and reach > 0 else 0):
        if len(groups) == 2:
            return None
        place = rest.argmax()
        colour = labels.colours(found[[place]])[0]
        members = (_gaps(labels, colour) <= reach) | (found == found[place])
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
    """Give the classes of each file's numbers, and refuse files that do not agree on them."""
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
    """Spell a value so that 1, 255 and a palette's white are all one: a mask's full value."""
    is_white = labels.palette is None and labels.colours(np.array([number])).min() == 255
    return "1" if is_white else labels.text_of(number)


def describe_with_hint(labels: Labels) -> str:
    """What the file holds, and a flag that would fit it."""
    numbers = labels.commonest[:3]
    texts = [labels.text_of(number) for number in (sorted(numbers) if labels.white else numbers)]
    example = f"{texts[-1]}:{','.join(texts[:-1])}" if len(texts) > 1 else "2:1"
    quote = "'" if "#" in example else ""
    return f"{labels}; name them with --classes FOREGROUND:BACKGROUND, as {quote}{example}{quote}"
