"""Draw the tutorial's synthetic mosaic, and the true mask of its grout."""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

HEIGHT = 240
WIDTH = 300
TILE_SIZE = 27
GROUT = (138, 136, 132)
# Each row has three vivid tiles and a muted one.
LIGHTER_THAN_GROUT = [(245, 205, 60), (120, 205, 235), (250, 165, 90), (240, 225, 195)]
DARKER_THAN_GROUT = [(30, 60, 150), (160, 35, 40), (25, 105, 65), (80, 55, 42)]


def mosaic() -> tuple[np.ndarray, np.ndarray]:
    """Return an image of irregular tiles in grey grout, and a mask that is True on the grout."""
    rng = np.random.default_rng(3)
    centres = np.mgrid[0 : HEIGHT + TILE_SIZE : TILE_SIZE, 0 : WIDTH + TILE_SIZE : TILE_SIZE]
    centres = centres.reshape(2, -1).T + rng.uniform(-6, 6, (centres[0].size, 2))
    pixels = np.moveaxis(np.indices((HEIGHT, WIDTH)), 0, -1)
    distances, nearest = KDTree(centres).query(pixels, k=2)
    grout = distances[..., 1] - distances[..., 0] < 3.6

    palette = np.array(LIGHTER_THAN_GROUT + DARKER_THAN_GROUT)
    tiles = rng.choice(palette, len(centres)) * rng.uniform(0.92, 1.03, (len(centres), 1))
    image = np.where(grout[..., None], GROUT, tiles[nearest[..., 0]])
    # A camera would add a little blur and noise.
    image = ndimage.gaussian_filter(image, (0.45, 0.45, 0)) + rng.normal(0, 1.5, image.shape)
    return image.round().clip(0, 255).astype(np.uint8), grout
