"""Sample the potential on planes through a gamut, for drawing."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lutgen.potential.charges import point_charges, point_sum
from lutgen.potential.extrema import Extrema
from lutgen.studies import gamut_shape
from lutgen.studies.solid import Solid
from lutmorph.internal import Array

# The highest chroma that sRGB has in any of the planes that are drawn.
_SRGB_CHROMA = 120


class Field(NamedTuple):
    """The potential on a rectangular grid."""

    x: Array
    y: Array
    weight: Array  # (y, x)
    colours: Array | None = None  # RGBA; transparent outside the gamut
    in_srgb: Array | None = None  # positive inside sRGB


def _rows(points: Array) -> Array:
    return np.ascontiguousarray(points.reshape(-1, 3).T)


def hue_slice(
    solid: Solid, extrema: Extrema, potential: Callable[[Array], Array], hue: int
) -> Field:
    """Sample the potential on the plane through the grey axis that has ``hue`` on the right."""
    # An even count of columns misses the axis, where the weight is infinite.
    reach = max(extrema.chroma[[hue, hue - 180]].max(), _SRGB_CHROMA)
    x = np.linspace(-1.08, 1.08, 360) * reach
    y = np.linspace(0, 100, 151)
    chroma, lightness = np.meshgrid(x, y)
    lab = np.dstack([lightness, chroma * np.cos(np.radians(hue)), chroma * np.sin(np.radians(hue))])
    colours = np.dstack([gamut_shape.on_screen(lab), solid.holds(lab)])
    return Field(
        x, y, potential(_rows(lab)).reshape(chroma.shape), colours, gamut_shape.depth_in_srgb(lab)
    )


def flat_model(extrema: Extrema, equal: bool) -> Field:
    """Sample the model of the paper's figure 3.3.

    The negative charges lie in one plane, around a positive charge of a quarter of their total.
    """
    charges = point_charges(extrema, equal)
    charges[:, 0] = 0
    margin = 0.1 * extrema.chroma.max()
    x, y = (np.linspace(c.min() - margin, c.max() + margin, 240) for c in charges[:, 1:3].T)
    a, b = np.meshgrid(x, y)
    negative = point_sum(charges, _rows(np.dstack([0 * a, a, b]))).reshape(a.shape)
    return Field(x, y, charges[:, 3].sum() / 4 / np.maximum(np.hypot(a, b), 1e-9) - negative)
