"""Declare an option once, for recipes, keywords, flags and help, and parse its values."""

import colorsys
import inspect
import os
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

import numpy as np

from lutgen.base import parsing
from lutgen.base.inputs import InputFile, Read, reads
from lutgen.errors import OptionError, notice
from lutmorph.internal import Array

if TYPE_CHECKING:
    import typing_extensions

    # The default lets a plain `Option` mean any option. Python's own TypeVar has one from 3.13.
    T_co = typing_extensions.TypeVar("T_co", covariant=True, default=object)
else:
    T_co = TypeVar("T_co", covariant=True)

# Values by name: the keywords of a call before they are parsed, or a stored recipe.
Options = Mapping[str, object]


def as_given(value: object, name: str) -> Any:
    """Accept any value but empty text. It is checked where it is used."""
    if isinstance(value, str) and not value.strip():
        raise OptionError(f"the option {spelt(name)} is empty")
    return value


@dataclass(frozen=True)
class Option(Generic[T_co]):
    """One option, which is a flag, a keyword and a key of recipe files.

    ``parse`` takes the value as it was given, and the option's name for messages. It reads no
    file, and it accepts its own results. It returns an `InputFile` for a value that names one.
    """

    name: str
    help: str
    metavar: str = ""  # without one, it is a switch
    parse: Callable[[object, str], T_co] = as_given
    default: object = None
    repeats: bool = False  # the flag may be given several times
    # For an input such as an image: the stored option that is measured from it, and replaces it.
    measured_into: str = ""
    affects_measuring: bool = False  # it is stored, and is also passed to the order's `measure`
    # For a key that only stored recipes hold: the options that make it stale when given anew.
    follows: tuple[str, ...] = ()

    @property
    def full_help(self) -> str:
        if not self.metavar or self.default in (None, ()):
            return self.help
        parts = self.default if isinstance(self.default, tuple) else [self.default]
        shown = ",".join(f"{part:g}" if isinstance(part, float) else str(part) for part in parts)
        return f"{self.help} Default: {shown}."


@dataclass(frozen=True, eq=False)
class ParsedOptions(Mapping[str, object]):
    """The options that were given, each as its parser returned it."""

    _values: Options = field(default_factory=dict)

    def __getitem__(self, name: str) -> object:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def value(self, option: Option[T_co]) -> T_co | None:
        """Return an option's value, or else its default, or None if it has no default."""
        if option.name in self._values:
            return cast(T_co, self._values[option.name])
        return None if option.default is None else option.parse(option.default, option.name)

    def inputs(self, skipped: Sequence[Path] = ()) -> list[Read]:
        """List the files that the options name, leaving out the ``skipped`` subfolders."""
        flags = {parsing.as_flag(name): value for name, value in self.items()}
        return [read for flag, value in flags.items() for read in reads(flag, value, skipped)]


def fold_keywords(keywords: Options, known: Iterable[str]) -> dict[str, object]:
    """Give each keyword its declared spelling, as ``Hue-Origin`` is ``hue_origin``.

    A keyword whose value is None counts as not given. Of two spellings, the later one wins.
    """
    names = list(known)
    return {
        name if name in names else parsing.choose(name, names, "option"): value
        for name, value in keywords.items()
        if value is not None
    }


def parse_options(keywords: Options, declared: Iterable[Option]) -> ParsedOptions:
    """Parse those of the folded keywords that are among the declared options."""
    given = [option for option in declared if option.name in keywords]
    return ParsedOptions({one.name: one.parse(keywords[one.name], one.name) for one in given})


def spelt(name: str) -> str:
    """Return an option's name for a message, as both a keyword and a flag."""
    return f"{name} ({parsing.as_flag(name)})"


def with_options(docstring: str | None, options: Iterable[Option]) -> str:
    """Return a docstring with ``{options}`` replaced by an entry for each option."""
    lines = []
    for option in options:
        if option.follows:
            continue
        lines.append(f"{option.name} : {option.metavar or 'bool'}")
        lines += [f"    {line}" for line in textwrap.wrap(option.full_help, 88)]
    return inspect.cleandoc(docstring or "").replace("{options}", "\n".join(lines))


def switch(value: object, name: str) -> bool:
    if str(value).lower() not in ("true", "false"):
        raise OptionError(f"expected {name} to be true or false; got {value!r}")
    return str(value).lower() == "true"


def path(value: object, name: str) -> str:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise OptionError(f"expected {name} to be a path; got {value!r}")
    return str(os.fspath(value))


def input_file(value: object, name: str) -> InputFile:
    return InputFile(path(value, name))


def angle(value: object, name: str) -> float:
    return float(parsing.as_typed(parsing.number(value, name)) % 360)


def positive(value: object, name: str) -> float:
    amount = parsing.number(value, name)
    if not 1e-12 <= amount <= 1e12:
        raise OptionError(f"expected {name} to be positive, from 1e-12 to 1e12; got {value!r}")
    return amount


def number_between(low: float, high: float) -> Callable[[object, str], float]:
    def parse(value: object, name: str) -> float:
        amount = parsing.number(value, name)
        if not low <= amount <= high:
            raise OptionError(f"expected {name} to be from {low:g} to {high:g}; got {value!r}")
        return amount

    return parse


def whole_number(low: int, high: float = np.inf) -> Callable[[object, str], int]:
    def parse(value: object, name: str) -> int:
        amount = parsing.number(value, name)
        if amount % 1 or not low <= amount <= high:
            span = f"of {low} or more" if high == np.inf else f"from {low} to {high}"
            raise OptionError(f"expected {name} to be a whole number {span}; got {value!r}")
        return int(amount)

    return parse


def one_of(*known: str) -> Callable[[object, str], str]:
    return lambda value, name: parsing.choose(value, known, name)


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
