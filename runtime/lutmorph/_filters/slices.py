"""Filter the colours of a volume: turn its slices into keys, filter those, and turn them back.

Keys must mean the same in every slice that a window covers. With 8-bit colours and with greys of
up to 16 bits, one numbering serves the whole volume, so each slice is converted once. Other pixels
are numbered by sorting them, which is done for a slab of a few slices at a time.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from .._base.pixels import Array, Pixels, Plane, as_three, peak
from .._tables.lookups import FULL, Lookup, look_back, look_up
from .._tables.orders import Order, TotalOrder
from .._tables.table import Table
from .dense_ranks import own_table
from .flat import Flat
from .planes import on_planes
from .steps import RanksOf
from .volumes import filter_planes

# Slabs of small slices are made thicker, until they hold about this many voxels.
_SLAB_VOXELS = 1 << 18


class Volume(NamedTuple):
    """A volume whose slices are read on demand."""

    depth: int
    read: Callable[[int], Pixels]


class Numbering(NamedTuple):
    """A conversion between pixels and keys that holds for every slice of a volume."""

    encode: Callable[[Pixels], Plane]
    decode: Callable[[Plane, Pixels], None]


# Writes one slice of a filtered volume into the pixels that it is given. Holes get any colour.
FilteredSlice = Callable[[Pixels], None]


def write_slice(out: Pixels, pixels: Pixels, filtered: FilteredSlice) -> None:
    """Write a filtered slice, and restore its holes from ``pixels``, the slice as it was."""
    filtered(out)
    pixels.copy_holes_to(out)


def depth_reach(steps: Sequence[Flat]) -> int:
    """Return how many slices away a voxel can affect the result of these steps."""
    return sum(len(step.mask) // 2 for step in steps)


def shared_numbering(volume: Volume, order: Order) -> Numbering | None:
    """Return keys for the whole volume, or None if each slab must be numbered separately."""
    first = volume.read(0)
    if first.alpha is not None or first.rgb.dtype.kind == "f":
        return None
    is_8_bit = first.rgb.dtype == np.uint8
    if is_8_bit and isinstance(order, Table) and order._lookup.kind == FULL:
        return _by_lookup(order._lookup)
    if volume.depth * first.shape[0] * first.shape[1] <= _SLAB_VOXELS:
        return None  # sorting so few voxels costs less than making a table
    if first.is_grey:
        return _by_grey_level(order, first.rgb.dtype)
    if is_8_bit and isinstance(order, TotalOrder):
        lookup, _ = own_table(map(volume.read, range(volume.depth)), order)
        return _by_lookup(lookup)
    return None


def _by_lookup(lookup: Lookup) -> Numbering:
    return Numbering(
        partial(look_up, lookup=lookup), lambda keys, out: look_back(keys, lookup, out)
    )


def _by_grey_level(order: Order, dtype: np.dtype[np.generic]) -> Numbering:
    """Rank every grey level of an 8-bit or 16-bit type."""
    rising = np.arange(peak(dtype) + 1).astype(dtype)
    if isinstance(order, TotalOrder):
        rising = rising[order._sort(np.column_stack([rising] * 3))]
    key_of = np.argsort(rising).astype(np.uint32) + 1
    level_of = np.concatenate([rising[:1], rising])

    def encode(pixels: Pixels) -> Plane:
        keys = key_of.take(pixels.rgb[..., 0])
        if pixels.visible is not None:
            keys *= pixels.visible_mask()
        return keys

    def decode(keys: Plane, out: Pixels) -> None:
        out.assign(Pixels(as_three(level_of.take(keys)[..., None])))

    return Numbering(encode, decode)


def filter_slices(
    volume: Volume,
    wanted: range,
    steps: Sequence[Flat],
    mode: str,
    order: Order,
    numbering: Numbering | None,
) -> Iterator[FilteredSlice]:
    """Yield the ``wanted`` slices of the filtered volume.

    Each input slice is read once, before its own result is yielded, so the caller may overwrite
    it with that result.
    """
    if numbering is None:
        yield from _filter_slabs(volume, wanted, steps, mode, order)
        return
    planes = (numbering.encode(volume.read(z)) for z in range(volume.depth))
    filtered = filter_planes(planes, volume.depth, steps, mode)
    for keys in islice(filtered, wanted.start, wanted.stop):
        yield partial(numbering.decode, keys)


def _filter_slabs(
    volume: Volume, wanted: range, steps: Sequence[Flat], mode: str, order: Order
) -> Iterator[FilteredSlice]:
    """Number and filter a few slices at a time, together with the slices that they depend on."""

    def filter_slab(depth: int, planes: list[Plane], ranks_of: RanksOf) -> Plane:
        slices = iter(np.split(planes[0], depth))
        return np.concatenate(list(filter_planes(slices, depth, steps, mode)))

    far = depth_reach(steps)
    height, width = volume.read(wanted.start).shape
    thickness = max(2 * far, _SLAB_VOXELS // (height * width), 1)
    held: dict[int, Pixels] = {}
    for start in wanted[::thickness]:
        stop = min(start + thickness, wanted.stop)
        needed = range(max(start - far, 0), min(stop + far, volume.depth))
        held = {z: held.get(z) or volume.read(z) for z in needed}
        slab = _as_one_image(list(held.values()))
        result = slab.blank()
        on_planes(partial(filter_slab, len(needed)), order, [slab], result)
        for z in range(start - needed.start, stop - needed.start):
            yield partial(Pixels.assign, other=result[z * height : (z + 1) * height])


def _as_one_image(slices: Sequence[Pixels]) -> Pixels:
    """Join slices, one below the other, into a tall image."""
    channels = 1 if slices[0].is_grey else 3
    rgb = as_three(np.concatenate([one.rgb[..., :channels] for one in slices]))
    visible: Array | None = None
    if any(one.visible is not None for one in slices):
        visible = np.concatenate([one.visible_mask() for one in slices])
    alphas = [one.alpha for one in slices if one.alpha is not None]
    return Pixels(rgb, visible, np.concatenate(alphas) if alphas else None)
