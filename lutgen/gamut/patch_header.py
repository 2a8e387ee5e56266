"""What the header of a file of patches says about the device and the measurement."""

import re

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut import cielab, whites
from lutgen.gamut.cgats import Sheet
from lutgen.gamut.sources import tidy_name
from lutmorph.internal import Array

_REFLECTOR = "ILLUMINATION_PERFECT_DIFFUSE_REFLECTOR_XYZ"
_NAME_KEYWORDS = ("DISPLAY_LABEL", "DISPLAY", "MODEL", "PRODUCT", "TITLE", "DESCRIPTOR")
# Argyll gives every file the same descriptor.
_STOCK_NAME = re.compile(r"Argyll Calibration Target")
# Keywords that say which illuminant the colours were computed for, the most reliable first. Each
# has a pattern for its value, since the first and the last are also used for other things.
_ILLUMINANT_KEYWORDS = {
    "WEIGHTING_FUNCTION": r"ILLUMINANT\W+(.+)",
    **dict.fromkeys(("ILLUMINATION_NAME", "ILLUMINANT_NAME", "ILLUMINANT", "ILLUMINATION"), "(.+)"),
    "MEASUREMENT_SOURCE": r"ILLUMINA(?:TION|NT)\s*=\s*(\S+)",
}
_ILLUMINANT_IN_TITLE = re.compile(r"\bL\*?\s*\(([^)]+)\)")  # as in L*(D65)
_ILLUMINANT_NAME = re.compile(
    r"(?<![A-Za-z\d])((?i:D ?\d\d|FL?\d+(?:\.\d+)?|LED-\w+)|[ABCE]|^[abce]$)(?![A-Za-z\d])"
)
_OBSERVER_KEYWORDS = ("OBSERVER", "OBSERVER_ANGLE", *_ILLUMINANT_KEYWORDS)
_EMISSIVE_CLASSES = {"DISPLAY": True, "EMISINPUT": True, "OUTPUT": False, "INPUT": False}
# These describe the instrument's mode, in the words of several makers.
_MODE_KEYWORDS = (
    *("MEAS_TYPE", "MEASUREMENT_TYPE", "MEASUREMENT_MODE", "MEASUREMENT_SOURCE"),
    *("MEASUREMENT_CONDITION", "MEASUREMENT_GEOMETRY", "ILLUMINATION_NAME", "CGV_DISPLAY_TYPE"),
)
_OF_A_SURFACE = re.compile(r"(?i)reflect|transmi|\bM[0-3]\b|WhiteBase|45\D{1,3}0|\b0\D{1,3}45")
# A reflective display's white, as a fraction of a perfect diffuser's, is within these limits.
_REFLECTANCE_LIMITS = 0.02, 1.5


def _xyz_of(sheet: Sheet, keyword: str) -> Array | None:
    """Return the three positive numbers of a keyword, or None if it has no such value."""
    text = sheet.keyword(keyword)
    for pattern in r"[\s;|\"]+", r"[\s;|\",]+":  # a comma is a decimal mark, or else a delimiter
        try:
            xyz = np.array([float(part.replace(",", ".")) for part in re.split(pattern, text)])
        except ValueError:
            continue
        if len(xyz) == 3 and np.isfinite(xyz).all() and (xyz > 0).all():
            return xyz
    return None


def device_name(sheet: Sheet) -> str:
    """Return the name that the header gives the device, or an empty string."""
    # DisplayCAL records the model among the arguments of Argyll's colprof.
    models = (re.search(r'(?:^|\s)-M\s*"+([^"]+)"', line) for line in sheet.header)
    names = [found[1] for found in models if found] + list(map(sheet.keyword, _NAME_KEYWORDS))
    return next((tidy_name(name) for name in names if name and not _STOCK_NAME.match(name)), "")


def luminance(sheet: Sheet, measured_white: float) -> float | None:
    """Return the luminance of the white in cd/m², if the header states it or the readings' unit."""
    stated = _xyz_of(sheet, "LUMINANCE_XYZ_CDM2")
    if stated is not None:
        return float(stated[1])
    return float(measured_white) if sheet.keyword("NORMALIZED_TO_Y_100").upper() == "NO" else None


def check_is_measured(sheet: Sheet) -> None:
    """Refuse Argyll's charts, whose XYZ are only estimates of what a measurement will give."""
    is_described = re.match(r"Argyll .* chart information [12]", sheet.keyword("DESCRIPTOR"))
    if sheet.identifier in ("CTI1", "CTI2") or (is_described and sheet.identifier != "CTI3"):
        raise Refusal(
            "this is a chart that has not been measured, and its XYZ are only estimates; "
            "give the .ti3 file that Argyll's dispread or chartread makes from it"
        )


def is_input_device(sheet: Sheet) -> bool:
    """Tell whether the RGB values are a scanner's or a camera's responses."""
    return sheet.keyword("DEVICE_CLASS").upper() in ("INPUT", "EMISINPUT")


def is_emissive(sheet: Sheet) -> bool | None:
    """Tell whether spectra are of light or of surfaces. Return None if the header does not say."""
    device_class = sheet.keyword("DEVICE_CLASS").upper()
    if device_class in _EMISSIVE_CLASSES:
        return _EMISSIVE_CLASSES[device_class]
    modes = " ".join(value for keyword in _MODE_KEYWORDS for value in sheet.values(keyword))
    if re.search(r"(?i)emiss|radian", modes) or sheet.values("LUMINANCE_XYZ_CDM2"):
        return True
    if _OF_A_SURFACE.search(modes) or sheet.keyword("COLOR_REP").upper().startswith("IRGB"):
        return False
    return None


def lab_white(sheet: Sheet, warnings: list[str]) -> Array:
    """Return the XYZ of the white that the file's L*a*b* values are relative to."""
    observers = " ".join(value for keyword in _OBSERVER_KEYWORDS for value in sheet.values(keyword))
    if re.search(r"(?<![\w.])10(?![\d.])|1964", observers):
        warnings.append("its colours are for the 10° observer, but are treated as for the 2° one")
    stated = _stated_illuminants(sheet)
    for text in stated:
        found = _ILLUMINANT_NAME.search(text)
        if white := found and whites.illuminant(found[1]):
            return cielab.D50 if white.name == "D50" else cielab.white_of(white.xy)
    # Argyll's L*a*b* is relative to D50 even if the patches were computed for another illuminant.
    if not stated and (sheet.identifier == "CTI3" or _is_envelope(sheet)):
        return cielab.D50
    if (xyz := _xyz_of(sheet, "ILLUMINANT_WHITE_POINT_XYZ")) is not None:
        return xyz / xyz[1]
    problem = f"names the unknown illuminant {stated[0]!r}" if stated else "names no illuminant"
    warnings.append(
        f"the header {problem} for its L*a*b* values, so D50 is assumed; to state one, add a line "
        'such as ILLUMINATION_NAME "D65"'
    )
    return cielab.D50


def _stated_illuminants(sheet: Sheet) -> list[str]:
    """Return each part of the header that should name the illuminant of the colours."""
    found = [
        re.search(pattern, value, re.IGNORECASE)
        for keyword, pattern in _ILLUMINANT_KEYWORDS.items()
        for value in sheet.values(keyword)
    ]
    found += map(_ILLUMINANT_IN_TITLE.search, sheet.header[-1:])
    return [one[1] for one in found if one]


def _is_envelope(sheet: Sheet) -> bool:
    """Tell IDMS's gamut envelope, whose L*a*b* has its reference white at D50 and L* = 100."""
    return sheet.keyword("IDMS_FILE_TYPE").upper() == "CGE_ENVELOPE"


def reference_white(sheet: Sheet, own_white: Array, warnings: list[str]) -> Array | None:
    """Return the white that a reflective display is judged against, in the readings' unit.

    IDMS 1.3 makes that a perfect diffuser under the same light. Other devices have none.
    """
    stated = _xyz_of(sheet, _REFLECTOR)
    if stated is None and sheet.values(_REFLECTOR):
        raise Refusal(f"expected three positive numbers for {_REFLECTOR}")
    types = sheet.values("CGV_DISPLAY_TYPE") + sheet.values("DISPLAY_TYPE")
    is_reflective = stated is not None or any(re.match(r"(?i)reflective", one) for one in types)
    has_xyz = "XYZ_Y" in sheet.fields or ("XYY_CAPY" in sheet.fields and not _has_lab(sheet))
    if not has_xyz and _has_lab(sheet) and (is_reflective or _is_envelope(sheet)):
        white = lab_white(sheet, [])  # L*a*b* is relative to the reference white already
        return None if np.allclose(own_white, white, atol=1e-3) else white
    if stated is not None and has_xyz:
        low, high = _REFLECTANCE_LIMITS
        if low < own_white[1] / stated[1] < high:
            return stated
    if is_reflective:
        problem = "is missing" if stated is None else "is not in the unit of the readings"
        warnings.append(
            f"it is of a reflective display, but {_REFLECTOR} {problem}, so the display's own "
            "white is assumed to be the reference; that overstates the volume and the coverage"
        )
    return None


def _has_lab(sheet: Sheet) -> bool:
    return "LAB_L" in sheet.fields
