"""Figures of a gamut's shape."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from lutgen.potential.extrema import Extrema
from lutgen.studies.figures.canvas import BLUE, HUE_LABEL, ORANGE, canvas, hue_axis, legend_below
from lutgen.studies.gamut_shape import on_screen
from lutmorph.internal import Array


def histograms(components: Mapping[str, tuple[Array, Array]]) -> Figure:
    """Draw a histogram of each L*a*b* coordinate."""
    figure, panels = canvas(5.8, 6.6, 3, 2)
    labels = {"L*": "Lightness L*", "C*": "Chroma C*", "h*": HUE_LABEL}
    for axes, (name, (values, counts)) in zip(panels, components.items(), strict=False):
        axes.fill_between(values, counts / 1000, step="mid", color=BLUE, lw=0)
        axes.set(xlabel=labels.get(name, name), ylim=(0, None))
    figure.supylabel("Thousands of colours per unit", fontsize="medium")
    panels[2].set(xlim=(0, 360), xticks=range(0, 361, 90))
    panels[5].remove()
    return figure


def plane(counts: Array) -> Figure:
    """Draw the number of colours at each a* and b*, from rows of a*, b* and a count."""
    figure, (axes,) = canvas(5.8, 4.8)
    figure.set_layout_engine("compressed")  # the usual layout clips the labels of square axes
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
    """Plot the chroma and lightness of the extrema against hue, above a strip of their colours."""
    figure, (axes, strip) = canvas(5.8, 3.9, 2, 1, sharex=True, height_ratios=(12, 1))
    lines = axes.plot(found.chroma, color=BLUE) + axes.plot(found.lightness, "--", color=ORANGE)
    axes.set(ylabel="L*a*b* units", ylim=(0, None))
    axes.grid(alpha=0.3)
    legend_below(figure, lines, ["Chroma C*", "Lightness L*"])
    strip.imshow(on_screen(found.positions())[None], aspect="auto", extent=(-0.5, 359.5, 0, 1))
    strip.set_yticks([])
    hue_axis(strip)
    return figure


def extremal_colours(found: Extrema, saturated: Array) -> Figure:
    """Draw the 360 extrema as swatches, and mark those that are not fully saturated."""
    figure, (axes,) = canvas(5.8, 3)
    axes.imshow(on_screen(found.positions()).reshape(6, 60, 3), aspect="auto")
    rows, columns = np.divmod(np.flatnonzero(~saturated), 60)
    label = f"Not fully saturated in HLS ({len(rows)} of 360)"
    axes.plot(columns, rows, "o", color="white", mec="black", ms=4.5, label=label)
    axes.set_yticks(range(6), [f"{60 * row}°" for row in range(6)])
    axes.set(xlabel="Degrees added along the row", ylabel="Hue at start of row")
    figure.legend(loc="outside lower center", frameon=False)
    return figure
