"""A hue nearer the origin is greater (Hanbury and Serra, HLS, section 3.3.1)."""

from collections.abc import Iterator

from lutmorph import Gamut
from lutmorph._pixels import Array

from .. import hls
from . import Keys


def order(gamut: Gamut, *, hue_origin: float = 0.0) -> Keys:
    by_hue = hls.by_distance(hue_origin)

    def keys(colours: Array) -> Iterator[Array]:
        cone = hls.cone(colours)
        yield from by_hue(cone.hue)
        yield cone.saturation
        yield cone.luminance

    return keys
