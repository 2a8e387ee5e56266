"""Figures of an image."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.colors import hsv_to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from lutgen.studies.figures.canvas import BLUE, canvas, hue_axis, literal
from lutgen.tables.weights import weight_range
from lutmorph.internal import Array

MARK = (0.0, 1.0, 0.4)
# Figures of images are a little wider than the others, so their text is a little larger.
_LARGE = 11


def _panels(images: Mapping[str, Array], columns: int, **style: Any) -> tuple[Figure, Any]:
    """Draw titled images in a grid, and return the figure and the last image drawn."""
    rows = -(-len(images) // columns)
    (height, width) = next(iter(images.values())).shape[:2]
    side = min(6.4 / columns, 4.6)
    tall = rows * (side * np.clip(height / width, 0.3, 1.4) + 0.4)
    figure, panels = canvas(side * columns + 0.2, tall, rows, columns)
    figure.set_layout_engine("compressed")
    for axes, (title, image) in zip(panels, images.items(), strict=True):
        drawn = axes.imshow(image, **style)
        axes.set_title("\n".join(literal(line, 32) for line in title.split("\n")), fontsize=_LARGE)
        axes.set_axis_off()
    return figure, drawn


def _colour_bar(figure: Figure, drawn: Any, label: str, extend: str = "neither") -> None:
    """Add a colour bar under all the panels, and make the figure taller for it."""
    figure.set_figheight(figure.get_figheight() + 0.8)
    bar = figure.colorbar(
        drawn, ax=figure.axes, location="bottom", extend=extend, shrink=0.7, aspect=30, pad=0.02
    )
    bar.set_label(label, fontsize=_LARGE)
    bar.ax.tick_params(labelsize=_LARGE)


def gallery(images: Mapping[str, Array], columns: int) -> Figure:
    """Draw titled images side by side."""
    return _panels(images, columns)[0]


def whole(image: Array, shape: tuple[int, int], crop: tuple[slice, slice]) -> Figure:
    """Draw a reduced image of this original shape, with a frame around the cropped part."""
    (height, width) = shape
    (rows, columns) = crop
    figure, (axes,) = canvas(5.8, 5.8 * float(np.clip(height / width, 0.3, 1)))
    axes.imshow(image, extent=(0, width, height, 0))
    place = (columns.start, rows.start), columns.stop - columns.start, rows.stop - rows.start
    for colour, thickness in ("black", 4), ("white", 2):
        axes.add_patch(Rectangle(*place, fill=False, ec=colour, lw=thickness, clip_on=False))
    axes.set_axis_off()
    return figure


def gaps(edges: Array, shares: Array, noticeable: float) -> Figure:
    """Draw a histogram of the distances from invented colours to real ones."""
    figure, (axes,) = canvas(5.8, 3.2)
    axes.stairs(100 * shares, edges, fill=True, color=BLUE)
    axes.axvline(noticeable, color="0.3", ls="--", lw=1, label="Just noticeable")
    axes.set(xlabel="ΔE to the nearest colour in the neighbourhood")
    axes.set(ylabel="Percentage of all pixels", xlim=edges[[0, -1]])
    axes.legend()
    return figure


def differences(maps: Mapping[str, Array]) -> Figure:
    """Draw maps of ΔE on one colour scale."""
    top = float(np.percentile(list(maps.values()), 99.9)) or 1.0
    figure, drawn = _panels(maps, 2, cmap="magma", vmin=0, vmax=top)
    _colour_bar(figure, drawn, "ΔE", "max")
    return figure


def weight_image(image: Array, weights: Array) -> Figure:
    """Draw an image beside the weight of each of its pixels."""
    low, high = weight_range(weights)
    images = {"Image": image, "Weight": weights.clip(low, high)}
    figure, drawn = _panels(images, 2, cmap="gray", vmin=low, vmax=high)
    _colour_bar(figure, drawn, "Weight w", "both")
    return figure


def invented(marginal: Array, new: Array) -> Figure:
    """Draw a per-channel dilation, and a copy with its invented colours marked."""
    marked = np.where(new[..., None], (*MARK, 1), marginal)
    figure, _ = _panels({"Per-channel dilation": marginal, "Invented colours in green": marked}, 2)
    return figure


def outside(image: Array, gaps: Array, margin: float) -> Figure:
    """Draw an image beside a map of the pixels that are over ``margin`` ΔE outside a gamut."""
    pale = np.dstack([0.55 + 0.45 * image[..., :3].mean(axis=2)] * 3 + [image[..., 3]])
    figure, _ = _panels({"Image": image, "Pixels outside the gamut": pale}, 2)
    top = max(float(gaps.max()), 5 * margin)
    beyond = np.ma.masked_less_equal(gaps, margin)
    drawn = figure.axes[1].imshow(
        beyond, cmap="plasma", vmin=margin, vmax=top, interpolation="nearest"
    )
    _colour_bar(figure, drawn, "Distance from the gamut (ΔE)")
    return figure


def hue_histogram(histogram: Array, references: Sequence[tuple[float, float]], name: str) -> Figure:
    """Draw an image's histogram of hues, with its reference hues marked."""
    figure, (axes,) = canvas(9, 4)
    hues = np.arange(len(histogram)) * 360 / len(histogram)
    shares = 100 * histogram
    colours = hsv_to_rgb(np.column_stack([hues / 360, 0 * hues + 0.9, 0 * hues + 0.85]))
    axes.bar(hues, shares, 360 / len(hues), color=colours)
    axes.axhline(shares.mean(), color="0.3", ls="--", lw=1, label="Mean")
    peaks = [(hue, shares[round(hue * len(hues) / 360)], share) for hue, share in references]
    style = {"color": "black", "clip_on": False, "label": "Reference hue, with its importance"}
    axes.plot(*np.array(peaks).T[:2], "v", **style)
    for hue, height, share in (peak for peak in peaks if peak[2] >= 0.03):
        axes.annotate(f"{hue:g}°: {share:.2f}", (hue, height), (6, 4), textcoords="offset points")
    axes.set(
        title=literal(name), ylabel="Weighted percentage of pixels", ylim=(0, 1.15 * shares.max())
    )
    hue_axis(axes, "HLS hue (degrees)")
    axes.legend()
    return figure
