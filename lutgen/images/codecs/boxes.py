"""The boxes that AVIF, JPEG XL and JPEG 2000 files are made of (ISO/IEC 14496-12)."""

import struct
from collections.abc import Iterator

from lutgen.errors import Refusal
from lutgen.images.details import Lost, unread

Box = tuple[bytes, bytes]


def boxes(data: bytes) -> Iterator[Box]:
    """Yield the type and the content of each box."""
    at = 0
    while at + 8 <= len(data):
        size, kind = struct.unpack_from(">I4s", data, at)
        header = 8
        if size == 0:  # to the end of the file
            size = len(data) - at
        elif size == 1:  # a longer number follows
            (size,) = struct.unpack_from(">Q", data, at + 8)
            header = 16
        if size < header or at + size > len(data):
            raise Refusal("the file is cut short or damaged")
        yield kind, data[at + header : at + size]
        at += size


def unread_boxes(data: bytes) -> dict[str, object]:
    """Return details for the top-level boxes of an AVIF or HEIC file that no image uses.

    The video of a motion photo is one example.
    """
    found: dict[str, object] = {}
    try:
        for kind, _ in boxes(data):
            if kind not in (b"ftyp", b"meta", b"mdat", b"free", b"skip"):
                found[f"the box {kind.decode('latin-1')}"] = Lost()
    except ValueError:
        found |= unread(b"no box")
    return found


def box(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I4s", len(body) + 8, kind) + body


def joined(parts: list[Box]) -> bytes:
    return b"".join(box(kind, body) for kind, body in parts)
