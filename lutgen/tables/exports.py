"""Tables in other formats, and back. docs/exports.md describes each."""

from __future__ import annotations

import json
import re
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

import lutmorph
from lutgen.base import parsing
from lutgen.base.options import whole_number
from lutgen.errors import OptionError, Refusal, notice
from lutgen.gamut.recipe import GamutRecipe, describe
from lutgen.plan import Plan, files_named
from lutgen.tables.either_kind import compact_of
from lutmorph import Table, TableError
from lutmorph.internal import (
    COLOURS,
    CUBE,
    Array,
    PathLike,
    are_inverse,
    assemble,
    best_fit,
    compact_format,
    distance_between,
    from_codes,
    replacing,
    srgb,
    to_codes,
    version_for,
)

SUFFIXES = {
    "compact": ".lmc",
    "c": ".c",
    "raw": ".raw",
    "npy": ".npy",
    "hald": ".png",
    "cube": ".cube",
    "h5": ".h5",
}
_STARTS = {
    "compact": re.escape(compact_format.MAGIC),
    "c": rb"/\* A compact table, written by lutgen",
    "raw": rb"LUTMORPH",
    "npy": rb"\x93NUMPY.{,80}'<u4'.{,60}\(256, 256, 256\)",
    "hald": rb"\x89PNG.{33}tEXtlutgen\0",
    "cube": rb'(#[^\n]*\n)?TITLE "lutgen ranks',
    "h5": rb"\x89HDF.*lutgen-table",
}
_RAW_HEADER = struct.Struct("<8sIIQQI28x")
# The ranks, and perhaps the colours.
Arrays = dict[str, Array]
# What an export holds besides ranks: a recipe, and perhaps a digest.
About = dict[str, Any]
# In .npy, the name of this field is all that can tell of stretching.
_STRETCHED = np.dtype([("rank_of_stretched_colour", "<u4")])
_HALD_KEYWORD = b"lutgen\0"
_HALD_SIDE = 4096
_MOST_FOR_OCIO = 129


def _raw_header(threshold: int | None, stretches: bool) -> bytes:
    """Version 2 adds the threshold, and 3 stretching. A table gets the first that holds it."""
    version = 1 if threshold is None else 2 + stretches
    return _RAW_HEADER.pack(b"LUTMORPH", version, COLOURS, 64, 64 + 4 * COLOURS, threshold or 0)


def _write_c(file: BinaryIO, table: Table, stem: str) -> None:
    compact = compact_of(table)
    assert compact is not None
    data = compact_format.encode(compact)
    name = "lm_table_" + re.sub(r"[^0-9A-Za-z]", "_", stem)
    words = np.frombuffer(data + bytes(-len(data) % 4), "<u4").tolist()
    rows = (",".join(f"{word}u" for word in words[i : i + 8]) for i in range(0, len(words), 8))
    body = ",\n".join(rows)
    declarations = f"extern const uint32_t {name}_data[];\nextern const size_t {name}_size;"
    file.write(
        f"/* A compact table, written by lutgen. Declare the two names below, and call\n"
        f" * lm_table_open_memory({name}_data, {name}_size, &table). */\n"
        f"#include <stddef.h>\n#include <stdint.h>\n\n{declarations}\n\n"
        f"const size_t {name}_size = {len(data)};\n"
        f"const uint32_t {name}_data[] = {{\n{body}\n}};\n".encode()
    )


def _write_raw(file: BinaryIO, table: Table) -> None:
    file.write(_raw_header(table.threshold, table.stretches))
    for array in table.rank, table.colour:
        file.write(np.ascontiguousarray(array, "<u4").data)


def _write_hald(file: BinaryIO, table: Table) -> None:
    from lutgen.images.codecs import png_chunks as png

    # Red varies fastest. Plane by plane, the transposing stays in the cache.
    pixels = np.empty((*CUBE, 3), np.uint8)
    for green in range(256):
        plane = table.rank[:, green].copy()
        pixels[:, green] = from_codes(np.ascontiguousarray(plane.T))
    header, body = png.encode(pixels.reshape(_HALD_SIDE, _HALD_SIDE, 3))
    about = {
        "format_version": version_for(table.recipe),
        "recipe": table.recipe,
        "digest": table.digest,
    }
    png.write_chunks(file, [header, (b"tEXt", _HALD_KEYWORD + json.dumps(about).encode()), *body])


def _write_cube(file: BinaryIO, table: Table, size: int) -> None:
    from scipy.ndimage import map_coordinates

    # Most nodes lie between 8-bit values. Red varies fastest.
    nodes = np.indices((size,) * 3)[::-1] * 255 / (size - 1)
    greys = map_coordinates(table.rank, nodes, np.float64, order=1, mode="nearest") / (COLOURS - 1)
    title = f"lutgen ranks: {table.recipe.get('order')}, {describe(table.recipe)}"
    title = "".join(c if " " <= c <= "~" and c not in '"#\\' else "_" for c in title)[:200]
    if table.stretches:
        file.write(b"# Stretch first: the 2nd and 98th percentiles of a channel to 30 and 230.\n")
    file.write(f'TITLE "{title}"\nLUT_3D_SIZE {size}\n'.encode())
    for plane in greys:
        file.write("".join(f"{v:.8f} {v:.8f} {v:.8f}\n" for v in plane.ravel().tolist()).encode())


def format_for(path: PathLike, format: str | None) -> str:
    if format is not None:
        return parsing.choose(format, SUFFIXES, "export format")
    for name, suffix in SUFFIXES.items():
        if Path(path).suffix.lower() == suffix:
            return name
    raise OptionError(
        f"{path}: the name does not tell the format; give one of {', '.join(SUFFIXES)}"
    )


def export(
    table: Table, path: PathLike, format: str | None = None, *, size: int | None = None
) -> None:
    """Write a table for other programs.

    Parameters
    ----------
    table : Table
        A full one.
    path : path
        The file to write.
    format : {"compact", "c", "raw", "npy", "hald", "cube", "h5"}, optional
        The default goes by the file's suffix: ``.lmc`` is ``"compact"``, ``.png`` ``"hald"``.
    size : int, optional
        Nodes along each axis of a compact table, or of a ``"cube"``.

    Returns
    -------
    None
        The file is whole, or not there.

    Examples
    --------
    >>> import lutgen, numpy as np
    >>> lutgen.export(lutgen.table(), "ranks.npy")
    >>> np.load("ranks.npy", mmap_mode="r").shape
    (256, 256, 256)
    """
    kind = format_for(path, format)
    Plan(files_named({"the table": table})).writes(Path(path), "the export")
    write_export(table, path, kind, size)


def is_export(path: Path, kind: str) -> bool:
    """Tell whether a file is one that lutgen wrote in that format, by how it starts."""
    with open(path, "rb") as file:
        return bool(re.match(_STARTS[kind], file.read(1 << 20), re.DOTALL))


def _say_what_delta_e_is_from(table: Table, is_compact: bool) -> None:
    stand_in = best_fit(table.gamut) if is_compact else srgb()
    mean, most = distance_between(table.gamut, stand_in)
    source = "the matrix that fits it best, in C and JavaScript" if is_compact else "sRGB"
    notice(
        f"the order is the device's own, but ΔE will come from {source}; that is off by "
        f"{mean:.1f} ΔE on average and {most:.0f} at most"
    )


def write_export(table: Table, path: PathLike, kind: str, size: int | None) -> Table:
    """Returns the table that the file holds."""
    if size is not None:
        size = whole_number(0)(size, "size")
    if kind in ("compact", "c"):
        if not compact_of(table):
            from lutgen.tables.compact import compact_table

            table.verify()
            table = compact_table(table, size)
        elif size is not None:
            raise OptionError("a compact table keeps its size; export the full table for another")
    elif compact_of(table):
        raise TableError(
            f"the format {kind} needs true ranks, and a compact table has none; use the full one"
        )
    elif size is not None and (kind != "cube" or not 2 <= size <= 256):
        raise OptionError(
            "size goes with a compact table, or with a cube, where it runs from 2 to 256"
        )
    if kind == "cube" and size and size > _MOST_FOR_OCIO:
        notice(f"OpenColorIO refuses a cube of more than {_MOST_FOR_OCIO} nodes a side")
    if kind in ("npy", "cube") and table.threshold is not None:
        notice(
            f"{kind} has no place for the threshold; the foreground ranks above {table.threshold}"
        )
    if "grid" in table.recipe and kind in ("compact", "c", "raw", "npy"):
        _say_what_delta_e_is_from(table, is_compact=kind in ("compact", "c"))
    if kind == "cube" and table.stretches:
        notice("the table expects stretched images, which a cube can only say in a comment")
    table.verify()
    if kind in ("h5", "compact"):
        table.save(path)
        return table
    writers: dict[str, Callable[[BinaryIO], None]] = {
        "c": lambda file: _write_c(file, table, Path(path).stem),
        "raw": lambda file: _write_raw(file, table),
        "npy": lambda file: np.save(
            file, table.rank.view(_STRETCHED) if table.stretches else table.rank
        ),
        "hald": lambda file: _write_hald(file, table),
        "cube": lambda file: _write_cube(file, table, size or 65),
    }
    with replacing(path) as file:
        writers[kind](file)
    return table


def _read_raw(path: Path) -> tuple[Arrays, About]:
    with open(path, "rb") as file:
        header = file.read(_RAW_HEADER.size)
        version = int.from_bytes(header[8:12], "little")
        stored = int.from_bytes(header[32:36], "little")
        if len(header) > 12 and version not in (1, 2, 3):
            raise Refusal("the raw table has a format version that this release does not read")
        threshold = stored % COLOURS if version > 1 else None
        expected = _raw_header(threshold, version == 3)
        if header != expected or path.stat().st_size != len(header) + 8 * COLOURS:
            raise Refusal("the table is cut short or damaged")
        rank, colour = np.fromfile(file, "<u4").reshape(2, COLOURS)
    if not are_inverse(rank, colour):
        raise Refusal("the table is damaged: its two arrays disagree")
    about: About = {}
    if threshold is not None:
        about["recipe"] = {"order": "unknown", "threshold": threshold}
    if version == 3:
        about["recipe"]["stretch"] = True
    return {"rank": rank, "colour": colour.astype(np.uint32, copy=False)}, about


def _read_npy(path: Path) -> tuple[Arrays, About]:
    rank = np.load(path, mmap_mode="r", allow_pickle=False)
    about = {}
    if rank.dtype == _STRETCHED:
        rank = rank.view("<u4")
        about["recipe"] = {"order": "unknown", "stretch": True}
    if rank.shape != CUBE or rank.dtype.newbyteorder("=") != np.uint32:
        raise Refusal(f"not a table: expected uint32 {CUBE}; got {rank.dtype} {rank.shape}")
    return {"rank": np.array(rank)}, about


def _read_hald(path: Path) -> tuple[Arrays, About]:
    from lutgen import images
    from lutgen.images.codecs import png_chunks as png

    data = path.read_bytes()
    if data[16:25] != struct.pack(">IIB", _HALD_SIDE, _HALD_SIDE, 8):
        raise Refusal(f"not a table: a Hald PNG has {_HALD_SIDE}x{_HALD_SIDE} 8-bit pixels")
    texts = (body for kind, body in png.chunks(data) if kind == b"tEXt")
    found = [text.removeprefix(_HALD_KEYWORD) for text in texts if text.startswith(_HALD_KEYWORD)]
    about = json.loads(found[0]) if found else {}
    if about.get("format_version", 1) > 3:
        raise Refusal("the Hald table has a newer format than this release reads; upgrade it")
    pixels = images.read(path, COLOURS)[0].image.reshape(*CUBE, -1)
    rank = np.empty(CUBE, np.uint32)
    for green in range(256):
        rank[:, green] = to_codes(pixels[:, green]).T
    return {"rank": rank}, about


def load(path: PathLike) -> Table:
    """Open an HDF5 or compact table, or read one back from a Hald PNG, raw or ``.npy`` export.

    Parameters
    ----------
    path : path
        The file. Its content says what it is.

    Returns
    -------
    Table
        Pass it to an operator of lutmorph as ``order=``.

    Examples
    --------
    >>> import lutgen
    >>> built = lutgen.build(order="bit-mix", output="table.h5")
    >>> lutgen.load("table.h5").digest == built.digest
    True
    """
    with open(path, "rb") as file:
        start = file.read(6)
    readers = {b"\x89PNG\r\n": _read_hald, b"\x93NUMPY": _read_npy, b"LUTMOR": _read_raw}
    if start not in readers:
        return lutmorph.load(path)
    from lutgen.images import reading

    try:
        with reading(Path(path)):
            arrays, about = readers[start](Path(path))
            recipe = about.get("recipe", {"order": "unknown"})
            has_gamut = "white_xy" in recipe
            gamut = GamutRecipe.from_dict(recipe).build() if has_gamut else srgb()
            table = assemble(arrays, gamut, recipe)
            if about.get("digest", table.digest) != table.digest:
                raise Refusal("the table is damaged: its ranks do not match its digest")
    except ValueError as error:
        raise TableError(str(error)) from error
    if not has_gamut:
        notice(f"{path} holds no recipe, so its gamut is taken to be sRGB")
    return table
