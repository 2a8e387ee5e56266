"""The orders that ``order=`` accepts besides a table."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from .._base.errors import Refusal
from .._base.pixels import Array, peak
from .gamut import Gamut, srgb

DLES_DISTANCES = ("mhyab", "polar", "1h")


class Order:
    """The type of everything that ``order=`` takes. Not meant for subclassing."""

    @property
    def gamut(self) -> Gamut:
        """The colour space in which ΔE is measured: sRGB, unless the order has its own."""
        return srgb()


class TotalOrder(Order, ABC):
    """An order under which any two different colours can be compared."""

    @abstractmethod
    def _sort(self, colours: Array) -> Array:
        """Return the indices that sort (n, 3) distinct colours, lowest first.

        The colours arrive sorted by R, then G, then B.
        """


class SortingOrder(TotalOrder):
    """The base of a total order that is defined outside the runtime."""

    # Whether it was learned from examples of a foreground and a background.
    has_foreground = False

    @abstractmethod
    def foreground(self, colours: Array) -> Array:
        """Return which of (n, 3) colours belong to the foreground."""

    @abstractmethod
    def sort(self, colours: Array) -> Array:
        """Return the indices of a stable sort of (n, 3) distinct colours, lowest first."""

    def _sort(self, colours: Array) -> Array:
        return self.sort(colours)


@dataclass(frozen=True)
class LES(Order):
    """Take the log-exp-supremum of each window (Kahra and Breuß), which creates new colours."""


@dataclass(frozen=True)
class DLES(Order):
    """Choose the colour of each window that is nearest to its log-exp-supremum (Kahra and Breuß).

    The reference colour changes from window to window, so this is not a fixed order on colours,
    and its openings and closings are only approximately idempotent.

    Parameters
    ----------
    distance : {"mhyab", "polar", "1h"}
        The colour distance, named as in the paper.
    """

    distance: str = "mhyab"

    def __post_init__(self) -> None:
        if self.distance not in DLES_DISTANCES:
            names = ", ".join(DLES_DISTANCES)
            raise Refusal(f"expected a distance among {names}; got {self.distance!r}")


@dataclass(frozen=True)
class Marginal(Order):
    """Filter each channel separately as a grey image, which can create new colours.

    Parameters
    ----------
    channels : str
        The channels to filter, as letters from ``"rgb"``. The others are left unchanged.
    """

    channels: str = "rgb"

    def __post_init__(self) -> None:
        if not self.channels or set(self.channels.lower()) - set("rgb"):
            raise Refusal(f"expected channels among r, g and b; got {self.channels!r}")


@dataclass(frozen=True)
class WhiteDistance(TotalOrder):
    """Order colours by their RGB distance from white, with white greatest.

    This is the baseline in Kahra and Breuß's paper. Ties go to the higher lightness, then the
    higher chroma, then the hue nearer to red, and finally the hue on the yellow side of red.
    """

    def _sort(self, colours: Array) -> Array:
        values = finite(colours)
        high, low, hue = hexcone(values)
        distance = ((peak(colours.dtype) - values) ** 2).sum(axis=-1)
        side = hue <= 3
        from_red = np.round(np.minimum(hue, 6 - hue), 12)
        return np.lexsort((side, -from_red, high - low, high + low, -distance))


def finite(colours: Array) -> Array:
    """Return colours as contiguous float64, and refuse any that are not finite."""
    if colours.dtype.kind == "f" and not np.isfinite(colours).all():
        raise Refusal("distances between colours need finite values; the image holds infinity")
    return np.ascontiguousarray(colours, np.float64)


def hue_arc(r: Array, g: Array, b: Array) -> tuple[Array, Array, Array]:
    """Return the largest channel, the smallest, and the hue multiplied by their difference.

    The hue is in sixths of a turn, and is 0 for greys. Signed integer inputs give exact integer
    results.
    """
    high = np.maximum(np.maximum(r, g), b)
    low = np.minimum(np.minimum(r, g), b)
    chroma = high - low
    from_red = np.where(g < b, g - b + 6 * chroma, g - b)
    others = np.where(high == g, b - r + 2 * chroma, r - g + 4 * chroma)
    return high, low, np.where(high == r, from_red, others)


def hexcone(colours: Array) -> tuple[Array, Array, Array]:
    """Return the largest channel, the smallest, and the hue in sixths of a turn."""
    high, low, arc = hue_arc(*np.moveaxis(colours, -1, 0))
    return high, low, arc / np.where(high > low, high - low, 1)


def from_hexcone(high: Array, low: Array, hue: Array, whole: bool) -> Array:
    """Convert the results of `hexcone` back to colours, rounding them if ``whole`` is set."""
    away = np.abs(hue[..., None] - (0, 2, 4))
    share = 2 - np.minimum(away, 6 - away)
    high = high[..., None]
    low = low[..., None]
    colours = np.where(share >= 1, high, np.where(share <= 0, low, low + (high - low) * share))
    # Halves round up, whichever way the hue's division rounded.
    return np.floor(colours + 0.5 + 1e-7) if whole else colours
