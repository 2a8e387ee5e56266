"""Read spectra from two standard formats: CGATS, as Argyll writes it, and IES TM-27."""

import re
from xml.etree import ElementTree

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut.spectra import units
from lutgen.gamut.spectra.candidates import Candidate
from lutgen.gamut.spectra.cells import Row, rough_value, values_of

_BAND = re.compile(r"(?i)(?:SPEC(?:TRAL)?_?(?:NM)?_?|NM_?)(\d+(?:\.\d+)?)")
_OF_A_SURFACE = re.compile(r"(?i)reflect|transmi|absor|\b[RT]\W?Factor")


def _surface(quantity: str) -> str:
    return quantity if _OF_A_SURFACE.search(quantity) else ""


def wavelength_of(field: str) -> float | None:
    """Return the wavelength of a CGATS field such as SPEC_380, or None for another field."""
    found = _BAND.fullmatch(field)
    return float(found[1]) if found else None


def _keyword(text: str, name: str) -> str:
    found = re.search(rf'(?m)^[ \t]*{name}\s+"?([^"\s]+)', text)
    return found[1] if found else ""


def _block(text: str, name: str) -> tuple[list[str], int]:
    """Return the words between BEGIN_ and END_ of a block, and the line where they start."""
    found = re.search(rf"(?s)\bBEGIN_{name}\s(.*?)\bEND_{name}\b", text)
    if not found:
        raise Refusal(f"the CGATS file is cut short: it has no END_{name}")
    words = re.findall(r'"[^"]*"|\S+', re.sub(r"(?m)^[ \t]*#.*", "", found[1]))
    return [word.strip('"') for word in words], text.count("\n", 0, found.start()) + 2


def of_cgats(text: str) -> list[Candidate]:
    """Return each set of data in a CGATS file as a candidate spectrum."""
    surface = _surface(_keyword(text, "MEAS_TYPE"))
    fields, _ = _block(text, "DATA_FORMAT")
    words, line = _block(text, "DATA")
    bands = {place: nm for place, field in enumerate(fields) if (nm := wavelength_of(field))}
    if len(bands) < 2:
        raise Refusal("the CGATS file has no spectral fields, such as SPEC_380")
    if not words or len(words) % len(fields):
        raise Refusal(f"its {len(words)} values do not fill rows of {len(fields)} fields")
    wavelengths = np.array(list(bands.values()))
    # The fields' names are rounded, where a step of 3.33 nm is not.
    ends = [rough_value(_keyword(text, f"SPECTRAL_{end}_NM")) for end in ("START", "END")]
    exact = np.linspace(ends[0], ends[1], len(bands))
    if np.abs(exact - wavelengths).max() < 1:
        wavelengths = exact
    sets = []
    for number, start in enumerate(range(0, len(words), len(fields))):
        rows = [Row(line + number, [words[start + place]]) for place in bands]
        sets.append(Candidate(wavelengths, values_of(rows, 0, " "), number + 1, surface=surface))
    return sets


def of_tm27(text: str) -> list[Candidate]:
    """Return the one spectrum of an IES TM-27 file."""
    if "<!DOCTYPE" in text:
        raise Refusal("an IES TM-27 file has no DOCTYPE")
    try:
        root = ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        raise Refusal(f"not valid XML: {error}") from None
    quantity = root.findtext(".//{*}SpectralQuantity") or ""
    pairs = []
    for element in root.iterfind(".//{*}SpectralData"):
        cells = element.get("wavelength", ""), element.text or ""
        pairs.append([rough_value(cell.strip()) for cell in cells])
    if len(pairs) < 2 or np.isnan(pairs).any():
        raise Refusal("expected each SpectralData to have a wavelength and a number")
    wavelengths, values = np.array(pairs).T
    in_photons = units.counts_photons(quantity, [])
    return [Candidate(wavelengths, values, counts_photons=in_photons, surface=_surface(quantity))]
