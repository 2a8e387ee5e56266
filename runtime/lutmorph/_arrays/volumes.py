"""Run a filter with a 3-D footprint on one volume of shape (D, H, W, 1 to 4).

The volume is read and written one slice at a time, so it is never copied whole. Each thread takes
a run of consecutive slices.
"""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._base import native
from .._base.pixels import Array, Pixels
from .._filters.slices import Numbering, Volume, depth_reach, filter_slices, shared_numbering
from .._tables.orders import Order
from . import one_image
from .one_image import Conventions, Filter, Prepared

# Each thread holds its own slices, and Python's lock leaves little to gain from more.
_MOST_THREADS = 8
_LEAST_VOXELS_PER_THREAD = 1 << 18


@dataclass(frozen=True)
class _Source:
    """The caller's volume, from which prepared slices are read."""

    filter: Filter
    conventions: Conventions
    volume: Array
    mask: Array | None

    def slice(self, z: int, copy: bool = False) -> Prepared:
        image = self.volume[z].copy() if copy else self.volume[z]
        return one_image.prepare(self.filter, image, None if self.mask is None else self.mask[z])

    def pixels(self, z: int) -> Pixels:
        return one_image.pixels_of(self.slice(z), self.conventions)


def filter_volume(
    filter: Filter,
    order: Order,
    conventions: Conventions,
    volume: Array,
    mask: Array | None,
    out: Array,
) -> None:
    """Filter a volume into ``out``, which is either the volume itself or does not overlap it."""
    source = _Source(filter, conventions, volume, mask)
    _check_values(source)
    numbering = shared_numbering(Volume(len(volume), source.pixels), order)
    far = max(map(depth_reach, filter.volume_steps))
    in_place = np.may_share_memory(volume, out)
    runs = [_Run(source, own, far, in_place) for own in _split(volume.shape, far)]
    _run_together([run.write(order, numbering, out) for run in runs])


def _check_values(source: _Source) -> None:
    """Check the range of the volume as a whole, since a dark slice says nothing about it."""
    if source.volume.dtype.kind != "f" and source.volume.itemsize == 1:
        return
    extremes = []
    for z in range(len(source.volume)):
        colours = one_image.without_alpha(source.slice(z).image)
        extremes += [colours.min(), colours.max()]
    sample = np.full((1, 2, colours.shape[-1]), max(extremes))
    sample[0, 0] = min(extremes)
    one_image.check_values(source.filter, sample, float(max(extremes)))


def _split(shape: tuple[int, ...], far: int) -> list[range]:
    """Divide the slices between threads, as long as each has more of its own than it shares."""
    depth, height, width = shape[:3]
    worthwhile = min(depth // max(2 * far, 1), depth * height * width // _LEAST_VOXELS_PER_THREAD)
    count = max(min(worthwhile, native.threads(), _MOST_THREADS), 1)
    return [range(*ends) for ends in pairwise(depth * i // count for i in range(count + 1))]


class _Run:
    """Consecutive slices that one thread filters, with the neighbouring slices that they need."""

    def __init__(self, source: _Source, own: range, far: int, in_place: bool) -> None:
        depth = len(source.volume)
        self.source = source
        self.own = own
        self.in_place = in_place
        self.needed = range(own.start - far, own.stop + far)
        if source.conventions.mode != "wrap":
            self.needed = range(max(self.needed.start, 0), min(self.needed.stop, depth))
        # The neighbours may be overwritten before they are read, so copy them before any work.
        neighbours = {z % depth for z in self.needed if z not in own} if in_place else ()
        self.saved = {z: source.slice(z, copy=True) for z in neighbours}

    def _slice(self, z: int) -> Prepared:
        z %= len(self.source.volume)
        return self.saved.get(z) or self.source.slice(z, copy=self.in_place)

    def _pixels(self, index: int) -> Pixels:
        return one_image.pixels_of(self._slice(self.needed[index]), self.source.conventions)

    def write(self, order: Order, numbering: Numbering | None, out: Array) -> Iterator[None]:
        """Write this run's slices of the result, and yield after each."""
        filter = self.source.filter
        conventions = self.source.conventions
        volume = Volume(len(self.needed), self._pixels)
        wanted = range(self.own.start - self.needed.start, self.own.stop - self.needed.start)
        streams = [
            filter_slices(volume, wanted, steps, conventions.mode, order, numbering)
            for steps in filter.volume_steps
        ]
        for z, *filtered in zip(self.own, *streams, strict=True):
            source = self._slice(z)
            pixels = one_image.pixels_of(source, conventions)
            one_image.write_result(filter, order, conventions, source, (pixels, *filtered), out[z])
            yield


def _run_together(tasks: Sequence[Iterator[None]]) -> None:
    """Run each task on its own thread. After an error or Ctrl-C, all stop at their next yield."""
    stop = threading.Event()

    def run(task: Iterator[None]) -> None:
        with native.one_thread():
            for _ in task:
                if stop.is_set():
                    return

    if len(tasks) == 1:
        for _ in tasks[0]:
            pass
        return
    with ThreadPoolExecutor(len(tasks)) as pool:
        try:
            list(pool.map(run, tasks))
        finally:
            stop.set()
