"""Read a TIFF's EXIF and GPS directories, and append them to a file, which tifffile cannot do."""

import os
from typing import NamedTuple

from lutgen.errors import Refusal
from lutgen.images.codecs.directories import Directories

NAMES = {34665: "EXIF", 34853: "the GPS tags"}
# This cannot be copied: it holds offsets into the original file, in an undocumented layout.
MAKERS_NOTE = 37500
_INTEROPERABILITY = 40965
# The bytes of one value, by TIFF's numbers for types.
_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 16: 8, 17: 8}
_MOST_BYTES = 1 << 20


class Subdirectory(NamedTuple):
    """An EXIF, GPS or interoperability directory, with its values."""

    code: int  # of the tag that points to it
    byte_order: str
    values: dict[int, tuple[int, bytes]]  # each tag's type and data
    inner: tuple["Subdirectory", ...] = ()

    @property
    def stand_in(self) -> int:
        """The private tag that reserves an entry for this in the page's directory."""
        return 65400 + list(NAMES).index(self.code)


def read(tiff: Directories, code: int, place: int) -> Subdirectory:
    """Read a subdirectory. Raise ValueError, KeyError or struct.error if it is damaged."""
    values = {}
    inner = []
    for tag, entry in tiff.entries(place).items():
        kind, count, field = tiff.parts(entry)
        if tag == _INTEROPERABILITY and code != _INTEROPERABILITY:
            inner.append(read(tiff, tag, tiff.offset_in(entry)))
            continue
        size = count * _SIZES[kind]
        if size > _MOST_BYTES:
            raise Refusal("a value is too large")
        if size > len(field):
            tiff.file.seek(tiff.offset_in(entry))
            field = tiff.file.read(size)
        if len(field) < size:
            raise Refusal("a value is cut short")
        values[tag] = kind, field[:size]
    return Subdirectory(code, tiff.order, values, tuple(inner))


def _end_of_file(tiff: Directories) -> int:
    """Pad the file to an even length, as TIFF offsets require, and return that length."""
    end = tiff.file.seek(0, os.SEEK_END)
    tiff.file.write(bytes(end % 2))
    return end + end % 2


def append(tiff: Directories, directory: Subdirectory) -> bytes:
    """Write a subdirectory at the end of the file, and return the entry that points to it."""
    entries = {inner.code: append(tiff, inner) for inner in directory.inner}
    for tag, (kind, data) in directory.values.items():
        field = data
        if len(data) > tiff.field_size:
            field = tiff.packed_offset(_end_of_file(tiff))
            tiff.file.write(data)
        entries[tag] = tiff.entry(kind, len(data) // _SIZES[kind], field)
    place = _end_of_file(tiff)
    tiff.rewrite(place, entries, following=0)
    kind = 16 if tiff.field_size == 8 else 4
    return tiff.entry(kind, 1, tiff.packed_offset(place))
