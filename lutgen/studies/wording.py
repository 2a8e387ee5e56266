"""Put numbers and lists into the sentences of a report."""

from collections.abc import Iterable


def percent(fraction: float) -> str:
    """Format a fraction as a percentage, never rounding "a few" down to none."""
    if fraction == 0:
        return "0%"
    return "less than 0.1%" if fraction < 0.0005 else f"{fraction:.1%}"


def listed(items: Iterable[str]) -> str:
    """Join phrases as "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def distinct(names: Iterable[str]) -> list[str]:
    """Return the names, with its position added to each that occurs more than once."""
    names = list(names)
    return [
        f"{name} ({number})" if names.count(name) > 1 else name
        for number, name in enumerate(names, 1)
    ]
