"""WebP, always written lossless."""

import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from PIL import Image
from PIL.WebPImagePlugin import WebPImageFile

from lutgen.images.channels import as_colour
from lutgen.images.codecs import exif
from lutgen.images.codecs.pillow import encoded, pixels_of
from lutgen.images.details import ICC, TIMING, XMP, Lost, Output, Timing, unread
from lutgen.images.frame import Frame, Input

_PROFILE, _ALPHA, _EXIF, _XMP, _ANIMATED = 32, 16, 8, 4, 2
_IMAGE_CHUNKS = (b"VP8X", b"VP8 ", b"VP8L", b"ALPH", b"ANIM", b"ANMF", b"EXIF")
_NO_BLENDING = b"\2"


class Chunks(NamedTuple):
    """Chunks that only a WebP file can store."""

    data: bytes


def _chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    at = 12
    end = min(len(data), 8 + int.from_bytes(data[4:8], "little"))
    while at + 8 <= end:
        kind, size = struct.unpack_from("<4sI", data, at)
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + size % 2


def read(source: Input) -> list[Frame]:
    data = source.path.read_bytes()
    found = dict(_chunks(data))
    details = unread(data[8 + int.from_bytes(data[4:8], "little") :])
    for kind, body in found.items():
        if kind in (b"ICCP", b"XMP "):
            details[ICC if kind == b"ICCP" else XMP] = body
        elif kind == b"C2PA":
            details["content credentials"] = Lost()
        elif kind not in _IMAGE_CHUNKS:
            details[f"WebP chunk {kind.decode('latin-1')}"] = Chunks(_chunk(kind, body))
    frames = []
    with WebPImageFile(source.path) as image:
        source.check_size(image.width * image.height * image.n_frames)
        for number in range(image.n_frames):
            image.seek(number)
            pixels = pixels_of(image)
            own = dict(details)
            if image.n_frames > 1:
                own[TIMING] = Timing(image.info["duration"], image.info["loop"])
            frames.append(exif.with_exif(Frame(pixels, own), found.get(b"EXIF")))
    return frames


def _chunk(kind: bytes, body: bytes) -> bytes:
    return kind + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)


def _triples(*values: int) -> bytes:
    return b"".join(min(value, 2**24 - 1).to_bytes(3, "little") for value in values)


def _pixels_chunk(frame: Frame) -> bytes:
    image = Image.fromarray(as_colour(frame.pixels))
    return encoded(image, "WEBP", lossless=True, exact=True)[12:]


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    """Encode frames one by one: libwebp's animator merges equal ones and drops hidden colours."""
    first = frames[0]
    height, width = first.pixels.shape[:2]
    icc = output.take_profile(is_grey=False)
    xmp = output.take(XMP, bytes)
    tags = exif.take_with_resolution(output)
    others = output.take_all(Chunks)
    size = _triples(width - 1, height - 1)
    animated = len(frames) > 1
    features = {_PROFILE: icc, _ALPHA: first.has_alpha, _EXIF: tags, _XMP: xmp, _ANIMATED: animated}
    flags = sum(flag for flag, present in features.items() if present)
    parts = []
    if flags & ~_ALPHA or others:  # the simple form holds pixels and alpha alone
        parts.append(_chunk(b"VP8X", struct.pack("<I", flags) + size))
    if icc:
        parts.append(_chunk(b"ICCP", icc))
    if animated:
        timings = output.take_timings()
        parts.append(_chunk(b"ANIM", struct.pack("<IH", 0, min(timings[0].plays, 65535))))
        for frame, timing in zip(frames, timings, strict=True):
            if timing.milliseconds >= 2**24:
                output.changes.append("WebP holds delays of up to 16,777 seconds")
            place = _triples(0, 0) + size + _triples(round(timing.milliseconds)) + _NO_BLENDING
            parts.append(_chunk(b"ANMF", place + _pixels_chunk(frame)))
    else:
        parts.append(_pixels_chunk(first))
    if tags:
        parts.append(_chunk(b"EXIF", tags))
    if xmp:
        parts.append(_chunk(b"XMP ", xmp))
    parts += [own.data for own in others]
    file.write(_chunk(b"RIFF", b"".join([b"WEBP", *parts])))
