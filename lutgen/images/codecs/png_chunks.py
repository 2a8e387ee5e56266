"""Read and write PNG chunks, and compress pixels on several threads."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np

from lutmorph.internal import Array, map_blocks

try:
    from isal import isal_zlib
except ImportError:  # it has no wheel for Windows on ARM
    import zlib as isal_zlib  # type: ignore[no-redef]

SIGNATURE = b"\x89PNG\r\n\x1a\n"
Chunk = tuple[bytes, bytes]
_NONE, _SUB, _UP = range(3)
_BAND_BYTES = 1 << 20
# Each strategy's row filter, whether it uses run-length coding, and a size penalty if it is slow.
_STRATEGIES = ((_UP, False, 1.0), (_SUB, False, 1.0), (_NONE, False, 1.0), (_UP, True, 1.3))
# One row in this many is tried, so that choosing takes the same fraction of the time at any size.
_ROWS_FOR_A_SAMPLE = 48
_MOST_SAMPLES = 12


def chunks(data: bytes) -> Iterator[Chunk]:
    at = len(SIGNATURE)
    while at + 12 <= len(data):
        size, kind = struct.unpack_from(">I4s", data, at)
        yield kind, data[at + 8 : at + 8 + size]
        at = len(data) if kind == b"IEND" else at + size + 12


def write_chunks(file: BinaryIO, parts: Iterable[Chunk]) -> None:
    file.write(SIGNATURE)
    for kind, body in [*parts, (b"IEND", b"")]:
        file.write(struct.pack(">I4s", len(body), kind))
        file.write(body)
        file.write(struct.pack(">I", isal_zlib.crc32(body, isal_zlib.crc32(kind))))


def _filtered(rows: Array, band: slice, kind: int, step: int) -> Array:
    """Apply one of PNG's row filters to a band of rows."""
    part = rows[band]
    out = np.empty((len(part), rows.shape[1] + 1), np.uint8)
    out[:, 0] = kind
    if kind == _SUB:
        out[:, 1 : 1 + step] = part[:, :step]
        np.subtract(part[:, step:], part[:, :-step], out=out[:, 1 + step :])
    elif kind == _UP:
        out[0, 1:] = part[0] - rows[band.start - 1] if band.start else part[0]
        np.subtract(part[1:], part[:-1], out=out[1:, 1:])
    else:
        out[:, 1:] = part
    return out


def _deflated(data: Array, by_runs: bool) -> bytes:
    """Compress data into blocks that end on a byte, so that several bands can be joined."""
    if by_runs:
        runs = zlib.compressobj(1, wbits=-15, strategy=zlib.Z_RLE)
        return runs.compress(data.data) + runs.flush(zlib.Z_SYNC_FLUSH)
    stream = isal_zlib.compressobj(2, wbits=-15)
    return stream.compress(data.data) + stream.flush(isal_zlib.Z_SYNC_FLUSH)


def _best_strategy(rows: Array, step: int) -> tuple[int, bool]:
    """Return the row filter and the coding that compress a sample of rows best."""
    count = min(len(rows) // (2 * _ROWS_FOR_A_SAMPLE) + 1, _MOST_SAMPLES)
    starts = [len(rows) * (2 * number + 1) // (2 * count) for number in range(count)]
    samples = {
        kind: np.vstack([_filtered(rows, slice(y, y + 2), kind, step) for y in starts])
        for kind in (_UP, _SUB, _NONE)
    }
    return min(_STRATEGIES, key=lambda way: way[2] * len(_deflated(samples[way[0]], way[1])))[:2]


def encode(pixels: Array, is_indexed: bool = False) -> tuple[Chunk, list[Chunk]]:
    """Return the header chunk and the compressed data chunks of an image."""
    height, width, channels = pixels.shape
    kind = 3 if is_indexed else (0, 4, 2, 6)[channels - 1]
    header = struct.pack(">IIBBBBB", width, height, 8 * pixels.itemsize, kind, 0, 0, 0)
    big_endian = np.ascontiguousarray(pixels, pixels.dtype.newbyteorder(">"))
    rows = big_endian.reshape(height, -1).view(np.uint8)
    step = channels * pixels.itemsize
    way, by_runs = _best_strategy(rows, step)

    def compress(band: slice) -> tuple[bytes, int, int]:
        data = _filtered(rows, band, way, step)
        return _deflated(data, by_runs), isal_zlib.adler32(data.data), data.size

    bands = map_blocks(compress, height, max(_BAND_BYTES // rows.shape[1], 1))
    # Adler-32 of the whole, from that of each band.
    low = 1
    high = 0
    for _, checksum, size in bands:
        high = (high + (checksum >> 16) + size * (low - 1)) % 65521
        low = (low + (checksum & 65535) - 1) % 65521
    parts = [data for data, _, _ in bands]
    parts[0] = b"\x78\x01" + parts[0]
    parts[-1] += b"\x03\0" + struct.pack(">HH", high, low)
    return (b"IHDR", header), [(b"IDAT", part) for part in parts]
