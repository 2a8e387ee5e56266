"""Work out a spectrum's units from its titles and its header."""

import functools
import re

import numpy as np

from lutgen.errors import Refusal
from lutmorph.internal import Array

_UNITS = (1, 1000, 0.1)  # nm in a nm, a µm and an Å
_PHOTONS = re.compile(
    r"(?i)photon(?!ic| control)|quant(?:a|um)\b|\bQNTM\b|mol(?![a-ln-z])|\b[sp]?pfd\b|\b[uμ]E\b"
)
_ENERGY = re.compile(r"(?<![A-Za-z])[mμunk]?W(?![A-Za-ln-z])|(?i:watt|energy)")
_OF_THE_SPECTRUM = re.compile(
    r"(?i)QNTM|unit|quantity|spectr(?:um|al)|/\s*nm|nm\W*-1|per nm|wavelength"
)
_A_READING = re.compile(r"[\s,;:=][-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?\s*(?:$|[,;\t]|\s[uμ]mol)")
_NO_WAVELENGTH = re.compile(r"(?i)wave\W?number|wellenzahl|(?<![a-z/])cm\W{0,3}-1|1/cm\b|\bTHz\b")
_ANGSTROMS = re.compile(r"(?i)Å|angstr")
_WAVELENGTH = re.compile(r"(?i)wave\W?length|wellenl|longueur|lambda|λ|^\W*(?:wl|[nμ]m)\W*$")
_SURFACE = (
    r"r[eé]fle(?:ctance|ctivity|ction|xion)\w*|transmi(?:ttance|ssion|ssivity)\w*|remission\w*"
    r"|absor(?:bance|ptance|ption)|\b[RT]\W?factor|% ?[RT]\b|\b[RT] ?[(\[]?%|\babs\b\.?$"
)
# Words that may stand beside the name of the quantity, in a line that says nothing else.
_BESIDE_A_QUANTITY = (
    r"wave\W?length|wellenlänge|lambda|spectr(?:al|um|a)|relative|total|diffuse|specular|percent"
    r"|factor|data|measure(?:d|ment)?|mode|type|quantity|units?|axis|values?|sample|\b(?:nm|[xy]|in)\b"
)
_OF_A_STANDARD = re.compile(r"(?i)standard|tile|reference|target|plaque|correct|radian")
_IN_WAVENUMBERS = (
    "its axis seems to be of wavenumbers or frequencies, whose power has another density; "
    "save it by wavelength, as power per nm"
)


def counts_photons(title: str, header: list[str]) -> bool:
    """Tell whether a column counts photons, by its title or else by the unit in the header.

    A meter's other readings, such as ``PPFD [umol/m2/s],0.4``, are ignored.
    """
    for text in title, *_on_units(tuple(header)):
        if _PHOTONS.search(text) or _ENERGY.search(text):
            return bool(_PHOTONS.search(text))
    return False


@functools.lru_cache(1)
def _on_units(header: tuple[str, ...]) -> list[str]:
    """Return the header's lines that may give the spectrum's unit, from the last to the first."""
    about = [line[:500] for line in reversed(header) if _OF_THE_SPECTRUM.search(line)]
    return [line for line in about if not _A_READING.search(line)]


def names_wavelengths(title: str) -> bool:
    return bool(_WAVELENGTH.search(title))


def surface_quantity(title: str, header: list[str]) -> str:
    """Return the quantity, such as reflectance, if the title or header says it is not a light."""
    found = re.search(_SURFACE, title, re.IGNORECASE)
    if found and not _OF_A_STANDARD.search(title):
        return found[0]
    if _PHOTONS.search(title) or _ENERGY.search(title):
        return ""
    return _stated_alone(tuple(header))


@functools.lru_cache(1)
def _stated_alone(header: tuple[str, ...]) -> str:
    """Return a surface's quantity if some line of the header names it and says nothing else."""
    for line in header:
        found = re.search(_SURFACE, line, re.IGNORECASE)
        rest = re.sub(f"(?i){_SURFACE}|{_BESIDE_A_QUANTITY}|[\\W\\d_]", "", line) if found else ""
        if found and not rest:
            return found[0]
    return ""


def could_span(values: Array) -> bool:
    """Tell whether some numbers reach across the visible range, in nm, µm or Å."""
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    return any(low * unit <= 420 and high * unit >= 680 for unit in _UNITS)


def spans(values: Array) -> bool:
    """Tell whether some numbers could be the wavelengths of one spectrum."""
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    return any(100 <= low * unit <= 420 and 680 <= high * unit <= 5000 for unit in _UNITS)


def in_nanometres(values: Array, header: list[str]) -> Array | None:
    """Convert a column from nm, µm or Å to nm. Return None unless it spans the visible range."""
    words = " ".join(header[-3:])
    spans_wavenumbers = values.min() <= 1e7 / 680 and 1e7 / 420 <= values.max() <= 1e5
    for unit in _UNITS:
        if 100 <= values.min() * unit <= 420 and 680 <= values.max() * unit <= 5000:
            if _NO_WAVELENGTH.search(words) and not re.search(r"(?i)wavelength|\bnm\b", words):
                raise Refusal(_IN_WAVENUMBERS)
            if spans_wavenumbers and not _ANGSTROMS.search(words):
                raise Refusal(f"{_IN_WAVENUMBERS}, or title the column Å")
            return values * unit
    return None


def refusal(header: list[str], first_column: Array) -> Refusal:
    """Make the error for a table in which no column holds wavelengths."""
    if _NO_WAVELENGTH.search(" ".join(header)) or 5000 <= first_column.min() <= 1e7 / 680:
        return Refusal(_IN_WAVENUMBERS)
    return Refusal("no column holds wavelengths in order that span at least 420 to 680 nm")
