"""Time 16-bit and float images, large images, and images larger than memory."""

import shutil
from functools import partial
from pathlib import Path

import numpy as np
import rasterio
import tifffile
import zarr
from measure import LUTGEN, Bench, call, command, row

import lutmorph as lm

# Pixels of 30 m in UTM zone 18 north, where 0 is no data.
GEO_TAGS = [
    (33550, "d", 3, (30, 30, 0), True),
    (33922, "d", 6, (0, 0, 0, 101985, 2826915, 0), True),
    (34735, "H", 12, (1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 32618), True),
    (42113, "s", 0, "0", True),
]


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
    shape = (3000 * down, 4000 * across, 3)
    band = np.tile(mosaic, (1, across, 1))
    if path.suffix == ".zarr":
        array = zarr.create_array(path, shape=shape, chunks=(1000, 1000, 3), dtype="u1")
        for i in range(down):
            array[3000 * i : 3000 * (i + 1)] = band
        return
    rows = (band.take(range(y, y + 512), axis=0, mode="wrap") for y in range(0, shape[0], 512))
    tiles = (strip[:, x : x + 512] for strip in rows for x in range(0, shape[1], 512))
    options = {"tile": (512, 512), "bigtiff": True, "extratags": GEO_TAGS}
    tifffile.imwrite(path, tiles, shape=shape, dtype="u1", **options)


def _of_the_map(path: Path) -> tuple[object, ...]:
    """Return a map's georeferencing, and which pixels of one window have data."""
    with rasterio.open(path) as file:
        valid = file.dataset_mask(window=((900, 4100), (900, 4100)))
        assert file.crs and not valid.all()
        return file.crs, file.transform, file.nodata, valid.tobytes()


def disk(bench: Bench) -> None:
    for suffix in ".zarr", ".tif":
        costs = []
        for down, across in (4, 4), (14, 12):
            folder = bench.folder / "large"
            folder.mkdir()
            _write(source := folder / f"in{suffix}", bench.mosaic, down, across)
            target = folder / f"out{suffix}"
            costs.append(command(*LUTGEN, "morph", "open", source, "-o", target, repeats=1))
            if suffix == ".tif" and _of_the_map(target) != _of_the_map(source):
                raise SystemExit("the map has lost its georeferencing, or pixels that had data")
            shutil.rmtree(folder)
        scaled = costs[0].times(14 * 12 / 16)
        row(f"Opening, 2 GP, `{suffix}`", costs[1], "192 MP, scaled", scaled, 1.5, under=2)
