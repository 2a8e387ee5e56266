"""Draw the sample page, and the images of docs/jobs.md."""

import cv2
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image
from rasterio import features
from skimage import data

import lutgen
import lutmorph as lm
from figures.sheets import EXAMPLES, rendered, sheet
from jobs import cases


def form() -> np.ndarray:
    """Return a printed page, marked with a highlighter, a pen and a stamp."""
    lines = (
        "A total order ranks every colour.",
        "Dilation takes the highest one",
        "in each window, and erosion",
        "takes the lowest. Neither makes",
        "a colour that was not there.",
    )
    layers = [Figure((4.4, 2.6), dpi=200) for _ in range(4)]
    printed, highlighter, pen, stamp = layers
    for number, line in enumerate(lines):
        printed.text(0.06, 0.84 - 0.15 * number, line, family="serif", size=16, color="#202020")
    highlighter.add_artist(Line2D([0.08, 0.5], [0.71, 0.72], color="#fff05a", lw=18))
    turns = np.linspace(0, 9, 400)
    loops = 0.1 + turns / 14 + 0.04 * np.cos(6 * turns), 0.46 + 0.12 * np.sin(6 * turns)
    pen.add_artist(Line2D(*loops, color="#4a68d8", lw=1.2))
    frame = {"boxstyle": "round", "fc": "none", "ec": "#e04848", "lw": 2}
    stamp.text(0.66, 0.1, "PAID", size=24, weight="bold", color="#e04848", rotation=12, bbox=frame)
    page = np.array([246.0, 242, 232])
    for layer in layers:
        page = page * rendered(layer) / 255
    return (page + np.random.default_rng(0).normal(0, 2, page.shape)).clip(0, 255).astype(np.uint8)


def _erase() -> None:
    Image.fromarray(form()).save(EXAMPLES / "page.jpg", quality=90)
    page = np.asarray(Image.open(EXAMPLES / "page.jpg"))
    pages = {"examples/page.jpg, drawn by a script": page}
    pages |= {f"erase --ink {ink}": lutgen.erase(page, ink) for ink in ("blue", "red", "yellow")}
    halved = {title: np.asarray(Image.fromarray(one).reduce(2)) for title, one in pages.items()}
    sheet("erase.png", halved, 2)


def draw() -> None:
    _erase()
    tissue = data.immunohistochemistry()[200:460, 220:510]
    stain = lutgen.build(
        order="learned", foreground="#a0aac8", background="#96643c,#aa9b96,#dcdcdc"
    )
    found = lm.chain(tissue, "close,open,select", lm.disk(2), order=stain)
    images = {
        "Stained tissue": tissue,
        "close,open,select": np.dstack([found] * 3) * np.uint8(255),
    }
    sheet("select.png", images, 2)

    noisy = cases.with_impulses(data.astronaut()[20:250, 90:360], 0.3)
    images = {"30% impulses": noisy, "cv2.medianBlur, 5×5": cv2.medianBlur(noisy, 5)}
    sheet("despeckle.png", images | {"despeckle": lm.despeckle(noisy)}, 3)

    specked = cases.label_map(270)[1]
    palette, numbers = np.unique(specked.reshape(-1, 3), axis=0, return_inverse=True)
    by_gdal = palette[features.sieve(numbers.reshape(specked.shape[:2]).astype(np.uint8), 40)]
    images = {"Label map": specked, "GDAL's sieve": by_gdal}
    sheet("sieve.png", images | {"sieve": lm.sieve(specked, 40)}, 3)
