"""Time other pixel layouts, the sieve on label maps, and the filling of holes."""

import warnings
from functools import partial

import cv2
import numpy as np
from measure import Bench, duel, row
from peers import best_opencv
from rasterio import features
from scipy import ndimage

import lutmorph as lm

FIVE = np.ones((5, 5), np.uint8)


def _blobs(share: float) -> np.ndarray:
    """Return a mask of blobs, tens of pixels across, that cover a fraction of 12 megapixels."""
    field = ndimage.zoom(np.random.default_rng(0).random((150, 200)), 20, order=1)
    return field < np.quantile(field[::7, ::7], share)


def layouts(bench: Bench) -> None:
    dilate = partial(lm.dilation, footprint=FIVE, order=bench.with_levels)
    shown = ~_blobs(0.2)
    for label, image in bench.images.items():
        grey = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
        peer = best_opencv(partial(cv2.dilate, grey, FIVE))
        ours, theirs = duel(partial(dilate, grey), peer, 9)
        row(f"Dilation, grey, {label}", ours, "`cv2.dilate`", theirs, at_most=1.5)
        first = np.ascontiguousarray(np.moveaxis(image, 2, 0))
        for name, work, bound in (
            ("with alpha", partial(dilate, np.dstack([image, shown * np.uint8(255)])), 1.4),
            ("with a mask", partial(dilate, image, mask=shown), 1.4),
            ("reflected", partial(dilate, image, mode="reflect"), 1.25),
            ("channels first", partial(dilate, first, channel_axis=0), 1.25),
        ):
            ours, theirs = duel(work, partial(dilate, image), 9)
            row(f"Dilation, {name}, {label}", ours, "our plain dilation", theirs, at_most=bound)


def repairs(bench: Bench) -> None:
    scattered = bench.noise[..., 0] < 13
    for label, image in bench.images.items():
        classes = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY) // 32
        ours, theirs = duel(partial(lm.sieve, classes), partial(features.sieve, classes, 64), 3)
        row(f"`sieve`, 8 classes, {label}", ours, "`rasterio.features.sieve`", theirs, at_most=0.8)
        for name, holes in ("scattered", scattered), ("in patches", _blobs(0.05)):
            distances = partial(
                cv2.distanceTransformWithLabels,
                holes.view(np.uint8),
                cv2.DIST_L2,
                5,
                labelType=cv2.DIST_LABEL_PIXEL,
            )
            ours, theirs = duel(partial(lm.fill, image, holes), best_opencv(distances), 3)
            peer = "`cv2.distanceTransformWithLabels`"
            row(f"`fill`, 5% holes {name}, {label}", ours, peer, theirs, at_most=1)
        for name, holes in ("5% holes", _blobs(0.05)), ("one hole", _in_a_corner()):
            with warnings.catch_warnings(action="ignore"):  # the holes may grow over all
                ours, theirs = duel(
                    *(partial(lm.fill, image, holes, grow=r) for r in (2048, 20)), 3
                )
            row(f"`fill`, `grow=2048`, {name}, {label}", ours, "`grow=20`", theirs, at_most=2)


def _in_a_corner() -> np.ndarray:
    holes = np.zeros((3000, 4000), bool)
    holes[100:200, 100:200] = True
    return holes
