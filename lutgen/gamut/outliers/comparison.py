"""The readings in L*a*b*, each beside the colour that the other patches predict for it."""

from typing import NamedTuple

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut import cielab
from lutgen.gamut.cielab import D50
from lutgen.gamut.outliers import leave_one_out
from lutgen.gamut.readings import CORNER_NAMES, Readings
from lutmorph.internal import Array

# However small its ΔE, an error is examined if it changes the volume by this fraction.
VOLUME_LIMIT = 0.01
_NEIGHBOURS = 12


class Suspect(NamedTuple):
    line: int
    rgb: tuple[float, ...]  # on the file's own scale
    corner: str | None  # its name, if the patch is a corner of the RGB cube
    rows: list[int]  # its indices in the readings
    delta_e: float
    volume_change: float  # as a fraction
    is_bad: bool  # otherwise it is only doubtful
    has_good_repeat: bool  # it was judged by the other readings of its own patch


class Comparison:
    """The arrays have an entry for each distinct patch, unless their name has ``row`` in it."""

    def __init__(self, readings: Readings) -> None:
        from scipy.spatial import KDTree

        self.readings = readings
        self.rgb, _, self.patch_of_row = readings.grouped()
        self.row_lab = _to_lab(readings)
        counts = np.bincount(self.patch_of_row)
        sums = [np.bincount(self.patch_of_row, one) for one in self.row_lab.T]
        self.lab = np.column_stack(sums) / counts[:, None]
        self.is_lone = counts == 1
        self.is_corner = (self.rgb % 1 == 0).all(axis=1)
        self.residual, self.uncertainty, self.sensitivity = leave_one_out.predict(
            self.rgb, self.lab
        )
        self.errors: Array = np.linalg.norm(self.residual, axis=1)
        self.median_error = float(np.median(self.errors))
        self.volume_changes: Array = (self.residual * self.sensitivity).sum(axis=1)
        # If one reading is bad, it has the highest score, though not always the largest error.
        self.scores: Array = self.errors / self.uncertainty
        self._tree = KDTree(self.rgb)

    def around(self, patch: int) -> Array:
        """Return the indices of a patch and of its nearest neighbours."""
        return self._tree.query(self.rgb[patch], _NEIGHBOURS + 1)[1]

    def rows_of(self, patch: int) -> list[int]:
        return np.flatnonzero(self.patch_of_row == patch).tolist()

    def suspect(self, patch: int, is_bad: bool = False) -> Suspect:
        """Describe a patch by its distance from what the other patches predict."""
        rows = self.rows_of(patch)
        return Suspect(
            line=int(self.readings.lines[rows[0]]),
            rgb=self.readings.as_written(self.rgb[patch]),
            corner=CORNER_NAMES.get(tuple(self.rgb[patch])),
            rows=rows,
            delta_e=float(self.errors[patch]),
            volume_change=float(self.volume_changes[patch]),
            is_bad=is_bad,
            has_good_repeat=False,
        )


def _to_lab(readings: Readings) -> Array:
    """Convert the readings to L*a*b* under D50, even if the white's own reading is bad."""
    white = np.median(readings.xyz[(readings.rgb == 1).all(axis=1)], axis=0)
    brightest = np.sort(readings.xyz, axis=0)[-3]  # the two highest might be wrong
    if not (brightest > 0).all():
        raise Refusal("its white patch is no lighter than its black one")
    if not np.allclose(white, brightest, rtol=0.3, atol=0):
        white = brightest
    # A wild value is found just as well when it is clipped, and cannot then upset the fit.
    relative = (readings.xyz / white[1]).clip(-0.2, 10)
    return cielab.to_lab(relative @ cielab.bradford(white / white[1], D50).T, D50)
