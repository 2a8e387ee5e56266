"""Channels compared one after another (Abraham, section 1.3.1)."""

from lutmorph import Gamut

from . import Keys


def order(gamut: Gamut, *, channels: str = "rgb") -> Keys:
    return lambda colours: (colours[:, "rgb".index(letter)] for letter in channels)
