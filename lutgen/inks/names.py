"""Inks by their everyday names."""

from typing import NamedTuple

import numpy as np

from lutgen import options, parsing
from lutgen.errors import OptionError
from lutgen.inks.page import hue_gap, hue_of

# Where each name's hues begin, in degrees.
_NAMES = {
    "orange": 16,
    "yellow": 44,
    "green": 80,
    "blue": 176,
    "purple": 246,
    "pink": 296,
    "red": 342,
}
# What people mean by a word: a hue, and how far an ink's may lie from it.
_WORDS = {
    "red": (358, 32),
    "orange": (28, 24),
    "brown": (25, 25),
    "yellow": (60, 32),
    "green": (125, 65),
    "turquoise": (180, 32),
    "cyan": (185, 32),
    "blue": (212, 54),
    "purple": (275, 45),
    "violet": (275, 45),
    "pink": (328, 42),
    "magenta": (310, 35),
}
_PICKED_REACH = 30
_LEAST_CHROMA = 16  # of 255


class Wish(NamedTuple):
    """An ink that the user has asked for."""

    text: str
    hue: float
    reach: float


def name_of(hue: float) -> str:
    begun = [name for name, start in _NAMES.items() if start <= hue % 360]
    return begun[-1] if begun else "red"


def wish(value: object) -> Wish:
    word = parsing.fold(value) if isinstance(value, str) else ""
    if word in _WORDS:
        return Wish(word, *_WORDS[word])
    text = options.colour(value, "an ink")
    colour = options.rgb(text).astype(np.float32)
    label = value.strip() if isinstance(value, str) else text
    if np.ptp(colour) < _LEAST_CHROMA:
        raise OptionError(
            f"{label} cannot be an ink to erase: only its hue tells an ink from the print, "
            "and black, grey and white have none"
        )
    return Wish(label, float(hue_of(colour)), _PICKED_REACH)


def wishes(value: object) -> list[Wish]:
    found = [wish(one) for one in options.colours(value)]
    if not found:
        raise OptionError("expected at least one ink")
    return found


def misses(wanted: Wish, *hues: float) -> float:
    """By how much an ink of these hues is not the one wanted; over 1, it is another."""
    return float(min(hue_gap(hue, wanted.hue) for hue in hues)) / wanted.reach
