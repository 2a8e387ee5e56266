"""Work out from a TIFF's tags what each page is, and which pages form one image."""

import itertools
import math
import re
import struct
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, cast

import imagecodecs
import numpy as np
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, TiffFile, TiffPage

from lutgen.errors import Refusal
from lutgen.images import side_files
from lutgen.images.bands import Bands, choose_groups
from lutgen.images.codecs import tiff_tags
from lutgen.images.codecs.directories import Directories
from lutgen.images.codecs.maps import Map, checked_georeference, map_of
from lutgen.images.codecs.tiff_scale import lengths_of
from lutgen.images.details import ICC, RESOLUTION, SCALE, Details, Lost
from lutgen.images.formats import CAMERA_RAW
from lutgen.images.frame import Input
from lutmorph.internal import Array, threads

MASK = "the internal mask"
_SLIDES = ("svs", "ndpi", "scn", "bif", "qpi", "philips")
_JPEG = (COMPRESSION.JPEG, COMPRESSION.OJPEG)
_FOR_GDAL = (COMPRESSION.OJPEG, COMPRESSION.LERC)
_GREYS = (PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.PALETTE)
_FOR_LIBTIFF = 16 << 20  # bytes; above this, tifffile's threads make it the faster
_RAW = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_GEO_KEY_DIRECTORY = 34735


@dataclass(frozen=True, eq=False)
class Page:
    """The description of one page, without its pixels."""

    index: int
    details: Details
    options: dict[str, object]  # for tifffile, to write it as it was
    map: Map | None = None  # if GDAL reads it
    mask_index: int | None = None  # otherwise, the page that masks it
    # Some stacks have one directory, after whose pixels those of all other pages follow.
    is_listed: bool = True

    @property
    def has_mask(self) -> bool:
        return bool(self.map and self.map.has_mask) or self.mask_index is not None

    def mask(self, path: Path, rows: slice = slice(None)) -> Array:
        if self.map and self.map.has_mask:
            return self.map.mask(rows)
        assert self.mask_index is not None
        with TiffFile(path) as file:
            return page_at(file, self.mask_index).asarray()[rows] != 0

    def directory(self, file: TiffFile) -> TiffPage:
        return page_at(file, self.index if self.is_listed else 0)

    def samples(self, file: TiffFile) -> Array:
        """Decode the page into an array of (separate samples, depth, H, W, contiguous samples)."""
        page = self.directory(file)
        if self.is_listed:
            quick = _by_libtiff(file, page)
            return page.asarray(squeeze=False, maxworkers=threads()) if quick is None else quick
        assert page.dtype is not None
        offset = page.dataoffsets[0] + self.index * page.nbytes
        dtype = page.dtype.newbyteorder("<" if file.byteorder == "<" else ">")
        return file.filehandle.read_array(dtype, page.size, offset).reshape(page.shaped)


@dataclass(frozen=True, eq=False)
class Scene:
    """The pages whose samples together form the bands of one image."""

    pages: list[Page]
    bands: Bands


def _by_libtiff(file: TiffFile, page: TiffPage) -> Array | None:
    """Decode a small LZW page in a third of tifffile's time. Return None for other pages."""
    is_plain = (
        page.compression == COMPRESSION.LZW
        and page.photometric in (PHOTOMETRIC.RGB, PHOTOMETRIC.MINISBLACK)
        and (page.index, page.planarconfig, page.fillorder, page.imagedepth) == (0, 1, 1, 1)
        and (page.sampleformat, page.bitspersample) in ((1, 8), (1, 16))
        and not page.is_tiled
        and all(page.databytecounts)
    )
    if not is_plain or max(file.filehandle.size, page.nbytes) > _FOR_LIBTIFF:
        return None
    file.filehandle.seek(0)
    try:
        samples = imagecodecs.tiff_decode(file.filehandle.read())
    except (imagecodecs.TiffError, ValueError):  # tifffile then judges the file
        return None
    is_as_declared = samples.shape == page.shape and samples.dtype == page.dtype
    return samples.reshape(page.shaped) if is_as_declared else None


def page_at(file: TiffFile, index: int) -> TiffPage:
    return file.pages.get(index).aspage()


def is_rgb(page: TiffPage) -> bool:
    """Return whether a page decodes to RGB. tifffile converts YCbCr only inside JPEG."""
    from_jpeg = page.photometric == PHOTOMETRIC.YCBCR and page.compression in _JPEG
    return bool(page.photometric == PHOTOMETRIC.RGB or (from_jpeg and page.planarconfig == 1))


def _bits(page: TiffPage) -> int:
    assert page.dtype is not None
    return page.bitspersample if isinstance(page.bitspersample, int) else 8 * page.dtype.itemsize


def _colour_samples(page: TiffPage) -> int | None:
    """Return the number of colour samples, or None for an unsupported colour model."""
    if page.photometric in _GREYS:
        return 1
    if is_rgb(page):
        return 3
    return 4 if page.photometric == PHOTOMETRIC.SEPARATED else None


def _check(file: TiffFile, page: TiffPage) -> None:
    kind = page.photometric
    needed = _colour_samples(page)
    if needed is None or page.samplesperpixel < needed or page.dtype is None:
        raise Refusal(f"TIFF colours of kind {getattr(kind, 'name', kind)} are not supported")
    ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=False))
    if max(ends, default=file.filehandle.size + 1) > file.filehandle.size:
        raise Refusal("the TIFF file is cut short")


def _palette(colormap: Array) -> Array:
    """Return a TIFF's 16-bit palette as (n, 3) colours, in 8 bits if it was made from those."""
    if colormap.max() < 256:
        return colormap.T.astype(np.uint8)
    from_8_bits = not (colormap % 257).any() or not (colormap % 256).any()
    return (colormap.T >> 8).astype(np.uint8) if from_8_bits else colormap.T


def _extra_samples(page: TiffPage) -> list[int]:
    """Return the meaning of each extra sample. A single undeclared one is taken as alpha."""
    extra = page.samplesperpixel - (_colour_samples(page) or 0)
    stated = [int(meaning) for meaning in page.extrasamples]
    if not stated and extra == 1:
        stated = [EXTRASAMPLE.UNASSALPHA]
    return (stated + [EXTRASAMPLE.UNSPECIFIED] * extra)[:extra]


def _nodata_without_gdal(page: TiffPage) -> tuple[float, ...]:
    try:
        return (float(str(page.tags.valueof(tiff_tags.NODATA))),)
    except ValueError:
        return ()


def _bands(
    source: Input, page: TiffPage, found: Map | None, pages: int, holds_intensities: bool
) -> Bands:
    assert page.dtype is not None
    count = page.samplesperpixel * pages
    extra = _extra_samples(page)
    meanings = found.meanings if found else {}
    alphas = (count - len(extra) + i for i, meaning in enumerate(extra) if meaning)
    alpha = next(alphas, meanings.get("alpha"))
    colour = None
    if {"red", "green", "blue"} <= meanings.keys():
        colour = [meanings["red"], meanings["green"], meanings["blue"]]
    elif is_rgb(page):
        colour = [0, 1, 2]
    has_palette = page.photometric == PHOTOMETRIC.PALETTE and not holds_intensities
    groups: tuple[tuple[int, ...], ...]
    if page.photometric == PHOTOMETRIC.SEPARATED:
        groups = ((0, 1, 2, 3),)
    elif has_palette:
        groups = ((0,),)
    else:
        groups = choose_groups(source, count, alpha, colour)
    if page.dtype.kind == "c":
        raise Refusal("complex samples are not supported")
    return Bands(
        groups,
        alpha,
        full=2 ** (_bits(page) - 1) - 1 if page.dtype.kind == "i" else 2 ** _bits(page) - 1,
        nodata=() if found else _nodata_without_gdal(page),
        premultiplied=next((meaning for meaning in extra if meaning), 0) == EXTRASAMPLE.ASSOCALPHA,
        white_is_zero=page.photometric == PHOTOMETRIC.MINISWHITE and not holds_intensities,
        palette=_palette(np.asarray(page.colormap)) if has_palette else None,
    )


def _options(page: TiffPage) -> dict[str, object]:
    """Return the arguments with which tifffile writes a page in the same layout."""
    assert page.dtype is not None
    options: dict[str, object] = {
        "photometric": PHOTOMETRIC.RGB if is_rgb(page) else page.photometric,
        "planarconfig": page.planarconfig if page.samplesperpixel > 1 else None,
        "extrasamples": _extra_samples(page) or None,
        "colormap": page.colormap,
        "subfiletype": page.subfiletype,
        "tile": None,
    }
    if page.is_tiled and page.tilelength % 16 == 0 and page.tilewidth % 16 == 0:
        options["tile"] = page.tilelength, page.tilewidth
    if page.dtype.kind == "u" and _bits(page) != 8 * page.dtype.itemsize:
        options["bitspersample"] = _bits(page)
    if all(code in page.tags and all(page.tags[code].value) for code in (282, 283)):
        options["resolution"] = page.tags[282].value[:2], page.tags[283].value[:2]
        options["resolutionunit"] = page.resolutionunit
    return options


def _channel_groups(file: TiffFile) -> dict[int, list[int]]:
    """Return the lists of pages that are channels of one image, keyed by their first page."""
    groups: dict[int, list[int]] = {}
    for series in file.series:
        # An axis of length 1 may be missing, even that of the rows.
        axes = "".join(itertools.takewhile(lambda axis: axis not in "YXS", series.axes))
        if "C" not in axes or series.keyframe.samplesperpixel > 1:
            continue
        leading = series.shape[: len(axes)]
        indices = [None if page is None else page.index for page in series.pages]
        if series.is_truncated:
            indices = list(range(math.prod(leading)))
        if len(indices) != np.prod(leading) or not all(isinstance(i, int) for i in indices):
            continue
        grid = np.moveaxis(np.array(indices).reshape(leading), axes.index("C"), -1)
        for group in grid.reshape(-1, grid.shape[-1]).tolist():
            groups[group[0]] = group
    return groups


def _main_pages(file: TiffFile, pages: list[TiffPage]) -> tuple[list[TiffPage], dict[str, object]]:
    """Return the full-size pages, and a description of the other pages."""
    main = [page for page in pages if not page.is_mask and not page.is_reduced] or pages[:1]
    if file.series[0].kind in _SLIDES:
        first = {page.index for page in file.series[0].pages if page is not None}
        main = [page for page in pages if page.index in first]
    others = [page for page in pages if not page.is_mask or page.is_reduced]
    if len(main) == len(others) and not any(page.subifds for page in main):
        return main, {}
    if file.series[0].kind in _SLIDES:
        return main, {"the slide's pyramid, thumbnail and label": Lost()}
    return main, {"its reduced-resolution copies": Lost(is_preview=True)}


def _mask_index(pages: list[TiffPage], page: TiffPage) -> int | None:
    """Return the index of a page's mask, which must be the next page and of the same size."""
    if page.index + 1 == len(pages):
        return None
    following = pages[page.index + 1]
    is_its_mask = following.is_mask and following.shaped[2:4] == page.shaped[2:4]
    return following.index if is_its_mask else None


def _as_map(file: TiffFile, source: Input, page: TiffPage, pages: list[TiffPage]) -> Map | None:
    """Open a page through GDAL if it is a map, or has a compression that tifffile misreads."""
    assert page.dtype is not None
    is_jpeg_by_band = page.compression == COMPRESSION.JPEG and page.planarconfig == 2
    is_beyond_tifffile = is_jpeg_by_band or page.compression in _FOR_GDAL
    is_stack = len(pages) > 1 and (file.is_imagej or file.is_ome)
    is_alone = page.index == 0 and not is_stack and not file.series[0].is_truncated
    has_more = is_alone and (any(one.is_mask for one in pages) or source.side_files())
    # GDAL would convert CMYK to RGB, and cannot read volumes.
    is_plain = page.photometric != PHOTOMETRIC.SEPARATED and page.imagedepth == 1
    if is_plain and (tiff_tags.is_of_a_map(page) or is_beyond_tifffile or has_more):
        return map_of(source.path, page.index, page.dtype.newbyteorder("="))
    return None


def _ends_early(file: TiffFile, last: TiffPage) -> bool:
    """Return whether tifffile silently stopped at a directory that it could not read."""
    if file.is_ndpi or file.is_scanimage:  # whose offsets are not the standard's
        return False
    try:
        return Directories(cast(BinaryIO, file.filehandle)).following(last.offset) != 0
    except struct.error:
        return False


def _unlisted_pages(file: TiffFile, source: Input, first: Page) -> list[Page]:
    """Return the pages that have no directory, as in MetaMorph and large ImageJ stacks."""
    if not any(series.is_truncated for series in file.series):
        if (file.imagej_metadata or {}).get("images", 1) > file.series[0].size // _area(file):
            raise Refusal("the ImageJ stack is cut short or damaged")
        return []
    page = page_at(file, 0)
    if len(file.series) > 1 or len(file.pages) > 1 or not page.is_final:
        raise Refusal("several stacks with no directory for each page are not supported")
    count = file.series[0].size // page.size
    source.check_size(count * _area(file))
    if page.dataoffsets[0] + count * page.nbytes > file.filehandle.size:
        raise Refusal("the TIFF file is cut short")
    # Metadata about the whole stack belongs on the first page only.
    details = {
        name: value for name, value in first.details.items() if name in (ICC, RESOLUTION, SCALE)
    }
    return [Page(index, details, first.options, is_listed=False) for index in range(1, count)]


def _geo_keys(page: TiffPage) -> dict[int, int]:
    """Return the GeoTIFF keys that hold a single code, by their numbers."""
    directory = page.tags.valueof(_GEO_KEY_DIRECTORY)
    words = list(directory) if isinstance(directory, tuple) else []
    entries = zip(words[4::4], words[5::4], words[7::4], strict=False)
    return {key: code for key, location, code in entries if location == 0}


def _area(file: TiffFile) -> int:
    page = page_at(file, 0)
    return page.imagelength * page.imagewidth


def _with_colour_bands(page: Page, bands: Bands) -> Page:
    """Return the page with its map told which bands form a colour."""
    if page.map and len(bands.groups[0]) == 3 and page.options["planarconfig"]:
        return replace(page, map=replace(page.map, colour=bands.groups[0]))
    return page


def scenes_of(file: TiffFile, source: Input) -> list[Scene]:
    """Group a TIFF's full-size pages into scenes, and describe each page."""
    pages = [page_at(file, index) for index in range(len(file.pages))]
    if not pages:
        raise Refusal("the TIFF file holds no page")
    if file.is_dng or any(page.photometric in _RAW for page in pages):
        raise Refusal(f"this is {CAMERA_RAW}")
    main, lost = _main_pages(file, pages)
    if _ends_early(file, pages[-1]):
        lost[f"whatever follows page {len(pages)}, where the file is cut short or damaged"] = Lost()
    if file.is_ome and len(set(re.findall(r'FileName="([^"]*)"', pages[0].description))) > 1:
        lost["the OME-XML"] = Lost()  # it describes a set of files
    described = {}
    lengths = lengths_of(file, main)
    for page in main:
        _check(file, page)
        details = tiff_tags.details_of(file, page) | lost
        found = _as_map(file, source, page, pages)
        # GDAL finds the mask of the first image alone.
        mask_index = None if found and found.has_mask else _mask_index(pages, page)
        described[page.index] = own = Page(page.index, details, _options(page), found, mask_index)
        details[SCALE] = lengths[page.index]
        if found and found.georeference:
            details[SCALE] = checked_georeference(found.georeference, _geo_keys(page))
        if own.has_mask:
            details[MASK] = True
        if found:
            details |= side_files.details_of(source.path, found.side_files)
    masks = [page for page in pages if page.is_mask and not page.is_reduced]
    if len(masks) > sum(own.has_mask for own in described.values()) and main[0] not in masks:
        details["a mask page that fits no image"] = Lost()

    if 0 in described:
        for unlisted in _unlisted_pages(file, source, described[0]):
            described[unlisted.index] = unlisted

    groups = {}
    for first, group in _channel_groups(file).items():
        if all(index in described for index in group):
            groups[first] = group
    grouped = {index for group in groups.values() for index in group}
    # A microscope's palette is a way to show intensities; they are what is filtered.
    intensities = file.is_imagej or file.is_ome or file.is_lsm
    scenes = []
    for index in described:
        if index in groups or index not in grouped:
            group = groups.get(index, [index])
            directory = described[index].directory(file)
            bands = _bands(
                source, directory, described[index].map, len(group), intensities or len(group) > 1
            )
            scenes.append(
                Scene([_with_colour_bands(described[one], bands) for one in group], bands)
            )
    return scenes
