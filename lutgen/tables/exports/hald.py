"""The exact table as a Hald PNG, in which each pixel's colour encodes a rank."""

import json
import struct
from pathlib import Path

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut.recipe import GamutRecipe
from lutgen.tables.exports.common import ExportFormat, check_full
from lutmorph import Table
from lutmorph.internal import (
    COLOURS,
    CUBE,
    assemble,
    from_codes,
    replacing,
    srgb,
    to_codes,
    version_for,
)

_KEYWORD = b"lutgen\0"
_SIDE = 4096


def write(table: Table, path: Path, size: int | None) -> Table:
    from lutgen.images.codecs import png_chunks as png

    check_full(table, "hald", size)
    # Red varies fastest. Transposing one plane at a time keeps the work in the cache.
    pixels = np.empty((*CUBE, 3), np.uint8)
    for green in range(256):
        plane = table.rank[:, green].copy()
        pixels[:, green] = from_codes(np.ascontiguousarray(plane.T))
    header, body = png.encode(pixels.reshape(_SIDE, _SIDE, 3))
    metadata = {
        "format_version": version_for(table.recipe),
        "recipe": table.recipe,
        "digest": table.digest,
    }
    with replacing(path) as file:
        png.write_chunks(file, [header, (b"tEXt", _KEYWORD + json.dumps(metadata).encode()), *body])
    return table


def read(path: Path) -> Table:
    from lutgen import images
    from lutgen.images.codecs import png_chunks as png

    data = path.read_bytes()
    if data[16:25] != struct.pack(">IIB", _SIDE, _SIDE, 8):
        raise Refusal(f"not a table: a Hald PNG has {_SIDE}x{_SIDE} 8-bit pixels")
    texts = (body for kind, body in png.chunks(data) if kind == b"tEXt")
    ours = [text.removeprefix(_KEYWORD) for text in texts if text.startswith(_KEYWORD)]
    metadata = json.loads(ours[0]) if ours else {}
    if metadata.get("format_version", 1) > 3:
        raise Refusal("the Hald table has a newer format than this release reads; upgrade it")
    pixels = images.read(path, COLOURS)[0].image.reshape(*CUBE, -1)
    rank = np.empty(CUBE, np.uint32)
    for green in range(256):
        rank[:, green] = to_codes(pixels[:, green]).T
    recipe = metadata.get("recipe", {"order": "unknown"})
    gamut = GamutRecipe.from_dict(recipe).build() if "white_xy" in recipe else srgb()
    table = assemble({"rank": rank}, gamut, recipe)
    if metadata.get("digest", table.digest) != table.digest:
        raise Refusal("the table is damaged: its ranks do not match its digest")
    return table


FORMAT = ExportFormat("hald", ".png", rb"\x89PNG.{33}tEXtlutgen\0", write, b"\x89PNG\r\n", read)
