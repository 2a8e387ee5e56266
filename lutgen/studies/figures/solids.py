"""Figures of gamuts beside one another, in L*a*b*."""

from collections.abc import Mapping

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lutgen.studies.figures.canvas import ORANGE, canvas, literal
from lutgen.studies.gamut_shape import on_screen
from lutgen.studies.solid import Solid
from lutmorph.internal import Array

# The panels lie at L* = (n + ½) · 10, for each of these n.
_SPACING, _PANELS = 10, (1, 3, 4, 5, 7, 8)


def lightness_slices(solids: Mapping[str, Solid], srgb: Solid) -> Figure:
    figure, panels = canvas(10.5, 8, 2, 3, sharex=True, sharey=True)
    drawn = [("sRGB", srgb, "0.6", 3.0)]
    drawn += [(*one, ink, 1.3) for one, ink in zip(solids.items(), ("black", ORANGE), strict=False)]
    outlines = [solid.outlines(_SPACING) for _, solid, _, _ in drawn]
    ends = np.concatenate([segments[np.isin(n, _PANELS)] for n, segments in outlines]).reshape(
        -1, 2
    )
    low, high = ends.min(axis=0) - 5, ends.max(axis=0) + 5
    a, b = np.meshgrid(*np.linspace(low, high, 300).T)
    for axes, number in zip(panels, _PANELS, strict=True):
        lab = np.dstack([np.full_like(a, (number + 0.5) * _SPACING), a, b])
        colours = np.dstack([on_screen(lab), drawn[1][1].holds(lab)])
        axes.imshow(colours, origin="lower", extent=(low[0], high[0], low[1], high[1]))
        for (_, _, ink, width), (n, segments) in zip(drawn, outlines, strict=True):
            cut = list(segments[n == number])
            axes.add_collection(LineCollection(cut, colors=ink, linewidths=width, capstyle="round"))
        axes.set(title=f"L* = {lab[0, 0, 0]:g}", xlabel="a*", ylabel="b*")
        axes.label_outer()
    lines = [Line2D([], [], color=ink, lw=width) for _, _, ink, width in drawn]
    figure.legend(lines, [literal(one[0]) for one in drawn], loc="outside upper center", ncols=3)
    return figure


def lamp_changes(swatches: Mapping[str, Array]) -> Figure:
    (before_name, before), (after_name, after) = swatches.items()
    figure, (strips, axes) = canvas(10.5, 4.6, 1, 2, width_ratios=(3, 2))
    for row, pair in enumerate(zip(before, after, strict=True)):
        strips.imshow(on_screen(np.array(pair)), extent=(0, 12, 2.3 * row + 2, 2.3 * row))
    places = [2.3 * row + half for row in range(len(before)) for half in (0.5, 1.5)]
    strips.set_yticks(places, [literal(before_name), literal(after_name)] * len(before))
    strips.set(xticks=[], ylim=(places[-1] + 0.5, 0), frame_on=False)
    start, end = before.reshape(-1, 3), after.reshape(-1, 3)
    axes.scatter(*start[:, 1:].T, c=on_screen(start), s=45, edgecolors="0.3", linewidths=0.5)
    style = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.005}
    axes.quiver(*start[:, 1:].T, *(end - start)[:, 1:].T, **style)
    axes.update_datalim(end[:, 1:])
    axes.set(xlabel="a*", ylabel="b*", aspect="equal")
    axes.autoscale_view()
    axes.grid(alpha=0.3)
    return figure
