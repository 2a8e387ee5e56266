"""Draw the before-and-after images of docs/operators.md."""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage
from skimage import data

import lutgen
import lutmorph as lm
from figures.class_map import land_cover
from figures.sheets import sheet
from jobs import cases


def draw() -> None:
    table = lutgen.table(levels=8)
    land = land_cover()[:220, :240]
    photo = data.astronaut()[290:510, 100:340]
    _on_shapes(lutgen.table())
    _on_a_photograph(photo, table)
    _repairs(land, photo)


def _row(name: str, before: np.ndarray, results: dict[str, np.ndarray]) -> None:
    sheet(f"operators-{name}.png", {"Before": before} | results, len(results) + 1, size=11)


def _shapes() -> np.ndarray:
    """Return vivid shapes on a grey background, with details of both kinds in several sizes."""
    grey = (205, 205, 205)
    image = Image.new("RGB", (240, 170), grey)
    pen = ImageDraw.Draw(image)
    pen.rectangle((14, 14, 120, 100), fill=(40, 90, 200))
    pen.line((96, 14, 88, 70), fill=grey, width=3)
    pen.circle((40, 62), 15, fill=grey)
    for centre in (30, 28), (66, 36), (72, 80):
        pen.circle(centre, 3, fill=grey)
    turns = np.linspace(0, 2 * np.pi, 10, endpoint=False) - np.pi / 2
    corners = 180 + 62j + np.tile([50, 21], 5) * np.exp(1j * turns)
    pen.polygon([(corner.real, corner.imag) for corner in corners], fill=(220, 40, 40))
    pen.line((16, 152, 90, 124, 150, 152, 226, 128), fill=(235, 140, 20), width=3)
    for centre in (30, 122), (92, 152), (144, 124), (180, 112), (210, 156):
        pen.circle(centre, 3, fill=(20, 150, 60))
    return np.asarray(image)


def _on_shapes(table: lm.Table) -> None:
    shapes = _shapes()

    def results(operators: dict, size: object) -> dict[str, np.ndarray]:
        return {name: operator(shapes, size, order=table) for name, operator in operators.items()}

    disk = lm.disk(4)
    _row("erode", shapes, results({"erode": lm.erosion, "dilate": lm.dilation}, disk))
    _row("open", shapes, results({"open": lm.opening, "close": lm.closing}, disk))
    tophats = {"white-tophat": lm.white_tophat, "black-tophat": lm.black_tophat}
    _row("tophat", shapes, results(tophats, disk) | results({"gradient": lm.gradient}, lm.disk(1)))
    rebuilt = {
        "open-by-reconstruction": lm.opening_by_reconstruction,
        "close-by-reconstruction": lm.closing_by_reconstruction,
    }
    _row("by-reconstruction", shapes, results(rebuilt, disk))
    _row("area", shapes, results({"area-open": lm.area_opening, "area-close": lm.area_closing}, 64))

    seed = np.zeros_like(shapes)
    seed[56:68, 174:186] = shapes[56:68, 174:186]
    spread = lm.reconstruction(seed, shapes, order=table)
    _row("reconstruct", shapes, {"The seed": seed, "reconstruct": spread})

    blurred = ndimage.gaussian_filter(shapes, (1.5, 1.5, 0))
    _row("toggle", blurred, {"toggle": lm.toggle_contrast(blurred, disk, order=table)})


def _on_a_photograph(photo: np.ndarray, table: lm.Table) -> None:
    disk = lm.disk(4)
    ranked = {
        "median": lm.median(photo, disk, order=table),
        "percentile 80": lm.percentile(photo, disk, percentile=80, order=table),
        "asf": lm.alternating_sequential(photo, [lm.disk(r) for r in range(1, 5)], order=table),
    }
    _row("median", photo, ranked)
    marker = lm.vector_median(photo, lm.square(15))
    _row("level", photo, {"The marker": marker, "level": lm.levelling(photo, marker)})
    faded = np.uint8(photo * (0.4, 0.35, 0.3) + (110, 110, 90))
    _row("stretch", faded, {"stretch": lm.stretch(faded)})


def _repairs(land: np.ndarray, photo: np.ndarray) -> None:
    noisy = cases.with_impulses(photo, 0.15)
    _row(
        "noise", noisy, {"despeckle": lm.despeckle(noisy), "vector-median": lm.vector_median(noisy)}
    )

    specked = cases.label_map(240)[1][:220]
    _row("sieve", specked, {"sieve": lm.sieve(specked, 40)})

    rows, columns = np.indices(land.shape[:2])
    holes = (rows + columns // 4) % 44 < 7
    striped = np.where(holes[..., None], 0, land)
    _row("fill", striped, {"The mask": holes, "fill": lm.fill(striped, holes)})

    red = lutgen.exact(foreground="#fa0a0a", background="#3264d2,#288c3c,#c8b973")
    _row(
        "select", land, {"select": lm.select(land, order=red), "remove": lm.remove(land, order=red)}
    )
