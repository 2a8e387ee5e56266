"""Rank lighter colours higher (Hanbury and Serra, HLS, equation 7)."""

from collections.abc import Iterator

from lutgen.orders import Keys
from lutgen.orders.common import hls
from lutmorph import Gamut
from lutmorph.internal import Array

OPTIONS = (hls.HUE_ORIGIN,)


def order(gamut: Gamut, *, hue_origin: float) -> Keys:
    by_hue = hls.by_distance(hue_origin)

    def keys(colours: Array) -> Iterator[Array]:
        cone = hls.cone(colours)
        yield cone.luminance
        yield -cone.saturation
        yield from by_hue(cone.hue)

    return keys
