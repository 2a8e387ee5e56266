"""Read an ICC profile as primaries with one curve.

A profile's name is not reliable, so a standard space is recognised by its colorants and curves.
"""

import numpy as np

from lutgen.gamut import curves, spaces, whites
from lutgen.gamut.cielab import D50, bradford, to_xy
from lutgen.gamut.description import GamutRecipe
from lutgen.gamut.icc_file import CURVE_SAMPLES, IccFile
from lutgen.gamut.matrices import rgb_to_xyz
from lutmorph.internal import Array

# Profiles of one space differ by up to this much, in XYZ and in linear light.
_CLOSE = 2e-3
# Colorants should add up to D50. If they miss it by more than this in x or y, they are suspected
# of not having been adapted; if by twice as much, that is certain.
_UNADAPTED = 0.008
_CHANNELS = (b"r", b"g", b"b")


def curves_of(profile: IccFile) -> Array:
    """Return the red, green and blue tone curves, as rows."""
    return np.array([profile.curve(channel + b"TRC") for channel in _CHANNELS])


def transfer_of(light: Array, usual: curves.Transfer) -> curves.Transfer:
    """Describe a tone curve: as ``usual``, another named curve or a gamma, or else by samples."""
    gamma = round(float(np.log(max(light[128], 1e-9)) / np.log(128 / 255)), 3)

    def error(candidate: curves.Transfer) -> float:
        return float(np.abs(curves.curve(candidate, CURVE_SAMPLES) - light).max())

    others: list[curves.Transfer] = [*curves.COMMON, min(max(gamma, 0.1), 10.0)]
    for candidate in usual, min(others, key=error):
        if error(candidate) < _CLOSE:
            return candidate
    return list(np.maximum.accumulate(light).round(7).tolist())


def own_white(profile: IccFile) -> Array:
    """Return the XYZ of the device's white before it was adapted to D50."""
    if b"chad" in profile.tags:
        return np.linalg.solve(profile.numbers(b"chad", 9).reshape(3, 3), D50)
    return profile.numbers(b"wtpt", 3) if b"wtpt" in profile.tags else D50


def _colorants(profile: IccFile) -> Array:
    return np.array([profile.numbers(channel + b"XYZ", 3) for channel in _CHANNELS]).T


def unadapted_white(profile: IccFile) -> Array | None:
    """Return the sum of the colorants if it is the device's own white, where it should be D50."""
    total = _colorants(profile).sum(axis=1)
    from_d50, from_own = (
        np.abs(to_xy(total) - to_xy(one)).max() for one in (D50, own_white(profile))
    )
    is_unadapted = from_d50 > _UNADAPTED * (1 if from_own < from_d50 / 2 else 2)
    return total if is_unadapted else None


def _xy(xyz: Array) -> list[float]:
    return list((xyz[:2] / xyz.sum(axis=0)).T.ravel().round(5).tolist())


def matrix_gamut(profile: IccFile, assume_adapted: bool = False) -> GamutRecipe:
    """Describe a profile by its colorants and the mean of its curves.

    ``assume_adapted`` undoes the adaptation to D50 whether or not the colorants have had it.
    """
    colorants = _colorants(profile)
    light = curves_of(profile).mean(axis=0)
    light /= light[-1]
    # The colorants are adapted to D50, so each known space is too, to compare them.
    for space in spaces.SHORT.values():
        matrix = rgb_to_xyz(space.primaries, whites.white(space.white).xy).astype(np.float64)
        if np.abs(bradford(matrix.sum(axis=1), D50) @ matrix - colorants).max() < _CLOSE:
            return GamutRecipe.of_space(space.name, transfer=transfer_of(light, space.transfer))
    # A stated white of D50 leaves nothing to undo.
    is_d50 = np.allclose(to_xy(own_white(profile)), to_xy(D50), atol=1e-3)
    if not assume_adapted and not is_d50 and unadapted_white(profile) is not None:
        native = colorants
    elif b"chad" in profile.tags:
        native = np.linalg.solve(profile.numbers(b"chad", 9).reshape(3, 3), colorants)
    else:
        native = bradford(D50, own_white(profile)) @ colorants
    return GamutRecipe.of_space(_xy(native), _xy(native.sum(axis=1)), transfer_of(light, "srgb"))
