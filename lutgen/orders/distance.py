"""Rank colours higher the nearer they are to a reference colour (Abraham, section 1.3.3)."""

from collections.abc import Iterator, Sequence

import numpy as np

from lutgen.base import parsing
from lutgen.base.colour_parsing import colour, rgb
from lutgen.base.options import Option, Options, one_of
from lutgen.base.parsing import as_integers
from lutgen.errors import OptionError
from lutgen.gamut.matrices import fractions, inverse
from lutgen.images import as_array, option_values
from lutgen.images.channels import as_pixels
from lutgen.orders import Keys
from lutgen.potential.charges import squared_distance
from lutmorph import Gamut
from lutmorph.internal import METRICS, Array, covariance_of, lab_rows, peak, whitening


def _covariance(value: object, name: str) -> list[float]:
    entries = parsing.numbers(value, 9, "the covariance")
    try:
        whitening(np.reshape(entries, (3, 3)))
    except ValueError as error:
        raise OptionError(str(error)) from None
    return entries


METRIC = Option(
    "metric",
    f"How distance is measured: {', '.join(METRICS)}.",
    "NAME",
    one_of(*METRICS),
    "euclidean",
)
COVARIANCE = Option(
    "covariance",
    "The nine entries of the covariance matrix for mahalanobis, with channels from 0 to 255.",
    "NUMBERS",
    _covariance,
)
OPTIONS = (
    Option("reference", "The colour that ranks highest.", "COLOUR", colour, "#ffffff"),
    METRIC,
    COVARIANCE,
    Option(
        "covariance_from",
        "Measure the covariance for mahalanobis in this image.",
        "IMAGE",
        option_values.image,
        measured_into="covariance",
    ),
)


def own_image_option(given: Options) -> str | None:
    if "covariance" in given or "covariance_from" in given:
        return None
    return "covariance_from" if parsing.fold(str(given.get("metric"))) == "mahalanobis" else None


def measure(gamut: Gamut, covariance_from: object) -> Options:
    image = as_array(covariance_from)
    matrix = covariance_of(as_pixels(image)) * (255 / peak(image.dtype)) ** 2
    return {"covariance": np.round(matrix, 6)}


def _precision(covariance: Sequence[float]) -> Array:
    """Return a multiple of the inverse covariance, in integers if they fit, for exact ties."""
    matrix = np.reshape(covariance, (3, 3))
    axes = whitening(matrix)
    if not axes.any(axis=0).all():
        return axes @ axes.T
    exact = inverse(fractions(matrix))
    whole, _ = as_integers(exact.ravel())
    return np.array(whole if max(whole) < 1 << 53 else exact, np.float64).reshape(3, 3)


def order(gamut: Gamut, *, reference: str, metric: str, covariance: Sequence[float] | None) -> Keys:
    if metric == "mahalanobis" and covariance is None:
        raise OptionError("the metric mahalanobis needs --covariance or --covariance-from")
    if metric != "mahalanobis" and covariance is not None:
        raise OptionError(f"the metric {metric} does not take the option covariance")
    centre = rgb(reference)
    form = None if covariance is None else _precision(covariance)
    centre_lab = gamut.to_lab(centre)

    def keys(colours: Array) -> Iterator[Array]:
        if metric == "delta-e":
            yield -squared_distance(lab_rows(gamut, colours), centre_lab)
            return
        gaps = colours.T - centre[:, None] * float(peak(colours.dtype)) / 255
        if form is not None:
            yield -np.add.reduce([form[i, j] * (gaps[i] * gaps[j]) for i, j in np.ndindex(3, 3)])
            return
        sums = (np.abs(gaps) if metric == "manhattan" else gaps * gaps).sum(axis=0)
        yield -sums.astype(np.int64 if colours.dtype.kind == "u" else np.float64)

    return keys
