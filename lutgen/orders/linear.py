"""Rank colours by a weighted sum of their channels (Abraham, equation 1.1)."""

from collections.abc import Iterator, Sequence

import numpy as np

from lutgen.base.options import Option
from lutgen.base.parsing import as_integers, as_typed, numbers
from lutgen.orders import Keys
from lutmorph import Gamut
from lutmorph.internal import Array


def _coefficients(value: object, name: str) -> list[float]:
    return numbers(value, 3, name)


DEFAULT_COEFFICIENTS = (0.3, 0.6, 0.1)
OPTIONS = (
    Option(
        "coefficients", "The weight of each channel.", "R,G,B", _coefficients, DEFAULT_COEFFICIENTS
    ),
)


def order(gamut: Gamut, *, coefficients: Sequence[float]) -> Keys:
    # Integer weights keep sums equal that are mathematically equal.
    whole, _ = as_integers(map(as_typed, coefficients))
    fits = max(map(abs, whole)) < 1 << 45

    def keys(colours: Array) -> Iterator[Array]:
        exact = fits and colours.dtype.kind == "u"
        r, g, b = colours.T.astype(np.int64 if exact else np.float64)
        red, green, blue = whole if fits else coefficients
        yield red * r + green * g + blue * b

    return keys
