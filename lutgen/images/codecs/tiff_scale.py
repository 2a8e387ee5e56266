"""Read the pixel size that a microscope's or a scanner's software stored in a TIFF."""

import re
from typing import Any

from tifffile import TiffFile, TiffPage

from lutgen.images.codecs.tiff_tags import slide_microns
from lutgen.images.details import RESOLUTION, Lengths

# Electron microscopes keep their scale in a tag of their own, and give a screen's resolution:
# TVIPS, Zeiss, FEI twice, Olympus SIS twice, FEI Titan, Tescan, and Fibics.
_ELECTRON_MICROSCOPE_TAGS = (37706, 34118, 34680, 34682, 33560, 33471, 34683, 50431, 51023)
# The LSM scan types whose images are x-y planes.
_LSM_PLANE_SCANS = (0, 3, 6, 7)


def _number(value: object) -> float:
    try:
        return float(str(value).replace(",", "."))
    except ValueError:
        return 0.0


def _of_ome(file: TiffFile) -> dict[int, Lengths]:
    """Return each page's pixel size. Each image in the OME-XML is a series with its own scale."""
    found: dict[int, Lengths] = {}
    images = re.findall(r"<(?:\w+:)?Pixels\b[^>]*>", file.ome_metadata or "")
    if len(images) != len(file.series) and len(set(map(_sizes_in, images))) == 1:
        images = images[:1] * len(file.series)
    for image, series in zip(images, file.series, strict=False):
        lengths = _sizes_in(image if len(images) == len(file.series) else "")
        found |= {page.index: lengths for page in series.pages if page is not None}
    return found


def _sizes_in(pixels: str) -> Lengths:
    about = dict(re.findall(r"""PhysicalSize(\w+)\s*=\s*["']([^"']*)""", pixels))
    x, y = (_number(about.get(axis)) for axis in "XY")
    return Lengths(x, y, about.get("XUnit", "um"), about.get("YUnit", "um"), "the OME-XML")


def _of_electron_microscope(file: TiffFile, page: TiffPage) -> Lengths:
    source = "the electron microscope's tag"
    fei = file.fei_metadata or {}
    scan = fei.get("Scan", {})
    # The tag survives resizing, so trust it only if its width matches the image's.
    if scan and fei.get("Image", {}).get("ResolutionX", page.imagewidth) == page.imagewidth:
        x, y = (1e6 * _number(scan.get(side)) for side in ("PixelWidth", "PixelHeight"))
        return Lengths(x, y, "um", "um", source)
    zeiss = (file.sem_metadata or {}).get("ap_image_pixel_size", ())
    if len(zeiss) == 3:
        return Lengths(_number(zeiss[1]), _number(zeiss[1]), zeiss[2], zeiss[2], source)
    return Lengths(0, 0, "", "", f"{source}, as far as lutgen can read it,")


def _of_lsm(metadata: dict[str, Any]) -> Lengths:
    """Return a Zeiss LSM file's pixel size, unless its rows are time or depth."""
    if metadata.get("ScanType", 0) not in _LSM_PLANE_SCANS:
        return Lengths(0, 0, "", "", "the LSM metadata of a line scan")
    x, y = (1e6 * metadata.get(f"VoxelSize{axis}", 0) for axis in "XY")
    return Lengths(x, y, "um", "um", "the LSM metadata")


def _of_page(file: TiffFile, page: TiffPage) -> Lengths | None:
    microns = slide_microns(page.description)
    if microns:
        return Lengths(microns, microns, "um", "um", "the slide's description")
    fractions = [page.tags.valueof(code, (0, 0))[:2] for code in (282, 283)]
    x, y = (one[1] / one[0] if len(one) == 2 and all(one) else 0 for one in fractions)
    imagej = file.imagej_metadata or {}
    unit = str(imagej.get("unit", ""))
    y_unit = str(imagej.get("yunit", unit))
    # ImageJ also records a screen's dots per inch as a calibration, so inches are judged as those.
    if (unit or y_unit) and (unit, y_unit) != ("inch", "inch"):
        return Lengths(x, y, unit, y_unit, "ImageJ's calibration")
    if any(code in page.tags for code in _ELECTRON_MICROSCOPE_TAGS):
        return _of_electron_microscope(file, page)
    if file.is_lsm:
        return _of_lsm(file.lsm_metadata or {})
    unit = {2: "in", 3: "cm"}.get(page.resolutionunit, "")
    return Lengths(x, y, unit, unit, RESOLUTION) if unit else None


def lengths_of(file: TiffFile, pages: list[TiffPage]) -> dict[int, Lengths | None]:
    """Return the pixel size of each page, keyed by the page's index."""
    if file.is_ome:
        found = _of_ome(file)
        return {page.index: found.get(page.index, _sizes_in("")) for page in pages}
    return {page.index: _of_page(file, page) for page in pages}
