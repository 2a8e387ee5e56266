"""Figures of the charges and their potential."""

from collections.abc import Mapping

import numpy as np
from matplotlib import patheffects
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lutgen.potential.extrema import Extrema
from lutgen.studies.figures.canvas import canvas, legend_below
from lutgen.studies.gamut_shape import on_screen
from lutgen.studies.potential_planes import Field


def charges(found: Extrema) -> Figure:
    """Draw the line charge and the point charges in three dimensions."""
    figure, (axes,) = canvas(5.8, 5, subplot_kw={"projection": "3d"})
    lightness, a, b = found.positions().T
    axes.plot(a, b, 0, color="0.75", lw=1, label="The same, projected onto L* = 0")
    sizes = 4 + 26 * found.chroma / found.chroma.max()
    style = {"c": on_screen(found.positions()), "s": sizes, "depthshade": False}
    axes.scatter(a, b, lightness, label="Negative charges (larger is stronger)", **style)
    axes.plot([0, 0], [0, 0], [0, 100], color="black", lw=3, label="Positive line (upper half)")
    axes.set(xlabel="a*", ylabel="b*", zlabel="L*")
    axes.locator_params(nbins=4)
    axes.set_box_aspect(None, zoom=0.9)
    axes.view_init(24, -50)
    handles, labels = axes.get_legend_handles_labels()
    legend_below(figure, handles[::-1], labels[::-1])
    return figure


def flat_models(models: Mapping[str, Field], found: Extrema) -> Figure:
    """Draw the potential of each flat model of the charges, on one colour scale."""
    figure, panels = canvas(6, 4.8, 1, 2, sharey=True)
    low, high = np.percentile([model.weight for model in models.values()], [1.5, 99.3])
    for axes, (name, model) in zip(panels, models.items(), strict=True):
        grid = model.x, model.y, model.weight
        drawn = axes.contourf(*grid, MaxNLocator(18).tick_values(low, high), extend="both")
        axes.contour(*grid, drawn.levels, colors="black", linewidths=0.4, linestyles="solid")
        axes.plot(*found.positions()[:, 1:].T, ".", color="white", ms=2)
        axes.set(title=f"{name.capitalize()} charges", xlabel="a*", aspect="equal")
    panels[0].set_ylabel("b*")
    figure.colorbar(drawn, ax=panels, label="Potential", location="bottom", shrink=0.9)
    return figure


def slices(planes: Mapping[int, Field], symbol: str) -> Figure:
    """Draw contours of a potential over the gamut's colours, with one panel for each hue."""
    figure, panels = canvas(5.8, 0.5 + 2.7 * len(planes), len(planes))
    halo = [patheffects.withStroke(linewidth=2.2, foreground="white")]
    for axes, (hue, field) in zip(panels, planes.items(), strict=True):
        axes.imshow(
            field.colours, origin="lower", extent=(*field.x[[0, -1]], 0, 100), aspect="auto"
        )
        if field.in_srgb is not None:
            axes.contour(field.x, field.y, field.in_srgb, [0], colors="0.45", linewidths=2.5)
        # The levels are percentiles, since equal steps of weight would crowd around the charges.
        levels = np.unique(np.percentile(field.weight, [2, 8, 18, 30, 44, 58, 72, 84, 93]).round(1))
        style = {"colors": "black", "linewidths": 0.8, "linestyles": "solid"}
        lines = axes.contour(field.x, field.y, field.weight, levels + 0.0, **style)
        lines.set_path_effects(halo)
        for label in axes.clabel(lines, fontsize=9, fmt="%g", inline=False):
            label.set_bbox({"fc": "white", "ec": "none", "pad": 0.8})
        axes.xaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
        axes.set(
            xlabel=f"← hue {hue + 180}°      Chroma C*      hue {hue}° →", ylabel="Lightness L*"
        )
    figure.suptitle(f"Contours of {symbol}", fontsize=11)
    return figure
