"""From measured patches to a grid: a model of a display, and a smooth fit of what that leaves."""

import os
from collections.abc import Callable

import numpy as np

from lutgen.errors import Refusal, notice
from lutgen.gamut import cielab, devices
from lutgen.gamut.cielab import D50
from lutgen.gamut.description import GamutRecipe
from lutgen.gamut.patches import Patches
from lutmorph.internal import Array, map_blocks, progress

# From RGB to L*a*b* under D50.
Model = Callable[[Array], Array]
_HELD_OUT = 5  # one patch in this many
_NOTABLE_ERROR = 2
_SMOOTHING = 1e-4
# Distances from nodes to patches that are in memory at one time.
_PAIRS_AT_A_TIME = 1 << 18


def _display_model(rgb: Array, lab: Array) -> Model:
    """Fit XYZ = black + M · RGB^γ, with a γ for each channel, by least squares in L*a*b*."""
    from scipy.optimize import least_squares

    def predicted(numbers: Array, colours: Array) -> Array:
        black, matrix, gammas = numbers[:3], numbers[3:12].reshape(3, 3), numbers[12:]
        return cielab.to_lab(black + colours ** np.abs(gammas) @ matrix, D50)

    linear = np.linalg.lstsq(
        np.column_stack([np.ones(len(rgb)), rgb**2.2]), cielab.to_xyz(lab, D50)
    )
    start = np.concatenate([linear[0].ravel(), [2.2] * 3])
    best = least_squares(
        lambda numbers: (predicted(numbers, rgb) - lab).ravel(), start, max_nfev=60
    )
    return lambda colours: predicted(best.x, colours)


def _fit(rgb: Array, lab: Array) -> Model:
    from scipy.interpolate import RBFInterpolator

    display = _display_model(rgb, lab)
    rest = RBFInterpolator(rgb, lab - display(rgb), kernel="cubic", degree=1, smoothing=_SMOOTHING)
    return lambda colours: display(colours) + rest(colours)


def _held_out_errors(rgb: Array, lab: Array) -> Array:
    """Give the ΔE at a fifth of the patches, by a fit to the others and to all the corners."""
    others = np.flatnonzero(((rgb > 0) & (rgb < 1)).any(axis=1))
    held = np.random.default_rng(0).permutation(others)[::_HELD_OUT]
    model = _fit(np.delete(rgb, held, axis=0), np.delete(lab, held, axis=0))
    return np.linalg.norm(model(rgb[held]) - lab[held], axis=1)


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
        errors = _held_out_errors(patches.rgb, lab)
        model = _fit(patches.rgb, lab)
        size = max(_PAIRS_AT_A_TIME // len(lab), 1)
        found = np.concatenate(map_blocks(lambda block: model(inputs[block]), len(inputs), size))
    try:
        white = devices.white_at(patches.white)
        grid = devices.lab_under(cielab.to_xyz(found, D50).reshape(nodes.shape), white)
    except Refusal as error:
        raise Refusal(f"{patches.name}: {error}") from None
    error_of_fit = [round(float(errors.mean()), 2), round(float(errors.max()), 2)]
    if error_of_fit[0] > _NOTABLE_ERROR:
        notice(
            f"{patches.name}: the fit errs by {error_of_fit[0]:.2f} ΔE on held-out patches, so "
            "they are noisy or too few; colours closer than that may be out of order"
        )
    name = os.path.basename(patches.name)
    colours = devices.grid_of(grid, white)._replace(device=name, fit_error=error_of_fit)
    return GamutRecipe(colours, white, source=patches.source)
