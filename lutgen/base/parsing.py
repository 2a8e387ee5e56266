"""Read names and numbers as people type them."""

import difflib
import math
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction

import numpy as np

from lutgen.errors import OptionError


def fold(name: str) -> str:
    """Return a name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def as_flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def find(name: str, known: Iterable[str]) -> str | None:
    """Return the known name that matches, ignoring case and punctuation, or None."""
    same = [one for one in known if fold(one) == fold(name)]
    # FL3.1 and FL31 would fold alike, so the closer spelling wins.
    return min(same, key=lambda one: one.casefold() != name.casefold(), default=None)


def choose(name: object, known: Iterable[str], kind: str) -> str:
    """Return the known name that matches, or raise an error that suggests the nearest."""
    names = list(known)
    found = find(str(name), names)
    if found is not None:
        return found
    folded = {fold(one): one for one in reversed(names)}
    near = [folded[one] for one in difflib.get_close_matches(fold(str(name)), folded, 3, 0.55)]
    if near:
        hint = f"did you mean {' or '.join(near)}?"
    else:
        hint = f"choose from {', '.join(names)}" if len(names) <= 12 else "see `lutgen list`"
    raise OptionError(f"unknown {kind} {str(name)!r}; {hint}")


def number(value: object, what: str) -> float:
    try:
        result = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if isinstance(value, bool) or not math.isfinite(result):
        raise OptionError(f"expected a finite number for {what}; got {value!r}")
    return result


def items(value: object) -> list[object]:
    """Split text such as "a,b c" into items, or flatten nested sequences."""
    if isinstance(value, str):
        return [part for part in re.split(r"[,;\s]+", value.strip(" ()[]")) if part]
    if isinstance(value, Iterable):
        return [part for item in value for part in items(item)]
    return [value]


def pair(value: object) -> list[object]:
    """Split text such as "a:b" at its colons, or list the items of a sequence."""
    if isinstance(value, str):
        return list(value.split(":"))
    return list(value) if isinstance(value, Iterable) else [value]


def entries(value: object) -> list[object]:
    """List the entries of a sequence or a mapping. Any other value is a single entry."""
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [value]


def numbers(value: object, count: int, what: str) -> list[float]:
    parts = items(value)
    if len(parts) != count:
        raise OptionError(f"expected {count} numbers for {what}; got {len(parts)}")
    return [number(part, what) for part in parts]


def names_a_file(text: str) -> bool:
    """Tell whether text is a path, in an option that also takes colours or names."""
    is_css = re.search(r"(?i)\b(rgb|hsl)a?\s*\([^)]*\)\s*$", text)
    return not is_css and bool(re.search(r"[/\\]|\.[A-Za-z]\w*$", text))


def is_numeric(value: object) -> bool:
    """Tell whether a value is meant as numbers rather than as a name."""
    if not isinstance(value, str):
        return True
    return bool(re.fullmatch(r"[\s(\[]*[-+.\d][-+.\deE,;\s)\]]*", value))


def are_numbers(values: Iterable[object]) -> bool:
    return all(isinstance(value, int | float | np.number) for value in values)


def as_typed(value: float) -> Fraction:
    """Return the decimal fraction that was typed, not the binary fraction nearest to it."""
    return Fraction(repr(float(value)))


def as_integers(values: Iterable[Fraction]) -> tuple[list[int], int]:
    """Return the fractions' numerators over a common denominator, and that denominator."""
    fractions = list(values)
    common = math.lcm(*(fraction.denominator for fraction in fractions))
    return [int(fraction * common) for fraction in fractions], common
