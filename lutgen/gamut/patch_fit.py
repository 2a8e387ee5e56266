"""Fit a grid to measured patches: a model of a display, plus a smooth fit of its residuals."""

import os

import numpy as np

from lutgen.errors import Refusal, notice
from lutgen.gamut import cielab, devices, display_model
from lutgen.gamut.cielab import D50
from lutgen.gamut.description import GamutRecipe
from lutgen.gamut.display_model import Model
from lutgen.gamut.outliers.leave_one_out import SMOOTHING
from lutgen.gamut.patches import Patches
from lutmorph.internal import Array, map_blocks, progress

_HELD_OUT = 5  # one patch in this many
_NOTABLE_ERROR = 2
# Distances from nodes to patches that are in memory at one time.
_PAIRS_AT_A_TIME = 1 << 18


def _fit(rgb: Array, lab: Array) -> Model:
    from scipy.interpolate import RBFInterpolator

    display = display_model.fit(rgb, lab)
    rest = RBFInterpolator(rgb, lab - display(rgb), kernel="cubic", degree=1, smoothing=SMOOTHING)
    return lambda colours: display(colours) + rest(colours)


def _held_out_error(rgb: Array, lab: Array) -> list[float]:
    """Return the mean and largest ΔE at a fifth of the patches, which a trial fit does not see."""
    others = np.flatnonzero(((rgb > 0) & (rgb < 1)).any(axis=1))
    held = np.random.default_rng(0).permutation(others)[::_HELD_OUT]
    model = _fit(np.delete(rgb, held, axis=0), np.delete(lab, held, axis=0))
    errors = np.linalg.norm(model(rgb[held]) - lab[held], axis=1)
    return [round(float(errors.mean()), 2), round(float(errors.max()), 2)]


def fitted_gamut(patches: Patches) -> GamutRecipe:
    """Fit a grid to the patches, and record the mean and the largest error of the fit."""
    if patches.are_on_the_surface:
        raise Refusal(
            f"{patches.name}: all its patches lie on the surface of the RGB cube, so the colours "
            "inside are unknown and no table can be built; lutgen study gives its coverage"
        )
    lab = cielab.to_lab(patches.xyz @ cielab.bradford(patches.white, D50).T, D50)
    nodes = devices.node_colours()
    inputs = nodes.reshape(-1, 3)
    with progress.stage("fitting the patches"):
        # Held-out patches lie where the others do, so they say nothing of an unmeasured region.
        fit_error = None if patches.source.has_gap else _held_out_error(patches.rgb, lab)
        model = _fit(patches.rgb, lab)
        size = max(_PAIRS_AT_A_TIME // len(lab), 1)
        found = np.concatenate(map_blocks(lambda block: model(inputs[block]), len(inputs), size))
    try:
        white = devices.white_at(patches.white)
        grid = devices.lab_under(cielab.to_xyz(found, D50).reshape(nodes.shape), white)
    except Refusal as error:
        raise Refusal(f"{patches.name}: {error}") from None
    if fit_error and fit_error[0] > _NOTABLE_ERROR:
        notice(
            f"{patches.name}: the fit errs by {fit_error[0]:.2f} ΔE on held-out patches, so "
            "they are noisy or too few; colours closer than that may be out of order"
        )
    name = os.path.basename(patches.name)
    colours = devices.grid_of(grid, white)._replace(device=name, fit_error=fit_error)
    return GamutRecipe(colours, white, source=patches.source)
