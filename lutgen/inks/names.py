"""Name inks by their hues, and parse the names that users give."""

from typing import NamedTuple

import numpy as np

from lutgen.base import colour_parsing, parsing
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
# From the first hue on, an ink is red rather than pink if its transmittance is below the second.
_CRIMSON, _DARK = 325, 0.75
_NAVY = 254  # and up to this hue, such an ink is blue
# The first and the last hue that people may mean by a word.
_WORDS = {
    "red": (336, 378),
    "orange": (12, 48),
    "brown": (10, 45),
    "yellow": (38, 88),
    "green": (77, 176),
    "turquoise": (155, 205),
    "cyan": (160, 210),
    "blue": (172, 262),
    "purple": (246, 305),
    "violet": (246, 305),
    "pink": (290, 348),
    "magenta": (285, 340),
}
_PICKED_REACH = 25
_LEAST_CHROMA = 16  # of 255


class InkRequest(NamedTuple):
    """An ink that the user has asked for."""

    text: str
    hue: float
    reach: float


def name_of(hue: float, max_transmittance: float = 1) -> str:
    """Return the everyday name of an ink, from its hue and its highest transmittance."""
    if hue % 360 >= _CRIMSON and max_transmittance < _DARK:
        return "red"
    if _NAMES["purple"] <= hue < _NAVY and max_transmittance < _DARK:
        return "blue"
    begun = [name for name, start in _NAMES.items() if start <= hue % 360]
    return begun[-1] if begun else "red"


def parse_ink(value: object) -> InkRequest:
    """Parse an everyday name, or a colour picked from the page, into a range of hues."""
    word = parsing.fold(value) if isinstance(value, str) else ""
    if word in _WORDS:
        first, last = _WORDS[word]
        return InkRequest(word, (first + last) / 2, (last - first) / 2)
    text = colour_parsing.colour(value, "an ink")
    colour = colour_parsing.rgb(text).astype(np.float32)
    label = value.strip() if isinstance(value, str) else text
    if np.ptp(colour) < _LEAST_CHROMA:
        raise OptionError(
            f"{label} cannot be an ink to erase: only its hue tells an ink from the print, "
            "and black, grey and white have none"
        )
    return InkRequest(label, float(hue_of(colour)), _PICKED_REACH)


def parse_inks(value: object) -> list[InkRequest]:
    found = [parse_ink(one) for one in colour_parsing.colours(value)]
    if not found:
        raise OptionError("expected at least one ink")
    return found


def hue_mismatch(wanted: InkRequest, *hues: float) -> float:
    """Return how far the nearest of these hues is from the requested one. Over 1 is no match."""
    return float(min(hue_gap(hue, wanted.hue) for hue in hues)) / wanted.reach


def fits(wanted: InkRequest, max_transmittance: float, *hues: float) -> bool:
    """Return whether an ink may be the requested one. A dark red never counts as pink."""
    is_too_dark = max_transmittance < _DARK and wanted.text == "pink"
    return hue_mismatch(wanted, *hues) <= 1 and not is_too_dark
