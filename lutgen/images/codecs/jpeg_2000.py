"""JPEG 2000, written lossless. OpenJPEG codes the pixels; this module handles the boxes."""

import math
import struct
from typing import BinaryIO, NamedTuple

import imagecodecs

from lutgen.errors import Refusal
from lutgen.images.bands import Bands, choose_groups, take_bands
from lutgen.images.channels import with_channels, without_lone_channel
from lutgen.images.codecs.boxes import Box, box, boxes, joined
from lutgen.images.details import (
    BANDS_OF,
    GEOREFERENCING,
    ICC,
    LAYOUT,
    RESOLUTION,
    XMP,
    Lost,
    Output,
    Resolution,
)
from lutgen.images.frame import Frame, Input
from lutgen.images.samples import at_bits
from lutmorph.internal import Array, threads

_CODESTREAM = b"\xff\x4f\xff\x51"
_XMP = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")
_GEO = bytes.fromhex("b14bf8bd083d4b43a5ae8cd7d5a6ce03")
_GREY = 17  # among the colour spaces
_OPACITY, _PREMULTIPLIED, _OTHER = 1, 2, 65535  # types of channel
_IMAGE_BOXES = (b"jP  ", b"ftyp", b"rreq", b"jp2h", b"jp2c")


class Boxes(NamedTuple):
    """Metadata boxes that only a JP2 file can store."""

    found: tuple[Box, ...]


class Stored(NamedTuple):
    """The stored samples of an image that has more bands than its frames hold."""

    bands: Bands
    samples: Array
    bits: int
    header: bytes


def _header_details(header: bytes) -> dict[str, object]:
    details: dict[str, object] = {}
    for kind, body in boxes(header):
        if kind == b"colr" and body[0] in (2, 3):
            details[ICC] = body[3:]
        elif kind == b"colr" and int.from_bytes(body[3:7]) not in (0, 16, 17, 18):
            raise Refusal("JPEG 2000 in CMYK, L*a*b* or another rare space is not supported")
        elif kind == b"pclr":
            details["the palette"] = Lost()
        elif kind == b"res ":
            down, down_of, across, across_of, *powers = struct.unpack(">4H2b", next(boxes(body))[1])
            if down and down_of and across and across_of:
                x = across / across_of * 10.0 ** powers[1]
                y = down / down_of * 10.0 ** powers[0]
                details[RESOLUTION] = Resolution(x * 0.0254, y * 0.0254)
    return details


def _definitions(header: bytes) -> list[tuple[int, ...]]:
    """Return each channel's number, its type and the colour that it belongs to."""
    return list(struct.iter_unpack(">3H", dict(boxes(header)).get(b"cdef", b"")[2:]))


def _bands(source: Input, header: bytes, count: int, full: int | None, is_map: bool) -> Bands:
    opacities = [one for one in _definitions(header) if one[1] in (_OPACITY, _PREMULTIPLIED)]
    colour = dict(boxes(header)).get(b"colr", b"\0")
    is_rgb = count >= 3 and int.from_bytes(colour[3:7]) != _GREY and b"GRAY" not in colour[:24]
    alpha = None
    if opacities:
        # The decoder has moved the colours to the front.
        alpha = max(opacities[0][0], 3 if is_rgb else 1)
    elif count in (2, 4) and not (is_map or _definitions(header) or source.bands):
        alpha = count - 1
        if header:
            source.warn("it does not define its channels, so the last is taken for alpha")
    groups = choose_groups(source, count, alpha, [0, 1, 2] if is_rgb else None)
    is_premultiplied = any(one[1] == _PREMULTIPLIED for one in opacities)
    return Bands(groups, alpha, full, premultiplied=is_premultiplied)


def _box_details(found: list[Box]) -> dict[str, object]:
    details = _header_details(dict(found).get(b"jp2h", b""))
    if sum(kind == b"jp2c" for kind, _ in found) > 1:
        details["its other codestreams"] = Lost()
    others: dict[str, list[Box]] = {}
    for kind, body in found:
        if kind == b"uuid" and body.startswith(_XMP):
            details[XMP] = body[16:]
        elif kind not in _IMAGE_BOXES:
            is_geo = body.startswith(_GEO) or b"gml.data" in body[:40]
            name = GEOREFERENCING if is_geo else f"the box {kind.decode('latin-1')}"
            others.setdefault(name, []).append((kind, body))
    return details | {name: Boxes(tuple(own)) for name, own in others.items()}


def read(source: Input) -> list[Frame]:
    data = source.path.read_bytes()
    found = [(b"jp2c", data)] if data.startswith(_CODESTREAM) else list(boxes(data))
    stream = next((body for kind, body in found if kind == b"jp2c"), b"")
    header = dict(found).get(b"jp2h", b"")
    details = _box_details(found)
    right, bottom, left, top = struct.unpack_from(">4I", stream, 8)
    (count,) = struct.unpack_from(">H", stream, 40)
    source.check_size((right - left) * (bottom - top) * max(count // 4, 1))
    depths = set(stream[42 : 42 + 3 * count : 3])
    if len(depths) > 1:
        raise Refusal(
            "JPEG 2000 whose channels differ in depth, as with 1-bit alpha, is not supported"
        )
    depth = depths.pop()
    stored = with_channels(imagecodecs.jpeg2k_decode(data, planar=False, numthreads=threads()))
    bits = depth % 128 if depth >= 128 else depth + 1
    full = None if "the palette" in details else 2**bits - 1
    bands = _bands(source, header, stored.shape[2], full, GEOREFERENCING in details)
    if bands.premultiplied or len(bands.groups[0]) + (bands.alpha is not None) < stored.shape[2]:
        details |= {LAYOUT: Stored(bands, stored, depth % 128 + 1, header), BANDS_OF: "JPEG 2000"}
    return list(bands.cut(stored, details))


def _samples(frames: list[Frame], output: Output) -> tuple[Array, int, list[tuple[int, ...]], bool]:
    """Return the samples, their depth, the channel definitions, and whether they are grey."""
    stored = output.peek(LAYOUT, Stored)
    values = stored.bands.restored(stored.samples, frames) if stored else None
    if stored and values is not None:
        take_bands(output, len(frames))
        bands = stored.bands
        bits = stored.bits
        alpha = bands.alpha
        colour = dict(boxes(stored.header)).get(b"colr", b"")
        is_grey = values.shape[2] < 3 or int.from_bytes(colour[3:7]) == _GREY
        opacity = _PREMULTIPLIED if bands.premultiplied else _OPACITY
    else:
        if len(frames) > 1:
            raise Refusal(f"{output.path}: JPEG 2000 holds one image; write a TIFF")
        values, bits = at_bits(frames[0].pixels, frames[0].samples)
        alpha = values.shape[2] - 1 if frames[0].has_alpha else None
        is_grey = frames[0].is_grey
        opacity = _OPACITY
    colours = 1 if is_grey else 3
    definitions: list[tuple[int, ...]] = [(number, 0, number + 1) for number in range(colours)]
    for number in range(colours, values.shape[2]):
        is_alpha = number == alpha
        definitions.append((number, opacity, 0) if is_alpha else (number, _OTHER, _OTHER))
    return values, bits, definitions if len(definitions) > colours else [], is_grey


def _per_metre(per_inch: float) -> tuple[int, int]:
    """Convert dots per inch to dots per metre, as a 16-bit number and a power of ten."""
    value = per_inch / 0.0254
    power = math.ceil(math.log10(value / 65535))
    return round(value / 10.0**power), power


def _resolution_box(dots: Resolution) -> Box:
    down, down_power = _per_metre(dots.y)
    across, across_power = _per_metre(dots.x)
    numbers = struct.pack(">4H2b", down, 1, across, 1, down_power, across_power)
    return b"res ", box(b"resc", numbers)


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    is_bare = output.path.suffix.lower() == ".j2k"
    values, bits, definitions, is_grey = _samples(frames, output)
    spaces = imagecodecs.JPEG2K.CLRSPC
    data = bytes(
        imagecodecs.jpeg2k_encode(
            without_lone_channel(values),
            0,
            reversible=True,
            planar=False,
            bitspersample=bits,
            numthreads=threads(),
            codecformat="j2k" if is_bare else "jp2",
            colorspace=spaces.GRAY if is_grey else spaces.SRGB,
        )
    )
    if is_bare:
        file.write(data)
        return
    top = dict(boxes(data))
    header = dict(boxes(top[b"jp2h"]))
    header.pop(b"cdef", None)
    if definitions:
        rows = (struct.pack(">3H", *row) for row in definitions)
        header[b"cdef"] = struct.pack(">H", len(definitions)) + b"".join(rows)
    profile = output.take_profile(is_grey)
    if profile:
        header[b"colr"] = b"\2\0\0" + profile
    dots = output.peek(RESOLUTION, Resolution)
    if dots and dots.per_inch and output.take(RESOLUTION, Resolution):
        header.update([_resolution_box(dots)])
    top[b"jp2h"] = joined(list(header.items()))
    stream = top.pop(b"jp2c")
    extra = [one for own in output.take_all(Boxes) for one in own.found]
    xmp = output.take(XMP, bytes)
    if xmp:
        extra.append((b"uuid", _XMP + xmp))
    file.write(joined([*top.items(), *extra, (b"jp2c", stream)]))
