"""Compare sieve with GDAL's sieve, on a synthetic label map with specks."""

from pathlib import Path

import numpy as np
from rasterio import features

from jobs import cases
from jobs.board import load, row, run, save

SIEVE = "lutgen morph sieve labels.png -o clean.png --area 40"


def labels(work: Path) -> None:
    truth, specked = cases.label_map()
    palette, numbers = np.unique(specked.reshape(-1, 3), axis=0, return_inverse=True)
    save(work / "labels.png", specked)
    run(SIEVE, work)
    by_gdal = palette[features.sieve(numbers.reshape(truth.shape[:2]).astype(np.uint8), 40)]
    results = specked, load(work / "clean.png"), by_gdal
    before, ours, theirs = (int((one != truth).any(axis=2).sum()) for one in results)
    measure = f"Wrong pixels, of {before:,}"
    row("Labels: a synthetic map", measure, f"{ours:,}", f"`rasterio.features.sieve`: {theirs:,}")
