"""Inks on real pages, as they are and as another scanner or camera might have given them."""

import csv
import io
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image

from jobs.board import load, row, run, save
from jobs.ink_score import Box, Score, score
from jobs.inpainting import inpainted

ERASE = "lutgen erase scan.png --ink {ink} -o clean.png"


def _resized(factor: float) -> Callable[[np.ndarray], np.ndarray]:
    def resize(page: np.ndarray) -> np.ndarray:
        size = [round(side * factor) for side in page.shape[1::-1]]
        return np.asarray(Image.fromarray(page).resize(size, Image.Resampling.LANCZOS))

    return resize


def _compressed(page: np.ndarray) -> np.ndarray:
    Image.fromarray(page).save(buffer := io.BytesIO(), "JPEG", quality=40)
    return np.asarray(Image.open(buffer))


VARIANTS = {
    "at 0.6 of the size": _resized(0.6),
    "at 1.6 of the size": _resized(1.6),
    "in dim light": lambda page: np.uint8(page * np.linspace(0.6, 0.68, len(page))[:, None, None]),
    "at JPEG quality 40": _compressed,
    "on cream paper": lambda page: np.uint8(page * np.array([1, 0.94, 0.76])),
    "on bluish paper": lambda page: np.uint8(page * np.array([0.84, 0.92, 1])),
}


def _box(text: str, factor: float) -> Box | None:
    return tuple(round(int(part) * factor) for part in text.split(",")) if text else None


def _scores(page: np.ndarray, case: dict[str, str], factor: float, work: Path) -> list[Score]:
    save(work / "scan.png", page)
    run(ERASE.format(ink=case["ink"]), work)
    rival = inpainted(np.ascontiguousarray(page[..., ::-1]), case["ink"])[..., ::-1]
    boxes = _box(case["marked"], factor), _box(case["clean"], factor)
    return [
        score(page, one, *boxes, float(case["dark"])) for one in (load(work / "clean.png"), rival)
    ]


def inks(boxes: Path, work: Path) -> None:
    with open(boxes, newline="") as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    pages = [load(boxes.parent / case["file"]) for case in cases]
    for page, case in zip(pages, cases, strict=True):
        ours, theirs = _scores(page, case, 1, work)
        job = f"Ink: {Path(case['file']).name}, {case['ink']}"
        row(job, "The score", str(ours), f"HSV and `inpaint`: {theirs}", ours.passes)
    for name, vary in VARIANTS.items():
        passes = np.zeros(2, int)
        for page, case in zip(pages, cases, strict=True):
            varied = vary(page)
            passes += [one.passes for one in _scores(varied, case, len(varied) / len(page), work)]
        counts = [f"{count} of {len(cases)}" for count in passes]
        row(f"Inks {name}", "Pages that pass", counts[0], f"HSV and `inpaint`: {counts[1]}")
