"""JPEG XL, written lossless. libjxl codes the pixels; this module handles the boxes."""

from typing import BinaryIO

import imagecodecs
import numpy as np

from lutgen.errors import Refusal
from lutgen.images.channels import with_channels, without_lone_channel
from lutgen.images.codecs import exif
from lutgen.images.codecs.boxes import boxes, joined
from lutgen.images.codecs.jpeg_xl_header import SRGB, header_of, with_transfer
from lutgen.images.details import CICP, GAMMA, XMP, Lost, Output
from lutgen.images.frame import Frame, Input
from lutgen.images.samples import at_bits, from_samples, straighten
from lutmorph.internal import threads

_IMAGE_BOXES = (b"JXL ", b"ftyp", b"jxlc", b"jxlp", b"jxll", b"jxli", b"Exif")
_OWN_SPACE = "its ICC profile or custom colour space, which was not used to choose the table"
_LINEAR = bytes([1, 8, 0, 1])
_NAMED = {b"jbrd": "the data that rebuilds its JPEG", b"jhgm": "the gain map"}


def _unpacked(data: bytes) -> tuple[bytes, dict[bytes, bytes]]:
    """Return the codestream, and the boxes keyed by their types."""
    if data.startswith(b"\xff\x0a"):
        return data, {}
    found = {}
    stream = []
    for kind, body in boxes(data):
        if kind == b"brob":
            kind = body[:4]
            body = bytes(imagecodecs.brotli_decode(body[4:]))
        if kind in (b"jxlc", b"jxlp"):
            stream.append(body[4:] if kind == b"jxlp" else body)
        found[kind] = body
    return b"".join(stream), found


def read(source: Input) -> list[Frame]:
    data = source.path.read_bytes()
    stream, found = _unpacked(data)
    header = header_of(stream)
    if header.is_animated or header.extra_channels not in ((), (0,)):
        raise Refusal("JPEG XL with an animation, or with channels besides alpha, is not supported")
    if header.loses_its_profile:
        raise Refusal(
            "lossy JPEG XL with an ICC profile is not supported, as the decoder gives other "
            "colours; convert it with djxl"
        )
    source.check_size(header.width * header.height)
    stored = with_channels(imagecodecs.jpegxl_decode(data, numthreads=threads()))
    pixels, samples = from_samples(stored, 2**header.bits - 1 if header.bits else None)
    details: dict[str, object] = {}
    if header.cicp is None:
        details[_OWN_SPACE] = Lost()
    elif header.cicp != SRGB:
        details[CICP] = header.cicp
    for kind, body in found.items():
        if kind == b"xml ":
            details[XMP] = body
        elif kind not in _IMAGE_BOXES:
            details[_NAMED.get(kind, f"the box {kind.decode('latin-1')}")] = Lost()
    frame = Frame(straighten(pixels) if header.is_premultiplied else pixels, details, samples)
    return [exif.with_exif(frame, exif.from_box(found.get(b"Exif", b"")), turns=False)]


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    values, bits = at_bits(frames[0].pixels, frames[0].samples)
    if values.dtype == np.float64:
        output.changes.append("JPEG XL holds floats of 32 bits, so rounding makes new colours")
        values = values.astype(np.float32)
        bits = 32
    # Told that it is grey, the encoder takes the rows of grey and alpha for an animation's frames.
    data = bytes(
        imagecodecs.jpegxl_encode(
            without_lone_channel(values),
            lossless=True,
            usecontainer=True,
            planar=False,
            bitspersample=bits,
            numthreads=threads(),
            effort=3,
        )
    )
    # The encoder chooses the curve by the type of the samples, so it is set afterwards.
    is_linear = output.peek(GAMMA, float) == 1
    wanted = output.peek(CICP, bytes) or (_LINEAR if is_linear else SRGB)
    stream = with_transfer(_unpacked(data)[0], wanted[1])
    written = header_of(stream).cicp
    if written == wanted:
        output.take(CICP, bytes)
    if written == _LINEAR and is_linear:
        output.take(GAMMA, float)
    tags = exif.take_with_resolution(output)
    xmp = output.take(XMP, bytes)
    parts = [(kind, body) for kind, body in boxes(data) if kind not in (b"jxlc", b"jxlp")]
    parts.append((b"jxlc", stream))
    if tags:
        parts.append((b"Exif", bytes(4) + tags))
    if xmp:
        parts.append((b"xml ", xmp))
    file.write(joined(parts))
