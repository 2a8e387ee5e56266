"""The usual model of a display, XYZ = black + M · RGB^γ, with one γ for each channel."""

from collections.abc import Callable

import numpy as np

from lutgen.gamut import cielab
from lutgen.gamut.cielab import D50
from lutmorph.internal import Array

# A function from RGB, between 0 and 1, to L*a*b* under D50.
Model = Callable[[Array], Array]


def fit(rgb: Array, lab: Array, robust: bool = False) -> Model:
    """Fit the model by least squares in L*a*b*. A ``robust`` fit is not moved by a few outliers."""
    from scipy.optimize import least_squares

    def predicted(numbers: Array, colours: Array) -> Array:
        black, matrix, gammas = numbers[:3], numbers[3:12].reshape(3, 3), numbers[12:]
        return cielab.to_lab(black + colours ** np.abs(gammas) @ matrix, D50)

    def errors(numbers: Array) -> Array:
        return (predicted(numbers, rgb) - lab).ravel()

    light = np.column_stack([np.ones(len(rgb)), rgb**2.2])
    start = np.concatenate([np.linalg.lstsq(light, cielab.to_xyz(lab, D50))[0].ravel(), [2.2] * 3])
    if robust:
        best = least_squares(errors, start, loss="soft_l1", ftol=1e-4, max_nfev=60)
    else:
        best = least_squares(errors, start, max_nfev=60)
    return lambda colours: predicted(best.x, colours)
