"""Figures of a gamut's shape."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lutgen.gamut.colour_library import colour_science, standard_observer
from lutgen.potential.extrema import Extrema
from lutgen.studies.figures.canvas import BLUE, DISTINCT, HUE_LABEL, ORANGE, canvas, hue_axis
from lutgen.studies.gamut_shape import on_screen
from lutmorph.internal import Array, srgb


def _planckian_locus(axes: Axes, wavelengths: Array, responses: Array) -> None:
    marked = np.array([2000, 3000, 5000, 10000])
    kelvins = np.union1d(np.geomspace(1000, 50000, 80), marked)
    xyz = colour_science().colorimetry.planck_law(wavelengths * 1e-9, kelvins).T @ responses
    xy = xyz[:, :2] / xyz.sum(axis=1, keepdims=True)
    axes.plot(*xy.T, color="0.25", lw=1, ls="--", label="Planckian locus (K)")
    for kelvin, (x, y) in zip(marked, xy[np.isin(kelvins, marked)], strict=True):
        axes.plot(x, y, ".", color="0.25", ms=4)
        axes.annotate(str(kelvin), (x, y), (2, -11), textcoords="offset points", fontsize=7)


def chromaticity(hull: Array, white: tuple[float, float], spaces: Mapping[str, Array]) -> Figure:
    figure, (axes,) = canvas(6.2, 6)
    observer = standard_observer()
    seen = (observer.wavelengths >= 380) & (observer.wavelengths <= 700)
    locus = observer.values[seen, :2] / observer.values[seen].sum(axis=1, keepdims=True)
    (outline,) = axes.fill(*locus.T, fc="none", ec="0.3", label="Spectral locus (nm)")
    u, v = np.meshgrid(np.linspace(0, 0.8, 200), np.linspace(0, 0.9, 200))
    linear = (np.dstack([u, v, 1 - u - v]) @ np.linalg.inv(srgb().matrix).T).clip(1e-6)
    tint = (linear / linear.max(axis=2, keepdims=True)) ** (1 / 2.2)
    axes.imshow(tint, extent=(0, 0.8, 0, 0.9), origin="lower", alpha=0.55).set_clip_path(outline)
    for nm in 460, 480, 500, 520, 540, 560, 580, 600, 620:
        outward = locus[nm - 380] - 1 / 3
        place = locus[nm - 380] + 0.035 * outward / np.hypot(*outward)
        axes.text(*place, str(nm), fontsize=8, ha="center", va="center")
    _planckian_locus(axes, observer.wavelengths, observer.values)
    for (name, corners), colour in zip(spaces.items(), DISTINCT, strict=False):
        axes.fill(*corners.T, fc="none", ec=colour, lw=1, label=name)
    x, y = np.vstack([hull, hull[:1]]).T
    axes.plot(x, y, "o-", color="black", ms=4, label="This gamut")
    axes.plot(*white, "P", color="white", mec="black", ms=10, label="Its white")
    axes.set(xlabel="CIE 1931 x", ylabel="CIE 1931 y", aspect="equal")
    axes.set_xlim(min(x.min(), 0) - 0.07, max(x.max(), 0.75) + 0.05)
    axes.set_ylim(min(y.min(), 0) - 0.05, max(y.max(), 0.85) + 0.05)
    axes.legend(loc="upper right", fontsize=8)
    return figure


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
