"""Rank the listed colours above all others, the first highest. The rest follow `linear`."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from lutgen.base.colour_parsing import colour, colours
from lutgen.base.options import Option
from lutgen.errors import OptionError, notice
from lutgen.orders import Keys, linear
from lutmorph import Gamut
from lutmorph.internal import Array, nearest_8_bit, to_codes


def _priority(value: object, name: str) -> list[str]:
    if isinstance(value, set | frozenset):
        raise OptionError(f"expected {name} as a list; a set has no first colour")
    listed = [colour(one, f"each colour of {name}") for one in colours(value)]
    if not listed:
        raise OptionError(f"expected {name} to list colours, such as red,blue,green; got {value!r}")
    for one, count in Counter(listed).items():
        if count > 1:
            notice(f"{name} lists {one} more than once; its first place is used")
    return list(dict.fromkeys(listed))


IS_AD_HOC = True
OPTIONS = (
    Option(
        "priority",
        "The colours that win in a class map, highest first, such as red,blue,green. Repeatable.",
        "COLOURS",
        _priority,
        repeats=True,
    ),
)


def order(gamut: Gamut, *, priority: Sequence[str] | None) -> Keys:
    if not priority:
        raise OptionError("the order priority needs --priority, such as --priority red,blue,green")
    listed = np.array([int(one[1:], 16) for one in priority], np.uint32)
    by_code = np.argsort(listed)
    rising_codes = listed[by_code]
    heights = len(listed) - by_code
    linear_keys = linear.order(gamut, coefficients=linear.DEFAULT_COEFFICIENTS)

    def keys(colours: Array) -> Iterator[Array]:
        # A 16-bit or float colour is listed if its nearest 8-bit colour is, as in a table.
        codes = to_codes(nearest_8_bit(colours))
        places = np.searchsorted(rising_codes, codes).clip(max=len(listed) - 1)
        yield np.where(rising_codes[places] == codes, heights[places], 0)
        yield from linear_keys(colours)

    return keys
