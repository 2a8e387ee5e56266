"""Make the jobs' synthetic inputs, for which the correct result is known."""

import cv2
import numpy as np
from scipy import ndimage
from skimage import data

IMPULSES = ("random colours", "salt and pepper", "salt and pepper in each channel")


def photographs() -> dict[str, np.ndarray]:
    """Return eight of the photographs that come with scikit-image, by name."""
    names = [
        "astronaut",
        "coffee",
        "chelsea",
        "rocket",
        "immunohistochemistry",
        "hubble_deep_field",
        "retina",
    ]
    return {name: getattr(data, name)() for name in names} | {
        "motorcycle": data.stereo_motorcycle()[0]
    }


def with_impulses(image: np.ndarray, share: float, kind: str = IMPULSES[0]) -> np.ndarray:
    """Return an image with the given fraction of its pixels replaced by seeded noise."""
    rng = np.random.default_rng(0)
    hit = rng.random(image.shape[:2])[..., None] < share
    noise = rng.integers(0, 256, image.shape, np.uint8)
    if kind == IMPULSES[1]:
        noise = noise[..., :1] // 128 * 255
    if kind == IMPULSES[2]:
        hit = rng.random(image.shape) < share
        noise = noise // 128 * 255
    return np.where(hit, noise, image)


def label_map(side: int = 600) -> tuple[np.ndarray, np.ndarray]:
    """Return a map of eight classes and thin roads, and a copy with specks of 1 to 25 pixels."""
    rng = np.random.default_rng(0)
    palette = np.uint8(
        [
            [230, 159, 0],
            [86, 180, 233],
            [0, 158, 115],
            [240, 228, 66],
            [0, 114, 178],
            [213, 94, 0],
            [204, 121, 167],
            [150, 150, 150],
            [20, 20, 20],
        ]
    )
    fields = ndimage.gaussian_filter(rng.normal(size=(8, side, side)), (0, 22, 22))
    truth = fields.argmax(axis=0).astype(np.uint8)
    for ends in rng.integers(0, side, (4, 2)).tolist():
        cv2.line(truth, (0, ends[0]), (side, ends[1]), 8, 2)
    specked = truth.copy()
    for _ in range(side * side // 250):
        (y, x) = rng.integers(0, side, 2)
        (height, width) = rng.integers(1, 6, 2)
        specked[y : y + height, x : x + width] = rng.integers(8)
    return palette[truth], palette[specked]
