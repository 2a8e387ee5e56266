"""Deep images, large images, and images larger than memory."""

import shutil
from functools import partial
from pathlib import Path

import numpy as np
import tifffile
import zarr
from measure import LUTGEN, Bench, call, command, row

import lutmorph as lm


def sizes(bench: Bench) -> None:
    dilate = partial(lm.dilation, order=bench.table)
    small = call(partial(dilate, bench.mosaic), 15)
    large = call(partial(dilate, np.tile(bench.mosaic, (5, 2, 1))))
    row("Dilation, 120 MP", large, "12 MP", small, at_most=12)
    row("Dilation, 120 MP, memory", large, "12 MP", small, at_most=12, of_memory=True)
    deep = bench.mosaic.astype(np.uint16) << 8 | bench.noise
    row("Dilation, 16-bit", call(partial(dilate, deep)), "8-bit", small, at_most=5)
    row("Dilation, float32", call(partial(dilate, deep / np.float32(65535)), 3), "8-bit", small)


def _write(path: Path, mosaic: np.ndarray, down: int, across: int) -> None:
    shape, band = (3000 * down, 4000 * across, 3), np.tile(mosaic, (1, across, 1))
    if path.suffix == ".zarr":
        array = zarr.create_array(path, shape=shape, chunks=(1000, 1000, 3), dtype="u1")
        for i in range(down):
            array[3000 * i : 3000 * (i + 1)] = band
        return
    rows = (band.take(range(y, y + 512), axis=0, mode="wrap") for y in range(0, shape[0], 512))
    tiles = (strip[:, x : x + 512] for strip in rows for x in range(0, shape[1], 512))
    tifffile.imwrite(path, tiles, shape=shape, dtype="u1", tile=(512, 512), bigtiff=True)


def disk(bench: Bench) -> None:
    for suffix in ".zarr", ".tif":
        costs = []
        for down, across in (4, 4), (14, 12):
            folder = bench.folder / "large"
            folder.mkdir()
            _write(source := folder / f"in{suffix}", bench.mosaic, down, across)
            words = (
                "morph",
                "open",
                source,
                "-o",
                folder / f"out{suffix}",
                "--lut",
                bench.table.path,
            )
            costs.append(command(*LUTGEN, *words, repeats=1))
            shutil.rmtree(folder)
        scaled = costs[0].times(14 * 12 / 16)
        row(f"Opening, 2 GP, `{suffix}`", costs[1], "192 MP, scaled", scaled, 1.5, under=2)
