"""Figures of a gamut's shape."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from lutgen.potential.extrema import Extrema
from lutgen.studies.figures.canvas import BLUE, HUE_LABEL, ORANGE, canvas, hue_axis
from lutgen.studies.gamut_shape import on_screen
from lutmorph.internal import Array


def histograms(components: Mapping[str, tuple[Array, Array]]) -> Figure:
    figure, panels = canvas(10.5, 5.6, 2, 3)
    labels = {"L*": "Lightness L*", "C*": "Chroma C*", "h*": HUE_LABEL}
    for axes, (name, (values, counts)) in zip(panels, components.items(), strict=False):
        axes.fill_between(values, counts / 1000, step="mid", color=BLUE, lw=0)
        axes.set(
            xlabel=labels.get(name, name), ylabel="Colours per unit (thousands)", ylim=(0, None)
        )
    hue_axis(panels[2])
    panels[5].remove()
    return figure


def plane(counts: Array) -> Figure:
    figure, (axes,) = canvas(7, 5.8)
    a, b, count = counts.T
    # A vast gamut is drawn in coarser cells, as their mean.
    step = int(max(np.ptp(a), np.ptp(b))) // 1200 + 1
    grid = np.zeros((np.ptp(b) // step + 1, np.ptp(a) // step + 1))
    np.add.at(grid, ((b - b.min()) // step, (a - a.min()) // step), count / step**2)
    extent = a.min() - 0.5, a.max() + 0.5, b.min() - 0.5, b.max() + 0.5
    drawn = axes.imshow(np.ma.masked_equal(grid, 0), origin="lower", extent=extent)
    axes.plot(0, 0, "+", color=ORANGE, ms=12, mew=2, label="Grey axis")
    axes.set(xlabel="a*", ylabel="b*")
    axes.legend(loc="lower left")
    figure.colorbar(drawn, label="Colours per unit square")
    return figure


def extrema(found: Extrema) -> Figure:
    figure, (axes, strip) = canvas(10, 4.4, 2, 1, sharex=True, height_ratios=(12, 1))
    axes.plot(found.chroma, color=BLUE, label="Chroma C_ext")
    axes.plot(found.lightness, "--", color=ORANGE, label="Lightness L_ext")
    axes.set(ylabel="L*a*b* units", ylim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend()
    strip.imshow(on_screen(found.positions())[None], aspect="auto", extent=(-0.5, 359.5, 0, 1))
    strip.set_yticks([])
    hue_axis(strip)
    return figure


def extremal_colours(found: Extrema, saturated: Array) -> Figure:
    figure, (axes,) = canvas(10, 3)
    axes.imshow(on_screen(found.positions()).reshape(6, 60, 3), aspect="auto")
    rows, columns = np.divmod(np.flatnonzero(~saturated), 60)
    label = f"Not fully saturated in HLS ({len(rows)} of 360)"
    axes.plot(columns, rows, "o", color="white", mec="black", ms=6, label=label)
    axes.set_yticks(range(6), [f"{60 * row}°" for row in range(6)])
    axes.set(xlabel="Degrees along the row", ylabel="Hue at the row's start")
    figure.legend(loc="outside upper right", frameon=False)
    return figure
