"""Declare an option once, for recipes, keywords, flags and help, and parse its values."""

import inspect
import os
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

import numpy as np

from lutgen.base import parsing
from lutgen.base.inputs import InputFile, Read, reads
from lutgen.errors import OptionError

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
