"""Read a measured spectrum from text, as spectrometers and spreadsheets write it."""

import os
import re

import numpy as np

from lutgen.errors import Refusal, notice
from lutgen.gamut.colour_library import standard_observer
from lutgen.gamut.spectra import standards, tables
from lutgen.gamut.spectra.candidates import Candidate, choose
from lutgen.gamut.text_files import read_text
from lutmorph.internal import Array, PathLike

MAX_BYTES = 16 << 20
# In x or y: about half of what an eye can tell near white.
_NOTABLE_SHIFT = 0.0005


def _chosen(text: str, wanted: str) -> tuple[Candidate, list[str]]:
    if re.search(r"(?m)^[ \t]*BEGIN_DATA_FORMAT\b", text):
        return choose(standards.of_cgats(text), wanted)
    if text.lstrip().startswith("<") and "SpectralD" in text:
        return choose(standards.of_tm27(text), wanted)
    found, delimiter, part = tables.candidates_of(text)
    hint = "; if the commas are also decimal marks, save it with semicolons"
    return choose(found, wanted, hint if (delimiter, part) == (",", "column") else "", part)


def _rising(one: Candidate) -> tuple[Array, Array]:
    pairs = np.unique(np.column_stack([one.wavelengths, one.power]), axis=0)
    if not np.isfinite(pairs).all():
        raise Refusal("a value is too large")
    wavelengths, power = pairs.T
    repeated = wavelengths[1:][np.diff(wavelengths) == 0]
    if len(repeated):
        raise Refusal(f"the wavelength {repeated[0]:g} nm has two values; keep one spectrum")
    if wavelengths[0] > 420 or wavelengths[-1] < 680:
        raise Refusal("its wavelengths do not span at least 420 to 680 nm")
    return wavelengths, power


def _shift_by_the_ends(wavelengths: Array, power: Array) -> float:
    """Estimate how far the white would move if the end values continued to 380 and 780 nm."""
    before = np.arange(380, wavelengths[0] - 1, 5)
    after = np.arange(wavelengths[-1] + 5, 781, 5)
    longer = np.concatenate([before, wavelengths, after])
    try:
        extended = chromaticity(longer, np.interp(longer, wavelengths, power))
        return float(np.abs(np.subtract(extended, chromaticity(wavelengths, power))).max())
    except ValueError:
        return 0.0


def read_spectrum(path: PathLike) -> tuple[Array, Array]:
    """Read a lamp's spectrum from a file.

    It reads tables of text, Sekonic and UPRtek exports, Argyll's ``.sp`` and IES TM-27.
    Photons are converted to energy, with a `Notice`.

    Parameters
    ----------
    path : path
        Of several columns or rows of values, ``"lamps.csv#3"`` or ``"lamps.csv#title"``
        chooses one.

    Returns
    -------
    wavelengths, power : arrays
        Rising wavelengths in nm, and the power at each.

    Examples
    --------
    >>> import lutgen, numpy as np
    >>> np.savetxt("lamp.txt", [(nm, nm / 400) for nm in range(380, 781, 5)])
    >>> wavelengths, power = lutgen.read_spectrum("lamp.txt")
    >>> float(wavelengths[4]), float(power[4])
    (400.0, 1.0)
    """
    name = os.fspath(path)
    wanted = ""
    if "#" in name and not os.path.exists(name):
        name, _, wanted = name.rpartition("#")
    text = read_text(name, MAX_BYTES, legacy=True)
    try:
        one, warnings = _chosen(text, wanted)
        wavelengths, power = _rising(one)
    except ValueError as error:
        raise Refusal(f"{name}: {error}") from None
    shift = _shift_by_the_ends(wavelengths, power)
    if shift > _NOTABLE_SHIFT:
        warnings.append(
            f"it spans only {wavelengths[0]:g} to {wavelengths[-1]:g} nm, "
            f"so its white may be off by about {shift:.4f} in x or y"
        )
    for warning in warnings:
        notice(f"{name}: {warning}")
    return wavelengths, power


def chromaticity(wavelengths: Array, power: Array) -> list[float]:
    """Return a spectrum's CIE 1931 x and y. Steps of over 10 nm are interpolated first."""
    observer = standard_observer()
    known = observer.wavelengths
    if np.diff(wavelengths).max() > 10.001:
        finer = np.union1d(wavelengths, known[(known > wavelengths[0]) & (known < wavelengths[-1])])
        wavelengths, power = finer, np.interp(finer, wavelengths, power)
    responses = (np.interp(wavelengths, known, bar, left=0, right=0) for bar in observer.values.T)
    xyz = np.array([np.trapezoid(power * response, wavelengths) for response in responses])
    if xyz.min() <= 0:
        raise Refusal("the spectrum has no visible power, so it gives no white")
    return list((xyz[:2] / xyz.sum()).round(7).tolist())
