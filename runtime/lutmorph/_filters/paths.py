"""Choose how steps run on an image, and run them that way."""

from collections.abc import Sequence
from enum import Enum, auto
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from .._base import native
from .._base.native import KERNEL_TYPES
from .._base.pixels import Pixels, Plane
from .._base.threads import map_blocks
from .._tables.lookups import FULL, GREY, MARGINAL, WHITE_DISTANCE, Lookup
from .._tables.orders import DLES, LES, Marginal, Order, TotalOrder, WhiteDistance
from .._tables.table import Table
from . import borders, dles, flat, percentiles
from .flat import Flat
from .planes import on_planes
from .steps import Percentile, RanksOf, Step, Toggle, run_steps, total_reach

_BAND_PIXELS = 1 << 19
_of_greys: WeakKeyDictionary[Order, Lookup] = WeakKeyDictionary()


class Path(Enum):
    FUSED = auto()  # one kernel looks colours up, filters them and looks them back, tile by tile
    GREYS = auto()  # the same kernel on single bytes, as greys have only 256 ranks
    PLANES = auto()  # the image becomes a plane of keys, and each step runs on that
    WINDOWS = auto()  # there are no keys: colours are compared anew in each window


def choose(steps: Sequence[Step], order: Order, pixels: Pixels) -> Path:
    """The first case that fits decides. Every path gives the same result."""
    if isinstance(order, DLES | LES):
        return Path.WINDOWS
    if not native.compiled():
        return Path.PLANES  # on which each step falls back to its NumPy twin
    if pixels.alpha is not None or pixels.rgb.dtype not in KERNEL_TYPES:
        return Path.PLANES  # alpha moves, or the floats are half floats
    is_8_bit = pixels.rgb.dtype == np.uint8
    are_flat = all(isinstance(step, Flat) for step in steps)
    if pixels.is_grey and is_8_bit and all(isinstance(s, Flat) and s.has_origin for s in steps):
        return Path.GREYS
    if not isinstance(order, Table):
        is_on_all_channels = isinstance(order, Marginal) and set(order.channels.lower()) == {*"rgb"}
        has_kernel = is_on_all_channels or isinstance(order, WhiteDistance)
        return Path.FUSED if has_kernel and is_8_bit and are_flat else Path.PLANES
    has_ranks = order._lookup.kind == FULL
    if are_flat and len(steps) > flat.MOST_FUSED and has_ranks and is_8_bit:
        return Path.PLANES  # a long run then needs only one look-up
    if are_flat:
        return Path.FUSED
    if len(steps) == 1 and isinstance(steps[0], Toggle) and has_ranks:
        return Path.FUSED
    if len(steps) == 1 and isinstance(steps[0], Percentile) and is_8_bit:
        return Path.FUSED
    return Path.PLANES


def write_steps(
    steps: Sequence[Step], mode: str, order: Order, out: Pixels, pixels: Pixels
) -> bool:
    """Returns whether it has also filled ``out.kept_alpha``."""
    reach = total_reach(steps)
    if mode != "ignore" and (reach is None or not borders.is_thin(reach, pixels.shape)):
        _write_padded(steps, mode, order, out, pixels)
        return False
    path = choose(steps, order, pixels)
    _write_by(path, steps, mode, order, out, pixels)
    if mode != "ignore" and reach is not None:
        borders.write_rim(partial(_write_padded, steps, mode, order), reach, out, pixels)
    return path in (Path.FUSED, Path.GREYS) and out.kept_alpha is not None


def _write_padded(
    steps: Sequence[Step], mode: str, order: Order, out: Pixels, pixels: Pixels
) -> None:
    """Each step sees the border of its own input, as in SciPy."""
    for number, step in enumerate(steps, 1):

        def write(result: Pixels, padded: Pixels, own: Sequence[Step] = (step,)) -> None:
            _write_by(choose(own, order, padded), own, mode, order, result, padded)

        result = out if number == len(steps) else pixels.blank()
        borders.write_padded(write, total_reach([step]) or (0, 0), mode, result, pixels)
        pixels = result


def _write_by(
    path: Path, steps: Sequence[Step], mode: str, order: Order, out: Pixels, pixels: Pixels
) -> None:
    if path in (Path.FUSED, Path.GREYS):
        lookup = lookup_for(order) if path is Path.FUSED else _lookup_of_greys(order)
        _write_fused(steps, lookup, out, pixels)
        return
    write = _write_by_windows if path is Path.WINDOWS else partial(_write_on_planes, mode)
    reach = total_reach(steps)
    rows = _BAND_PIXELS // pixels.shape[1]
    if pixels.rgb.dtype == np.uint8 or reach is None or not 8 * reach[0] < rows < pixels.shape[0]:
        write(steps, order, out, pixels)
        return

    # A deep image is numbered by sorting its colours, which bands make faster and leaner.
    def write_band(band: slice) -> None:
        top = max(band.start - reach[0], 0)
        part = pixels[top : band.stop + reach[0]]
        result = part.blank()
        write(steps, order, result, part)
        out[band].assign(result[band.start - top : band.stop - top])

    map_blocks(write_band, pixels.shape[0], rows)


def lookup_for(order: Order) -> Lookup:
    if isinstance(order, Table):
        return order._lookup
    return Lookup(MARGINAL if isinstance(order, Marginal) else WHITE_DISTANCE)


def _lookup_of_greys(order: Order) -> Lookup:
    """Most orders put the greys from black to white, and then they are their own ranks."""
    if order not in _of_greys:
        rising = levels = np.arange(256, dtype=np.uint32)
        if isinstance(order, TotalOrder):
            rising = order._sort(np.column_stack([levels] * 3).astype(np.uint8)).astype(np.uint32)
        ranked = Lookup(GREY, np.argsort(rising).astype(np.uint32), rising)
        _of_greys[order] = Lookup(GREY) if (rising == levels).all() else ranked
    return _of_greys[order]


def _write_fused(steps: Sequence[Step], lookup: Lookup, out: Pixels, pixels: Pixels) -> None:
    first = steps[0]
    if isinstance(first, Toggle):
        both = [Flat(first.mask, dilate=True), Flat(first.mask, dilate=False)]
        flat.fused(pixels, both, lookup, out, flat.AS_TOGGLE)
    if isinstance(first, Percentile):
        percentiles.fused(pixels, first.mask, first.percent, lookup, out)
    flats = [step for step in steps if isinstance(step, Flat)]
    for start in range(0, len(flats), flat.MOST_FUSED):
        result = out if start + flat.MOST_FUSED >= len(flats) else pixels.blank()
        flat.fused(pixels, flats[start : start + flat.MOST_FUSED], lookup, result)
        pixels = result


def _write_on_planes(
    mode: str, steps: Sequence[Step], order: Order, out: Pixels, pixels: Pixels
) -> None:
    def on_one(planes: list[Plane], ranks_of: RanksOf) -> Plane:
        return run_steps(planes[0], steps, ranks_of, mode)

    on_planes(on_one, order, [pixels], out)
    pixels.keep_hidden(out)


def _write_by_windows(steps: Sequence[Step], order: Order, out: Pixels, pixels: Pixels) -> None:
    flats = [step for step in steps if isinstance(step, Flat)]
    if isinstance(order, DLES):
        dles.dles(pixels, out, flats, order.distance)
    else:
        dles.les(pixels, out, flats)
    pixels.keep_hidden(out)
