"""Which of the numbers in a label image mark the foreground, and which the background."""

import re
from typing import NamedTuple

import numpy as np

from lutgen import options, parsing
from lutgen.errors import OptionError
from lutgen.images.labels import Labels
from lutmorph.internal import Array

NOTHING, FOREGROUND, BACKGROUND = range(3)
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
    return np.abs(labels.colours(labels.tally[0]) - colour).max(axis=1)


def _is_a_blend(labels: Labels) -> bool:
    """Whether several rare colours, and no others, lie between two common and distant ones."""
    found, counts = labels.tally
    if len(found) < 5:
        return False
    first, second = labels.colours(found[np.argsort(-counts)[:2]])
    span = np.abs(first - second).max()
    return bool(span > 64 and (_gaps(labels, first) + _gaps(labels, second) <= span + 2).all())


def _is_soft(labels: Labels) -> bool:
    """Numbers of objects are many too, but not spread from black to white."""
    found, counts = labels.tally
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


def _like(labels: Labels, colour: Array, reach: float) -> Array:
    """Those of the file's own colour that lies within ``reach`` of this one."""
    counts = labels.tally[1]
    gaps = _gaps(labels, colour)
    if not (gaps <= reach).any():
        return gaps < 0
    if _is_soft(labels) or gaps.min() > 0:
        own = labels.tally[0][[np.where(gaps <= reach, counts, 0).argmax()]]
        gaps = _gaps(labels, labels.colours(own)[0])
    return gaps <= (_SOFT if _is_soft(labels) else 0)


def _named(labels: Labels, side: str) -> Array:
    found = labels.tally[0]
    entries = _entries(side)
    has_colours = labels.white is None and labels.palette is None
    if has_colours and len(entries) == 3 and all(entry.isdecimal() for entry in entries):
        entries = [side]
    chosen = np.zeros(len(found), bool)
    for entry in entries:
        numbers = _RANGE.fullmatch(entry)
        if not numbers or (has_colours and len(entry) == 6):
            reach = _PAINT if labels.white is None else _SOFT
            chosen |= _like(labels, options.rgb(options.colour(entry)), reach)
        elif has_colours:
            chosen |= _like(labels, np.full(3, float(numbers[1])), _SOFT)
        else:
            slack = _SOFT if _is_soft(labels) and not numbers[2] else 0
            low = float(numbers[1]) - slack
            chosen |= (found >= low) & (found <= float(numbers[2] or numbers[1]) + slack)
    return chosen


def _as_classes(foreground: Array, background: Array) -> Array:
    """A number that is both is neither."""
    return ((foreground * FOREGROUND + background * BACKGROUND) % 3).astype(np.uint8)


def by_name(labels: Labels, classes: Classes) -> Array:
    """The class of each distinct number."""
    return _as_classes(*(_named(labels, side) for side in classes))


def by_white_and_black(labels: Labels) -> Array:
    reach = _SOFT if labels.is_lossy else 0
    return _as_classes(*(_gaps(labels, np.full(3, shade)) <= reach for shade in (255, 0)))


def by_two_values(labels: Labels) -> Array | None:
    """None unless it has one value or two, and it is plain which is the foreground."""
    found, counts = labels.tally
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


def advice(labels: Labels) -> str:
    """What the file holds, and a flag that would fit it."""
    numbers = labels.commonest[:3]
    texts = [labels.text_of(number) for number in (sorted(numbers) if labels.white else numbers)]
    example = f"{texts[-1]}:{','.join(texts[:-1])}" if len(texts) > 1 else "2:1"
    quote = "'" if "#" in example else ""
    return f"{labels}; name them with --classes FOREGROUND:BACKGROUND, as {quote}{example}{quote}"
