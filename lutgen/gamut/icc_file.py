"""Read the header and the tags of an ICC profile (ICC.1:2010)."""

import struct

import numpy as np

from lutgen.gamut.sources import tidy_name
from lutmorph.internal import Array

CURVE_SAMPLES = 256
_MOST_TAGS = 1000
# What reading a tag raises if the tag is missing, cut short or nonsense.
DAMAGE = (ValueError, IndexError, KeyError, struct.error, FloatingPointError)


class IccFile:
    """The bytes of a profile, with its tags by their signatures."""

    def __init__(self, data: bytes) -> None:
        count = min(struct.unpack_from(">I", data, 128)[0], _MOST_TAGS)
        entries = list(struct.iter_unpack(">4sII", data[132 : 132 + 12 * count]))
        self.data = data
        self.device_class = data[12:16]
        self.colour_space = data[16:20]
        self.connection_space = data[20:24]
        self.tags = {name: memoryview(data)[start : start + size] for name, start, size in entries}
        self.is_cut_short = any(start + size > len(data) for _, start, size in entries)

    def numbers(self, name: bytes, count: int, offset: int = 8) -> Array:
        """Return a tag's s15Fixed16 numbers."""
        return np.frombuffer(self.tags[name], ">i4", count, offset) / 65536

    def curve(self, name: bytes) -> Array:
        """Return a tone curve's linear light at each 8-bit value."""
        tag = self.tags[name]
        x = np.linspace(0, 1, CURVE_SAMPLES)
        if bytes(tag[:4]) == b"curv":
            table = np.frombuffer(tag, ">u2", struct.unpack_from(">I", tag, 8)[0], 12)
            if len(table) < 2:
                return x ** (table[0] / 256 if len(table) else 1)
            return np.interp(x, np.linspace(0, 1, len(table)), table / 65535)
        kind = struct.unpack_from(">H", tag, 8)[0]
        given = self.numbers(name, (1, 3, 4, 5, 7)[kind], 12).tolist()
        g, a, b, c, d, e, f = given + [1, 1, 0, 0, 0, 0, 0][len(given) :]
        power = np.maximum(a * x + b, 0) ** g
        return power + c if kind < 3 else np.where(x >= d, power + e, c * x + f)

    @property
    def description(self) -> str:
        """The profile's name, in English if there is a choice. Empty if it cannot be read."""
        try:
            return tidy_name(_text_of(bytes(self.tags[b"desc"])))
        except DAMAGE:
            return ""

    @property
    def luminance(self) -> float | None:
        """The luminance of a display's white, in cd/m², if the profile states it."""
        try:
            luminance = float(self.numbers(b"lumi", 3)[1])
        except DAMAGE:
            return None
        return luminance if luminance > 0 else None


def _text_of(tag: bytes) -> str:
    if tag[:4] == b"mluc":
        count, size = struct.unpack_from(">II", tag, 8)
        records = [struct.unpack_from(">2s2xII", tag, 16 + i * size) for i in range(min(count, 99))]
        _, length, start = min(records, key=lambda record: record[0] != b"en")
        return tag[start : start + length].decode("utf-16-be", "replace").lstrip("\ufeff")
    text = tag[12:] if tag[:4] == b"desc" else tag[8:] if tag[:4] == b"text" else b""
    text = text.partition(b"\0")[0]
    try:  # it should be ASCII, but often is not
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")
