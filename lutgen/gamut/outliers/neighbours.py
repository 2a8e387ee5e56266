"""Compare each patch with the colour that the other patches predict for it."""

import numpy as np

from lutgen.gamut.outliers import leave_one_out
from lutgen.gamut.outliers.comparison import VOLUME_LIMIT, Comparison, Suspect
from lutmorph.internal import Array

# Limits for large errors, in ΔE. A lone corner is already doubtful at the limit for other patches.
_PATCH_LIMIT = 15
_CORNER_LIMIT = 20
_CONFIRMED_LIMIT = 50  # for a patch whose repeats agree
_DOUBTFUL_WHITE = 6
# The limits rise in a noisy file, to this multiple of its median error.
_TIMES_THE_MEDIAN = 10
# They also rise for a patch that is harder to predict than a corner of a 4 × 4 × 4 lattice.
_USUAL_UNCERTAINTY = 0.25

# Limits for small errors, as multiples of the errors of the patches around them. Real devices are
# least regular at the corners, where a good reading reached 4.5.
_DOUBTFUL, _BAD = 2, 6
_DOUBTFUL_CORNER, _BAD_CORNER = 7, 25
# A corner that changes the volume by the first of these is doubtful from the second.
_LARGE_CHANGE, _DOUBTFUL_IF_LARGE = 0.05, 4
_MOST_EXAMINED = 3  # since each takes another fit


def _exceeds(comparison: Comparison, limit: Array | float) -> Array:
    """Tell which patches' errors are over a limit, once it is raised for isolation and noise."""
    isolation = np.maximum(comparison.uncertainty / _USUAL_UNCERTAINTY, 1)
    noise = _TIMES_THE_MEDIAN * comparison.median_error
    return comparison.errors > np.maximum(limit * isolation, noise)


def large_errors(comparison: Comparison) -> list[Suspect]:
    """Return the patches that are far from their prediction through their own fault."""
    scores, errors, is_corner = comparison.scores, comparison.errors, comparison.is_corner
    limits = np.where(is_corner, _CORNER_LIMIT, _PATCH_LIMIT)
    is_far = _exceeds(comparison, np.where(comparison.is_lone, limits, _CONFIRMED_LIMIT))
    can_be_blamed = is_far | comparison.is_lone

    def culprit(patch: int) -> int:
        """Follow the scores up to their peak, since a bad patch spoils the predictions near it."""
        near = comparison.around(patch)
        near = near[can_be_blamed[near] & (errors[near] >= errors[patch] / 2)]
        highest = int(near[scores[near].argmax()])
        return culprit(highest) if scores[highest] > scores[patch] else patch

    blamed = sorted(set(map(culprit, np.flatnonzero(is_far).tolist())), key=lambda i: -scores[i])
    if blamed and is_corner[blamed[0]]:
        return [comparison.suspect(blamed[0], is_bad=True)]
    # Corners and lesser errors wait for the next comparison, since they may be side effects.
    sure = [one for one in blamed if not is_corner[one] and scores[one] >= scores[blamed[0]] / 2]
    return [comparison.suspect(patch, is_bad=True) for patch in sure]


def doubtful_corners(comparison: Comparison) -> list[Suspect]:
    """Return the lone corners that are far from their prediction, but not far enough to refuse."""
    is_far = _exceeds(comparison, _PATCH_LIMIT)
    is_far[-1] = comparison.errors[-1] > _DOUBTFUL_WHITE * max(comparison.median_error, 1)
    found = np.flatnonzero(is_far & comparison.is_corner & comparison.is_lone)
    return [comparison.suspect(patch) for patch in found.tolist()]


def small_errors(comparison: Comparison) -> list[Suspect]:
    """Return the clearest lone reading that changes the volume and stands out, if there is one."""
    changes = np.abs(comparison.volume_changes)
    found = np.flatnonzero((changes > VOLUME_LIMIT) & comparison.is_lone)
    for patch in found[np.argsort(-comparison.scores[found])][:_MOST_EXAMINED].tolist():
        doubtful, bad = _DOUBTFUL, _BAD
        if comparison.is_corner[patch]:
            doubtful = _DOUBTFUL_IF_LARGE if changes[patch] > _LARGE_CHANGE else _DOUBTFUL_CORNER
            bad = _BAD_CORNER
        ratio = _ratio_to_neighbours(comparison, patch)
        if ratio > doubtful:
            return [comparison.suspect(patch, is_bad=ratio > bad)]
    return []


def _ratio_to_neighbours(comparison: Comparison, patch: int) -> float:
    """Divide a patch's error by the errors that its neighbours would have without it.

    The errors are compared both in ΔE and by their effect on the volume, and the larger ratio is
    returned. It is low where the device is noisy or irregular, or if a neighbour is at fault.
    """
    kept = np.delete(np.arange(len(comparison.rgb)), patch)
    without = leave_one_out.predict(comparison.rgb[kept], comparison.lab[kept])
    near = np.isin(kept, comparison.around(patch))
    theirs = without.residual[near] / without.uncertainty[near, None]
    own = comparison.residual[patch] / comparison.uncertainty[patch]
    sensitivity = comparison.sensitivity[patch]
    by_volume = (own @ sensitivity) ** 2 / (np.mean((theirs @ sensitivity) ** 2) + 1e-24)
    by_colour = own @ own / (np.mean(np.square(theirs).sum(axis=1)) + 1e-24)
    return float(np.sqrt(max(by_volume, by_colour)))
