"""Weighted hue histograms and reference hues (Aptoula and Lefèvre, sections 3.3 and 4)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from lutgen.base import parsing
from lutgen.errors import Refusal
from lutgen.images.channels import as_pixels
from lutgen.orders.common import hls
from lutmorph.internal import Array, as_image, finite, from_hexcone, hexcone, map_rows, peak


def _sigmoid(x: Array) -> Array:
    return 1 / (1 + np.exp(-10 * x))


def _carron(s: Array, luminance: Array) -> Array:
    """Weigh a pixel by Carron's function of saturation (equation 17)."""
    return 0.5 + np.arctan(0.7 * (s - 0.196)) / np.pi


def _combined(s: Array, luminance: Array) -> Array:
    """Weigh a pixel by both saturation and luminance (equations 18 to 20)."""
    return _sigmoid(s - 0.5) * _sigmoid(0.25 - np.abs(luminance - 0.5))


# The weight of a pixel's hue, from its saturation and luminance.
MODELS: dict[str, Callable[[Array, Array], Array]] = {
    "none": lambda s, luminance: np.ones_like(s),
    "hanbury": lambda s, luminance: np.ones_like(s),
    "linear": lambda s, luminance: s,
    "carron": _carron,
    "sigmoid": lambda s, luminance: _sigmoid(s - 0.5),
    "combined": _combined,
}


def _shifted_hue(hue: Array, s: Array, origin: float) -> Array:
    """Move a pale hue towards a right angle from the origin (equations 15 and 16)."""
    turn = (hue - origin) % 360
    right = np.where(turn <= 180, 90, 270)
    return (np.clip(turn, right - 90 * s, right + 90 * s) + origin) % 360


def hue_histogram(
    image: ArrayLike, weight: str = "combined", *, bins: int = 360, hue_origin: float = 0.0
) -> Array:
    """Compute the histogram of an image's HLS hues, in which saturated pixels count for more.

    Parameters
    ----------
    image : (H, W, 3) array
        An RGB image of uint8, uint16 or float.
    weight : {"none", "hanbury", "linear", "carron", "sigmoid", "combined"}
        How much each pixel counts, as a function of its saturation and luminance. The
        parameters are those of Aptoula and Lefèvre.
    bins : int
        The number of bins. Bin i is centred on ``360 * i / bins`` degrees.
    hue_origin : float
        Used only by ``"hanbury"``, which counts every pixel once but moves pale hues towards a
        right angle from this hue.

    Returns
    -------
    (bins,) float64 array
        Fractions that sum to 1, or zeros if no pixel has any weight.

    Examples
    --------
    >>> import lutgen, numpy as np
    >>> red, blue, grey = (255, 0, 0), (0, 0, 255), (9, 9, 9)
    >>> image = np.uint8([[red, blue], [blue, grey]])
    >>> lutgen.hue_histogram(image, "linear", bins=3).round(2).tolist()
    [0.33, 0.0, 0.67]
    """
    weight = parsing.choose(weight, MODELS, "hue weight")
    pixels = as_pixels(as_image(image))
    if bins < 1:
        raise Refusal(f"expected 1 or more bins; got {bins}")

    def count(rows: slice) -> Array:
        colours = pixels.rgb[rows]
        full = peak(pixels.rgb.dtype)
        colours = colours if pixels.visible is None else colours[pixels.visible[rows] != 0]
        cone = hls.cone(colours.clip(0, full).reshape(-1, 3))
        s = cone.saturation / full
        hue = cone.hue.degrees
        hue = _shifted_hue(hue, s, hue_origin) if weight == "hanbury" else hue
        places = np.floor(hue * bins / 360 + 0.5).astype(np.intp) % bins
        return np.bincount(places, MODELS[weight](s, cone.luminance / (2 * full)), bins)

    totals = sum(map_rows(count, pixels.shape), np.zeros(bins))
    return totals / (totals.sum() or 1)


def references_of(histogram: Array) -> list[tuple[float, float]]:
    """Return the peak hue and relative area of each run of bins at or above the mean."""
    if not histogram.any():
        raise Refusal("the image has no coloured pixel, so it has no reference hue")
    kept = histogram >= min(histogram.mean(), histogram.max())
    # Starting at a gap keeps a run across 360° in one piece.
    turned = np.roll(np.arange(len(histogram)), -int(kept.argmin()))
    pieces = np.split(turned, np.flatnonzero(np.diff(kept[turned])) + 1)
    total = histogram[kept].sum()
    found = []
    for run in (piece for piece in pieces if kept[piece[0]]):
        hue = 360 * int(run[histogram[run].argmax()]) / len(histogram)
        found.append((round(hue, 6), max(round(float(histogram[run].sum() / total), 6), 1e-6)))
    return sorted(found, key=lambda pair: (-pair[1], pair[0]))


def reference_hues(
    image: ArrayLike, weight: str = "combined", *, bins: int = 360
) -> list[tuple[float, float]]:
    """Find an image's main hues, for the option ``hues=`` of the multi-hue order.

    Parameters
    ----------
    image : (H, W, 3) array
        An RGB image of uint8, uint16 or float.
    weight : {"none", "hanbury", "linear", "carron", "sigmoid", "combined"}
        How much each pixel counts, as a function of its saturation and luminance. The
        parameters are those of Aptoula and Lefèvre.
    bins : int
        The number of bins. Bin i is centred on ``360 * i / bins`` degrees.

    Returns
    -------
    list of (float, float)
        Each hue in degrees with its importance, the most important first.

    Examples
    --------
    >>> import lutgen, numpy as np
    >>> red, blue, grey = (255, 0, 0), (0, 0, 255), (9, 9, 9)
    >>> image = np.uint8([[red, blue], [blue, grey]])
    >>> [round(hue) for hue, importance in lutgen.reference_hues(image)]
    [240, 0]
    """
    return references_of(hue_histogram(image, weight, bins=bins))


def replace_hue(image: ArrayLike, source: ArrayLike) -> Array:
    """Replace an image's HLS hues by those of another image, keeping luminance and saturation.

    Unlike the morphological operators, this creates new colours.

    Parameters
    ----------
    image : (H, W, 3) array
        An RGB image of uint8, uint16 or float.
    source : array like ``image``
        The image that supplies the hues. Pass a filtered copy of ``image`` to filter hue alone.

    Returns
    -------
    array like ``image``
        A new image with the hues of ``source``.

    Examples
    --------
    >>> import lutgen, numpy as np
    >>> reds = np.uint8([[[200, 0, 0], [90, 0, 0]], [[255, 99, 99], [70, 70, 70]]])
    >>> blue = np.full((2, 2, 3), (0, 0, 50), np.uint8)
    >>> lutgen.replace_hue(reds, blue).tolist()
    [[[0, 0, 200], [0, 0, 90]], [[99, 99, 255], [70, 70, 70]]]
    """
    original = as_image(image)
    hues = as_image(source, "source")
    if original.shape[:2] != hues.shape[:2]:
        raise Refusal(f"expected images of one size; got {original.shape} and {hues.shape}")
    out = original.copy()

    def fill(rows: slice) -> None:
        high, low, own = hexcone(finite(original[rows, :, :3]))
        hue = hexcone(finite(hues[rows, :, :3]))[2]
        mixed = from_hexcone(high, low, hue, out.dtype.kind == "u")
        np.copyto(out[rows, :, :3], mixed, casting="unsafe", where=(hue != own)[..., None])

    map_rows(fill, out.shape)
    as_pixels(original).copy_holes_to(as_pixels(out))
    return out
