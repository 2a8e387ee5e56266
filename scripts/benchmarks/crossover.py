"""Find the footprint size from which lutgen is faster than OpenCV."""

from functools import partial

import cv2
import numpy as np
import peers
from measure import Bench, duel, row

import lutmorph as lm

RADII = (1, 2, 3, 4, 5, 7, 15)
SIDES = (5, 11, 21, 31, 51, 101)


def _dilations(image: np.ndarray, footprint: np.ndarray) -> list[peers.Work]:
    return [partial(cv2.dilate, image, footprint)]


def footprints(bench: Bench) -> None:
    shapes = {f"disk of radius {radius}": lm.disk(radius) for radius in RADII}
    shapes |= {f"{side}×{side}": lm.square(side) for side in SIDES}
    operators = ("Dilation", lm.dilation, _dilations), ("Opening", lm.opening, peers.openings)
    for label, image in bench.images.items():
        for name, operator, ways in operators:
            for shape, footprint in shapes.items():
                work = partial(operator, image, footprint, order=bench.with_levels)
                ours, theirs = duel(work, peers.best_opencv(*ways(image, footprint)), 3)
                row(f"{name}, {shape}, {label}", ours, "OpenCV", theirs)
