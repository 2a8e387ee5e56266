"""Convert a lamp's spectrum to and from a recipe's form: one line of text, at steps of 5 nm."""

import numpy as np

from lutgen.base.parsing import number
from lutgen.errors import OptionError
from lutgen.gamut.spectra import chromaticity
from lutmorph.internal import Array

STEP = 5
WAVELENGTHS = np.arange(380, 781, STEP)


def sampled(wavelengths: Array, power: Array) -> Array:
    """Resample a spectrum at WAVELENGTHS. Finer samples are averaged, so no line is missed."""
    if np.median(np.diff(wavelengths)) > 0.98 * STEP and not (wavelengths % STEP).any():
        return np.interp(WAVELENGTHS, wavelengths, power, left=0, right=0)
    fine = np.arange(3750, 7851) / 10
    weights = (1 - np.abs(fine - WAVELENGTHS[:, None]) / STEP).clip(0)
    weights *= (fine >= wavelengths[0]) & (fine <= wavelengths[-1])
    means = weights @ np.interp(fine, wavelengths, power) / weights.sum(axis=1).clip(1e-9)
    return np.asarray(means)


def as_text(power: Array) -> str:
    """Format a spectrum for a recipe, on one line and with a peak of 1."""
    return " ".join(f"{value:.5g}" for value in (power / power.max()).round(6))


def from_text(text: object, white_xy: list[float]) -> Array:
    """Parse a recipe's spectrum, and check that it gives the recipe's white."""
    power = np.array([number(word, "lamp_spectrum") for word in str(text).split()])
    if len(power) != len(WAVELENGTHS):
        raise OptionError("expected lamp_spectrum to hold 81 values, from 380 to 780 nm")
    if not np.allclose(chromaticity(WAVELENGTHS, power), white_xy, rtol=0, atol=0.01):
        raise OptionError("lamp_spectrum is not of this white; remove it and lamp from the recipe")
    return power
