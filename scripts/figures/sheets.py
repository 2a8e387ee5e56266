"""Lay out images side by side under titles, and save them in docs/images."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from figures.examples import ROOT

FOLDER = ROOT / "docs" / "images"
EXAMPLES = ROOT / "examples"


def as_rgb(image: np.ndarray) -> np.ndarray:
    """Return 8-bit RGB. A mask or another one-channel image is scaled so its maximum is white."""
    if image.ndim == 3:
        return image
    grey = np.uint8(image / image.max() * 255)
    return np.dstack([grey] * 3)


def enlarged(image: np.ndarray, factor: int) -> np.ndarray:
    return image.repeat(factor, axis=0).repeat(factor, axis=1)


def rendered(figure: Figure) -> np.ndarray:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3]


def arranged(images: dict[str, np.ndarray], columns: int, size: int = 12) -> np.ndarray:
    """Return a grid of equally large images, pixel for pixel, with a title over each."""
    height, width = next(iter(images.values())).shape[:2]
    rows = -(-len(images) // columns)
    across = width + 8
    down = height + 30
    figure = Figure((columns * across / 100, rows * down / 100), dpi=100)
    for i, (title, image) in enumerate(images.items()):
        x = i % columns * across + 4
        y = (rows - 1 - i // columns) * down + 4
        figure.figimage(as_rgb(image), x, y)
        place = (x + width / 2) / (columns * across), (y + height + 7) / (rows * down)
        figure.text(*place, title, ha="center", fontsize=size)
    return rendered(figure)


def save(name: str, image: np.ndarray) -> None:
    Image.fromarray(image).save(FOLDER / name, optimize=True)


def sheet(name: str, images: dict[str, np.ndarray], columns: int, size: int = 12) -> None:
    save(name, arranged(images, columns, size))
