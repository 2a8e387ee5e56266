"""What the header of a file of patches says about the device and the measurement."""

import re

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut.cgats import Sheet
from lutgen.gamut.sources import tidy_name
from lutmorph.internal import Array

_REFLECTOR = "ILLUMINATION_PERFECT_DIFFUSE_REFLECTOR_XYZ"
_NAME_KEYWORDS = ("DISPLAY_LABEL", "DISPLAY", "MODEL", "PRODUCT", "TITLE", "DESCRIPTOR")
# Argyll gives every file the same descriptor.
_STOCK_NAME = re.compile(r"Argyll Calibration Target")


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


def reference_white(sheet: Sheet) -> Array | None:
    """Return the XYZ of a perfect diffuser, which IDMS 1.3 states for a reflective display."""
    white = _xyz_of(sheet, _REFLECTOR)
    if white is None and sheet.values(_REFLECTOR):
        raise Refusal(f"expected three positive numbers for {_REFLECTOR}")
    return white
