"""Measured patches of an RGB device: the values that it was sent, and the XYZ that it gave."""

import os
import re
from typing import NamedTuple

import numpy as np

from lutgen.errors import Refusal, notice
from lutgen.gamut import cgats, cielab, patch_header
from lutgen.gamut.cgats import Sheet
from lutgen.gamut.colour_library import colour_science, standard_observer
from lutgen.gamut.sources import Source, contrast_of
from lutgen.gamut.spectra.standards import wavelength_of
from lutgen.gamut.text_files import read_text
from lutmorph.internal import Array, PathLike

MAX_BYTES = 32 << 20
MOST_PATCHES = 10_000
# With fewer, the fit of real devices errs by over 2 ΔE.
_FEWEST_PATCHES = 100
_FULL_SCALES = (1, 100, 255, 1023, 4095, 65535)
_CORNERS = ("black", "blue", "green", "cyan", "red", "magenta", "yellow", "white")


class Patches(NamedTuple):
    name: str
    rgb: Array  # distinct and sorted, from 0 to 1, so that black is first and white last
    xyz: Array  # with Y = 1 for white
    source: Source

    @property
    def white(self) -> Array:
        return self.xyz[-1]

    @property
    def are_on_the_surface(self) -> bool:
        """Whether none lies inside the RGB cube."""
        return not ((self.rgb > 0) & (self.rgb < 1)).all(axis=1).any()


def _three(sheet: Sheet, *fields: str) -> Array | None:
    if not set(fields) <= set(sheet.fields):
        return None
    return np.column_stack([sheet.column(field) for field in fields])


def _rgb(sheet: Sheet) -> Array:
    values = _three(sheet, "RGB_R", "RGB_G", "RGB_B")
    if values is None:
        is_cmyk = any(re.match(r"CMYK?_", field) for field in sheet.fields)
        reason = "its patches are of CMYK inks" if is_cmyk else "it has no RGB_R, RGB_G and RGB_B"
        raise Refusal(f"{reason}, and lutgen needs an RGB device")
    full = next((scale for scale in _FULL_SCALES if values.max() <= scale * 1.001), 0)
    if not full or values.min() < 0:
        raise Refusal(f"its RGB runs from {values.min():g} to {values.max():g}, not to 100 or 255")
    # Rounding makes 50.196 and 50.2 per cent the same patch, and 254.99 a full one.
    return (values / full).round(4).clip(0, 1)


def _of_spectra(sheet: Sheet, bands: dict[str, float], rgb: Array) -> Array:
    """Integrate spectra: those of a display as they are, and those of a print under D50."""
    spectra = np.column_stack([sheet.column(field) for field in bands])
    wavelengths = np.array(list(bands.values()))
    white = spectra[rgb.sum(axis=1).argmax(), (wavelengths > 460) & (wavelengths < 660)]
    if wavelengths.min() > 420 or wavelengths.max() < 680 or not white.size:
        raise Refusal("its spectra do not span at least 420 to 680 nm")
    is_paper = (
        sheet.keyword("DEVICE_CLASS").upper() != "DISPLAY" and white.min() > 0.7 * white.max()
    )
    if is_paper:
        daylight = colour_science().SDS_ILLUMINANTS["D50"]
        spectra = spectra * np.interp(wavelengths, daylight.wavelengths, daylight.values)
    observer = standard_observer()
    bars = [np.interp(wavelengths, observer.wavelengths, bar, 0, 0) for bar in observer.values.T]
    return spectra @ (np.array(bars) * np.abs(np.gradient(wavelengths))).T


def _xyz(sheet: Sheet, rgb: Array) -> Array:
    if (xyz := _three(sheet, "XYZ_X", "XYZ_Y", "XYZ_Z")) is not None:
        return xyz
    if (lab := _three(sheet, "LAB_L", "LAB_A", "LAB_B")) is not None:
        return cielab.to_xyz(lab, cielab.D50)
    if (xyy := _three(sheet, "XYY_X", "XYY_Y", "XYY_CAPY")) is not None:
        x, y, luminance = xyy.T
        return (
            np.column_stack([x, y, 1 - x - y]) * (luminance / np.where(y > 0, y, np.inf))[:, None]
        )
    bands = {field: nm for field in sheet.fields if (nm := wavelength_of(field))}
    if len(bands) > 1:
        return _of_spectra(sheet, bands, rgb)
    raise Refusal("it holds no measurements, as XYZ, L*a*b*, xyY or spectra; it may be a chart")


def _patches(name: str, sheet: Sheet) -> Patches:
    sent = _rgb(sheet)
    measured = _xyz(sheet, sent)
    rgb, places, counts = np.unique(sent, axis=0, return_inverse=True, return_counts=True)
    xyz = np.column_stack([np.bincount(places.ravel(), one) / counts for one in measured.T])
    for corner, colour in zip(np.ndindex(2, 2, 2), _CORNERS, strict=True):
        if not (rgb == corner).all(axis=1).any():
            raise Refusal(
                f"no patch is full {colour}, and all eight corners of the cube are needed"
            )
    if len(rgb) < _FEWEST_PATCHES:
        raise Refusal(f"{len(rgb)} distinct patches are too few; measure {_FEWEST_PATCHES} or more")
    if not np.isfinite(xyz).all() or not (xyz[-1] > 1.05 * np.maximum(xyz[0], 0)).all():
        raise Refusal("its white patch is no lighter than its black one")
    source = Source(
        patch_header.device_name(sheet) or os.path.basename(name),
        patch_header.luminance(sheet, xyz[-1, 1]),
        contrast_of(xyz[0, 1] / xyz[-1, 1]),
        None if (white := patch_header.reference_white(sheet)) is None else white / xyz[-1, 1],
    )
    return Patches(name, rgb, xyz / xyz[-1, 1], source)


def read_patches(path: PathLike) -> Patches:
    """Read CGATS or Argyll's ``.ti3``, and average the patches that are repeated."""
    name = os.fspath(path)
    text = read_text(path, MAX_BYTES, legacy=True)
    try:
        if "acsp" in text[:40]:
            raise Refusal("this is an ICC profile; give it as --icc")
        sheet = cgats.sheet_of(text, MOST_PATCHES)
        patches = _patches(name, sheet)
    except Refusal as error:
        raise Refusal(f"{name}: {error}") from None
    stated = sheet.keyword("NUMBER_OF_SETS")
    if stated.isdecimal() and int(stated) != len(sheet.rows):
        notice(f"{name}: it says that it has {stated} patches, and has {len(sheet.rows)}")
    return patches
