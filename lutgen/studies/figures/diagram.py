"""The CIE 1931 chromaticity diagram."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lutgen.gamut.colour_library import colour_science, standard_observer
from lutgen.studies.figures.canvas import canvas, legend_below, line_colours, line_dashes
from lutmorph.internal import Array, srgb

_DASHES = ("-", "--", "-.", ":")


def _spectral_locus(axes: Axes) -> None:
    """Draw the outline of all visible colours, lightly tinted and marked in nanometres."""
    observer = standard_observer()
    seen = (observer.wavelengths >= 380) & (observer.wavelengths <= 700)
    locus = observer.values[seen, :2] / observer.values[seen].sum(axis=1, keepdims=True)
    (outline,) = axes.fill(*locus.T, fc="none", ec="0.6", lw=0.8)
    x, y = np.meshgrid(np.linspace(0, 0.8, 200), np.linspace(0, 0.9, 200))
    linear = (np.dstack([x, y, 1 - x - y]) @ np.linalg.inv(srgb().matrix).T).clip(1e-6)
    tint = (linear / linear.max(axis=2, keepdims=True)) ** (1 / 2.2)
    axes.imshow(tint, extent=(0, 0.8, 0, 0.9), origin="lower", alpha=0.25).set_clip_path(outline)
    for nm in 460, 480, 500, 520, 540, 560, 580, 600, 620:
        outward = locus[nm - 380] - 1 / 3
        place = locus[nm - 380] + 0.04 * outward / np.hypot(*outward)
        axes.text(place[0], place[1], str(nm), color="0.3", ha="center", va="center")


def _planckian_locus(axes: Axes) -> None:
    observer = standard_observer()
    kelvins = np.geomspace(1500, 50000, 80)
    power = colour_science().colorimetry.planck_law(observer.wavelengths * 1e-9, kelvins)
    xyz = power.T @ observer.values
    axes.plot(*(xyz[:, :2] / xyz.sum(axis=1, keepdims=True)).T, color="0.6", lw=0.8)


def chromaticities(
    gamuts: Mapping[str, tuple[Array, Sequence[float]]], spaces: Mapping[str, Array]
) -> Figure:
    """Draw any number of gamuts, each as its outline and its white, over the standard spaces."""
    figure, (axes,) = canvas(5.8, 6)
    _spectral_locus(axes)
    _planckian_locus(axes)
    references = [
        axes.plot(*np.vstack([corners, corners[:1]]).T, color="0.25", lw=0.9, ls=dashes)[0]
        for corners, dashes in zip(spaces.values(), cycle(_DASHES))
    ]
    lines = []
    styles = zip(line_colours(len(gamuts)), line_dashes(len(gamuts)), strict=True)
    for (outline, white), (ink, dashes) in zip(gamuts.values(), styles, strict=True):
        closed = np.vstack([outline, outline[:1]])
        lines += axes.plot(*closed.T, marker="o", ms=4, color=ink, lw=2, ls=dashes)
        axes.plot(*white, "P", color=ink, mec="white", ms=9)
    x, y = np.vstack([outline for outline, _ in gamuts.values()]).T
    axes.set(xlabel="CIE 1931 x", ylabel="CIE 1931 y", aspect="equal")
    axes.set_xlim(min(x.min(), 0) - 0.08, max(x.max(), 0.75) + 0.05)
    axes.set_ylim(min(y.min(), 0) - 0.05, max(y.max(), 0.85) + 0.06)
    axes.legend(references, list(spaces), loc="upper right")
    legend_below(figure, lines, gamuts)
    return figure


def chromaticity(outline: Array, white: Sequence[float], spaces: Mapping[str, Array]) -> Figure:
    """Draw one unnamed gamut. Reports that were pickled by earlier releases call this."""
    return chromaticities({"This gamut": (outline, white)}, spaces)
