"""Compare erase with other methods on real pages, and on rescaled and degraded copies of them."""

import csv
import io
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image
from skimage.filters import threshold_otsu

from jobs.board import load, row, run, save
from jobs.ink_score import Box, Score, cut, paper_of, score
from jobs.inpainting import inpainted

ERASE = "lutgen erase scan.png --ink {ink} -o clean.png"
TOOLS = ("`erase`", "Palest channel and Otsu", "HSV and `inpaint`")
_PALEST = {"red": 0, "orange": 0, "yellow": 0, "pink": 0, "green": 1, "blue": 2, "purple": 2}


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


def thresholded(page: np.ndarray, ink: str, marked: Box) -> np.ndarray:
    """Keep what is dark in the ink's palest channel, and paint the rest in the paper's colour."""
    channel = page[..., _PALEST[ink], None]
    return np.uint8((channel > threshold_otsu(channel)) * paper_of(cut(page, marked))[0])


def _scores(
    page: np.ndarray, case: dict[str, str], factor: float, work: Path
) -> tuple[list[Score], bool]:
    """Score each tool on a page, and return whether `erase` warned that ink was left."""
    save(work / "scan.png", page)
    messages = run(ERASE.format(ink=case["ink"]), work)
    marked, clean = _box(case["marked"], factor), _box(case["clean"], factor)
    dark = float(case["dark"])
    painted = inpainted(np.ascontiguousarray(page[..., ::-1]), case["ink"])[..., ::-1]
    scores = [
        score(page, load(work / "clean.png"), marked, clean, dark),
        # A threshold is meant to change the whole page, so its clean box is not held against it.
        score(page, thresholded(page, case["ink"], marked), marked, None, dark),
        score(page, painted, marked, clean, dark),
    ]
    return scores, " left" in messages


def _rivals(texts: list[object]) -> str:
    return "; ".join(f"{tool}: {text}" for tool, text in zip(TOOLS[1:], texts[1:], strict=True))


def inks(boxes: Path, work: Path) -> None:
    with open(boxes, newline="") as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    pages = [load(boxes.parent / case["file"]) for case in cases]
    for page, case in zip(pages, cases, strict=True):
        scores, has_warned = _scores(page, case, 1, work)
        job = f"Ink: {Path(case['file']).name}, {case['ink']}"
        ours = f"{scores[0]}, {'with a' if has_warned else 'no'} warning"
        row(job, "The score", ours, _rivals(scores), scores[0].passes)
    for name, vary in VARIANTS.items():
        passes = np.zeros(len(TOOLS), int)
        for page, case in zip(pages, cases, strict=True):
            varied = vary(page)
            passes += [
                one.passes for one in _scores(varied, case, len(varied) / len(page), work)[0]
            ]
        counts = [f"{count} of {len(cases)}" for count in passes]
        row(f"Inks {name}", "Pages that pass", counts[0], _rivals(counts))
