"""Compare a learned table with Otsu's threshold, at finding the nuclei of stained cells.

The folder holds NAME.png and NAME-mask.png. In a mask, 255 marks a nucleus.
"""

from pathlib import Path

import cv2
import numpy as np
from rasterio import features
from skimage.filters import threshold_multiotsu

import lutmorph
from jobs.board import fill, load, row, run

BUILD = "lutgen build --examples images/ --labels masks/ --classes 255:0,128 --stretch -o nuclei.h5"
MORPH = (
    "lutgen morph close,open,select,sieve cells/ -o found/ --format png --footprint disk:2 "
    "--lut nuclei.h5 --measure areas.csv"
)
DISK = lutmorph.disk(2)


def _mask_of(image: Path) -> Path:
    return image.with_stem(f"{image.stem}-mask")


def _images(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.glob("*.png")) if _mask_of(path).exists()]


def _dice(found: list[np.ndarray], tested: list[Path]) -> float:
    """Return the mean Dice score of the masks that were found for the tested images."""
    pairs = zip(found, (load(_mask_of(path), "L") == 255 for path in tested), strict=True)
    return float(np.mean([2 * (a & b).sum() / (a.sum() + b.sum()) for a, b in pairs]))


def _sieved_by_gdal(mask: np.ndarray) -> np.ndarray:
    return features.sieve(mask.astype(np.uint8), 64) > 0


def _by_otsu(image: Path) -> np.ndarray:
    """Return the darkest of three Otsu classes of the green channel, cleaned as our mask is."""
    green = load(image)[..., 1]
    for step in cv2.MORPH_OPEN, cv2.MORPH_CLOSE:
        green = cv2.morphologyEx(green, step, DISK)
    return _sieved_by_gdal(green <= threshold_multiotsu(green, 3)[0])


def _found(line: str, tested: list[Path], work: Path) -> list[np.ndarray]:
    run(line, work)
    return [load(work / "found" / path.name, "L") > 0 for path in tested]


def nuclei(folder: Path, other_stain: Path | None, work: Path) -> None:
    cells = _images(folder)
    trials = [("the first ten", cells[:10], cells[10:], 0.9)]
    if other_stain:
        trials.append(
            ("every third, tested on another stain", cells[::3], _images(other_stain), 0.93)
        )
    trials.append(
        ("every third", cells[::3], [one for one in cells if one not in cells[::3]], 0.955)
    )
    for name, training, tested, target in trials:
        fill(work / "images", training)
        fill(work / "masks", [_mask_of(path) for path in training])
        fill(work / "cells", tested)
        dices = []
        for build in BUILD.replace(" --stretch", ""), BUILD:
            run(build, work)
            dices.append(_dice(_found(MORPH, tested, work), tested))
        ours = f"{dices[1]:.3f}; without `--stretch`, {dices[0]:.3f}"
        theirs = f"three-class Otsu: {_dice([_by_otsu(path) for path in tested], tested):.3f}"
        row(f"Nuclei, trained on {name}", "Dice", ours, theirs, dices[1] >= target)

    raw = _found("lutgen morph select cells/ -o found/ --lut nuclei.h5", tested, work)
    sieved = _found("lutgen morph sieve found/ -o found/ --overwrite", tested, work)
    theirs = f"`rasterio.features.sieve`: {_dice(list(map(_sieved_by_gdal, raw)), tested):.3f}"
    measure = f"Dice, from {_dice(raw, tested):.3f}"
    row(
        "Labels: the nuclei as `select` alone finds them",
        measure,
        f"{_dice(sieved, tested):.3f}",
        theirs,
    )
