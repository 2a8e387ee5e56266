"""What a file's words say of its units."""

import re

from lutgen.errors import Refusal
from lutmorph.internal import Array

_PHOTONS = re.compile(
    r"(?i)photon(?!ic| control)|quant(?:a|um)\b|mol(?![a-ln-z])|\b[sp]?pfd\b|\b[uμ]E\b"
)
_ENERGY = re.compile(r"(?<![A-Za-z])[mμunk]?W(?![A-Za-ln-z])|(?i:watt|energy)")
_OF_THE_SPECTRUM = re.compile(r"(?i)unit|quantity|spectr(?:um|al)|/\s*nm|nm\W*-1|per nm|wavelength")
_A_READING = re.compile(r"[\s,;:=][-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?\s*(?:$|[,;\t]|\s[uμ]mol)")
_NO_WAVELENGTH = re.compile(r"(?i)wave\W?number|wellenzahl|(?<![a-z/])cm\W{0,3}-1|1/cm\b|\bTHz\b")
_ANGSTROMS = re.compile(r"(?i)Å|angstr")
_IN_WAVENUMBERS = (
    "its axis seems to be of wavenumbers or frequencies, whose power has another density; "
    "save it by wavelength, as power per nm"
)


def counts_photons(title: str, header: list[str]) -> bool:
    """A column's title decides, or else a line of the header that gives the spectrum's unit.

    A meter's other readings, such as ``PPFD [umol/m2/s],0.4``, say nothing of it.
    """
    about = [line for line in header if _OF_THE_SPECTRUM.search(line)]
    for text in title, *(line for line in reversed(about) if not _A_READING.search(line)):
        if _PHOTONS.search(text) or _ENERGY.search(text):
            return bool(_PHOTONS.search(text))
    return False


def in_nanometres(values: Array, header: list[str]) -> Array | None:
    """A column as wavelengths, in nm, µm or Å, if it is one that spans the visible range."""
    words = " ".join(header[-3:])
    spans_wavenumbers = values.min() <= 1e7 / 680 and 1e7 / 420 <= values.max() <= 1e5
    for unit in 1, 1000, 0.1:
        if 100 <= values.min() * unit <= 420 and 680 <= values.max() * unit <= 5000:
            if _NO_WAVELENGTH.search(words) and not re.search(r"(?i)wavelength|\bnm\b", words):
                raise Refusal(_IN_WAVENUMBERS)
            if spans_wavenumbers and not _ANGSTROMS.search(words):
                raise Refusal(f"{_IN_WAVENUMBERS}, or title the column Å")
            return values * unit
    return None


def refusal(header: list[str], first_column: Array) -> Refusal:
    """For a table in which no column is of wavelengths."""
    if _NO_WAVELENGTH.search(" ".join(header)) or 5000 <= first_column.min() <= 1e7 / 680:
        return Refusal(_IN_WAVENUMBERS)
    return Refusal("no column holds wavelengths in order that span at least 420 to 680 nm")
