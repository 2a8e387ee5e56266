"""Read and edit TIFF directories in place, so that no offset changes. EXIF uses them too."""

import struct
from typing import BinaryIO


class Directories:
    """The directories of an open TIFF or BigTIFF file."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        file.seek(0)
        start = file.read(4)
        self.order = "<" if start[:2] == b"II" else ">"
        is_big = b"+" in start[2:]
        self._count, self._offset = ("Q", "Q") if is_big else ("H", "I")
        self._entry_size = 20 if is_big else 12
        self.field_size = 8 if is_big else 4  # of an entry's value or offset
        self.first = self.number(self._offset, 8 if is_big else 4)

    def number(self, code: str, place: int) -> int:
        """Read one number with the given `struct` code at an offset in the file."""
        self.file.seek(place)
        return int(struct.unpack(self.order + code, self.file.read(struct.calcsize(code)))[0])

    def entries(self, directory: int) -> dict[int, bytes]:
        """Return each tag's entry as stored: its type, its count, and its value or offset."""
        count = self.number(self._count, directory)
        found = (self.file.read(self._entry_size) for _ in range(count))
        return {struct.unpack_from(self.order + "H", entry)[0]: entry[2:] for entry in found}

    def following(self, directory: int) -> int:
        """Return the offset of the next directory, or 0 after the last one."""
        count = self.number(self._count, directory)
        return self.number(self._offset, self.file.tell() + count * self._entry_size)

    def parts(self, entry: bytes) -> tuple[int, int, bytes]:
        """Split an entry into its type, its count and its value field."""
        kind, count = struct.unpack_from(self.order + "H" + self._offset, entry)
        return kind, count, entry[-self.field_size :]

    def entry(self, kind: int, count: int, field: bytes) -> bytes:
        head = struct.pack(self.order + "H" + self._offset, kind, count)
        return head + field.ljust(self.field_size, b"\0")

    def offset_in(self, entry: bytes) -> int:
        return int(struct.unpack(self.order + self._offset, entry[-self.field_size :])[0])

    def packed_offset(self, place: int) -> bytes:
        return struct.pack(self.order + self._offset, place)

    def value(self, entry: bytes) -> int:
        """Return the single short, long or offset in an entry of a classic TIFF."""
        is_short = struct.unpack_from(self.order + "H", entry)[0] == 3
        return int(struct.unpack_from(self.order + ("H" if is_short else "I"), entry, 6)[0])

    def rewrite(
        self, directory: int, entries: dict[int, bytes], following: int | None = None
    ) -> None:
        """Rewrite a TIFF directory in place. It may shrink, but not grow."""
        following = self.following(directory) if following is None else following
        self.file.seek(directory)
        self.file.write(struct.pack(self.order + self._count, len(entries)))
        for tag in sorted(entries):
            self.file.write(struct.pack(self.order + "H", tag) + entries[tag])
        self.file.write(struct.pack(self.order + self._offset, following))
