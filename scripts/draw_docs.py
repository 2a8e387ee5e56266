"""Draw the pictures of the README and the docs, into docs/images, and the sample page."""

from pathlib import Path

import cv2
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image
from rasterio import features
from scipy import ndimage
from skimage import data

import lutgen
import lutmorph as lm
from jobs import cases

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "images"
EXAMPLES = FOLDER.parents[1] / "examples"


def sheet(name: str, pictures: dict[str, np.ndarray], columns: int, size: int = 10) -> None:
    """Pixel for pixel, with a title over each."""
    (height, width) = next(iter(pictures.values())).shape[:2]
    rows = -(-len(pictures) // columns)
    across = width + 8
    down = height + 30
    figure = Figure((columns * across / 100, rows * down / 100), dpi=100)
    for i, (title, picture) in enumerate(pictures.items()):
        x = i % columns * across + 4
        y = (rows - 1 - i // columns) * down + 4
        figure.figimage(picture, x, y)
        place = (x + width / 2) / (columns * across), (y + height + 7) / (rows * down)
        figure.text(*place, title, ha="center", fontsize=size)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3])
    picture.save(FOLDER / name, optimize=True, quality=92)


def form() -> np.ndarray:
    """A page of print with a highlighter, a pen and a stamp, which filter its light as inks do."""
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
        canvas = FigureCanvasAgg(layer)
        canvas.draw()
        page = page * np.asarray(canvas.buffer_rgba())[..., :3] / 255
    return (page + np.random.default_rng(0).normal(0, 2, page.shape)).clip(0, 255).astype(np.uint8)


def land_cover(height: int = 280, width: int = 300) -> np.ndarray:
    """A made-up map of four classes: water, forest, fields and towns with their roads."""
    rng = np.random.default_rng(5)

    def field(smoothness: float) -> np.ndarray:
        values = ndimage.gaussian_filter(rng.normal(size=(height, width)), smoothness)
        return (values - values.mean()) / values.std()

    ground = field(24) + 0.15 * field(5)
    classes = np.digitize(ground, [-0.7, 0.5])
    is_road = np.abs(field(45)) < 0.035
    classes[(classes > 0) & (is_road | (field(9) > 1.7))] = 3
    return np.uint8([[50, 100, 210], [40, 140, 60], [200, 185, 115], [250, 10, 10]])[classes]


def with_legend(picture: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, int]:
    """Put a swatch of each colour under a picture, the known ones first, and count the others."""
    old = np.unique(known.reshape(-1, 3), axis=0).tolist()
    new = [one for one in np.unique(picture.reshape(-1, 3), axis=0).tolist() if one not in old]
    legend = np.full((30, picture.shape[1], 3), 255, np.uint8)
    for number, colour in enumerate(old + new):
        left = 26 * number + 20 * (colour in new)
        legend[7:, left : left + 23] = colour
    return np.vstack([picture, legend]), len(new)


def first_steps() -> None:
    classes = land_cover()
    Image.fromarray(classes).save(EXAMPLES / "map.png", optimize=True)
    results = {
        "cv2.dilate": cv2.dilate(classes, lm.disk(4)),
        "lutgen": lm.dilation(classes, lm.disk(4), order=lutgen.table(levels=8)),
    }
    pictures = {"A map of 4 classes": with_legend(classes, classes)[0]}
    for name, result in results.items():
        picture, count = with_legend(result, classes)
        pictures[f"{name}: {count or 'no'} invented colours"] = picture
    sheet("invented.png", pictures, 3, size=12)

    Image.fromarray(form()).save(EXAMPLES / "page.jpg", quality=90)
    page = np.asarray(Image.open(EXAMPLES / "page.jpg"))
    pages = {"examples/page.jpg, drawn by a script": page}
    pages |= {f"erase --ink {ink}": lutgen.erase(page, ink) for ink in ("blue", "red", "yellow")}
    halved = {title: np.asarray(Image.fromarray(one).reduce(2)) for title, one in pages.items()}
    sheet("erase.png", halved, 2)


def jobs() -> None:
    tissue = data.immunohistochemistry()[200:460, 220:510]
    stain = lutgen.build(
        order="learned", foreground="#a0aac8", background="#96643c,#aa9b96,#dcdcdc"
    )
    found = lm.chain(tissue, "close,open,select", lm.disk(2), order=stain)
    pictures = {
        "Stained tissue": tissue,
        "close,open,select": np.dstack([found] * 3) * np.uint8(255),
    }
    sheet("select.png", pictures, 2)

    noisy = cases.with_impulses(data.astronaut()[20:250, 90:360], 0.3)
    pictures = {"30% impulses": noisy, "cv2.medianBlur, 5×5": cv2.medianBlur(noisy, 5)}
    sheet("despeckle.png", pictures | {"despeckle": lm.despeckle(noisy)}, 3)

    specked = cases.label_map(270)[1]
    palette, numbers = np.unique(specked.reshape(-1, 3), axis=0, return_inverse=True)
    by_gdal = palette[features.sieve(numbers.reshape(specked.shape[:2]).astype(np.uint8), 40)]
    pictures = {"Label map": specked, "GDAL's sieve": by_gdal}
    sheet("sieve.png", pictures | {"sieve": lm.sieve(specked, 40)}, 3)


def lamps() -> None:
    whites = ["planck-3000K", "LED-B2", "FL12", "FL4"]
    lutgen.sweep(white=whites, adapt="surfaces").figures["spectra"].savefig(FOLDER / "spectra.png")
    tables = (lutgen.table(white=white, adapt="surfaces") for white in ("planck-3000K", "FL12"))
    lutgen.compare(*tables).figures["movement"].savefig(FOLDER / "movement.png")


def orders() -> None:
    table = lutgen.table()
    photo = data.astronaut()[225:425, 100:340]
    recipes = {
        "potential, continuous ring": {"ring": "continuous"},
        "potential, 8 levels": {"levels": 8},
        "potential, charge at blue": {"charge": "#40308c:-200"},
        **{name: {"order": name} for name in ("hls-luminance", "hls-saturation", "hls-hue")},
        **{name: {"order": name} for name in ("peters-hue", "hls-weighted-hue")},
        "multi-hue 15, 255": {"order": "multi-hue", "hues": "15,255"},
        **{name: {"order": name} for name in ("lexicographic", "linear", "bit-mix")},
        "distance to orange": {"order": "distance", "reference": "#e66432"},
    }
    orders = {"potential": table} | {name: lutgen.exact(**one) for name, one in recipes.items()}
    orders |= {"dles": lm.DLES(), "dles, 1h": lm.DLES("1h"), "les": lm.LES()}
    orders |= {"white-distance": lm.WhiteDistance(), "marginal": lm.Marginal()}
    results = {name: lm.dilation(photo, lm.disk(2), order=order) for name, order in orders.items()}
    sheet("orders.png", {"Photograph": photo} | results, 4)


if __name__ == "__main__":
    first_steps()
    jobs()
    lamps()
    orders()
