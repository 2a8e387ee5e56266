"""Turn a TIFF page's tags into details. Tags are copied unless filtering makes them out of date."""

import re
import struct
from typing import BinaryIO, NamedTuple, cast

from tifffile import TiffFile, TiffPage

from lutgen.images.codecs import photoshop, tiff_exif
from lutgen.images.codecs.directories import Directories
from lutgen.images.details import GEOREFERENCING, ICC, RESOLUTION, XMP, Lost, Resolution

DESCRIPTION, NODATA, GDAL_METADATA, ORIENTATION = 270, 42113, 42112, 274
RESOLUTION_TAGS = (282, 283, 296)
NODATA_NAME = "the nodata value"
_GEO = (33550, 33920, 33922, 34264, 34735, 34736, 34737, 50844)
_PHOTOSHOP = 34377
# GDAL's notes on the old pixels, and on how they were compressed.
_STALE_ITEMS = re.compile(
    rb'\s*<Item (?:name="STATISTICS_|[^>]*domain="IMAGE_STRUCTURE")[^>]*>[^<]*</Item>'
)
_TRUNCATED = b', "truncated": true'
# These say how the pixels were stored, and the writer gives its own.
_STORAGE_TAGS = {
    *(254, 255, 330),  # subfiles
    *(256, 257, 32997),  # the size
    *(258, 266, 277, 284, 338, 339),  # samples
    *(262, 320, 529, 530, 531, 532),  # the colour model, palette and YCbCr
    *(259, 292, 293, 317, 347, 50674, *range(512, 522)),  # compression
    *(273, 278, 279, 288, 289),  # strips and free space
    *(322, 323, 324, 325, 32998),  # tiles
}
# These point elsewhere into the file, or hold the unfiltered pixels once more.
_LOST = {
    40965: "EXIF",
    400: "the fax parameters",
    37724: "Photoshop's layers",
    34412: "the LSM metadata",
    **dict.fromkeys(range(33628, 33632), "the MetaMorph metadata"),
    52545: "content credentials",
}
# These describe the arrangement of bands and pages, so they are kept only if that is unchanged.
_LAYOUT_TAGS = {
    GDAL_METADATA: "the GDAL metadata",
    NODATA: NODATA_NAME,
    50838: "the ImageJ metadata",
    50839: "the ImageJ metadata",
    **dict.fromkeys((280, 281, 340, 341), "the range of values"),
    301: "the transfer function",
    **dict.fromkeys((318, 319), "the TIFF chromaticities"),
}
# A tag as tifffile writes it: code, type, count, value, and that it is written once.
RawTag = tuple[int, int, int | None, object, bool]


class Tags(NamedTuple):
    """Raw tags, which only a TIFF of the same byte order can store."""

    raw: tuple[RawTag, ...]
    byte_order: str
    needs_layout: bool


def slide_microns(description: str) -> float:
    """Return the pixel size in Aperio's description, or 0. It may have a decimal comma."""
    found = re.search(r"\|\s*MPP\s*=\s*(\d*[.,]?\d+(?:[eE][-+]?\d+)?)", description)
    return float(found[1].replace(",", ".")) if found else 0


def _resolution_of_slide(description: str) -> Resolution | None:
    microns = slide_microns(description)
    return Resolution(25400 / microns, 25400 / microns) if microns else None


def resolution_of(page: TiffPage) -> Resolution | None:
    if 282 not in page.tags or 283 not in page.tags:
        return _resolution_of_slide(page.description) if page.is_svs else None
    (x, x_of) = page.tags[282].value[:2]
    (y, y_of) = page.tags[283].value[:2]
    unit = {2: 1, 3: 2.54}.get(page.resolutionunit)
    if not (x and y and x_of and y_of) or (not unit and x == x_of and y == y_of):
        return None
    return Resolution(x / x_of * (unit or 1), y / y_of * (unit or 1), bool(unit))


def _description_name(page: TiffPage) -> tuple[str, bool]:
    """Return the name of a page's description, and whether it depends on the layout."""
    kinds = {
        "the ImageJ metadata": page.is_imagej,
        "the OME-XML": page.is_ome,
        "the slide's description": page.is_svs,
        "the array's description": page.is_shaped,
    }
    name = next((name for name, found in kinds.items() if found), None)
    return name or "the description", name is not None


def _subdirectory(file: TiffFile, page: TiffPage, code: int) -> dict[str, object]:
    name = tiff_exif.NAMES[code]
    try:
        tiff = Directories(cast(BinaryIO, file.filehandle))
        found = tiff_exif.read(tiff, code, tiff.offset_in(tiff.entries(page.offset)[code]))
    except (ValueError, KeyError, struct.error):
        return {name: Lost()}
    if found.values.pop(tiff_exif.MAKERS_NOTE, None):
        return {name: found, "the camera maker's note": Lost()}
    return {name: found}


def details_of(file: TiffFile, page: TiffPage) -> dict[str, object]:
    details: dict[str, object] = {}
    grouped: dict[tuple[str, bool], list[RawTag]] = {}
    for tag in page.tags:
        code = tag.code
        if code in _STORAGE_TAGS or code in (ORIENTATION, *RESOLUTION_TAGS):
            continue
        if code in tiff_exif.NAMES:
            details |= _subdirectory(file, page, code)
            continue
        if code in _LOST or tag.dtype in (13, 18):
            details[_LOST.get(code, f"the TIFF tag {tag.name}")] = Lost()
            continue
        raw = tag.astuple()
        assert isinstance(raw[3], bytes)
        if code in (700, 34675):
            details[XMP if code == 700 else ICC] = raw[3]
            continue
        if code == DESCRIPTION:
            group = _description_name(page)
        elif code in _GEO:
            group = GEOREFERENCING, False
        elif code in _LAYOUT_TAGS:
            group = _LAYOUT_TAGS[code], True
        else:
            group = f"the TIFF tag {tag.name}", False
        own: RawTag = code, int(raw[1]), raw[2], raw[3], raw[4]
        if code == DESCRIPTION and page.is_shaped and _TRUNCATED in raw[3]:
            own = text_tag(code, raw[3].replace(_TRUNCATED, b""))  # each page will be listed
        if code == GDAL_METADATA:
            own = text_tag(code, _STALE_ITEMS.sub(b"", raw[3]))
        if code == _PHOTOSHOP:
            kept = photoshop.without_thumbnails(raw[3])
            own = code, 1, len(kept), kept, True
            if kept != raw[3]:
                details[photoshop.THUMBNAIL] = Lost(is_preview=True)
        grouped.setdefault(group, []).append(own)
    for (name, needs_layout), tags in grouped.items():
        details[name] = Tags(tuple(tags), file.byteorder, needs_layout)
    resolution = resolution_of(page)
    if resolution:
        details[RESOLUTION] = resolution
    return details


def is_of_a_map(page: TiffPage) -> bool:
    return any(code in page.tags for code in (*_GEO, NODATA, GDAL_METADATA))


def text_tag(code: int, text: bytes) -> RawTag:
    """Return a text tag without its final null, since tifffile adds one and GDAL warns of two."""
    return code, 2, None, text.rstrip(b"\0"), True
