"""Autarkical levelling (Gomila and Meyer): move a marker towards an image without crossing it."""

import numpy as np

from .._base import native
from .._base.footprints import map_windows, offsets
from .._base.pixels import Array, Pixels, Plane
from .connected import bordered
from .keys import by_code, colours_of


def level(order: None, out: Pixels, pixels: Pixels, marker: Pixels) -> None:
    """Write the levelling of an image from a marker."""
    coding = by_code([pixels, Pixels(marker.rgb)])
    image, levelled = map(bordered, coding.planes)
    if pixels.visible is not None:
        levelled[image == 0] = 0
    features = coding.features()
    if native.compiled():
        native.call("lmi_level", native.colours(image, features), levelled, cost=100 * image.size)
    else:
        before = None
        while before is None or not np.array_equal(levelled, before):
            before = levelled
            levelled = _one_round(image, before, features)
    coding.decode(levelled[1:-1, 1:-1], out)
    pixels.copy_holes_to(out)


def _dot(a: Array, b: Array) -> Array:
    return np.asarray(a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2])


def _one_round(image: Plane, marker: Plane, features: Array | None) -> Plane:
    """Move each pixel of the marker one step towards the image, and return the new marker."""

    def move(windows: Plane, own: Plane) -> Array:
        here = windows[4]
        present = windows > 0
        towards = colours_of(windows, features) - colours_of(own, features)
        acute = _dot(towards[:, None], towards) > 0
        one_side = (acute | ~(present[:, None] & present)).all(axis=(0, 1))
        distances = np.where(present, _dot(towards, towards), np.inf)
        tied = distances == distances.min(axis=0)
        nearest = np.where(tied, windows, np.iinfo(np.uint32).max).min(axis=0)
        return np.where(one_side, np.where(tied[4], here, nearest), own)

    out = marker.copy()
    map_windows(move, marker, offsets(np.ones((3, 3), bool), marker.shape), out, centres=image)
    return out
