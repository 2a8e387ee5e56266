"""Turn images into planes of keys, and keys back into colours.

The keys of an 8-bit image are its ranks in a table, or its colours' codes. Any other image is
numbered by a palette of its own colours, so that its exact values can be restored.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.pixels import COLOURS, Array, Pixels, Plane, from_codes
from .._base.threads import map_rows
from .._tables.lookups import CODES, FULL, Lookup, look_back, look_up
from .._tables.orders import TotalOrder, finite
from .._tables.table import Table


@dataclass(frozen=True, eq=False)
class Coding:
    """The planes of some images, with what is needed to turn their keys back into colours.

    Key k stands for row k - 1 of the palette or, if there is none, for rank k - 1 of the lookup.
    """

    planes: list[Plane]
    lookup: Lookup = CODES
    palette: Array | None = None

    def decode(self, plane: Plane, out: Pixels) -> None:
        """Write the colours of a plane's keys. Holes get an arbitrary colour."""
        palette = self.palette
        if palette is None:
            look_back(plane, self.lookup, out)
            return

        def fill(rows: slice) -> None:
            out.rgb[rows] = palette.take(plane[rows].astype(np.intp) - 1, axis=0)

        map_rows(fill, plane.shape)

    def features(self) -> Array | None:
        """Return the palette as contiguous float64, which is how the kernels take it."""
        return None if self.palette is None else finite(self.palette)


def colours_of(keys: Plane, features: Array | None) -> Array:
    """Return the float colours of keys from `by_code`. Holes get an arbitrary colour."""
    if features is None:
        return from_codes(keys - 1).astype(np.float64)
    return features.take(keys.astype(np.intp) - 1, axis=0)


def by_code(images: Sequence[Pixels]) -> Coding:
    """Give the images keys that increase with R, then G, then B."""
    if images[0].rgb.dtype != np.uint8:
        return by_palette(images)
    return Coding([look_up(image, CODES) for image in images])


def by_order(images: Sequence[Pixels], order: TotalOrder) -> Coding:
    """Give the images keys that increase with the order."""
    if isinstance(order, Table) and order._lookup.kind == FULL and images[0].rgb.dtype == np.uint8:
        return Coding([look_up(image, order._lookup) for image in images], order._lookup)
    coding = by_palette(images)
    assert coding.palette is not None
    rising = order._sort(coding.palette)
    keys = np.zeros(len(rising) + 1, np.uint32)
    keys[1:][rising] = np.arange(1, len(keys), dtype=np.uint32)
    planes = [_renumber(plane, keys) for plane in coding.planes]
    return Coding(planes, palette=coding.palette[rising])


def by_palette(images: Sequence[Pixels]) -> Coding:
    """Number the images' distinct colours by R, then G, then B."""
    height, width = images[0].shape
    if images[0].rgb.dtype == np.uint8 and height * width > 2**18:
        return _by_presence(images)
    colours = np.concatenate([image.rgb.reshape(-1, 3) for image in images])
    are_grey = all(image.is_grey for image in images)
    channels = colours.T[:1] if are_grey else colours.T
    places = _dense(_packed(channels)).astype(np.uint32)
    palette = np.empty((int(places.max()) + 1, 3), colours.dtype)
    palette[places] = colours
    planes = list((places + 1).reshape(len(images), height, width))
    for plane, image in zip(planes, images, strict=True):
        if image.visible is not None:
            plane[image.visible == 0] = 0
    return Coding(planes, palette=palette)


def _packed(channels: Array) -> Array:
    """Return a 64-bit number for each colour, which sorts as its channels do lexicographically."""
    numbers = np.zeros(channels.shape[1], np.uint64)
    used_bits = 0
    for channel in channels:
        values = sortable(channel)
        bits = 8 * channel.itemsize
        if bits > 32:
            values = _dense(values)
            bits = 32
        if used_bits + bits > 64:
            numbers = _dense(numbers)
            used_bits = 32
        numbers = (numbers << bits) | values
        used_bits += bits
    return numbers


def _by_presence(images: Sequence[Pixels]) -> Coding:
    """Do the work of `by_palette` for large 8-bit images, by marking the colours that occur."""
    planes = by_code(images).planes
    present = np.zeros(COLOURS + 1, bool)
    present[1] = True  # always include black, so that an image of only holes has a palette
    for plane in planes:
        present[plane] = True
    codes = np.flatnonzero(present[1:])
    keys = np.zeros(COLOURS + 1, np.uint32)
    keys[codes + 1] = np.arange(1, len(codes) + 1, dtype=np.uint32)
    palette = np.ascontiguousarray(from_codes(codes))
    return Coding([_renumber(plane, keys) for plane in planes], palette=palette)


def _renumber(plane: Plane, keys: Array) -> Plane:
    def fill(rows: slice) -> None:
        plane[rows] = keys.take(plane[rows])

    map_rows(fill, plane.shape)
    return plane


def sortable(values: Array) -> Array:
    """Return unsigned integers of the same width that sort as the values do, -0.0 before 0.0."""
    unsigned = values.view(f"u{values.itemsize}")
    if values.dtype.kind in "ub":
        return unsigned
    sign = unsigned.dtype.type(2 ** (8 * values.itemsize - 1))
    if values.dtype.kind == "i":
        return np.asarray(unsigned ^ sign)
    return np.where(unsigned >= sign, ~unsigned, unsigned | sign)


def _dense(values: Array) -> Array:
    """Return the position of each value among the distinct values."""
    return np.unique(values, return_inverse=True)[1].astype(np.uint64)
