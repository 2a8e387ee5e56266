"""Read a device's measured patches from a file, check them, and average those that are repeated."""

import os
from typing import NamedTuple

import numpy as np

from lutgen.errors import Refusal, notice
from lutgen.gamut import cgats, cielab, file_kinds, patch_check, patch_header, whites
from lutgen.gamut.cgats import Sheet
from lutgen.gamut.readings import (
    CORNER_NAMES,
    Readings,
    readings_of,
    spectra_of,
    without_failed_readings,
)
from lutgen.gamut.sources import Source, contrast_of
from lutgen.gamut.spectra import sampling
from lutgen.gamut.text_files import read_text
from lutmorph.internal import Array, PathLike

MAX_BYTES = 32 << 20
MOST_PATCHES = 10_000
# With fewer, the fit of real devices errs by over 2 ΔE.
_FEWEST_PATCHES = 100
# An instrument's noise near black, as a fraction of the white's luminance.
_DARK_NOISE = 0.003


class Patches(NamedTuple):
    name: str  # the file's path
    rgb: Array  # distinct and sorted, from 0 to 1, so that black is first and white last
    xyz: Array  # with Y = 1 for white
    source: Source

    @property
    def white(self) -> Array:
        return self.xyz[-1]

    @property
    def are_on_the_surface(self) -> bool:
        """Whether no patch lies inside the RGB cube."""
        return patch_check.are_on_the_surface(self.rgb)


def read_patches(path: PathLike) -> Patches:
    """Read CGATS, Argyll's ``.ti3`` or a plain table. Bad readings are dropped with a warning."""
    name = os.fspath(path)
    file_kinds.refuse_other_formats(path)
    text = read_text(path, MAX_BYTES, legacy=True)
    warnings: list[str] = []
    try:
        if "acsp" in text[:40]:
            raise Refusal("this is an ICC profile; give it as --icc")
        patches = _patches(name, cgats.sheet_of(text, MOST_PATCHES), warnings)
    except Refusal as error:
        raise Refusal(f"{name}: {error}") from None
    for warning in warnings:
        notice(f"{name}: {warning}")
    return patches


def _patches(name: str, sheet: Sheet, warnings: list[str]) -> Patches:
    patch_header.check_is_measured(sheet)
    stated = sheet.keyword("NUMBER_OF_SETS")
    if stated.isdecimal() and int(stated) != len(sheet.rows):
        warnings.append(f"it says that it has {stated} patches, and has {len(sheet.rows)}")
    sheet, failed = without_failed_readings(sheet)
    no_reading = f"there is no reading on {patch_check.name_lines(failed)}"
    try:
        readings = readings_of(sheet, warnings)
        _check_are_enough(readings, patch_header.is_input_device(sheet))
    except Refusal as error:
        raise Refusal(f"{error}; {no_reading}" if failed else str(error)) from None
    if failed:
        warnings.append(f"{no_reading}, so {'those rows are' if failed[1:] else 'it is'} dropped")
    good, check = patch_check.check(readings, warnings)
    rgb, xyz, _ = good.grouped()
    black, white = xyz[0], xyz[-1]
    if not (white > 1.05 * np.maximum(black, 0)).all():
        raise Refusal("its white patch is no lighter than its black one")
    if fault := whites.implausible(cielab.to_xy(white).tolist()):
        warnings.append(f"{fault}; check the titles of its columns")
    reference = patch_header.reference_white(sheet, white, warnings)
    source = Source(
        name=patch_header.device_name(sheet) or os.path.basename(name),
        luminance=patch_header.luminance(sheet, white[1]),
        contrast=_contrast(good, black[1], white[1], warnings),
        reference_white=None if reference is None else reference / white[1],
        white_spectrum=_white_spectrum(sheet, good),
        check=check,
    )
    return Patches(name, rgb, xyz / white[1], source)


def _contrast(good: Readings, black: float, white: float, warnings: list[str]) -> float | None:
    """Return the contrast ratio, or None with a warning if another patch is far darker than black.

    An error in the black that is too small to affect the volume can still ruin this ratio.
    """
    is_black = ~good.rgb.any(axis=1)
    darkest = np.where(is_black, np.inf, good.xyz[:, 1]).argmin()
    if black > 2 * good.xyz[darkest, 1] + _DARK_NOISE * white:
        warnings.append(
            f"its black ({patch_check.name_lines(good.lines[is_black].tolist())}) is much lighter "
            f"than the patch on line {good.lines[darkest]}, so the contrast is unknown; "
            "measure both again"
        )
        return None
    return contrast_of(black / white)


def _check_are_enough(readings: Readings, is_input_device: bool) -> None:
    for corner, colour in CORNER_NAMES.items():
        if not (readings.rgb == corner).all(axis=1).any():
            if is_input_device:
                raise Refusal(
                    "it holds a scanner's or a camera's responses to a chart, which do not show "
                    "the device's whole gamut; make an ICC profile from it, and give that"
                )
            raise Refusal(
                f"no patch is full {colour}, and all eight corners of the cube are needed"
            )
    count = len(np.unique(readings.rgb, axis=0))
    if count < _FEWEST_PATCHES:
        raise Refusal(f"{count} distinct patches are too few; measure {_FEWEST_PATCHES} or more")


def _white_spectrum(sheet: Sheet, good: Readings) -> Array | None:
    """Return the mean spectrum of a display's good white readings, if the file has spectra."""
    lines = set(good.lines[(good.rgb == 1).all(axis=1)].tolist())
    whites_only = sheet._replace(rows=[row for row in sheet.rows if row.line in lines])
    try:
        spectra = spectra_of(whites_only) if patch_header.is_emissive(sheet) else None
    except Refusal:  # the colours came from other columns, so the file is still of use
        return None
    if spectra is None:
        return None
    rising = spectra.wavelengths.argsort()
    power = spectra.values.mean(axis=0)[rising]
    return sampling.sampled(spectra.wavelengths[rising], power) if power.max() > 0 else None
