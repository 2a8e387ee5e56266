"""Check a white that was measured only once, on a display whose channels simply add up.

On real displays of that kind, the other seven corners predicted the white's luminance to within
0.7%. Its neighbours were up to 3% off, because a channel often clips just below white.
"""

import numpy as np

from lutgen.gamut import cielab
from lutgen.gamut.cielab import D50
from lutgen.gamut.outliers.comparison import Comparison, Suspect

# All three are relative changes in the volume.
_ADDITIVE = 0.015  # the most by which a secondary may differ from the sum of its primaries
_DOUBTFUL = 0.013  # a little above the usual limit, since the sum has the noise of seven readings
_BOOSTED = 0.15  # a white that is further off than this may come from a white subpixel


def checked_by_addition(comparison: Comparison, doubtful: list[Suspect]) -> list[Suspect]:
    """Add the white to the doubtful readings or remove it, if the other corners can judge it."""
    if not comparison.is_lone[-1]:
        return doubtful
    xyz = cielab.to_xyz(comparison.lab[comparison.is_corner], D50)
    black, blue, green, cyan, red, magenta, yellow, white = xyz
    sums = np.array([green + blue, red + blue, red + green]) - black
    excesses = np.array([cyan, magenta, yellow]) - sums
    predicted = red + green + blue - 2 * black + excesses.sum(axis=0)
    residual = comparison.lab[-1] - cielab.to_lab(predicted, D50)
    change = float(residual @ comparison.sensitivity[-1])
    # Each secondary's excess is put on the same scale, as if it were an error in the white.
    of_secondaries = comparison.lab[-1] - cielab.to_lab(white + excesses, D50)
    noise = np.abs(of_secondaries @ comparison.sensitivity[-1]).max()
    is_confirmed_by_neighbours = abs(comparison.volume_changes[-1]) < abs(change) / 5
    if noise > _ADDITIVE or abs(change) > _BOOSTED or is_confirmed_by_neighbours:
        return doubtful
    others = [one for one in doubtful if one.corner != "white"]
    if abs(change) <= max(_DOUBTFUL, 3 * noise):
        return others
    suspect = comparison.suspect(len(comparison.rgb) - 1)
    return [
        *others,
        suspect._replace(delta_e=float(np.linalg.norm(residual)), volume_change=change),
    ]
