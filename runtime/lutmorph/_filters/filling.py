"""Give holes the colour of the nearest pixel that is none, by the Euclidean distance.

Of sources equally near, the leftmost wins, then the uppermost. Each pixel has a state, as in
``c/internal.h``.
"""

import numpy as np

from .._base import native
from .._base.native import view_of
from .._base.notices import notice
from .._base.pixels import Array, Mask, Pixels, as_three
from . import borders
from .connected import check_pixel_count

HIDDEN, SOURCE, HOLE = range(3)
# The kernels only copy and compare samples, so these stand for any type of their size.
_BY_SIZE = {dtype.itemsize: dtype for dtype in native.KERNEL_TYPES}


def as_bits(pixels: Pixels) -> Pixels | None:
    """As the kernels take any type; None if they cannot run."""
    if not native.compiled() or pixels.rgb.itemsize not in _BY_SIZE:
        return None
    return Pixels(pixels.rgb.view(_BY_SIZE[pixels.rgb.itemsize]), pixels.visible)


def _nearest_rows(marks: Mask) -> Array:
    """In each pixel's column; of two, the upper. It is far outside if the column has none."""
    rows = np.arange(len(marks))[:, None]
    far = 2 * sum(marks.shape)
    above = np.maximum.accumulate(np.where(marks, rows, -far))
    below = np.minimum.accumulate(np.where(marks, rows, 2 * far)[::-1])[::-1]
    return np.where(rows - above <= below - rows, above, below)


def _search_outwards(sources: Mask, holes: Mask) -> Array:
    """For each hole in raster order, the index of its source."""
    width = sources.shape[1]
    nearest_row = _nearest_rows(sources)
    y, x = np.nonzero(holes)
    least = np.full(len(y), sum(sources.shape) ** 2)
    found = np.zeros(len(y), np.intp)
    open_ones = np.arange(len(y))
    for step in range(width):
        open_ones = open_ones[least[open_ones] >= step**2]
        if not len(open_ones):
            break
        for dx, wins in (step, np.less), (-step, np.less_equal):
            tried = open_ones[(x[open_ones] + dx >= 0) & (x[open_ones] + dx < width)]
            row = nearest_row[y[tried], x[tried] + dx]
            squares = (row - y[tried]) ** 2 + step**2
            better = wins(squares, least[tried])
            least[tried[better]] = squares[better]
            found[tried[better]] = (row * width + x[tried] + dx)[better]
    return found


def _within(holes: Mask, radius: int) -> Mask:
    """Each column's nearest hole covers a stretch of the row."""
    room = radius**2 - (_nearest_rows(holes) - np.arange(len(holes))[:, None]) ** 2
    halves = np.where(room < 0, -1, np.sqrt(room.clip(0)).astype(int))
    x = np.arange(holes.shape[1])
    from_left = np.maximum.accumulate(x + halves, axis=1) >= x
    return from_left | (np.minimum.accumulate((x - halves)[:, ::-1], axis=1)[:, ::-1] <= x)


def _states(holes: Mask, grow: int, visible: Array | None) -> Array:
    if native.compiled():
        states = np.empty(holes.shape, np.uint8)
        image = view_of(Pixels(as_three(states[..., None]), visible))
        native.call("lmi_hole_states", image, view_of(holes), grow, states, cost=5 * holes.size)
        return states
    shown = True if visible is None else visible != 0
    grown = holes | (_within(holes, grow) & shown) if grow else holes
    return np.where(grown, HOLE, np.where(shown, SOURCE, HIDDEN)).astype(np.uint8)


def write_filled(holes: Mask, grow: int, mode: str, out: Pixels, pixels: Pixels) -> None:
    grow = min(grow, sum(holes.shape))
    if mode != "wrap":
        write_states(_states(holes, grow, pixels.visible), out, pixels)
        return
    # On a torus nothing is farther than half of each side.
    reach = holes.shape[0] // 2, holes.shape[1] // 2
    padded = pixels.map(lambda array: borders.pad(array, reach, mode))
    inside = borders.inside(holes.shape, reach)
    own = _states(borders.pad(holes, reach, mode), grow, padded.visible)[inside]
    states = borders.pad(np.where(own == HOLE, HIDDEN, own), reach, mode)
    states[inside] = own
    result = padded.blank()
    write_states(states, result, padded)
    out.assign(result[inside])


def write_states(states: Array, out: Pixels, pixels: Pixels) -> None:
    check_pixel_count(states.size)
    # A first row nearly always shows a source, which spares a pass over the image.
    if not any((part == SOURCE).any() for part in (states[0], states)):
        out.assign(pixels)
        if states.any():
            notice("every pixel is a hole, so there is no colour to fill with; nothing has changed")
        return
    _copy_from_sources(states, Pixels(out.rgb), Pixels(pixels.rgb))
    if out.alpha is not None and pixels.alpha is not None:
        alphas = (Pixels(as_three(one[..., None])) for one in (out.alpha, pixels.alpha))
        _copy_from_sources(states, *alphas)


def _copy_from_sources(states: Array, out: Pixels, pixels: Pixels) -> None:
    source = as_bits(pixels)
    result = as_bits(out)
    if source and result:
        native.call("lmi_fill", view_of(source), view_of(result), states, cost=5 * states.size)
        return
    out.assign(pixels)
    found = _search_outwards(states == SOURCE, states == HOLE)
    out.rgb[states == HOLE] = pixels.rgb[np.divmod(found, states.shape[1])]
