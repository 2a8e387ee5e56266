"""The ranks alone, as a NumPy file."""

from pathlib import Path

import numpy as np

from lutgen.errors import Refusal
from lutgen.tables.exports.common import (
    ExportFormat,
    check_full,
    warn_of_lost_gamut,
    warn_of_lost_threshold,
)
from lutmorph import Table
from lutmorph.internal import CUBE, assemble, replacing, srgb

# The format has no room for metadata, so the name of this field marks a table that stretches.
_STRETCHED = np.dtype([("rank_of_stretched_colour", "<u4")])
_SIGNATURE = rb"\x93NUMPY.{,80}'<u4'.{,60}\(256, 256, 256\)"


def write(table: Table, path: Path, size: int | None) -> Table:
    check_full(table, "npy", size)
    warn_of_lost_threshold(table, "npy")
    warn_of_lost_gamut(table)
    with replacing(path) as file:
        np.save(file, table.rank.view(_STRETCHED) if table.stretches else table.rank)
    return table


def read(path: Path) -> Table:
    rank = np.load(path, mmap_mode="r", allow_pickle=False)
    recipe: dict[str, object] = {"order": "unknown"}
    if rank.dtype == _STRETCHED:
        rank = rank.view("<u4")
        recipe["stretch"] = True
    if rank.shape != CUBE or rank.dtype.newbyteorder("=") != np.uint32:
        raise Refusal(f"not a table: expected uint32 {CUBE}; got {rank.dtype} {rank.shape}")
    return assemble({"rank": np.array(rank)}, srgb(), recipe)


FORMAT = ExportFormat("npy", ".npy", _SIGNATURE, write, b"\x93NUMPY", read)
