"""The size of a TIFF's pixel in the world, as a microscope's or a scanner's software gives it."""

import html
import re

from tifffile import TiffFile, TiffPage

from lutgen.images.details import SCREEN_DOTS, Scale

_OF_TIFF = {2: "in", 3: "cm"}


def plain_unit(name: str) -> str:
    name = html.unescape(name).replace("\\u00B5", "u").replace("µ", "u").replace("μ", "u")
    return "um" if name.lower() in ("micron", "microns", "micrometer", "micrometre") else name


def _of_ome(text: str) -> Scale | None:
    pixels = re.search(r"<(?:\w+:)?Pixels\b[^>]*>", text)
    about = dict(re.findall(r'PhysicalSize(\w+)="([^"]*)"', pixels[0] if pixels else ""))
    units = {plain_unit(about.get(f"{axis}Unit", "um")) for axis in "XY"}
    try:
        return Scale(float(about["X"]) * float(about["Y"]), *units) if len(units) == 1 else None
    except (KeyError, ValueError):
        return None


def scale_of(file: TiffFile, page: TiffPage) -> Scale | None:
    if file.is_ome:
        return _of_ome(file.ome_metadata or "")
    microns = re.search(r"\|\s*MPP\s*=\s*(\d*\.?\d+)", page.description)
    if microns:
        return Scale(float(microns[1]) ** 2, "um")
    fractions = [page.tags.valueof(code, (0, 0))[:2] for code in (282, 283)]
    if not all(len(fraction) == 2 and all(fraction) for fraction in fractions):
        return None
    across, down = (dots / length for dots, length in fractions)
    unit = str((file.imagej_metadata or {}).get("unit") or _OF_TIFF.get(page.resolutionunit, ""))
    if unit in ("", "pixel") or (unit == "in" and round(across) in SCREEN_DOTS):
        return None
    return Scale(1 / (across * down), plain_unit(unit))
