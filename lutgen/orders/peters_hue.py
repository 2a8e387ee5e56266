"""Rank hues far from the origin highest (Peters; Hanbury and Serra, HLS, section 2)."""

from lutgen.orders import Keys
from lutgen.orders.common import hls
from lutmorph import Gamut

OPTIONS = (hls.HUE_ORIGIN,)


def order(gamut: Gamut, *, hue_origin: float) -> Keys:
    return hls.hue_first(hls.by_distance(hue_origin, nearer=False))
