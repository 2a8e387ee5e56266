"""Find the gamut's extrema: its most chromatic colour at each degree of hue (section 2.4.2)."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from lutgen.base import native
from lutgen.potential import cube
from lutmorph import Gamut
from lutmorph.internal import Array, from_codes, lab_rows, progress, with_neutral_greys


class Extrema(NamedTuple):
    """The most chromatic colour at each hue from 0 to 359, or black if no colour has that hue."""

    chroma: Array
    lightness: Array
    colours: Array

    def positions(self) -> Array:
        """Return the L*, a* and b* of the 360 charges, each placed at its whole degree of hue."""
        angles = [math.radians(j) for j in range(360)]
        a = self.chroma * [math.cos(angle) for angle in angles]
        b = self.chroma * [math.sin(angle) for angle in angles]
        return np.column_stack([self.lightness, a, b])


def _squared_chroma_lower_bounds(gamut: Gamut) -> Array:
    """Bound the squared chroma of the extrema from below, in 1024 sectors of the a*b* plane.

    The bounds come from the faces of the RGB cube, and let the search skip most colours. In
    sector k, b / (|a| + |b|) is near k / 256 - 1; where a < 0, the index is 512 more.
    """
    u, v = np.indices((256, 256), np.uint8).reshape(2, -1)
    most = np.zeros(360)
    for level, axis in product((0, 255), range(3)):
        face = np.roll(np.column_stack([np.full_like(u, level), u, v]), axis, axis=1)
        lab = lab_rows(gamut, face)
        np.maximum.at(most, cube.whole_hue(lab), cube.chroma(lab))
    b = np.tile((np.arange(512) + 0.5) / 256 - 1, 2)
    a = (1 - np.abs(b)) * np.repeat([1, -1], 512)
    # A sector is under half a degree wide, so its colours round to these hues.
    hues = cube.whole_hue(np.array([0 * a, a, b])) + np.arange(-1, 2)[:, None]
    return (most[hues % 360].min(axis=0) * (1 - 1e-9)) ** 2


def find_extrema(gamut: Gamut) -> Extrema:
    """Search all 8-bit colours for the extrema. Of two with equal chroma, the lower code wins."""
    gamut = with_neutral_greys(gamut)
    lower_bounds = _squared_chroma_lower_bounds(gamut) if native.compiled() else None

    def best_of(codes: slice, lab: Array) -> tuple[Array, Array]:
        tried = np.arange(codes.start, codes.stop)
        if lower_bounds is not None:
            reaches = np.empty(len(tried), bool)
            native.call("lg_reaching", lab, len(tried), lower_bounds, reaches)
            places = np.flatnonzero(reaches)
            tried = tried[places]
            lab = lab[:, places]
        hues = cube.whole_hue(lab)
        chromas = cube.chroma(lab)
        most = np.zeros(360)
        winners = np.zeros(360, np.uint32)
        np.maximum.at(most, hues, chromas)
        found = np.flatnonzero(chromas == most.take(hues))[::-1]
        winners[hues[found]] = tried[found]
        return most, winners

    with progress.stage("finding the extrema"):
        blocks = cube.map_cube(best_of, gamut)
    chromas = np.array([most for most, _ in blocks])
    codes = np.array([winners for _, winners in blocks])
    colours = from_codes(codes[chromas.argmax(axis=0), np.arange(360)])
    return Extrema(chromas.max(axis=0), lab_rows(gamut, colours)[0], colours)
