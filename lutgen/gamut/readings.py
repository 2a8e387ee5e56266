"""The rows of a file of patches: the RGB that the device was sent, and the XYZ that it gave."""

import re
from typing import NamedTuple

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut import cielab, patch_header
from lutgen.gamut.cgats import Sheet
from lutgen.gamut.colour_library import colour_science, standard_observer
from lutgen.gamut.spectra.standards import wavelength_of
from lutmorph.internal import Array

CORNER_NAMES = dict(
    zip(
        np.ndindex(2, 2, 2),
        ("black", "blue", "green", "cyan", "red", "magenta", "yellow", "white"),
        strict=True,
    )
)
_XYZ = "XYZ_X", "XYZ_Y", "XYZ_Z"
_LAB = "LAB_L", "LAB_A", "LAB_B"
_XYY = "XYY_X", "XYY_Y", "XYY_CAPY"
# What instruments and spreadsheets write in the place of a reading that failed.
_FAILED = re.compile(r"(?i)-*|[-+]?(?:nan(?:\(\w*\))?|inf)|n/?a|err(?:or)?|#.*")
_FULL_SCALES = (1, 100, 255, 1023, 4095, 65535)
# RGB may overshoot either end of its range by this fraction, through rounding.
_OVERSHOOT = 0.001


class Readings(NamedTuple):
    """One entry for each row, so a patch that was measured twice has two."""

    lines: Array  # in the file, from 1
    rgb: Array  # from 0 to 1
    xyz: Array  # in the file's own unit
    full_scale: int  # the file's value for a full channel

    def without(self, rows: list[int]) -> "Readings":
        lines, rgb, xyz = (np.delete(one, rows, axis=0) for one in (self.lines, self.rgb, self.xyz))
        return Readings(lines, rgb, xyz, self.full_scale)

    def grouped(self) -> tuple[Array, Array, Array]:
        """Return the distinct RGB values, sorted, their mean XYZ, and each row's index in those."""
        rgb, patch, counts = np.unique(self.rgb, axis=0, return_inverse=True, return_counts=True)
        patch = patch.ravel()
        return rgb, np.column_stack([np.bincount(patch, one) / counts for one in self.xyz.T]), patch

    def as_written(self, rgb: Array) -> tuple[float, ...]:
        """Return an RGB value on the file's own scale."""
        decimals = {1: 3, 100: 1}.get(self.full_scale, 0)
        return tuple((rgb * self.full_scale).round(decimals).tolist())


class Spectra(NamedTuple):
    wavelengths: Array
    values: Array  # one row for each reading


def without_failed_readings(sheet: Sheet) -> tuple[Sheet, list[int]]:
    """Remove the rows whose measurement is blank, NaN or the like, and also return their lines."""
    places = [sheet.fields.index(field) for field in _measurement_fields(sheet)]
    failed = {row.line for row in sheet.rows if any(_FAILED.fullmatch(row.cell(i)) for i in places)}
    if len(failed) == len(sheet.rows):
        raise Refusal("none of its patches has a measurement; it may be a chart")
    return sheet._replace(rows=[row for row in sheet.rows if row.line not in failed]), sorted(
        failed
    )


def _measurement_fields(sheet: Sheet) -> tuple[str, ...]:
    """Return the fields that the colours are taken from, which are the best that the sheet has."""
    for fields in _XYZ, _LAB, _XYY:
        if set(fields) <= set(sheet.fields):
            return fields
    return tuple(field for field in sheet.fields if wavelength_of(field))


def readings_of(sheet: Sheet, warnings: list[str]) -> Readings:
    """Convert a sheet's rows. Whatever has to be assumed is added to ``warnings``."""
    lines = np.array([row.line for row in sheet.rows])
    rgb, full_scale = _rgb(sheet, lines)
    with np.errstate(all="ignore"):
        xyz = _xyz(sheet, rgb, warnings)
    is_finite = np.isfinite(xyz).all(axis=1)
    if not is_finite.all():
        raise Refusal(f"line {lines[is_finite.argmin()]}: a value is too large")
    return Readings(lines, rgb, xyz, full_scale)


def spectra_of(sheet: Sheet) -> Spectra | None:
    """Return the sheet's spectra, or None if it has none that span the visible range."""
    bands = {field: nm for field in sheet.fields if (nm := wavelength_of(field))}
    wavelengths = np.array(list(bands.values()))
    is_green = (wavelengths > 460) & (wavelengths < 660)
    if not is_green.any() or wavelengths.min() > 420 or wavelengths.max() < 680:
        return None
    return Spectra(wavelengths, np.column_stack([sheet.column(field) for field in bands]))


def _rgb(sheet: Sheet, lines: Array) -> tuple[Array, int]:
    values = sheet.columns("RGB_R", "RGB_G", "RGB_B")
    if values is None:
        is_cmyk = any(re.match(r"CMYK?_", field) for field in sheet.fields)
        reason = "its patches are of CMYK inks" if is_cmyk else "it has no RGB_R, RGB_G and RGB_B"
        raise Refusal(f"{reason}, and lutgen needs an RGB device")
    # The white patch tells the scale, since all three of its channels are full.
    white = values.min(axis=1).max()
    full = next((scale for scale in _FULL_SCALES if abs(white / scale - 1) <= _OVERSHOOT), 0)
    full = full or next((one for one in _FULL_SCALES if values.max() <= one * (1 + _OVERSHOOT)), 0)
    if not full:
        raise Refusal(f"its RGB runs from {values.min():g} to {values.max():g}, not to 100 or 255")
    is_outside = (values < -full * _OVERSHOOT) | (values > full * (1 + _OVERSHOOT))
    if is_outside.any():
        line = lines[is_outside.any(axis=1).argmax()]
        raise Refusal(f"line {line}: expected RGB from 0 to {full}; got {values[is_outside][0]:g}")
    # Rounding makes 50.196 and 50.2 per cent the same patch, and 254.99 a full one.
    return (values / full).round(4).clip(0, 1) + 0.0, full


def _xyz(sheet: Sheet, rgb: Array, warnings: list[str]) -> Array:
    if (xyz := sheet.columns(*_XYZ)) is not None:
        return xyz
    if (lab := sheet.columns(*_LAB)) is not None:
        return cielab.to_xyz(lab, patch_header.lab_white(sheet, warnings))
    if (xyy := sheet.columns(*_XYY)) is not None:
        x, y, luminance = xyy.T
        scale = luminance / np.where(y > 0, y, np.inf)
        return np.column_stack([x, y, 1 - x - y]) * scale[:, None]
    if spectra := spectra_of(sheet):
        return _integrated(spectra, _are_reflectances(sheet, spectra, rgb, warnings))
    if len(_measurement_fields(sheet)) > 1:
        raise Refusal("its spectra do not span at least 420 to 680 nm")
    raise Refusal("it holds no measurements, as XYZ, L*a*b*, xyY or spectra; it may be a chart")


def _are_reflectances(sheet: Sheet, spectra: Spectra, rgb: Array, warnings: list[str]) -> bool:
    """Tell a print's spectra from a display's, by the header or else by the white's shape."""
    stated = patch_header.is_emissive(sheet)
    if stated is not None:
        return not stated
    nm = spectra.wavelengths
    white = spectra.values[rgb.sum(axis=1).argmax()]
    middle = white[(nm > 460) & (nm < 660)]
    # Paper reflects evenly, or at least well in the far red, where a display gives no light.
    is_paper = bool(middle.min() > 0.7 * middle.max() or white[nm.argmax()] > 0.7 * middle.max())
    taken = "a print's reflectances, under D50" if is_paper else "the light of a display"
    warnings.append(
        f"the header does not say what was measured, so the spectra are assumed to be {taken}; "
        'to say so, add the line DEVICE_CLASS "DISPLAY", or DEVICE_CLASS "OUTPUT" for a print'
    )
    return is_paper


def _integrated(spectra: Spectra, are_reflectances: bool) -> Array:
    """Return the CIE 1931 XYZ of each spectrum. Reflectances are lit by D50."""
    wavelengths, values = spectra
    if are_reflectances:
        daylight = colour_science().SDS_ILLUMINANTS["D50"]
        values = values * np.interp(wavelengths, daylight.wavelengths, daylight.values)
    observer = standard_observer()
    bars = [np.interp(wavelengths, observer.wavelengths, bar, 0, 0) for bar in observer.values.T]
    return values @ (np.array(bars) * np.abs(np.gradient(wavelengths))).T
