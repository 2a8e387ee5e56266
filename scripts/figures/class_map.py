"""Draw the synthetic class map, and the README's comparison with OpenCV."""

import cv2
import numpy as np
from PIL import Image
from scipy import ndimage

import lutgen
import lutmorph as lm
from figures.sheets import EXAMPLES, sheet


def land_cover(height: int = 280, width: int = 300) -> np.ndarray:
    """Return a synthetic map of four classes: water, forest, fields and towns with their roads."""
    rng = np.random.default_rng(5)

    def field(smoothness: float) -> np.ndarray:
        values = ndimage.gaussian_filter(rng.normal(size=(height, width)), smoothness)
        return (values - values.mean()) / values.std()

    terrain = field(24) + 0.15 * field(5)
    classes = np.digitize(terrain, [-0.7, 0.5])
    is_road = np.abs(field(45)) < 0.035
    classes[(classes > 0) & (is_road | (field(9) > 1.7))] = 3
    return np.uint8([[50, 100, 210], [40, 140, 60], [200, 185, 115], [250, 10, 10]])[classes]


def with_legend(image: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, int]:
    """Put a swatch of each colour under a image, the known ones first, and count the others."""
    old = np.unique(known.reshape(-1, 3), axis=0).tolist()
    new = [one for one in np.unique(image.reshape(-1, 3), axis=0).tolist() if one not in old]
    legend = np.full((30, image.shape[1], 3), 255, np.uint8)
    for number, colour in enumerate(old + new):
        left = 26 * number + 20 * (colour in new)
        legend[7:, left : left + 23] = colour
    return np.vstack([image, legend]), len(new)


def draw() -> None:
    classes = land_cover()
    Image.fromarray(classes).save(EXAMPLES / "map.png", optimize=True)
    results = {
        "cv2.dilate": cv2.dilate(classes, lm.disk(4)),
        "lutgen": lm.dilation(classes, lm.disk(4), order=lutgen.table()),
    }
    images = {"A map of 4 classes": with_legend(classes, classes)[0]}
    for name, result in results.items():
        image, count = with_legend(result, classes)
        images[f"{name}: {count or 'no'} invented colours"] = image
    sheet("invented.png", images, 3)
