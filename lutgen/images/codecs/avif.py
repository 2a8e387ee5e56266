"""AVIF, written lossless. libavif codes the pixels; this module handles the items around them."""

import io
import struct
from typing import BinaryIO

import imagecodecs
import numpy as np

from lutgen.errors import Refusal
from lutgen.images.channels import with_channels, without_lone_channel
from lutgen.images.codecs import exif
from lutgen.images.codecs.boxes import Box, box, boxes, joined, unread_boxes
from lutgen.images.details import CICP, ICC, XMP, Lost, Output
from lutgen.images.formats import BY_SUFFIX
from lutgen.images.frame import Frame, Input
from lutgen.images.samples import at_bits, from_samples, rescale
from lutmorph.internal import Array, threads

# An item's extents: whether they lie in the meta box's own data, and each offset and length.
Locations = dict[int, tuple[bool, list[tuple[int, int]]]]
# The codes of primaries and transfer curve that are read as sRGB. Code 2 means unspecified.
MEANING_SRGB = ((1, 13), (2, 2), (2, 13), (1, 2))
_HIGH_DEPTH, _TWELVE_BITS = 64, 32
_NAMED = {
    b"clap": "the crop",
    b"pasp": "the pixel aspect",
    b"clli": "the light levels",
    b"mdcv": "the mastering display",
}


def _locations(body: bytes) -> Locations:
    """Parse the ``iloc`` box, which says where each item's data lies."""
    stream = io.BytesIO(body[6:])
    version = body[0]

    def number(size: int) -> int:
        return int.from_bytes(stream.read(size))

    offset_size, length_size = divmod(body[4], 16)
    base_size, index_size = divmod(body[5], 16)
    item_size = 4 if version == 2 else 2
    found = {}
    for _ in range(min(number(item_size), len(body))):
        item = number(item_size)
        method = number(2) if version else 0
        number(2)  # the data reference
        base = number(base_size)
        extents = []
        for _ in range(number(2)):
            if version:
                number(index_size)
            extents.append((base + number(offset_size), number(length_size)))
        found[item] = method == 1, extents
    return found


def _associations(body: bytes) -> dict[int, list[int]]:
    """Return each item's property numbers, from 1. The top bit marks an essential property."""
    stream = io.BytesIO(body[8:])
    found = {}
    while item := int.from_bytes(stream.read(4 if body[0] else 2)):
        size = 2 if body[3] & 1 else 1
        found[item] = [int.from_bytes(stream.read(size)) for _ in range(stream.read(1)[0])]
    return found


def _properties(meta: dict[bytes, bytes]) -> list[Box]:
    """Return the property boxes of the primary image."""
    inner = dict(boxes(meta[b"iprp"]))
    known = list(boxes(inner[b"ipco"]))
    numbers = _associations(inner[b"ipma"])[int.from_bytes(meta[b"pitm"][4:])]
    limit = 2**15 if inner[b"ipma"][3] & 1 else 2**7
    return [known[number % limit - 1] for number in numbers if number % limit]


def _items(meta: dict[bytes, bytes], data: bytes) -> dict[bytes, bytes]:
    """Return the content of each item, keyed by the item's type."""
    locations = _locations(meta[b"iloc"])
    found = {}
    for _, body in boxes(meta[b"iinf"][8 if meta[b"iinf"][0] else 6 :]):
        end = 8 if body[0] == 3 else 6
        is_inside, extents = locations.get(int.from_bytes(body[4:end]), (False, []))
        holder = meta.get(b"idat", b"") if is_inside else data
        found[body[end + 2 : end + 6]] = b"".join(holder[at : at + size] for at, size in extents)
    return found


def _bits(meta: dict[bytes, bytes], properties: dict[bytes, bytes]) -> int:
    if b"pixi" in properties:
        return properties[b"pixi"][5]
    of_any_item = dict(boxes(dict(boxes(meta[b"iprp"]))[b"ipco"]))
    flags = of_any_item[b"av1C"][2]
    if flags & _TWELVE_BITS:
        return 12
    return 10 if flags & _HIGH_DEPTH else 8


def read(source: Input) -> list[Frame]:
    data = source.path.read_bytes()
    top = dict(boxes(data))
    if b"moov" in top:
        raise Refusal("an AVIF animation is a video; examples/video.py filters one through ffmpeg")
    meta = dict(boxes(top[b"meta"][4:]))
    properties = _properties(meta)
    items = _items(meta, data)
    width, height = struct.unpack_from(">II", dict(properties)[b"ispe"], 4)
    source.check_size(width * height)
    limits = BY_SUFFIX[".avif"]
    if max(width, height) > limits.longest or width * height > limits.most_pixels:
        raise Refusal(f"an AVIF of {width}×{height} pixels is larger than libavif supports")
    stored = with_channels(imagecodecs.avif_decode(data, numthreads=threads()))
    pixels, samples = from_samples(stored, 2 ** _bits(meta, dict(properties)) - 1)
    details: dict[str, object] = {XMP: items[b"mime"]} if b"mime" in items else {}
    details |= unread_boxes(data)
    if b"tmap" in items:
        details["the gain map"] = Lost()
    if b"thmb" in meta.get(b"iref", b"") or b"auxiliary:depth" in meta[b"iprp"]:
        details["thumbnails and depth images"] = Lost()
    for kind, body in properties:
        if kind == b"colr" and body[:4] != b"nclx":
            details[ICC] = body[4:]
        elif kind == b"colr" and (body[5], body[7]) not in MEANING_SRGB:
            details[CICP] = bytes([body[5], body[7], 0, 1])
        elif kind == b"irot":
            pixels = np.rot90(pixels, body[0] % 4)
        elif kind == b"imir":
            pixels = np.flip(pixels, body[0] % 2)
        elif kind in _NAMED:
            details[_NAMED[kind]] = Lost()
    if ICC in details:
        details.pop(CICP, None)  # in AVIF the profile takes precedence
    tags = exif.from_box(items.get(b"Exif", b""))
    return [exif.with_exif(Frame(pixels, details, samples), tags, turns=False)]


def at_8_10_or_12_bits(frame: Frame, output: Output) -> tuple[Array, int]:
    """Return a frame's values at a depth that AVIF and HEIC store, and that depth."""
    values, bits = at_bits(frame.pixels, frame.samples)
    if bits in (8, 10, 12):
        return values, bits
    if bits > 12:
        output.changes.append("the format holds 12 bits, so rounding makes new colours")
    return rescale(frame.pixels, 65535, np.uint16, 4095), 12


def _with_items(data: bytes, profile: bytes | None, extra: dict[bytes, bytes]) -> bytes:
    """Add a profile and metadata items to libavif's file, moving all data to one final box."""
    top = dict(boxes(data))
    meta = dict(boxes(top[b"meta"][4:]))
    main = int.from_bytes(meta[b"pitm"][4:])
    contents = {
        item: b"".join(data[at : at + size] for at, size in extents)
        for item, (_, extents) in _locations(meta[b"iloc"]).items()
    }
    entries = meta[b"iinf"][6:]
    references = meta.get(b"iref", bytes(4))
    for kind, content in extra.items():
        item = max(contents) + 1
        contents[item] = content
        entries += box(b"infe", struct.pack(">B3xH2x", 2, item) + kind)
        references += box(b"cdsc", struct.pack(">HHH", item, 1, main))
    meta[b"iinf"] = struct.pack(">4xH", len(contents)) + entries
    if extra:
        meta[b"iref"] = references
    if profile:
        inner = dict(boxes(meta[b"iprp"]))
        inner[b"ipco"] += box(b"colr", b"prof" + profile)
        numbers = _associations(inner[b"ipma"])
        numbers[main].append(len(list(boxes(inner[b"ipco"]))))
        rows = (struct.pack(">HB", item, len(own)) + bytes(own) for item, own in numbers.items())
        inner[b"ipma"] = inner[b"ipma"][:8] + b"".join(rows)
        meta[b"iprp"] = joined(list(inner.items()))

    def head(start: int) -> bytes:
        meta[b"iloc"] = struct.pack(">4xBxH", 0x44, len(contents))
        for item, content in contents.items():
            meta[b"iloc"] += struct.pack(">H2xHII", item, 1, start, len(content))
            start += len(content)
        return box(b"ftyp", top[b"ftyp"]) + box(b"meta", bytes(4) + joined(list(meta.items())))

    return head(len(head(0)) + 8) + box(b"mdat", b"".join(contents.values()))


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    frame = frames[0]
    values, bits = at_8_10_or_12_bits(frame, output)
    profile = output.take_profile(frame.is_grey)
    if profile:
        cicp = bytes([2, 2])  # unspecified
    else:
        cicp = output.take(CICP, bytes) or bytes([1, 13])  # sRGB
    encoded = imagecodecs.avif_encode(
        without_lone_channel(values),
        level=100,
        speed=8,
        bitspersample=bits,
        primaries=cicp[0],
        transfer=cicp[1],
        numthreads=threads(),
    )
    data = bytes(encoded)
    extra = {}
    tags = exif.take_with_resolution(output)
    if tags:
        extra[b"Exif\0"] = bytes(4) + tags
    xmp = output.take(XMP, bytes)
    if xmp:
        extra[b"mime\0application/rdf+xml\0"] = xmp
    file.write(_with_items(data, profile, extra) if profile or extra else data)
