"""A picture with the outlines of what was selected in it, and of the specimen."""

import math

import numpy as np

import lutmorph
from lutgen.images.channels import as_colour
from lutmorph.internal import Array

SELECTED, SPECIMEN = (255, 0, 255), (0, 200, 255)
# A larger picture is reduced, since it is for looking at.
LONGEST_SIDE = 4096
_PIXELS_FOR_EACH_OF_A_LINE = 1200


class Sketch:
    """It gathers one frame from its bands of rows."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._step = math.ceil(max(shape[:2]) / LONGEST_SIDE)
        self._bands: list[list[Array]] = []

    def add(self, top: int, pixels: Array, taken: Array, counted: Array | None) -> None:
        kept = np.s_[-top % self._step :: self._step, :: self._step]
        specimen = np.ones_like(taken[kept]) if counted is None else counted[kept].copy()
        self._bands.append([as_colour(pixels[kept])[..., :3].copy(), taken[kept].copy(), specimen])

    def drawn(self) -> Array:
        pixels, taken, specimen = map(np.concatenate, zip(*self._bands, strict=True))
        if pixels.dtype != np.uint8:  # deep values seldom fill their range
            values = np.nan_to_num(pixels.astype(np.float32), posinf=0, neginf=0)
            white = np.percentile(values[specimen], 99.9) if specimen.any() else 0
            pixels = np.rint(values * (255 / (white or 1))).clip(0, 255).astype(np.uint8)
        side = 2 * math.ceil(max(taken.shape) / _PIXELS_FOR_EACH_OF_A_LINE) + 1
        # A line lies just outside what it marks, and so hides none of it.
        for inside, colour in (specimen, SPECIMEN), (taken, SELECTED):
            pixels[lutmorph.dilation(inside, side, order=lutmorph.Marginal()) & ~inside] = colour
        return pixels


def side_by_side(pictures: list[Array]) -> Array:
    """Lay a file's frames out in rows, on grey."""
    if len(pictures) == 1:
        return pictures[0]
    across = math.ceil(math.sqrt(len(pictures)))
    height, width = np.max([picture.shape[:2] for picture in pictures], axis=0) + 4
    sheet = np.full((math.ceil(len(pictures) / across) * height, across * width, 3), 128, np.uint8)
    for number, picture in enumerate(pictures):
        cell = sheet[number // across * height :, number % across * width :]
        cell[: picture.shape[0], : picture.shape[1]] = picture
    return sheet
