"""Figures of an image."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.colors import hsv_to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from lutgen.studies.figures.canvas import BLUE, canvas, hue_axis, literal
from lutgen.tables.weights import weight_range
from lutmorph.internal import Array

MARK = (0.0, 1.0, 0.4)


def _panels(pictures: Mapping[str, Array], columns: int, **style: Any) -> tuple[Figure, Any]:
    """The figure, and the last picture drawn."""
    rows = -(-len(pictures) // columns)
    (height, width) = next(iter(pictures.values())).shape[:2]
    side = min(10.4 / columns, 4.6)
    tall = rows * (side * np.clip(height / width, 0.3, 1.4) + 0.4)
    figure, panels = canvas(side * columns + 0.2, tall, rows, columns)
    for axes, (title, picture) in zip(panels, pictures.items(), strict=True):
        drawn = axes.imshow(picture, **style)
        axes.set_title(literal(title), fontsize=10)
        axes.set_axis_off()
    return figure, drawn


def gallery(pictures: Mapping[str, Array], columns: int) -> Figure:
    return _panels(pictures, columns)[0]


def whole(picture: Array, shape: tuple[int, int], crop: tuple[slice, slice]) -> Figure:
    (height, width) = shape
    (rows, columns) = crop
    figure, (axes,) = canvas(7.5, 7.5 * float(np.clip(height / width, 0.3, 1)))
    axes.imshow(picture, extent=(0, width, height, 0))
    place = (columns.start, rows.start), columns.stop - columns.start, rows.stop - rows.start
    for colour, thickness in ("black", 4), ("white", 2):
        axes.add_patch(Rectangle(*place, fill=False, ec=colour, lw=thickness, clip_on=False))
    axes.set_axis_off()
    return figure


def gaps(edges: Array, shares: Array, noticeable: float) -> Figure:
    figure, (axes,) = canvas(8, 3.4)
    axes.stairs(100 * shares, edges, fill=True, color=BLUE)
    axes.axvline(noticeable, color="0.3", ls="--", lw=1, label="Just noticeable")
    axes.set(xlabel="ΔE from an invented colour to the nearest real one in its window")
    axes.set(ylabel="Share of all pixels (%)", xlim=edges[[0, -1]])
    axes.legend()
    return figure


def differences(maps: Mapping[str, Array]) -> Figure:
    top = float(np.percentile(list(maps.values()), 99.9)) or 1.0
    figure, drawn = _panels(maps, 2, cmap="magma", vmin=0, vmax=top)
    figure.colorbar(drawn, ax=figure.axes, label="ΔE*ab", extend="max", shrink=0.7)
    return figure


def weight_image(image: Array, weights: Array) -> Figure:
    low, high = weight_range(weights)
    pictures = {"Image": image, "Weight": weights.clip(low, high)}
    figure, drawn = _panels(pictures, 2, cmap="gray", vmin=low, vmax=high)
    figure.colorbar(drawn, ax=figure.axes, label="Weight w", extend="both", shrink=0.8)
    return figure


def invented(marginal: Array, new: Array) -> Figure:
    marked = np.where(new[..., None], (*MARK, 1), marginal)
    figure, _ = _panels({"Per-channel dilation": marginal, "The same, marked": marked}, 2)
    figure.legend(handles=[Patch(color=MARK, label="Invented colour")], loc="outside lower right")
    return figure


def outside(picture: Array, gaps: Array, margin: float) -> Figure:
    pale = np.dstack([0.55 + 0.45 * picture[..., :3].mean(axis=2)] * 3 + [picture[..., 3]])
    figure, _ = _panels({"The picture": picture, "The pixels outside the gamut": pale}, 2)
    top = max(float(gaps.max()), 5 * margin)
    beyond = np.ma.masked_less_equal(gaps, margin)
    drawn = figure.axes[1].imshow(
        beyond, cmap="plasma", vmin=margin, vmax=top, interpolation="nearest"
    )
    figure.colorbar(drawn, ax=figure.axes, label="ΔE from the gamut", shrink=0.7)
    return figure


def hue_histogram(histogram: Array, references: Sequence[tuple[float, float]], name: str) -> Figure:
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
        title=literal(name), ylabel="Weighted share of pixels (%)", ylim=(0, 1.15 * shares.max())
    )
    hue_axis(axes, "HLS hue (degrees)")
    axes.legend()
    return figure
