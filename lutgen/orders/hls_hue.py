"""Rank a hue higher the nearer it is to the origin (Hanbury and Serra, HLS, section 3.3.1)."""

from lutgen.orders import Keys
from lutgen.orders.common import hls
from lutmorph import Gamut

OPTIONS = (hls.HUE_ORIGIN,)


def order(gamut: Gamut, *, hue_origin: float) -> Keys:
    return hls.hue_first(hls.by_distance(hue_origin))
