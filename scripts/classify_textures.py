"""Repeat Aptoula and Lefèvre's experiment: classify textures by weighted hue histograms.

FOLDER has one subfolder of images for each class. If it has the subfolders train and test,
each laid out so, they give the split. Otherwise a class's files alternate, by name.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

import lutgen
from lutgen import images
from lutgen.images.formats import BY_SUFFIX
from lutgen.orders.common.hues import MODELS

Labelled = list[tuple[str, Path]]


def labelled(folder: Path, every: slice = slice(None)) -> Labelled:
    return [
        (kind.name, path)
        for kind in sorted(filter(Path.is_dir, folder.iterdir()))
        for path in sorted(one for one in kind.iterdir() if one.suffix.lower() in BY_SUFFIX)[every]
    ]


def split(folder: Path) -> tuple[Labelled, Labelled]:
    if (folder / "train").is_dir() and (folder / "test").is_dir():
        return labelled(folder / "train"), labelled(folder / "test")
    return labelled(folder, slice(0, None, 2)), labelled(folder, slice(1, None, 2))


def histograms(textures: Labelled) -> np.ndarray:
    """Return each image's hue histogram under each weighting, as (models, images, 360)."""
    arrays = (images.as_array(path) for _, path in textures)
    return np.stack([[lutgen.hue_histogram(one, model) for model in MODELS] for one in arrays], 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    train, test = split(parser.parse_args().folder)
    if len({label for label, _ in train}) < 2 or not test:
        raise ValueError("expected two or more subfolders, each with two or more images")
    known, truth = (np.array([label for label, _ in part]) for part in (train, test))
    print(f"{len(set(known))} classes, {len(train)} images to train on, {len(test)} to test")
    for model, seen, unseen in zip(MODELS, histograms(train), histograms(test), strict=True):
        print(f"{model:<9} {(known[cdist(unseen, seen).argmin(axis=1)] == truth).mean():.2%}")


if __name__ == "__main__":
    try:
        main()
    except (ValueError, OSError) as error:
        sys.exit(f"error: {error}")
