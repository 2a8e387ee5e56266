"""JPEG. libjpeg-turbo codes the pixels; this module handles the segments around them."""

import io
import math
import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
import simplejpeg

from lutgen.base.files import read_bytes
from lutgen.errors import Refusal
from lutgen.images.codecs import cmyk, exif, photoshop
from lutgen.images.codecs.directories import Directories
from lutgen.images.details import EXIF, ICC, RESOLUTION, XMP, Lost, Output, Resolution
from lutgen.images.frame import Frame, Input
from lutmorph.internal import Array

_APP0, _APP1, _APP2, _APP11, _APP13, _APP14 = 0xE0, 0xE1, 0xE2, 0xEB, 0xED, 0xEE
_COMMENT, _SCAN = 0xFE, 0xDA
_XMP = b"http://ns.adobe.com/xap/1.0/\0"
_ICC = b"ICC_PROFILE\0"
_INDEX = b"MPF\0"
# The index of the pictures that follow the first, and a gain map's parameters.
_EXTRA_IMAGE_PREFIXES = (_INDEX, b"urn:iso:std:iso:ts:21496")
_PHOTOSHOP = b"Photoshop 3.0\0"
_TABLE_MARKERS = (0xC4, 0xC8, 0xCC)  # among the markers of frame headers
_ARITHMETIC = 0xC9
_MODES = {1: "GRAY", 3: "RGB", 4: "CMYK"}
_MAX_SEGMENT = 65533  # bytes in a segment
_NO_DENSITY = (0, 1, 1)
_ENDS_EARLY = "the JPEG's data ends early: the file is cut short or damaged"
_NAMES = {b"Photoshop": "IPTC and Photoshop data", b"http://ns.adobe.com/xmp/ext": "extended XMP"}
_MARKER = re.compile(rb"\xff+([^\0\xff])")
# A marker, its body, and where it ends.
Segment = tuple[int, bytes, int]


class Segments(NamedTuple):
    """Metadata segments that only a JPEG can store."""

    found: tuple[tuple[int, bytes], ...]


def _segments(data: bytes) -> Iterator[Segment]:
    """Yield the segments of the header, up to the first scan."""
    at = 2
    marker = 0
    while marker != _SCAN:
        found = _MARKER.search(data, at)
        if not found or found.end() + 2 > len(data):
            raise Refusal(_ENDS_EARLY)
        marker = found[1][0]
        start = found.end()
        at = start + int.from_bytes(data[start : start + 2])
        yield marker, data[start + 2 : at], at


def _packed(marker: int, body: bytes) -> bytes:
    return struct.pack(">BBH", 255, marker, len(body) + 2) + body


def _tidied(data: bytes, segments: list[Segment]) -> bytes:
    """Return the file without its metadata, and without stray bytes between header segments."""
    needed = [
        _packed(marker, body)
        for marker, body, _ in segments
        if marker < _APP0 or marker == _APP14 or body.startswith(b"JFIF\0\1")
    ]
    return b"".join([data[:2], *needed, data[segments[-1][2] :]])


def _header(segments: list[Segment]) -> tuple[int, int, int, int]:
    """Return the coding process, the height, the width and the number of channels."""
    for marker, body, _ in segments:
        if 0xC0 <= marker <= 0xCF and marker not in _TABLE_MARKERS:
            bits, height, width, channels = struct.unpack_from(">BHHB", body)
            if bits != 8:
                raise Refusal(f"JPEG of {bits} bits is not supported")
            if channels not in _MODES:
                raise Refusal(f"JPEG of {channels} channels is not supported")
            return marker, height, width, channels
    raise Refusal("the JPEG has no frame header: the file is damaged")


def _decode(data: bytes, segments: list[Segment], source: Input) -> tuple[Array, str]:
    coding, height, width, channels = _header(segments)
    source.check_size(height * width)
    # Huffman coding takes at least a bit for each block; arithmetic coding can do with less.
    if 8 * (len(data) - segments[-1][2]) < height * width / 64 and coding < _ARITHMETIC:
        raise Refusal(_ENDS_EARLY)
    mode = _MODES[channels]
    for is_tidy in False, True:
        try:
            # The decoder reports only the first problem, so retry without stray header bytes.
            return simplejpeg.decode_jpeg(_tidied(data, segments) if is_tidy else data, mode), mode
        except ValueError as error:
            complaint = str(error)
        if re.search("(?i)premature|bad (huffman|arithmetic)|instead of RST", complaint):
            raise Refusal(_ENDS_EARLY)
    if "extraneous" in complaint:
        source.warn(
            f"the JPEG may be damaged, so look at the result; its decoder says: {complaint}"
        )
    from PIL.JpegImagePlugin import JpegImageFile

    # Pillow handles the remaining cases, such as rare chroma subsamplings.
    pixels = np.atleast_3d(np.asarray(JpegImageFile(io.BytesIO(data))))
    return 255 - pixels if mode == "CMYK" else pixels, mode


def _name(marker: int, body: bytes) -> str:
    if marker == _COMMENT:
        return "the JPEG comment"
    known = (name for start, name in _NAMES.items() if body.startswith(start))
    return next(known, f"JPEG segment APP{marker - _APP0}")


def _of_photoshop(resources: bytes) -> dict[str, object]:
    kept = photoshop.without_thumbnails(resources)
    details: dict[str, object] = {}
    if kept != resources:
        details[photoshop.THUMBNAIL] = Lost(is_preview=True)
    room = _MAX_SEGMENT - len(_PHOTOSHOP)
    parts = [(_APP13, _PHOTOSHOP + kept[at : at + room]) for at in range(0, len(kept), room)]
    if parts:
        details[_NAMES[b"Photoshop"]] = Segments(tuple(parts))
    return details


def _frame(data: bytes, segments: list[Segment], source: Input) -> Frame:
    pixels, mode = _decode(data, segments, source)
    details: dict[str, object] = {}
    others: dict[str, list[tuple[int, bytes]]] = {}
    profile = {}
    resources = b""
    tags = None
    for marker, body, _ in segments:
        if marker == _APP0 and body.startswith(b"JFIF\0") and len(body) >= 12:
            unit, x, y = struct.unpack_from(">BHH", body, 7)
            if x and y and (unit in (1, 2) or x != y):
                per_unit = 2.54 if unit == 2 else 1
                details[RESOLUTION] = Resolution(x * per_unit, y * per_unit, unit in (1, 2))
        elif marker == _APP1 and body.startswith(exif.PREFIX) and tags is None:
            tags = body
        elif marker == _APP1 and body.startswith(_XMP):
            details[XMP] = body.removeprefix(_XMP)
        elif marker == _APP2 and body.startswith(_ICC):
            profile[body[12:13]] = body[14:]
        elif body.startswith(_PHOTOSHOP):
            resources += body.removeprefix(_PHOTOSHOP)
        elif marker == _APP11:
            details["content credentials and other JUMBF boxes"] = Lost()
        elif marker == _APP0:
            details["the JFIF thumbnail"] = Lost(is_preview=True)
        elif marker > _APP0 and marker != _APP14 and not body.startswith(_EXTRA_IMAGE_PREFIXES):
            others.setdefault(_name(marker, body), []).append((marker, body))
    details |= {name: Segments(tuple(found)) for name, found in others.items()}
    if resources:
        details |= _of_photoshop(resources)
    icc = b"".join(profile[number] for number in sorted(profile))
    if mode == "CMYK":
        pixels = cmyk.to_rgb(255 - pixels, icc, str(source.path))
        details[cmyk.INKS] = Lost()
    elif icc:
        details[ICC] = icc
    return exif.with_exif(Frame(pixels, details), tags)


def _indexed_views(index: bytes) -> list[tuple[int, int]]:
    """Return the offset and size of each image of the class "multi-frame" (CIPA DC-007)."""
    tiff = Directories(io.BytesIO(index))
    entry = tiff.entries(tiff.first)[0xB002]
    count = struct.unpack_from(tiff.order + "I", entry, 2)[0] // 16
    views = []
    for number in range(1, count):
        at = tiff.value(entry) + 16 * number
        kind, size, offset = struct.unpack_from(tiff.order + "III", index, at)
        if kind >> 16 & 255 == 2:
            views.append((offset, size))
    return views


def _other_views(data: bytes, segments: list[Segment]) -> list[tuple[int, int]]:
    """Return the offset and size of each further view in a stereo or panorama file."""
    for marker, body, end in segments:
        if marker != _APP2 or not body.startswith(_INDEX):
            continue
        index = body.removeprefix(_INDEX)
        if not index.startswith((b"II*\0", b"MM\0*")):
            return []
        try:
            views = [(end - len(index) + offset, size) for offset, size in _indexed_views(index)]
        except (struct.error, KeyError):
            return []
        return [(at, size) for at, size in views if data.startswith(b"\xff\xd8", at)]
    return []


def read(source: Input) -> list[Frame]:
    data = read_bytes(source.path)
    segments = list(_segments(data))
    frames = [_frame(data, segments, source)]
    end = data.find(b"\xff\xd9", segments[-1][2]) + 2
    rest = len(data[end:].strip(b"\0\xff\r\n ")) if end > 1 else 0
    for at, size in _other_views(data, segments):
        source.check_size(sum(one.pixels[..., 0].size for one in [frames[0], *frames]))
        view = data[at : at + size]
        frames.append(_frame(view, list(_segments(view)), source))
        rest -= size
    if rest > 0:
        trailer = {"what follows the image (a gain map, a preview or a video)": Lost()}
        frames[0] = Frame(frames[0].pixels, {**frames[0].details, **trailer})
    return frames


def _density(output: Output) -> tuple[int, int, int]:
    """Return the JFIF unit and densities, taking the resolution if JFIF can store it.

    JFIF stores whole numbers below 65536, per inch, per centimetre or with no unit.
    """
    dots = output.peek(RESOLUTION, Resolution)
    if dots is None:
        return _NO_DENSITY
    tries = [(1, 1.0), (2, 1 / 2.54)] if dots.per_inch else [(0, 1.0)]
    for tolerance in 1e-9, 2e-3:
        for unit, factor in tries:
            x = dots.x * factor
            y = dots.y * factor
            are_whole = all(math.isclose(round(v), v, rel_tol=tolerance) for v in (x, y))
            if are_whole and round(max(x, y)) < 65536 and (unit or x != y):
                output.take(RESOLUTION, Resolution)
                return unit, round(x), round(y)
    return _NO_DENSITY


def _metadata_segments(output: Output, is_grey: bool) -> list[tuple[int, bytes]]:
    """Return a segment for each detail that is small enough to store."""
    density = _density(output)
    segments = [(_APP0, struct.pack(">5sHBHHH", b"JFIF", 0x101, *density, 0))]
    if len(output.peek(EXIF, bytes) or b"") < _MAX_SEGMENT - 200:
        if density == _NO_DENSITY:
            tags = exif.take_with_resolution(output)
        else:
            tags = output.take(EXIF, bytes)
        if tags:
            segments.append((_APP1, exif.PREFIX + tags))
    xmp = output.peek(XMP, bytes)
    if xmp and len(xmp) <= _MAX_SEGMENT - len(_XMP):
        output.take(XMP, bytes)
        segments.append((_APP1, _XMP + xmp))
    room = _MAX_SEGMENT - len(_ICC) - 2
    if len(output.peek(ICC, bytes) or b"") <= 255 * room:
        profile = output.take_profile(is_grey) or b""
        parts = [profile[at : at + room] for at in range(0, len(profile), room)]
        for number, part in enumerate(parts, 1):
            segments.append((_APP2, _ICC + bytes([number, len(parts)]) + part))
    for own in output.take_all(Segments):
        segments += own.found
    return segments


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    output.remarks.append("JPEG is lossy, so it makes new colours; PNG or TIFF would not")
    output.tolerance = 0.05
    frame = frames[0]
    segments = _metadata_segments(output, frame.is_grey)
    mode, sampling = ("GRAY", "Gray") if frame.is_grey else ("RGB", "444")
    pixels = np.ascontiguousarray(frame.pixels)
    data = simplejpeg.encode_jpeg(pixels, 95, mode, sampling, fastdct=False)
    marker, _, end = next(_segments(data))
    header = [_packed(kind, body) for kind, body in segments]
    file.write(b"".join([data[:2], *header, memoryview(data)[end if marker == _APP0 else 2 :]]))
