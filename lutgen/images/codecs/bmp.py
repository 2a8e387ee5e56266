"""BMP, through Pillow, with its resolution and ICC profile."""

import struct
from dataclasses import replace
from typing import BinaryIO

import numpy as np
from PIL.BmpImagePlugin import BmpImageFile

from lutgen.images.channels import as_colour
from lutgen.images.codecs import pillow
from lutgen.images.details import ICC, RESOLUTION, Output, Resolution, unread
from lutgen.images.frame import Frame, Input

_RESOLUTION_AT = 38


def read(source: Input) -> list[Frame]:
    frame = pillow.read_single(BmpImageFile, source)[0]
    details = dict(frame.details)
    with open(source.path, "rb") as file:
        header = file.read(138)
        if header[14] >= 40:
            x, y = struct.unpack_from("<ii", header, _RESOLUTION_AT)
            if x > 0 and y > 0:
                details[RESOLUTION] = Resolution(x * 0.0254, y * 0.0254)
        if header[14] >= 124 and header[70:74] == b"DEBM":
            offset, size = struct.unpack_from("<II", header, 126)
            file.seek(14 + offset)
            details[ICC] = file.read(min(size, source.path.stat().st_size))
        stated_size = int.from_bytes(header[2:6], "little")
        if stated_size > len(header):
            file.seek(stated_size)
            details |= unread(file.read(4096))
    return [replace(frame, details=details)]


def _with_profile(data: bytearray, profile: bytes) -> bytearray:
    """Return the file with a version 5 header and an embedded ICC profile."""
    pixels_at, size = struct.unpack_from("<II", data, 10)
    header = data[14 : 14 + size].ljust(124, b"\0")
    rest = data[14 + size :]
    struct.pack_into("<I", header, 0, 124)
    header[56:60] = b"DEBM"
    struct.pack_into("<III", header, 108, 4, 124 + len(rest), len(profile))
    start = struct.pack("<2sI4xI", b"BM", 138 + len(rest) + len(profile), pixels_at + 124 - size)
    return bytearray(start + header + rest + profile)


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    frame = frames[0]
    if frame.has_alpha:
        import imagecodecs  # Pillow's header does not declare the alpha

        data = bytearray(imagecodecs.bmp_encode(np.ascontiguousarray(as_colour(frame.pixels))))
    else:
        data = bytearray(pillow.encoded(pillow.image_of(frame, output), "BMP"))
    dots = output.peek(RESOLUTION, Resolution)
    per_metre = [0, 0]
    if dots and dots.per_inch and max(dots[:2]) / 0.0254 < 2**31 - 1:
        output.take(RESOLUTION, Resolution)
        per_metre = [round(value / 0.0254) for value in dots[:2]]
    struct.pack_into("<ii", data, _RESOLUTION_AT, *per_metre)
    profile = output.take_profile(is_grey=False)
    file.write(_with_profile(data, profile) if profile else data)
