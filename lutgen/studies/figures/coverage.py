"""The figure of gamut rings."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lutgen.studies import rings
from lutgen.studies.figures.canvas import canvas, literal
from lutgen.studies.gamut_shape import on_screen
from lutmorph.internal import Array

_CLOSED = np.append(np.arange(len(rings.HUES)), 0)
_DIRECTIONS = np.exp(1j * rings.HUES[_CLOSED])


def gamut_rings(radii: Mapping[str, Array], reference: Array) -> Figure:
    """Draw a panel of rings for each gamut, with the outer ring of a reference over it."""
    columns = min(len(radii), 2)
    rows = -(-len(radii) // columns)
    height = 5.3 if columns == 1 else 3.1 * rows + 0.4
    figure, panels = canvas(5.8, height, rows, columns, sharex=True, sharey=True)
    outer = np.array([reference, *(one[-1] for one in radii.values())])[:, _CLOSED] * _DIRECTIONS
    margin = 0.05 * np.abs(outer).max()
    for axes, (name, one) in zip(panels, radii.items(), strict=False):
        _draw_rings(axes, one)
        if columns == 1:
            _label_rings(axes, one[:, 0], least_gap=2 * margin)
        axes.plot(outer[0].real, outer[0].imag, "--", color="black", lw=1.2)
        axes.set_title(literal(name, 56 // columns), fontsize=10)
        axes.set_xlim(outer.real.min() - margin, outer.real.max() + margin)
        axes.set_ylim(outer.imag.min() - margin, outer.imag.max() + margin)
        axes.set_aspect("equal")
    for index in range(len(radii), len(panels)):
        panels[index].remove()
        panels[index - columns].tick_params(labelbottom=True)
    figure.supxlabel("Ring radius in the direction of a*", fontsize=10)
    figure.supylabel("Ring radius in the direction of b*", fontsize=10)
    return figure


def _draw_rings(axes: Axes, radii: Array) -> None:
    """Tint each band by its hue and its lightness, and outline it."""
    points = np.vstack([np.zeros(len(_CLOSED)), radii[:, _CLOSED]]) * _DIRECTIONS
    lightness = np.linspace(30, 88, len(radii))[:, None]
    tint = 38 * _DIRECTIONS[:-1]
    lab = np.stack(np.broadcast_arrays(lightness, tint.real, tint.imag), axis=-1)
    axes.pcolormesh(points.real, points.imag, on_screen(lab), shading="flat")
    axes.plot(points.real.T, points.imag.T, color="0.2", lw=0.4)


def _label_rings(axes: Axes, radii: Array, least_gap: float) -> None:
    """Write the lightness on the rings where they cross the a* axis, as far as there is room."""
    box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.85}
    last = 0.0
    for lightness, radius in zip(rings.LIGHTNESSES, radii, strict=True):
        if radius - last >= least_gap:
            axes.text(radius, 0, f"L* {lightness}", ha="center", va="center", rotation=90, bbox=box)
            last = radius
