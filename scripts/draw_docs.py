"""Draw the pictures of the README and the docs, into docs/images."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from skimage import data

import lutgen
import lutmorph as lm
from lutgen.studies.on_image import invented

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "images"
MARK = (0, 255, 102)


def sheet(name: str, pictures: dict[str, np.ndarray], columns: int) -> None:
    """Pixel for pixel, with a title over each."""
    (height, width), rows = next(iter(pictures.values())).shape[:2], -(-len(pictures) // columns)
    across, down = width + 8, height + 30
    figure = Figure((columns * across / 100, rows * down / 100), dpi=100)
    for i, (title, picture) in enumerate(pictures.items()):
        x, y = i % columns * across + 4, (rows - 1 - i // columns) * down + 4
        figure.figimage(picture, x, y)
        place = (x + width / 2) / (columns * across), (y + height + 7) / (rows * down)
        figure.text(*place, title, ha="center", fontsize=10)
    figure.savefig(FOLDER / name)
    Image.open(FOLDER / name).convert("RGB").save(FOLDER / name, optimize=True)


def main() -> None:
    table, footprint = lutgen.build(), lm.disk(3)
    photo = data.astronaut()[235:485, 20:320]
    pictures = {"Photograph": photo}
    for title, order in ("Per channel", lm.Marginal()), ("lutgen", table):
        result = lm.dilation(photo, footprint, order=order)
        new = invented(photo, result, footprint)
        label = f"{title}: {new.mean():.0%} invented{' (green)' if new.any() else ''}"
        pictures[label] = np.where(new[..., None], np.uint8(MARK), result)
    sheet("invented.png", pictures, 3)

    photo = data.astronaut()[225:425, 100:340]
    recipes = {
        "potential, continuous ring": {"ring": "continuous"},
        "potential, 4 levels": {"levels": 4},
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

    lutgen.study(table).figures["slices"].savefig(FOLDER / "slices.png")
    warm = lutgen.build(white="A")
    lutgen.compare(table, warm).figures["movement"].savefig(FOLDER / "movement.png")


if __name__ == "__main__":
    main()
