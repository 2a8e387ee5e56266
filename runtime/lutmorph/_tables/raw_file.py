"""Read and write the raw table, which Python, C and JavaScript share.

docs/exports.md describes the layout. A file is refused here exactly when ``c/table.c`` refuses it.
"""

import mmap
import struct
from typing import BinaryIO

import numpy as np

from .._base.pixels import COLOURS, Array
from .gamut import srgb
from .hdf5_file import CUBE, Content, TableError, map_file
from .permutations import are_inverse, digest_of

MAGIC = b"LUTMORPH"
# The magic, the version, the number of colours, the offsets of both arrays, and the threshold.
_HEADER = struct.Struct("<8sIIQQI28x")
_ARRAY_BYTES = 4 * COLOURS
_FILE_BYTES = _HEADER.size + 2 * _ARRAY_BYTES
_PLAIN, _WITH_THRESHOLD, _STRETCHING = 1, 2, 3  # the versions


def _header(version: int, threshold: int) -> bytes:
    offsets = _HEADER.size, _HEADER.size + _ARRAY_BYTES
    return _HEADER.pack(MAGIC, version, COLOURS, *offsets, threshold)


def write(
    file: BinaryIO, rank: Array, colour: Array, threshold: int | None, stretches: bool
) -> None:
    """Write a table in the earliest version of the format that can hold it."""
    if threshold is None:
        file.write(_header(_PLAIN, 0))
    else:
        file.write(_header(_STRETCHING if stretches else _WITH_THRESHOLD, threshold))
    for array in rank, colour:
        file.write(np.ascontiguousarray(array, "<u4").data)


def read(file: BinaryIO, start: bytes = b"") -> Content:
    """Map a raw table into memory, or read it if the file cannot be mapped.

    ``start`` holds the bytes that the caller has already read, since a pipe cannot be rewound.
    """
    return decode(map_file(file) or start + file.read(_FILE_BYTES + 1))


def decode(data: bytes | mmap.mmap) -> Content:
    """Check the whole of a raw table, and return its arrays as views of ``data``."""
    damaged = TableError("the table is cut short or damaged")
    if len(data) < _HEADER.size:
        raise damaged
    _, version, *_, stored_threshold = _HEADER.unpack_from(data)
    if version not in (_PLAIN, _WITH_THRESHOLD, _STRETCHING):
        raise TableError(f"this release does not read version {version} of the raw table format")
    threshold = 0 if version == _PLAIN else stored_threshold % COLOURS
    if data[: _HEADER.size] != _header(version, threshold) or len(data) != _FILE_BYTES:
        raise damaged
    words = np.frombuffer(data, "<u4", offset=_HEADER.size).astype(np.uint32, copy=False)
    rank, colour = words.reshape(2, COLOURS)
    if not are_inverse(rank, colour):
        raise TableError("the table is damaged: its two arrays disagree")

    recipe: dict[str, object] = {"order": "unknown"}
    if version != _PLAIN:
        recipe["threshold"] = threshold
    if version == _STRETCHING:
        recipe["stretch"] = True
    # The file holds no gamut, so ΔE is measured in sRGB, as it is in C and JavaScript.
    arrays = {"rank": rank.reshape(CUBE), "colour": colour, **srgb()._arrays}
    return Content(arrays, recipe, digest_of(rank))
