"""Figures that compare several tables or lights."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from lutgen.potential.extrema import Extrema
from lutgen.studies.figures.canvas import (
    BLUE,
    canvas,
    hue_axis,
    legend_below,
    line_colours,
    line_dashes,
    literal,
)
from lutmorph.internal import Array

# A larger matrix has no room for a number in each cell.
_MOST_NUMBERED = 16


def _line_styles(count: int) -> list[dict[str, object]]:
    pairs = zip(line_colours(count), line_dashes(count), strict=True)
    return [{"color": colour, "linestyle": dashes} for colour, dashes in pairs]


def movement(cells: Mapping[str, Array], hue_step: int, lightness_step: int) -> Figure:
    """Map how far the ranks move between two tables, and in which direction."""
    figure, panels = canvas(6, 6, 2, 1)
    places = cells["lightness_from"] // lightness_step, cells["hue_from"] // hue_step
    top = 100 * float(cells["mean_move"].max()) or 1.0
    kinds = (
        ("mean_move", "Size of the change in rank", "viridis", 0),
        ("mean_rise", "Direction (positive is higher in the second table)", "PuOr_r", -top),
    )
    for axes, (name, title, colours, bottom) in zip(panels, kinds, strict=True):
        grid = np.full((100 // lightness_step, 360 // hue_step), np.nan)
        grid[places] = 100 * cells[name]
        style = {"cmap": colours, "vmin": bottom, "vmax": top, "aspect": "auto"}
        drawn = axes.imshow(grid, origin="lower", extent=(0, 360, 0, 100), **style)
        axes.set(ylabel="Lightness L*", facecolor="0.8")
        axes.set_title(title, fontsize=11)
        hue_axis(axes)
        figure.colorbar(drawn, label="% of the range of ranks")
    return figure


def spectra(wavelengths: Array, powers: Mapping[str, Array]) -> Figure:
    """Plot the spectra of some lights."""
    figure, (axes,) = canvas(6, 3.6)
    lines = [
        axes.plot(wavelengths, power, **style)[0]
        for power, style in zip(powers.values(), _line_styles(len(powers)), strict=True)
    ]
    axes.set(xlabel="Wavelength (nm)", ylabel="Relative power")
    axes.set(xlim=wavelengths[[0, -1]], ylim=(0, None))
    axes.grid(alpha=0.3)
    legend_below(figure, lines, powers)
    return figure


def rendering(names: Sequence[str], scores: Mapping[str, Sequence[float]]) -> Figure:
    """Draw a bar chart of each colour rendering index, with one bar for each light."""
    labels = [literal(name, 24) for name in names]
    row = 0.45 if any("\n" in label for label in labels) else 0.28
    figure, panels = canvas(6, 2 * (0.8 + row * len(names)), 2, 2, sharey=True)
    for axes, (title, values) in zip(panels, scores.items(), strict=True):
        bars = axes.barh(range(len(names)), values, color=BLUE)
        # The label of a negative bar goes to the right of zero, where there is room.
        for bar, value in zip(bars, values, strict=True):
            place = max(value, 0), bar.get_center()[1]
            axes.annotate(f"{value:z.0f}", place, (3, 0), textcoords="offset points", va="center")
        low, high = min(0, *values), max(100, *values)
        axes.set_xlim(low, high + 0.22 * (high - low))
        axes.set_title(title, fontsize=11)
        axes.set_yticks(range(len(names)), labels)
    panels[0].invert_yaxis()
    return figure


def overlaid_extrema(curves: Mapping[str, Extrema]) -> Figure:
    """Plot the chroma and the lightness of several gamuts' extrema against hue."""
    figure, (upper, lower) = canvas(6, 5.6, 2, 1, sharex=True)
    lines = []
    for found, style in zip(curves.values(), _line_styles(len(curves)), strict=True):
        lines += upper.plot(found.chroma, **style)
        lower.plot(found.lightness, **style)
    for axes, label in (upper, "Highest chroma C*"), (lower, "Lightness L* of that colour"):
        axes.set(ylabel=label, ylim=(0, None))
        axes.grid(alpha=0.3)
    hue_axis(lower)
    legend_below(figure, lines, curves)
    return figure


def volumes(labels: Sequence[str], sizes: Sequence[float]) -> Figure:
    """Draw a bar chart of gamut volumes."""
    figure, (axes,) = canvas(6, 0.9 + 0.38 * len(labels))
    bars = axes.barh(range(len(labels)), np.divide(sizes, 1000), color=BLUE)
    axes.bar_label(bars, fmt="{:,.0f}", padding=3)
    axes.set_yticks(range(len(labels)), [literal(label, 24) for label in labels])
    axes.set(xlabel="Volume (thousands of ΔE³)", xmargin=0.15)
    axes.invert_yaxis()
    return figure


def tau_matrix(labels: Sequence[str], tau: Array) -> Figure:
    """Draw Kendall's τ for every pair of tables, as a matrix."""
    count = len(labels)
    side = min(3.2 + 0.5 * count, 12)
    figure, (axes,) = canvas(max(side, 5.6), side - 0.6)
    drawn = axes.imshow(tau, cmap="cividis", vmin=min(tau.min(), 0.999), vmax=1)
    names = [literal(label, 24) for label in labels]
    axes.set_xticks(range(count), names, rotation=40, ha="right", rotation_mode="anchor")
    axes.set_yticks(range(count), names)
    for i, j in np.ndindex(tau.shape if count <= _MOST_NUMBERED else (0, 0)):
        ink = "black" if drawn.norm(tau[i, j]) > 0.55 else "white"
        axes.text(j, i, f"{tau[i, j]:.3f}", ha="center", va="center", color=ink)
    figure.colorbar(drawn, label="Kendall's τ", shrink=0.8)
    return figure
