"""Draw the images of docs/tutorial.md, and the README's image of the mosaic."""

import warnings

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from skimage import color
from skimage.filters import threshold_otsu

import lutgen
import lutmorph
from figures.examples import variables_of
from figures.mosaic import mosaic
from figures.sheets import EXAMPLES, arranged, enlarged, rendered, save, sheet


def draw() -> None:
    image, grout = mosaic()
    Image.fromarray(image).save(EXAMPLES / "mosaic.png", optimize=True)
    Image.fromarray(grout).save(EXAMPLES / "mosaic-grout.png", optimize=True)
    shown = variables_of("docs/tutorial.md")
    _gamut(shown["table"])
    _potential(image)
    _table(shown)
    _operators(shown)
    _tophats(shown)


def _gamut(table: lutmorph.Table) -> None:
    cube = np.moveaxis(np.mgrid[0:256:5, 0:256:5, 0:256:5], 0, -1).reshape(-1, 3)
    surface = cube[np.isin(cube, (0, 255)).any(axis=1)].astype(np.uint8)
    lightness, a, b = table.gamut.to_lab(surface).T
    dots = {"c": surface / 255, "s": 14, "linewidths": 0}
    figure = Figure((10.5, 3.7), dpi=100, layout="constrained")

    axes = figure.add_subplot(131, projection="3d")
    axes.scatter(*surface.T, depthshade=False, **dots)
    axes.set(title="The RGB cube", xlabel="R", ylabel="G", zlabel="B")
    axes.set(xticks=(0, 255), yticks=(0, 255), zticks=(0, 255))
    axes.set_box_aspect((1, 1, 1), zoom=0.85)
    axes.view_init(25, 35)

    axes = figure.add_subplot(132, projection="3d")
    axes.scatter(a, b, lightness, depthshade=False, **dots)
    axes.set(title="Its gamut in L*a*b*", xlabel="a*", ylabel="b*", zlabel="L*")
    axes.set(xticks=(-80, 0, 80), yticks=(-80, 0, 80), zticks=(0, 50, 100))
    axes.set_box_aspect((1, 1, 0.9), zoom=0.85)
    axes.view_init(15, -15)

    axes = figure.add_subplot(133)
    rising = np.argsort(lightness)
    axes.scatter(a[rising], b[rising], c=surface[rising] / 255, s=14, linewidths=0)
    rim = table.extrema.chroma * np.exp(1j * np.radians(np.arange(360)))
    axes.plot(rim.real, rim.imag, ".", color="black", ms=3, label="Extrema")
    axes.plot(0, 0, "+", color="black", ms=10, label="Grey axis")
    axes.set(title="The gamut from above", xlabel="a*", ylabel="b*", aspect="equal")
    axes.legend(loc="lower left")
    save("tutorial-gamut.png", rendered(figure))


def _potential(image: np.ndarray) -> None:
    hue = np.radians(40)
    # An even number of columns misses the grey axis, where the weight is infinite.
    chroma, lightness = np.meshgrid(np.linspace(-60, 110, 500), np.linspace(0, 100, 300))
    lab = np.dstack([lightness, chroma * np.cos(hue), chroma * np.sin(hue)])
    with warnings.catch_warnings(action="ignore"):  # about the colours outside the gamut
        rgb = color.lab2rgb(lab)
    inside = np.abs(color.rgb2lab(rgb) - lab).max(axis=-1) < 0.05
    weights = np.ma.array(lutgen.weight_image(rgb), mask=~inside)

    figure = Figure((10.5, 3.5), dpi=100, layout="constrained")
    plane, middle, right = figure.subplots(1, 3, width_ratios=(1.6, 1, 1))
    plane.imshow(np.dstack([rgb, inside]), origin="lower", extent=(-60, 110, 0, 100), aspect="auto")
    levels = [-2, -1, 0, 2]
    lines = plane.contour(
        chroma, lightness, weights, levels, colors="black", linestyles="solid", linewidths=0.8
    )
    plane.clabel(lines, fmt="%g")
    plane.axvline(0, color="black", lw=3, label="Positive line charge")
    extrema = lutgen.table().extrema
    places = extrema.chroma[[40, 220]] * (1, -1), extrema.lightness[[40, 220]]
    plane.plot(*places, "o", color="black", label="Negative charges")
    plane.set(title="Lines of equal weight in a slice of the gamut", ylabel="Lightness L*")
    plane.set(xlabel="Chroma, towards cyan (left) and red (right)")
    plane.xaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    plane.legend(loc="lower right", fontsize=9)

    middle.imshow(image)
    middle.set(title="The mosaic", xticks=(), yticks=())
    drawn = right.imshow(lutgen.weight_image(image).clip(-3, 5), cmap="gray")
    right.set(title="Its weights", xticks=(), yticks=())
    figure.colorbar(drawn, ax=right, shrink=0.55, extend="both")
    save("tutorial-potential.png", rendered(figure))


def _table(shown: dict) -> None:
    steps = {
        "The mosaic": shown["mosaic"],
        "1. Look up the ranks": shown["ranks"],
        "2. Dilate the ranks": shown["dilated_ranks"],
        "3. Look up the colours": shown["by_hand"],
    }
    top = arranged({title: one[:190, :240] for title, one in steps.items()}, 4)
    # Each column holds colours of nearly the same rank, sorted by lightness.
    table = shown["table"]
    ranks = np.linspace(0, 256**3 - 1, 82, dtype=np.uint32).clip(200, 256**3 - 2000)
    colours = table.to_colours(ranks + 37 * np.arange(-3, 4)[:, None])
    by_lightness = np.argsort(-table.gamut.to_lab(colours)[..., 0], axis=0)
    strip = enlarged(np.take_along_axis(colours, by_lightness[..., None], axis=0), 12)
    title = "Columns of colours of similar rank, from the lowest (left) to the highest (right)"
    save("tutorial-table.png", np.vstack([top, arranged({title: strip}, 1)]))


def _operators(shown: dict) -> None:
    image = shown["mosaic"]
    per_channel = lutmorph.dilation(image, shown["footprint"], order=lutmorph.Marginal())
    dilations = {"Dilated per channel": per_channel, "Dilated by lutgen": shown["dilated"]}
    sheet("tutorial-channels.png", {"The mosaic": image} | dilations, 3)
    results = {
        "Erosion, disk of radius 5": shown["eroded"],
        "Dilation, disk of radius 5": shown["dilated"],
        "Opening, disk of radius 9": shown["opened"],
        "Closing, disk of radius 5": shown["closed"],
    }
    sheet("tutorial-operators.png", {title: one[:, :240] for title, one in results.items()}, 4)
    closings = {
        "Closing, default order": shown["speckled"],
        "Closing, --levels 8": shown["smooth"],
    }
    sheet("tutorial-levels.png", {"A photograph": shown["photo"]} | closings, 3)


def _tophats(shown: dict) -> None:
    steps = {
        "A synthetic mosaic": shown["mosaic"],
        "Its closing": shown["closed"],
        "ΔE between them: the top-hat": shown["tophat"],
    }
    sheet("grout.png", steps, 3)
    steps["After Otsu's threshold"] = shown["grout"]
    sheet("tutorial-grout.png", {title: one[:, :240] for title, one in steps.items()}, 4, 11)
    tophats = shown["tophats"]
    masks = {
        f"Its mask: Dice {score:.2f}": one > threshold_otsu(one)
        for one, score in zip(tophats.values(), shown["with_otsu"], strict=True)
    }
    images = {title: one[:, :240] for title, one in (tophats | masks).items()}
    sheet("tutorial-alternatives.png", images, 4, 11)
