"""Compare the readings of a patch that was measured more than once."""

import numpy as np

from lutgen.gamut.outliers.comparison import VOLUME_LIMIT, Comparison, Suspect
from lutmorph.internal import Array

LIMIT = 10  # in ΔE; in good files the repeats were within 4.3 of their median
# In a file with a larger median error than this, repeats may well differ by several ΔE.
_NOISY = 2
# A small error must be this many times the scatter of the other readings.
_CLEARLY = 3
_SCATTERED_LIMIT = 0.015  # otherwise it is doubtful only if it changes the volume by this fraction


def suspects(comparison: Comparison) -> list[Suspect]:
    """Return the readings that disagree with the other readings of their patch."""
    patch = comparison.patch_of_row
    offsets = comparison.row_lab - comparison.lab[patch]
    is_far = np.linalg.norm(offsets, axis=1) > LIMIT / 2
    matters = np.abs((offsets * comparison.sensitivity[patch]).sum(axis=1)) > VOLUME_LIMIT
    scattered = np.unique(patch[is_far | matters]).tolist()
    return [one for patch in scattered for one in _suspects_of(comparison, patch)]


def _suspects_of(comparison: Comparison, patch: int) -> list[Suspect]:
    rows = comparison.rows_of(patch)
    lab = comparison.row_lab[rows]
    sensitivity = comparison.sensitivity[patch]
    predicted = comparison.lab[patch] - comparison.residual[patch]

    def suspect(place: int, offset: Array, is_bad: bool) -> Suspect:
        return comparison.suspect(patch, is_bad)._replace(
            line=int(comparison.readings.lines[rows[place]]),
            rows=[rows[place]],
            delta_e=float(np.linalg.norm(offset)),
            volume_change=float(offset @ sensitivity / len(rows)),
            has_good_repeat=True,
        )

    # The other patches have one vote in the median, which settles a tie between the readings.
    from_median = lab - np.median(np.vstack([lab, predicted]), axis=0)
    from_best = lab - lab[np.linalg.norm(from_median, axis=1).argmin()]
    is_far = (np.linalg.norm([from_median, from_best], axis=2) > LIMIT).all(axis=0)
    if is_far.any():
        return [suspect(place, from_best[place], True) for place in np.flatnonzero(is_far).tolist()]

    worst = int(np.abs(from_median @ sensitivity).argmax())
    others = np.delete(lab, worst, axis=0)
    offset = lab[worst] - others.mean(axis=0)
    effect = abs(offset @ sensitivity)
    if effect / len(rows) < VOLUME_LIMIT:
        return []
    is_noisy = comparison.median_error > _NOISY
    # A display that drifts or flickers scatters all its repeats, and their mean is then the best.
    if effect < _CLEARLY * np.ptp(others @ sensitivity):
        is_doubtful = effect / len(rows) > _SCATTERED_LIMIT and not is_noisy
        return [suspect(worst, offset, False)] if is_doubtful else []
    nearest, second, *more = np.sort(np.abs((lab - predicted) @ sensitivity))
    is_outvoted = bool(more) or bool(second > _CLEARLY * nearest)
    return [suspect(worst, offset, is_outvoted and not is_noisy)]
