"""Compare the channels one after another (Abraham, section 1.3.1)."""

from lutgen.base import parsing
from lutgen.base.options import Option
from lutgen.errors import OptionError
from lutgen.orders import Keys
from lutmorph import Gamut


def _channels(value: object, name: str) -> str:
    letters = parsing.fold("".join(map(str, parsing.items(value))))
    if not letters or set(letters) - set("rgb") or len(set(letters)) < len(letters):
        raise OptionError(f"expected channels as r, g and b in some order, like grb; got {value!r}")
    return letters + "".join(letter for letter in "rgb" if letter not in letters)


OPTIONS = (
    Option(
        "channels",
        "The order in which the channels are compared, such as grb.",
        "LETTERS",
        _channels,
        "rgb",
    ),
)


def order(gamut: Gamut, *, channels: str) -> Keys:
    return lambda colours: (colours[:, "rgb".index(letter)] for letter in channels)
