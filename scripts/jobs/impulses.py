"""Compare despeckle with median filters, on real photographs with synthetic impulse noise."""

from pathlib import Path

import cv2
import numpy as np

from jobs import cases
from jobs.board import load, row, run, save

DESPECKLE = "lutgen morph despeckle noisy/ -o clean/"


def switching_median(image: np.ndarray) -> np.ndarray:
    """Replace only the pixels that are far from their median."""
    median = cv2.medianBlur(image, 5)
    is_far = cv2.absdiff(image, median).max(axis=2, keepdims=True) > 40
    return np.where(is_far, cv2.medianBlur(image, 3), image)


def adaptive_median(image: np.ndarray) -> np.ndarray:
    """Apply Hwang and Haddad's adaptive median filter.

    The window grows until its median is not an extreme, and only extreme pixels are replaced.
    """
    result = cv2.medianBlur(image, 7)
    for side in 7, 5, 3:
        square = np.ones((side, side), np.uint8)
        low = cv2.erode(image, square)
        high = cv2.dilate(image, square)
        median = cv2.medianBlur(image, side)
        chosen = np.where((low < image) & (image < high), image, median)
        result = np.where((low < median) & (median < high), chosen, result)
    return result


RIVALS = {
    "`cv2.medianBlur` at its best size": [lambda x, n=n: cv2.medianBlur(x, n) for n in (3, 5, 7)],
    "switching median": [switching_median],
    "adaptive median": [adaptive_median],
}


def _despeckled(images: list[np.ndarray], work: Path) -> list[np.ndarray]:
    for number, image in enumerate(images):
        save(work / "noisy" / f"{number}.png", image)
    run(DESPECKLE, work)
    return [load(work / "clean" / f"{number}.png") for number in range(len(images))]


def impulses(work: Path) -> None:
    clean = list(cases.photographs().values())
    for kind in cases.IMPULSES:
        for share in 0.1, 0.3:
            noisy = [cases.with_impulses(photo, share, kind) for photo in clean]
            ours = np.mean(list(map(cv2.PSNR, _despeckled(noisy, work), clean)))
            theirs = {
                name: np.mean(
                    [
                        max(cv2.PSNR(way(a), b) for way in ways)
                        for a, b in zip(noisy, clean, strict=True)
                    ]
                )
                for name, ways in RIVALS.items()
            }
            summary = "; ".join(f"{name}: {value:.1f} dB" for name, value in theirs.items())
            met = ours >= next(iter(theirs.values())) + 2
            row(f"Impulses: {share:.0%}, {kind}", "Mean PSNR", f"{ours:.1f} dB", summary, met)
    pairs = zip(_despeckled(clean, work), clean, strict=True)
    changed = max((result != photo).any(axis=2).mean() for result, photo in pairs)
    row("No impulses", "Most of a photograph changed", f"{changed:.2%}", "", changed < 0.005)
