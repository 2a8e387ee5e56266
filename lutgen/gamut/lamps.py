"""Compute how a light's spectrum changes the colours of surfaces."""

import numpy as np

from lutgen.errors import OptionError
from lutgen.gamut import matrices, whites
from lutgen.gamut.colour_library import colour_science, standard_observer
from lutgen.gamut.spectra.sampling import STEP, WAVELENGTHS, from_text, sampled
from lutmorph.internal import Array


def spectrum_of(white: whites.White) -> Array | None:
    """Return a white's spectrum, measured or standard, or None if it is only a chromaticity."""
    if white.lamp_spectrum:
        return from_text(white.lamp_spectrum, white.xy)
    if not isinstance(white.name, str):
        return None
    colour = colour_science()
    temperature = whites.temperature_of(white.name)
    if temperature is None:
        found = colour.SDS_ILLUMINANTS.get(white.name)
    elif temperature.is_daylight:
        found = colour.sd_CIE_illuminant_D_series(np.array(white.xy))
    else:
        found = colour.sd_blackbody(temperature.kelvin)
    return None if found is None else sampled(found.wavelengths, found.values)


def surfaces_under(power: Array, reflectances: Array) -> Array:
    """Return the XYZ of each row of reflectances under a light. A perfect white has Y = 1."""
    observer = standard_observer()
    seen = power[:, None] * observer[WAVELENGTHS]
    return np.asarray(reflectances @ seen / seen[:, 1].sum())


def surface_matrix(source: whites.White, target: whites.White) -> list[float]:
    """Fit the matrix from XYZ under one light to XYZ under another, on TM-30's 99 surfaces."""
    colour = colour_science()
    shape = colour.SpectralShape(380, 780, STEP)
    reflectances = colour.quality.cfi2017.load_TCS_CIE2017(shape).values.T
    seen = []
    for white, flag in (source, "--native-white"), (target, "--white"):
        power = spectrum_of(white)
        if power is None:
            name = white.name if isinstance(white.name, str) else "{:g},{:g}".format(*white.xy)
            raise OptionError(
                f"--adapt surfaces needs a spectrum, and the white {name} has none; give {flag} "
                "an illuminant such as D65 or FL2, a temperature, or a spectrum's file"
            )
        # The tabulated white and that of the samples differ in the fourth place.
        own = surfaces_under(power, np.ones(len(WAVELENGTHS)))
        stated = matrices.tristimulus(white.xy).astype(float)
        seen.append((surfaces_under(power, reflectances) * stated / own, stated))
    (before, white_before), (after, white_after) = seen
    # A Lagrange multiplier holds white to white.
    system = np.block([[before.T @ before, white_before[:, None]], [white_before, np.zeros(1)]])
    solution = np.linalg.solve(system, np.vstack([before.T @ after, white_after]))
    # Rounding keeps the last bits of the library's arithmetic out of the digest.
    return list((solution[:3].T.round(6) + 0.0).ravel().tolist())
