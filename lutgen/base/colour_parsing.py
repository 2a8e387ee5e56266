"""Read colours as people type them: by name, in hexadecimal, as channels or in CSS."""

import colorsys
import re
from collections.abc import Iterable
from itertools import groupby

import numpy as np

from lutgen.base import parsing
from lutgen.errors import OptionError, notice
from lutmorph.internal import Array


def _css_function(text: str) -> list[int] | None:
    """Return the channels of a CSS ``rgb()`` or ``hsl()`` colour, ignoring any alpha."""
    found = re.fullmatch(r"(rgb|hsl)a?\s*\((.*)\)", text)
    parts = re.split(r"[,/\s]+", found[2].strip()) if found else []
    if not found or len(parts) not in (3, 4):
        return None
    try:
        numbers = [float(part.removesuffix("%").removesuffix("deg")) for part in parts[:3]]
    except ValueError:
        return None
    if found[1] == "hsl":
        fractions = colorsys.hls_to_rgb(numbers[0] / 360 % 1, numbers[2] / 100, numbers[1] / 100)
        numbers = [255 * fraction for fraction in fractions]
    elif all(part.endswith("%") for part in parts[:3]):
        numbers = [number * 255 / 100 for number in numbers]
    return [round(number) for number in numbers] if all(0 <= n <= 255 for n in numbers) else None


def _channels(value: object) -> list[int] | None:
    parts = [str(part) for part in parsing.items(value)]
    if len(parts) == 3 and all(part.isdecimal() and int(part) < 256 for part in parts):
        return [int(part) for part in parts]
    if not isinstance(value, str):
        return None
    text = value.strip().lower()
    found = re.fullmatch(r"(?:#|0x)?([0-9a-f]{6})(?:[0-9a-f]{2})?|#([0-9a-f]{3})[0-9a-f]?", text)
    if found:
        return list(bytes.fromhex(found[1] or "".join(2 * digit for digit in found[2])))
    if "(" in text:
        return _css_function(text)
    from PIL import ImageColor

    name = parsing.fold(text)
    is_name = name in ImageColor.colormap and not re.search("[,;]", text)
    return list(ImageColor.getrgb(name)) if is_name else None


def colour(value: object, name: str = "a colour") -> str:
    """Parse a colour into ``#rrggbb``, from any spelling that docs/orders.md lists."""
    channels = _channels(value)
    if channels is None:
        raise OptionError(
            f"expected {name} as '#ff8800', 255,136,0, 'rgb(255, 136, 0)' or orange; got {value!r}"
        )
    if max(channels) == 1 and "#" not in str(value):
        typed = ",".join(map(str, channels))
        meant = ",".join(str(255 * channel) for channel in channels)
        notice(f"channels run to 255, so {typed} is nearly black; you may mean {meant}")
    return "#" + bytes(channels).hex()


def _split_colours(text: str) -> list[object]:
    """Split text such as "red, Royal Blue, rgb(1, 2, 3)" or "255,0,0 0,0,255" into its colours."""
    if _channels(text) is not None:
        return [text]
    text = re.sub(r"(,\s*\d+)\s+(?=\d+\s*,)", r"\1;", text)
    found: list[object] = []
    for group in re.split(r"[;\[\]\n](?![^(]*\))", text):
        parts = [part.strip() for part in re.split(r",(?![^(]*\))", group)]
        words = [one for part in parts for one in ([part] if _channels(part) else part.split())]
        for are_channels, run in groupby(words, lambda word: word.isdecimal() and len(word) < 4):
            own = list(run)
            found += (
                [",".join(own[i : i + 3]) for i in range(0, len(own), 3)] if are_channels else own
            )
    return found


def colours(value: object) -> list[object]:
    """Return the separate colours in text or in a list, each as it was given."""
    if isinstance(value, str):
        return _split_colours(value)
    if not isinstance(value, Iterable):
        return [value]
    entries = list(value)
    if entries and parsing.are_numbers(entries):
        return [entries]
    return [one for entry in entries for one in colours(entry)]


def rgb(hex_colour: str) -> Array:
    """Return the three uint8 channels of ``#rrggbb``."""
    return np.frombuffer(bytes.fromhex(hex_colour[1:]), np.uint8)
