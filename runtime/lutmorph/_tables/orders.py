"""What ``order=`` takes, besides a table."""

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
        """The space in which ΔE is measured: sRGB, unless the order has its own."""
        return srgb()


class TotalOrder(Order, ABC):
    @abstractmethod
    def _sort(self, colours: Array) -> Array:
        """Indices that put (n, 3) distinct colours, given by R, then G, then B, lowest first."""


class SortingOrder(TotalOrder):
    """The base of a total order that is defined outside the runtime."""

    # Whether it was learned from examples of a foreground and a background.
    has_foreground = False

    @abstractmethod
    def foreground(self, colours: Array) -> Array:
        """Which of (n, 3) colours lie on the foreground's side."""

    @abstractmethod
    def sort(self, colours: Array) -> Array:
        """Indices that put (n, 3) distinct colours lowest first, and keep ties as they are."""

    def _sort(self, colours: Array) -> Array:
        return self.sort(colours)


@dataclass(frozen=True)
class LES(Order):
    """The log-exp-supremum of each window (Kahra and Breuß). It makes new colours."""


@dataclass(frozen=True)
class DLES(Order):
    """The window's colour nearest to its log-exp-supremum (Kahra and Breuß).

    The reference changes with the window, so this is no order on colours, and its
    openings and closings are only nearly idempotent.

    Parameters
    ----------
    distance : {"mhyab", "polar", "1h"}
    """

    distance: str = "mhyab"

    def __post_init__(self) -> None:
        if self.distance not in DLES_DISTANCES:
            names = ", ".join(DLES_DISTANCES)
            raise Refusal(f"expected a distance among {names}; got {self.distance!r}")


@dataclass(frozen=True)
class Marginal(Order):
    """Filter channels one by one, as grey images. It makes new colours.

    Parameters
    ----------
    channels : str
        Letters of ``"rgb"``. The other channels are left as they are.
    """

    channels: str = "rgb"

    def __post_init__(self) -> None:
        if not self.channels or set(self.channels.lower()) - set("rgb"):
            raise Refusal(f"expected channels among r, g and b; got {self.channels!r}")


@dataclass(frozen=True)
class WhiteDistance(TotalOrder):
    """The DLES paper's baseline: nearer to white in RGB is greater.

    Ties go to higher lightness, higher chroma, a hue nearer red, then the side.
    """

    def _sort(self, colours: Array) -> Array:
        values = finite(colours)
        high, low, hue = hexcone(values)
        distance = ((peak(colours.dtype) - values) ** 2).sum(axis=-1)
        side = hue <= 3
        from_red = np.round(np.minimum(hue, 6 - hue), 12)
        return np.lexsort((side, -from_red, high - low, high + low, -distance))


def finite(colours: Array) -> Array:
    if colours.dtype.kind == "f" and not np.isfinite(colours).all():
        raise Refusal("distances between colours need finite values; the image holds infinity")
    return np.ascontiguousarray(colours, np.float64)


def hue_arc(r: Array, g: Array, b: Array) -> tuple[Array, Array, Array]:
    """Largest and smallest channel, and the hue in sixths of a turn times their difference.

    Signed whole numbers give whole numbers. Greys have hue 0.
    """
    high = np.maximum(np.maximum(r, g), b)
    low = np.minimum(np.minimum(r, g), b)
    chroma = high - low
    from_red = np.where(g < b, g - b + 6 * chroma, g - b)
    others = np.where(high == g, b - r + 2 * chroma, r - g + 4 * chroma)
    return high, low, np.where(high == r, from_red, others)


def hexcone(colours: Array) -> tuple[Array, Array, Array]:
    """Largest channel, smallest channel and hue in sixths of a turn, of float colours."""
    high, low, arc = hue_arc(*np.moveaxis(colours, -1, 0))
    return high, low, arc / np.where(high > low, high - low, 1)


def from_hexcone(high: Array, low: Array, hue: Array, whole: bool) -> Array:
    """The inverse of `hexcone`, rounded if ``whole``."""
    away = np.abs(hue[..., None] - (0, 2, 4))
    share = 2 - np.minimum(away, 6 - away)
    high = high[..., None]
    low = low[..., None]
    colours = np.where(share >= 1, high, np.where(share <= 0, low, low + (high - low) * share))
    # Halves round up, whichever way the hue's division rounded.
    return np.floor(colours + 0.5 + 1e-7) if whole else colours
