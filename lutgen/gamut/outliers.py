"""Find the readings that disagree with their repeats or with their neighbours.

A reading is suspect if its error is large in ΔE, or if it is small but changes the gamut's volume.
The second test matters for the white, where 1 ΔE of lightness is 2.6% of the volume, and for
isolated patches. docs/tables.md lists the limits.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut import cielab, leave_one_out
from lutgen.gamut.cielab import D50
from lutgen.gamut.readings import Readings
from lutmorph.internal import Array

CORNER_NAMES = dict(
    zip(
        np.ndindex(2, 2, 2),
        ("black", "blue", "green", "cyan", "red", "magenta", "yellow", "white"),
        strict=True,
    )
)

# Limits in ΔE: from a patch's other readings, and from the prediction by its neighbours.
REPEAT_LIMIT = 10
_PATCH_LIMIT = 15
_CORNER_LIMIT = 20
_CONFIRMED_LIMIT = 50  # for a patch whose repeats agree
_WHITE_LIMIT = 6  # beyond this a lone white is doubtful, as any other corner is beyond 15
_TIMES_THE_MEDIAN = 10  # in a noisy file the limits rise to this multiple of the median error
_NOISY = 2  # with a larger median error, repeats are expected to differ by several ΔE
# The limits also rise for a patch that is harder to predict than a corner of a 4 × 4 × 4 lattice.
_USUAL_UNCERTAINTY = 0.25

# A reading is examined if it changes the volume by this fraction.
_VOLUME_LIMIT = 0.01
# Its error is then divided by that of the patches around it. The ratio makes it doubtful or bad.
# Real devices are least regular at the corners, which cannot be dropped either.
_DOUBTFUL, _BAD = 2, 6
_DOUBTFUL_CORNER, _BAD_CORNER = 7, 25
_LARGE_CHANGE, _DOUBTFUL_IF_LARGE = 0.05, 4
_MOST_EXAMINED = 3
_NEIGHBOURS = 12
# These are changes in volume too. A display is additive if its secondaries are sums of its
# primaries to within the first. A white that is off by more than the second has its own subpixel.
_ADDITIVE, _BOOSTED = 0.015, 0.15
_WHITE_VOLUME_LIMIT = 0.013  # the sum has the noise of seven readings


class Suspect(NamedTuple):
    line: int
    rgb: tuple[float, ...]  # on the file's own scale
    delta_e: float
    volume_change: float  # as a fraction
    rows: list[int]  # in the readings
    corner: str | None
    is_repeat: bool  # it was compared with other readings of its patch, not with its neighbours

    @property
    def is_last_of_corner(self) -> bool:
        return bool(self.corner) and not self.is_repeat


class Comparison:
    """Each reading beside its repeats, and each distinct patch beside its neighbours."""

    def __init__(self, readings: Readings) -> None:
        from scipy.spatial import KDTree

        self.readings = readings
        self.rgb, _, self._patch_of_row = readings.grouped()
        self._counts = np.bincount(self._patch_of_row)
        self._row_lab = _to_lab(readings)
        sums = [np.bincount(self._patch_of_row, one) for one in self._row_lab.T]
        self._lab = np.column_stack(sums) / self._counts[:, None]
        self._prediction = leave_one_out.predict(self.rgb, self._lab)
        self._tree = KDTree(self.rgb)
        self.errors: Array = np.linalg.norm(self._prediction.residual, axis=1)
        self._changes = (self._prediction.residual * self._prediction.sensitivity).sum(axis=1)
        # If one reading is bad, it has the highest score, though not always the largest error.
        self._scores = self.errors / self._prediction.uncertainty
        self._is_corner = (self.rgb % 1 == 0).all(axis=1)

    def bad_readings(self, only_large: bool) -> list[Suspect]:
        """Return the clearest faults. A corner with no good repeat is returned alone."""
        bad = [one for one, is_bad in self._odd_repeats if is_bad] or self._far_from_neighbours()
        return bad if bad or only_large else [one for one, is_bad in self._influential if is_bad]

    @property
    def doubtful(self) -> list[Suspect]:
        """The readings that matter and may be wrong, once no bad ones are left."""
        found = [one for one, _ in self._odd_repeats + self._influential]
        is_far = self._is_corner & (self._counts == 1) & (self.errors > self._limits(_PATCH_LIMIT))
        if self._counts[-1] == 1:
            is_far[-1] = self.errors[-1] > _WHITE_LIMIT * max(np.median(self.errors), 1)
        by_line = {one.line: one for one in found}
        if self._additive_white:
            # The sum is a better test of such a white than its neighbours are.
            white, is_doubtful = self._additive_white
            by_line.pop(white.line, None)
            by_line |= {white.line: white} if is_doubtful else {}
        far = map(self.suspect, np.flatnonzero(is_far))
        return list(({one.line: one for one in far} | by_line).values())

    def suspect(self, patch: int | np.integer) -> Suspect:
        """Describe a patch by its distance from what its neighbours predict."""
        rows = np.flatnonzero(self._patch_of_row == patch).tolist()
        return self._suspect(rows, self.errors[patch], self._changes[patch], is_repeat=False)

    def _suspect(self, rows: list[int], error: float, change: float, is_repeat: bool) -> Suspect:
        rgb = self.readings.rgb[rows[0]]
        line = int(self.readings.lines[rows[0]])
        written = self.readings.as_written(rgb)
        corner = CORNER_NAMES.get(tuple(rgb))
        return Suspect(line, written, float(error), float(change), rows, corner, is_repeat)

    def _around(self, patch: int) -> Array:
        """Return the patch and its nearest neighbours."""
        return self._tree.query(self.rgb[patch], _NEIGHBOURS + 1)[1]

    # Repeats.

    @cached_property
    def _odd_repeats(self) -> list[tuple[Suspect, bool]]:
        """The readings that disagree with their repeats, each with whether it is surely bad."""
        patch = self._patch_of_row
        offsets = self._row_lab - self._lab[patch]
        changes = (offsets * self._prediction.sensitivity[patch]).sum(axis=1)
        is_far = np.linalg.norm(offsets, axis=1) > REPEAT_LIMIT / 2
        spread_out = np.unique(patch[is_far | (np.abs(changes) > _VOLUME_LIMIT)])
        return [found for one in spread_out for found in self._judge_repeats(one)]

    def _judge_repeats(self, patch: int) -> Iterator[tuple[Suspect, bool]]:
        rows = np.flatnonzero(self._patch_of_row == patch)
        lab = self._row_lab[rows]
        sensitivity = self._prediction.sensitivity[patch]
        predicted = self._lab[patch] - self._prediction.residual[patch]
        # The neighbours have one vote, which settles a tie between the readings.
        offsets = lab - np.median(np.vstack([lab, predicted]), axis=0)
        distances = np.linalg.norm(offsets, axis=1)
        from_best = np.linalg.norm(lab - lab[distances.argmin()], axis=1)
        is_far = np.minimum(distances, from_best) > REPEAT_LIMIT
        if is_far.any():
            for place in np.flatnonzero(is_far):
                yield self._suspect([int(rows[place])], from_best[place], 0, is_repeat=True), True
            return
        effects = np.abs(offsets @ sensitivity)
        worst = effects.argmax()
        others = np.delete(lab, worst, axis=0)
        offset = lab[worst] - others.mean(axis=0)
        change = offset @ sensitivity / len(rows)
        # A display that drifts or flickers scatters all its repeats, and their mean is then best.
        if abs(change) < _VOLUME_LIMIT or abs(offset @ sensitivity) < 3 * np.ptp(
            others @ sensitivity
        ):
            return
        misses = np.sort(np.abs((lab - predicted) @ sensitivity))
        is_outvoted = len(rows) > 2 or misses[1] > 3 * misses[0]
        is_bad = is_outvoted and np.median(self.errors) < _NOISY
        error = float(np.linalg.norm(offset))
        yield self._suspect([int(rows[worst])], error, change, is_repeat=True), is_bad

    # Neighbours.

    def _limits(self, least: Array | float) -> Array:
        isolation = np.maximum(self._prediction.uncertainty / _USUAL_UNCERTAINTY, 1)
        return np.maximum(least * isolation, _TIMES_THE_MEDIAN * np.median(self.errors))

    def _far_from_neighbours(self) -> list[Suspect]:
        least = np.where(self._is_corner, _CORNER_LIMIT, _PATCH_LIMIT)
        is_far = self.errors > self._limits(np.where(self._counts > 1, _CONFIRMED_LIMIT, least))
        can_be_blamed = is_far | (self._counts == 1)

        def culprit(patch: int) -> int:
            """A bad patch spoils the predictions around it, so follow the scores to their peak."""
            near = self._around(patch)
            near = near[can_be_blamed[near] & (self.errors[near] >= self.errors[patch] / 2)]
            highest = int(near[self._scores[near].argmax()])
            return culprit(highest) if self._scores[highest] > self._scores[patch] else patch

        culprits = set(map(culprit, np.flatnonzero(is_far).tolist()))
        blamed = sorted(culprits, key=lambda patch: -self._scores[patch])
        if blamed and self._is_corner[blamed[0]]:
            return [self.suspect(blamed[0])]
        # Corners and lesser errors wait for the next comparison, as they may be side effects.
        return [
            self.suspect(patch)
            for patch in blamed
            if not self._is_corner[patch] and self._scores[patch] >= self._scores[blamed[0]] / 2
        ]

    @cached_property
    def _influential(self) -> list[tuple[Suspect, bool]]:
        """The first lone reading that changes the volume and stands out, and whether it is bad."""
        found = np.flatnonzero((np.abs(self._changes) > _VOLUME_LIMIT) & (self._counts == 1))
        for patch in found[np.argsort(-self._scores[found])][:_MOST_EXAMINED]:
            ratio = self._against_neighbours(patch)
            doubtful, bad = _DOUBTFUL, _BAD
            if self._is_corner[patch]:
                is_large = abs(self._changes[patch]) > _LARGE_CHANGE
                doubtful, bad = _DOUBTFUL_IF_LARGE if is_large else _DOUBTFUL_CORNER, _BAD_CORNER
            if ratio > doubtful:
                return [(self.suspect(patch), ratio > bad)]
        return []

    def _against_neighbours(self, patch: int) -> float:
        """Divide a patch's error by what its neighbours' errors would be without it.

        The errors are compared in ΔE and by their effect on the volume, and the larger ratio is
        returned. It is low where the device is noisy or irregular, or if a neighbour is at fault.
        """
        kept = np.delete(np.arange(len(self.rgb)), patch)
        without = leave_one_out.predict(self.rgb[kept], self._lab[kept])
        near = np.isin(kept, self._around(patch))
        theirs = without.residual[near] / without.uncertainty[near, None]
        own = self._prediction.residual[patch] / self._prediction.uncertainty[patch]
        sensitivity = self._prediction.sensitivity[patch]
        by_volume = (own @ sensitivity) ** 2 / (np.mean((theirs @ sensitivity) ** 2) + 1e-24)
        by_colour = own @ own / (np.mean(np.square(theirs).sum(axis=1)) + 1e-24)
        return float(np.sqrt(max(by_volume, by_colour)))

    # The white.

    @cached_property
    def _additive_white(self) -> tuple[Suspect, bool] | None:
        """Compare a lone white with the other corners, if the device's channels simply add up.

        Also tell whether it is doubtful. On real displays this prediction is within 0.7%, while
        the neighbours' can be 3% off, because a channel often clips just below white.
        """
        if self._counts[-1] > 1:
            return None
        xyz = cielab.to_xyz(self._lab[self._is_corner], D50)
        black, blue, green, cyan, red, magenta, yellow, white = xyz
        sums = np.array([green + blue, red + blue, red + green]) - black
        excesses = np.array([cyan, magenta, yellow]) - sums
        predicted = red + green + blue - 2 * black + excesses.sum(axis=0)
        residuals = self._lab[-1] - cielab.to_lab(np.vstack([predicted, white + excesses]), D50)
        change, *of_secondaries = residuals @ self._prediction.sensitivity[-1]
        noise = np.abs(of_secondaries).max()
        is_confirmed_nearby = abs(self._changes[-1]) < abs(change) / 5
        if noise > _ADDITIVE or abs(change) > _BOOSTED or is_confirmed_nearby:
            return None
        error = float(np.linalg.norm(residuals[0]))
        suspect = self.suspect(len(self.rgb) - 1)._replace(delta_e=error, volume_change=change)
        return suspect, abs(change) > max(_WHITE_VOLUME_LIMIT, 3 * noise)


def _to_lab(readings: Readings) -> Array:
    """Convert the readings to L*a*b* under D50, even if the white's own reading is bad."""
    white = np.median(readings.xyz[(readings.rgb == 1).all(axis=1)], axis=0)
    brightest = np.sort(readings.xyz, axis=0)[-3]
    if not (brightest > 0).all():
        raise Refusal("its white patch is no lighter than its black one")
    if not np.allclose(white, brightest, rtol=0.3, atol=0):
        white = brightest
    # A wild value is no more wrong for being larger, and would upset the fit.
    relative = (readings.xyz / white[1]).clip(-0.2, 10)
    return cielab.to_lab(relative @ cielab.bradford(white / white[1], D50).T, D50)
