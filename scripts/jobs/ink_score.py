"""Score an erased page by the ink that is left, the print that is kept, and changes elsewhere."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage
from skimage.color import rgb2lab

Box = tuple[int, int, int, int]  # left, top, right, bottom


class Score(NamedTuple):
    left: float
    kept: float
    moved: float

    @property
    def passes(self) -> bool:
        return self.left <= 0.1 and self.kept >= 0.85 and self.moved <= 0.03

    def __str__(self) -> str:
        verdict = "passes" if self.passes else "fails"
        return f"{self.left:.1%} left, {self.kept:.0%} kept, {self.moved:.1%} moved: {verdict}"


def cut(image: np.ndarray, box: Box) -> np.ndarray:
    return image[box[1] : box[3], box[0] : box[2], :3]


def _within(mask: np.ndarray, pixels: int) -> np.ndarray:
    return ndimage.distance_transform_edt(~mask) <= pixels if mask.any() else mask


def paper_of(pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the paper's colour in a box, as RGB and as L*a*b*."""
    lab = rgb2lab(pixels)
    whiteness = pixels.min(axis=2)
    whitest = np.median(lab[whiteness >= np.percentile(whiteness, 95)], axis=0)
    is_paper = np.linalg.norm(lab - whitest, axis=2) < 8
    return np.median(pixels[is_paper], axis=0), np.median(lab[is_paper], axis=0)


def score(
    before: np.ndarray, after: np.ndarray, marked: Box, clean: Box | None, dark: float
) -> Score:
    """Score an erasure by comparing the page before and after it.

    A pixel counts as print if it is below ``dark`` times the paper's level, in the channel that the
    ink absorbs least.
    """
    old = cut(before, marked)
    new = cut(after, marked)
    lab = rgb2lab(old)
    paper, paper_lab = paper_of(old)
    tint = np.linalg.norm(lab[..., 1:] - paper_lab[1:], axis=2)
    channel = (old[tint >= np.percentile(tint, 98)].mean(axis=0) / paper).argmax()
    darkness, new_darkness = (1 - one[..., channel] / paper[channel] for one in (old, new))
    is_print = darkness > 1 - dark
    is_ink = (tint > 12) & ~_within(is_print, 3)
    left = np.linalg.norm(rgb2lab(new) - paper_lab, axis=2)[is_ink] > 10
    kept = (new_darkness >= darkness / 2)[is_print & _within(tint > 12, 2)]
    moved = 0.0
    if clean:
        gaps = rgb2lab(cut(before, clean)) - rgb2lab(cut(after, clean))
        moved = (np.linalg.norm(gaps, axis=2) > 10).mean()
    return Score(left.mean(), kept.mean() if kept.size else 1.0, moved)
