"""Parse the header of a JPEG XL codestream (ISO/IEC 18181-1, annex D)."""

from typing import NamedTuple

_RATIOS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
SRGB = bytes([1, 13, 0, 1])


class Header(NamedTuple):
    width: int
    height: int
    bits: int = 8  # 0 for floats
    is_animated: bool = False
    extra_channels: tuple[int, ...] = ()  # their types; 0 is alpha
    is_premultiplied: bool = False
    cicp: bytes | None = SRGB  # None for a profile, or a space that has no such code
    loses_its_profile: bool = False  # lossy, so that the decoder gives linear light instead
    transfer_at: int = 0  # the first bit of the curve's code, if it has one


class _Bits:
    """A reader of the header's bit fields."""

    def __init__(self, data: bytes) -> None:
        self.rest = int.from_bytes(data[2:4096], "little")
        self.place = 16
        self.has_profile = False
        self.transfer_at = 0

    def take(self, count: int) -> int:
        value = self.rest % 2**count
        self.rest = self.rest >> count
        self.place += count
        return value

    def choice(self, *ways: tuple[int, int]) -> int:
        """Read a number whose first two bits choose an offset and a count of further bits."""
        offset, count = ways[self.take(2)]
        return offset + self.take(count)

    def enumerated(self) -> int:
        return self.choice((0, 0), (1, 0), (2, 4), (18, 6))

    def size(self, is_preview: bool = False) -> tuple[int, int]:
        in_eighths = self.take(1)

        def side() -> int:
            if is_preview and in_eighths:
                return 8 * self.choice((16, 0), (32, 0), (1, 5), (33, 9))
            if is_preview:
                return self.choice((1, 6), (65, 8), (321, 10), (1345, 12))
            if in_eighths:
                return 8 * (1 + self.take(5))
            return self.choice((1, 9), (1, 13), (1, 18), (1, 30))

        height = side()
        ratio = self.take(3)
        if not ratio:
            return side(), height
        across, down = _RATIOS[ratio - 1]
        return height * across // down, height

    def depth(self) -> int:
        if not self.take(1):
            return self.choice((8, 0), (10, 0), (12, 0), (1, 6))
        self.choice((32, 0), (16, 0), (24, 0), (1, 6))
        self.take(4)
        return 0

    def extra_channel(self) -> tuple[int, bool]:
        if self.take(1):
            return 0, False
        kind = self.enumerated()
        self.depth()
        self.choice((0, 0), (3, 0), (4, 0), (1, 3))
        self.take(8 * self.choice((0, 0), (0, 4), (16, 5), (48, 10)))
        if kind == 2:
            self.take(64)
        if kind == 5:
            self.choice((1, 0), (0, 2), (3, 4), (19, 8))
        return kind, kind == 0 and bool(self.take(1))

    def colour(self) -> bytes | None:
        if self.take(1):
            return SRGB
        self.has_profile = bool(self.take(1))
        space = self.enumerated()
        if self.has_profile or space > 1 or self.enumerated() != 1:  # white is D65
            return None
        primaries = {1: 1, 9: 9, 11: 12}.get(self.enumerated()) if space == 0 else 1
        if primaries is None or self.take(1):  # a plain gamma
            return None
        self.transfer_at = self.place
        return bytes([primaries, self.enumerated(), 0, 1])


def header_of(codestream: bytes) -> Header:
    bits = _Bits(codestream)
    width, height = bits.size()
    if bits.take(1):  # all else is as usual
        return Header(width, height)
    if bits.take(1):  # the rarer fields follow
        bits.take(3)  # the orientation, which the decoder applies
        for is_preview in False, True:
            if bits.take(1):
                bits.size(is_preview)
        if bits.take(1):
            return Header(width, height, is_animated=True)
    depth = bits.depth()
    bits.take(1)  # whether 16-bit buffers suffice
    count = bits.choice((0, 0), (1, 0), (2, 4), (1, 12))
    extra = [bits.extra_channel() for _ in range(count)]
    is_xyb = bool(bits.take(1))
    cicp = bits.colour()
    return Header(
        width,
        height,
        depth,
        extra_channels=tuple(kind for kind, _ in extra),
        is_premultiplied=any(is_premultiplied for _, is_premultiplied in extra),
        cicp=cicp,
        loses_its_profile=is_xyb and bits.has_profile,
        transfer_at=bits.transfer_at,
    )


def with_transfer(codestream: bytes, transfer: int) -> bytes:
    """Return a lossless codestream with another transfer curve in its header.

    The codes from 2 to 17 all have the same length, so one can replace another in place.
    """
    header = header_of(codestream)
    if not (header.cicp and header.transfer_at and {header.cicp[1], transfer} <= {*range(2, 18)}):
        return codestream
    size = header.transfer_at // 8 + 2
    start = int.from_bytes(codestream[:size], "little")
    start += (transfer - header.cicp[1]) << (header.transfer_at + 2)
    return start.to_bytes(size, "little") + codestream[size:]
