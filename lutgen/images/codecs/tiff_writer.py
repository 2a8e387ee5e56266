"""Write TIFF pages with their tags, through tifffile."""

import re
import struct
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple
from xml.sax.saxutils import escape

import numpy as np
from tifffile import PHOTOMETRIC, TiffWriter

from lutgen.images import side_files
from lutgen.images.bands import take_bands
from lutgen.images.codecs import maps, tiff_exif, tiff_tags
from lutgen.images.codecs.directories import Directories
from lutgen.images.codecs.tiff_exif import Subdirectory
from lutgen.images.codecs.tiff_pages import MASK, Page
from lutgen.images.codecs.tiff_tags import RawTag, Tags
from lutgen.images.details import (
    ICC,
    NEW_VALUES,
    RESOLUTION,
    XMP,
    Details,
    Output,
    Resolution,
)
from lutgen.images.frame import Frame
from lutmorph.internal import Array, DType, threads

TILE = 512
# Keyword arguments of tifffile's writer.
Options = dict[str, Any]
_PHOTOMETRIC, _COLORMAP, _SHORT = 262, 320, 3


class _Written(NamedTuple):
    """The corrections that a page needs after tifffile has written it."""

    has_resolution: bool
    subdirectories: list[Subdirectory]
    poses_as_grey: bool  # tifffile writes no palette with alpha


class Writer:
    """A writer of TIFF pages with their details."""

    def __init__(self, writer: TiffWriter, byte_order: str, output: Output) -> None:
        self.writer = writer
        self.byte_order = byte_order
        self.output = output
        self._written: list[_Written] = []
        self._source: maps.Map | None = None  # of the first page, if that is stored as it was

    def finish(self, file: BinaryIO) -> None:
        """Correct what tifffile wrote: remove invented resolutions, and add EXIF and palettes."""
        tiff = Directories(file)
        place = tiff.first
        for has_resolution, subdirectories, poses_as_grey in self._written:
            entries = tiff.entries(place)
            if not has_resolution:
                for code in tiff_tags.RESOLUTION_TAGS:
                    entries.pop(code, None)
            for own in subdirectories:
                del entries[own.stand_in]
                entries[own.code] = tiff_exif.append(tiff, own)
            if poses_as_grey:
                palette = struct.pack(tiff.order + "H", PHOTOMETRIC.PALETTE)
                entries[_PHOTOMETRIC] = tiff.entry(_SHORT, 1, palette)
            tiff.rewrite(place, entries)
            place = tiff.following(place)
        file.flush()
        source = self._source
        side_files.take(self.output, keeps_bands=source is not None)
        may_collide = source and source.has_nodata and self.output.peek(NEW_VALUES, bool)
        if source and may_collide and maps.keep_valid(source, Path(file.name)):
            self.output.changes.append(
                "some results equal the nodata value, so a mask takes that value's place"
            )

    def _with_output_name(self, tag: RawTag) -> RawTag:
        """Return a tag with the file name in any OME-XML changed to the output's."""
        code, _, _, text, _ = tag
        if code != tiff_tags.DESCRIPTION or not isinstance(text, bytes) or b"<OME" not in text:
            return tag
        name = escape(self.output.path.name, {'"': "&quot;"}).encode("ascii", "xmlcharrefreplace")
        return tiff_tags.text_tag(code, re.sub(rb'(?<=FileName=")[^"]*', lambda _: name, text))

    def page(
        self,
        data: Array | Iterable[Array],
        dtype: DType,
        options: Options,
        details: Details,
        tags: list[RawTag],
    ) -> None:
        options = {
            "metadata": None,
            "software": False,
            "maxworkers": threads(),
            "buffersize": 1 << 25,
            **options,
        }
        dots = details.get(RESOLUTION)
        xmp = details.get(XMP)
        if "resolution" not in options and isinstance(dots, Resolution):
            # A fraction of two 32-bit numbers, whatever the size.
            parts = 10 ** np.clip(9 - len(str(int(max(dots[:2])))), 0, 6).item()
            fractions = [(round(value * parts), parts) for value in dots[:2]]
            options |= {
                "resolution": fractions,
                "resolutionunit": "inch" if dots.per_inch else "none",
            }
        if isinstance(xmp, bytes):
            tags = [*tags, (700, 1, len(xmp), xmp, True)]
        if "bitspersample" not in options:
            has_palette = options.get("colormap") is not None
            options |= {
                "compression": "zlib",
                "compressionargs": {"level": 1},
                "predictor": dtype.kind == "u" and not has_palette,
            }
        subdirectories = [own for own in details.values() if isinstance(own, Subdirectory)]
        tags = tags + [(own.stand_in, 4, 1, 0, True) for own in subdirectories]
        if options.get("colormap") is not None and dtype.itemsize == 1:
            # tifffile wants 256 entries, even for fewer bits.
            missing = 256 - options["colormap"].shape[1]
            options["colormap"] = np.pad(options["colormap"], ((0, 0), (0, missing)))
            options.pop("bitspersample", None)
        poses_as_grey = options.get("colormap") is not None and bool(options.get("extrasamples"))
        if poses_as_grey:
            colours = options.pop("colormap").ravel()
            tags.append((_COLORMAP, _SHORT, len(colours), colours.tolist(), True))
            options["photometric"] = PHOTOMETRIC.MINISBLACK
        self._written.append(_Written("resolution" in options, subdirectories, poses_as_grey))
        options["extratags"] = [self._with_output_name(tag) for tag in tags]
        if not isinstance(data, np.ndarray):
            self.writer.write(iter(data), dtype=dtype, **options)
        elif data.dtype == bool and options.get("colormap") is not None:
            self.writer.write(data.astype(np.uint8), **options)
        else:
            self.writer.write(data, **options)

    def stored_page(
        self, data: Array | Iterable[Array], dtype: DType, page: Page, **more: object
    ) -> None:
        """Write a page with its original layout and tags, and new pixels."""
        if not self._written:
            self._source = page.map
        tags = [tag for own in page.details.values() if isinstance(own, Tags) for tag in own.raw]
        options = {**page.options, "iccprofile": page.details.get(ICC), **more}
        self.page(data, dtype, options, page.details, tags)

    def _has_our_byte_order(self, detail: Tags | Subdirectory) -> bool:
        return detail.byte_order == self.byte_order

    def _fits_a_new_page(self, tags: Tags) -> bool:
        return not tags.needs_layout and self._has_our_byte_order(tags)

    def new_page(
        self, data: Array | Iterable[Array], frame: Frame, number: int, **more: object
    ) -> None:
        """Write a frame that has no original TIFF layout to return to."""
        output = self.output
        options: Options = {
            "photometric": "minisblack" if frame.is_grey else "rgb",
            "planarconfig": "contig" if frame.pixels.shape[2] > 1 else None,
            "extrasamples": ["unassalpha"] if frame.has_alpha else None,
            "iccprofile": output.take_profile(frame.is_grey, number),
            **more,
        }
        taken = output.take_all(Tags, self._fits_a_new_page, number)
        tags = [tag for own in taken for tag in own.raw]
        if frame.valid is not None:  # NaN or a mask page stands for these now
            output.take(tiff_tags.NODATA_NAME, Tags, number)
            output.take(MASK, bool, number)
            if marks_by_nan(frame):
                tags.append(tiff_tags.text_tag(tiff_tags.NODATA, b"nan"))
        details: dict[str, object] = {
            RESOLUTION: output.take(RESOLUTION, Resolution, number),
            XMP: output.take(XMP, bytes, number),
        }
        for own in output.take_all(Subdirectory, self._has_our_byte_order, number):
            details[tiff_exif.NAMES[own.code]] = own
        dtype = data.dtype if isinstance(data, np.ndarray) else frame.pixels.dtype
        self.page(data, dtype, options, details, tags)

    def mask_page(self, data: Array | Iterable[Array], **more: object) -> None:
        self.page(data, np.dtype(bool), {"photometric": "mask", "subfiletype": 4, **more}, {}, [])


def marks_by_nan(frame: Frame) -> bool:
    """Return whether every invalid pixel of a frame is NaN, so that no mask is needed."""
    if frame.valid is None or frame.pixels.dtype.kind != "f":
        return False
    return bool(np.isnan(frame.pixels[~frame.valid]).all())


def take_layout(output: Output, count: int) -> None:
    """Mark the details that depend on the layout as written, once all pages are restored."""
    take_bands(output, count)
    for frame in range(count):
        for kind in Tags, Subdirectory, Resolution, bytes, bool:
            output.take_all(kind, frame=frame)


@contextmanager
def writing(file: BinaryIO, details: Details, size: int, output: Output) -> Iterator[Writer]:
    """Open a writer in the byte order of the original file, since tags are copied as bytes."""
    copied = [own for own in details.values() if isinstance(own, Tags | Subdirectory)]
    byte_order = copied[0].byte_order if copied else "<"
    is_big = size > 3_800_000_000
    with TiffWriter(file, bigtiff=is_big, byteorder=">" if byte_order == ">" else "<") as tiff:
        writer = Writer(tiff, byte_order, output)
        yield writer
    writer.finish(file)
