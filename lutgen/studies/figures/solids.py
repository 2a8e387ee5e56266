"""Figures of gamuts side by side, in L*a*b*."""

from collections.abc import Mapping

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lutgen.studies.figures.canvas import canvas, legend_below, line_colours, literal
from lutgen.studies.gamut_shape import on_screen
from lutgen.studies.solid import Solid
from lutmorph.internal import Array

# The panels lie at L* = (n + ½) · 10, for each of these n.
_SPACING, _PANELS = 10, (1, 3, 4, 5, 7, 8)


def lightness_slices(solids: Mapping[str, Solid], srgb: Solid) -> Figure:
    """Draw the outlines of any number of gamuts over sRGB's, at six lightnesses.

    A gamut that is drawn alone is filled with its colours.
    """
    inks = ["black"] if len(solids) == 1 else line_colours(len(solids))
    styles = [("0.7", 3.0), *((ink, 1.3) for ink in inks)]
    outlines = [solid.outlines(_SPACING) for solid in (srgb, *solids.values())]
    ends = np.concatenate([segments[np.isin(n, _PANELS)] for n, segments in outlines])
    low, high = ends.min(axis=(0, 1)) - 5, ends.max(axis=(0, 1)) + 5
    aspect = float(np.clip((high - low)[1] / (high - low)[0], 0.6, 1.3))
    figure, panels = canvas(6, 1.4 + 7.6 * aspect, 3, 2, sharex=True, sharey=True)
    a, b = np.meshgrid(*np.linspace(low, high, 300).T)
    for axes, number in zip(panels, _PANELS, strict=True):
        lightness = (number + 0.5) * _SPACING
        if len(solids) == 1:
            lab = np.dstack([np.full_like(a, lightness), a, b])
            colours = np.dstack([on_screen(lab), next(iter(solids.values())).holds(lab)])
            axes.imshow(colours, origin="lower", extent=(low[0], high[0], low[1], high[1]))
        for (ink, width), (n, segments) in zip(styles, outlines, strict=True):
            cut = list(segments[n == number])
            axes.add_collection(LineCollection(cut, colors=ink, linewidths=width, capstyle="round"))
        axes.plot(0, 0, "+", color="0.3", ms=6)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.set(title=f"L* = {lightness:g}", xlabel="a*", ylabel="b*")
        axes.label_outer()
    lines = [Line2D([], [], color=ink, lw=width) for ink, width in styles]
    legend_below(figure, lines, ["sRGB (reference)", *solids])
    return figure


def lamp_changes(swatches: Mapping[str, Array]) -> Figure:
    """Draw swatches under two lights, and an arrow in a*b* for the change in each."""
    (before_name, before), (after_name, after) = swatches.items()
    figure, (strips, axes) = canvas(5.8, 7.4, 2, 1, height_ratios=(2, 3))
    for row, pair in enumerate(zip(before, after, strict=True)):
        strips.imshow(on_screen(np.array(pair)), extent=(0, 12, 2.3 * row + 2, 2.3 * row))
    places = [2.3 * row + half for row in range(len(before)) for half in (0.5, 1.5)]
    strips.set_yticks(places, [literal(before_name, 18), literal(after_name, 18)] * len(before))
    strips.set(xticks=[], ylim=(places[-1] + 0.5, 0), frame_on=False)
    start, end = before.reshape(-1, 3), after.reshape(-1, 3)
    axes.scatter(*start[:, 1:].T, c=on_screen(start), s=45, edgecolors="0.3", linewidths=0.5)
    style = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.005}
    axes.quiver(*start[:, 1:].T, *(end - start)[:, 1:].T, **style)
    axes.update_datalim(end[:, 1:])
    axes.set(xlabel="a*", ylabel="b*", aspect="equal", adjustable="datalim")
    axes.autoscale_view()
    axes.grid(alpha=0.3)
    return figure
