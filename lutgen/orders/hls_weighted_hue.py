"""Rank saturated hues near the origin highest (Hanbury and Serra, HLS, equation 10)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from lutgen.orders import Keys
from lutgen.orders.common import hls
from lutmorph import Gamut
from lutmorph.internal import Array

OPTIONS = (hls.HUE_ORIGIN,)


def _weighted_nearness(origin: float, hue: hls.Hue) -> Iterator[Array]:
    """Yield −d(H′, 0), where H′ pushes a pale hue towards a right angle from the origin."""
    (start,), unit = hls.whole_degrees([origin])
    distance = hls.scaled_distance(hue, start, unit)[0] / hue.divisor
    right = 90.0 * unit
    least = right * (hue.peak - hue.saturation) / hue.peak
    most = right * (hue.peak + hue.saturation) / hue.peak
    yield -np.clip(distance, least, most)


def order(gamut: Gamut, *, hue_origin: float) -> Keys:
    by_weighted_hue = hls.hue_keys(partial(_weighted_nearness, hue_origin))
    by_hue = hls.by_distance(hue_origin)

    def keys(colours: Array) -> Iterator[Array]:
        cone = hls.cone(colours)
        yield from by_weighted_hue(cone.hue)
        yield -cone.off_centre
        yield cone.saturation
        yield from by_hue(cone.hue)
        yield cone.luminance

    return keys
