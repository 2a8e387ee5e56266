"""Choose the fastest way to run a list of steps on an image, and run them."""

from collections.abc import Callable, Sequence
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

# Called as write(steps, order, out, pixels).
Writer = Callable[[Sequence[Step], Order, Pixels, Pixels], None]

_BAND_PIXELS = 1 << 19
_of_greys: WeakKeyDictionary[Order, Lookup] = WeakKeyDictionary()


class Path(Enum):
    FUSED = auto()  # one kernel looks colours up, filters them and looks them back, tile by tile
    GREYS = auto()  # the same kernel on single bytes, as greys have only 256 ranks
    PLANES = auto()  # the image becomes a plane of keys, and each step runs on that
    WINDOWS = auto()  # there are no keys: colours are compared separately in each window


def choose(steps: Sequence[Step], order: Order, pixels: Pixels) -> Path:
    """Return the fastest path that can run the steps. The result does not depend on the path."""
    if isinstance(order, DLES | LES):
        return Path.WINDOWS
    if not native.compiled():
        return Path.PLANES  # on which each step falls back to its NumPy version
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
        return Path.PLANES  # a long run then needs only one lookup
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
    """Write the image after the steps. Return whether ``out.kept_alpha`` was filled too."""
    reach = total_reach(steps)
    if mode != "ignore" and (reach is None or not borders.is_thin(reach, pixels.shape)):
        _write_padded(steps, mode, order, out, pixels)
        return False
    path = choose(steps, order, pixels)
    _writer(path, mode)(steps, order, out, pixels)
    if mode != "ignore" and reach is not None:
        borders.write_rim(partial(_write_padded, steps, mode, order), reach, out, pixels)
    return path in (Path.FUSED, Path.GREYS) and out.kept_alpha is not None


def _write_padded(
    steps: Sequence[Step], mode: str, order: Order, out: Pixels, pixels: Pixels
) -> None:
    """Run the steps one by one, and pad the input of each, as SciPy does."""
    for number, step in enumerate(steps, 1):

        def write(result: Pixels, padded: Pixels, own: Sequence[Step] = (step,)) -> None:
            _writer(choose(own, order, padded), mode)(own, order, result, padded)

        result = out if number == len(steps) else pixels.blank()
        borders.write_padded(write, total_reach([step]) or (0, 0), mode, result, pixels)
        pixels = result


def _writer(path: Path, mode: str) -> Writer:
    if path is Path.PLANES:
        return partial(_write_in_bands, partial(_write_on_planes, mode))
    if path is Path.WINDOWS:
        return partial(_write_in_bands, _write_by_windows)
    return partial(_write_fused, lookup_for if path is Path.FUSED else _lookup_of_greys)


def _write_in_bands(
    write: Writer, steps: Sequence[Step], order: Order, out: Pixels, pixels: Pixels
) -> None:
    """Filter a large 16-bit or float image in bands of rows, and any other image whole.

    Such an image is numbered by sorting its colours, which takes less time and memory in bands.
    """
    reach = total_reach(steps)
    rows = _BAND_PIXELS // pixels.shape[1]
    if pixels.rgb.dtype == np.uint8 or reach is None or not 8 * reach[0] < rows < pixels.shape[0]:
        write(steps, order, out, pixels)
        return

    def write_band(band: slice) -> None:
        top = max(band.start - reach[0], 0)
        part = pixels[top : band.stop + reach[0]]
        result = part.blank()
        write(steps, order, result, part)
        out[band].assign(result[band.start - top : band.stop - top])

    map_blocks(write_band, pixels.shape[0], rows)


def lookup_for(order: Order) -> Lookup:
    """Return what the fused kernel needs to compare colours by this order."""
    if isinstance(order, Table):
        return order._lookup
    return Lookup(MARGINAL if isinstance(order, Marginal) else WHITE_DISTANCE)


def _lookup_of_greys(order: Order) -> Lookup:
    """Return the ranks of the 256 greys. No table is needed if they run from black to white."""
    if order not in _of_greys:
        rising = levels = np.arange(256, dtype=np.uint32)
        if isinstance(order, TotalOrder):
            rising = order._sort(np.column_stack([levels] * 3).astype(np.uint8)).astype(np.uint32)
        ranked = Lookup(GREY, np.argsort(rising).astype(np.uint32), rising)
        _of_greys[order] = Lookup(GREY) if (rising == levels).all() else ranked
    return _of_greys[order]


def _write_fused(
    lookup_of: Callable[[Order], Lookup],
    steps: Sequence[Step],
    order: Order,
    out: Pixels,
    pixels: Pixels,
) -> None:
    lookup = lookup_of(order)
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
    pixels.copy_holes_to(out)


def _write_by_windows(steps: Sequence[Step], order: Order, out: Pixels, pixels: Pixels) -> None:
    flats = [step for step in steps if isinstance(step, Flat)]
    if isinstance(order, DLES):
        dles.dles(pixels, out, flats, order.distance)
    else:
        dles.les(pixels, out, flats)
    pixels.copy_holes_to(out)
