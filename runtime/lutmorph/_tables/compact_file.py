"""Read, write and interpolate a compact table. docs/exports.md describes the format."""

import json
import math
import zlib
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .._base.errors import Refusal
from .._base.pixels import COLOURS, Array
from .gamut import CURVE_SAMPLES, Gamut
from .hdf5_file import TableError
from .sampled_gamut import gamut_of, grid_of_text

MAGIC = b"LUTMCOMP"
# Versions 3 and 4 hold a sampled gamut in their recipe. 2 and 4 expect stretched images.
_VERSIONS = (1, 2, 3, 4)
MOST_BYTES = (32 << 20) + len(MAGIC)  # more than the largest grid with any recipe
MOST_NODES, MOST_LEVELS = 128, 256
# Mark i is the value at this rank.
MARK_RANKS = np.minimum(256 * np.arange(257) ** 2, COLOURS - 1)
_NO_THRESHOLD = 2**32 - 1
_CHECKED_FROM = 16
_HEADER = np.dtype(
    [
        ("magic", "S8"),
        ("version", "<u4"),
        ("checksum", "<u4"),
        ("size", "<u4"),
        ("levels", "<u4"),
        ("threshold", "<u4"),
        ("text", "<u4"),
        ("matrix", "<f8", (3, 3)),
        ("white", "<f8", 3),
        ("curve", "<f8", 256),
        ("marks", "<u4", 257),
        ("reserved", "<u4"),
    ]
)


class Compact(NamedTuple):
    """The decoded parts of a compact table."""

    nodes: Array  # uint16 (size, size, size, fields), with two fields if there are levels
    levels: int
    marks: Array
    threshold: int | None
    gamut: Gamut
    about: Mapping[str, object]
    stretches: bool = False

    @property
    def version(self) -> int:
        return 1 + self.stretches + 2 * (not self.gamut._is_matrix)


def encode(compact: Compact) -> bytes:
    """Return the bytes of a compact table's file."""
    text = json.dumps(compact.about).encode()
    gamut = compact.gamut
    header = np.zeros((), _HEADER)
    header["magic"] = MAGIC
    header["version"] = compact.version
    header["size"] = len(compact.nodes)
    header["levels"] = compact.levels
    header["threshold"] = _NO_THRESHOLD if compact.threshold is None else compact.threshold
    header["text"] = len(text)
    header["matrix"] = gamut.matrix
    header["white"] = gamut.white
    header["curve"] = gamut.curve[::257]
    header["marks"] = compact.marks
    body = compact.nodes.astype("<u2").tobytes() + text
    header["checksum"] = zlib.crc32(header.tobytes()[_CHECKED_FROM:] + body)
    return header.tobytes() + body


def decode(data: bytes) -> Compact:
    """Check the whole of a compact table's file, and return its parts."""
    damaged = TableError("the compact table is cut short or damaged")
    if len(data) < _HEADER.itemsize or not data.startswith(MAGIC):
        raise damaged
    header = np.frombuffer(data, _HEADER, 1)[0]
    if header["version"] not in _VERSIONS:
        raise TableError(f"compact format {header['version']} is not one that this release reads")
    size = int(header["size"])
    levels = int(header["levels"])
    threshold = int(header["threshold"])
    shape = size, size, size, 2 if levels else 1
    text_start = _HEADER.itemsize + 2 * math.prod(shape)
    checks = (
        2 <= size <= MOST_NODES and levels <= MOST_LEVELS,
        len(data) == text_start + int(header["text"]) <= MOST_BYTES,
        zlib.crc32(data[_CHECKED_FROM:]) == header["checksum"],
        threshold < COLOURS or threshold == _NO_THRESHOLD,
        all((np.abs(header[name]) < 1e9).all() for name in ("matrix", "white", "curve")),
        (header["white"] > 1e-9).all() and (header["marks"][1:] >= header["marks"][:-1]).all(),
    )
    if not all(checks):
        raise damaged
    curve = np.interp(np.arange(CURVE_SAMPLES), np.arange(256) * 257, header["curve"])
    gamut = Gamut(curve, header["matrix"].astype(np.float64), header["white"].astype(np.float64))
    about = _about(data[text_start:])
    recipe = about["recipe"]
    if isinstance(recipe, dict) and isinstance(recipe.get("grid"), str):
        with suppress(Refusal):
            gamut = gamut_of(gamut._arrays | {"gamut/grid": grid_of_text(recipe["grid"])})
    nodes = np.frombuffer(data, "<u2", math.prod(shape), _HEADER.itemsize).astype(np.uint16)
    marks = header["marks"].astype(np.uint32)
    return Compact(
        nodes.reshape(shape),
        levels,
        marks,
        threshold if threshold < COLOURS else None,
        gamut,
        about,
        stretches=bool(header["version"] % 2 == 0),
    )


def _about(text: bytes) -> Mapping[str, object]:
    """Parse the JSON text. Bad text is ignored, because the C library never reads it."""
    with suppress(ValueError, RecursionError):
        about = json.loads(text)
        if isinstance(about, dict) and isinstance(about.get("recipe"), dict):
            return about
    return {"recipe": {"order": "unknown"}}


def tetrahedral(nodes: Array, places: Array, unit: int) -> Array:
    """Interpolate a grid at (n, 3) positions, and return (n, fields) integers.

    Both the positions and the results are multiplied by ``unit``.
    """
    size = len(nodes)
    flat = nodes.reshape(size**3, -1)
    strides = np.array([size * size, size, 1])
    cells = np.minimum(places // unit, size - 2)
    parts = places - unit * cells
    axes = np.argsort(-parts, axis=1)
    shares = np.take_along_axis(parts, axes, axis=1)
    weights = -np.diff(shares, axis=1, prepend=unit, append=0)
    corners = np.cumsum(np.column_stack([cells @ strides, strides[axes]]), axis=1)
    return (flat[corners] * weights[..., None]).sum(axis=1)


def values_of(nodes: Array, levels: int, colours: Array) -> Array:
    """Return the value by which each of (n, 3) 8-bit colours is ordered. Codes break ties."""
    fields = tetrahedral(nodes, colours.astype(np.int64) * (len(nodes) - 1), 255)
    if not levels:
        return fields[:, 0]
    level = ((fields[:, 0] >> 8) * ((levels << 24) // 65280)) >> 24
    return (level << 24) | fields[:, 1]


def value_at_rank(marks: Array, rank: int) -> int:
    """Estimate the value of the colour that has a given rank, by interpolating the marks."""
    i = math.isqrt(rank // 256)
    rise = int(marks[i + 1]) - int(marks[i])
    return int(marks[i]) + rise * (rank - 256 * i * i) // (256 * (2 * i + 1))
