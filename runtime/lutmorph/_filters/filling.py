"""Fill each hole with the colour of the nearest source pixel, by Euclidean distance.

If several sources are equally near, the leftmost is used, and then the uppermost. Each pixel has
one of the states of ``c/internal.h``: it is hidden (ignored), a source, or a hole to be filled.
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
    """View pixels as a kernel type of the same size, or return None if no kernel can take them."""
    if not native.compiled() or pixels.rgb.itemsize not in _BY_SIZE:
        return None
    return Pixels(pixels.rgb.view(_BY_SIZE[pixels.rgb.itemsize]), pixels.visible)


def _nearest_rows(marks: Mask) -> Array:
    """Return the row of the nearest marked pixel in each pixel's column, the upper one on a tie.

    Where a column has no marked pixel, the row lies far outside the image.
    """
    rows = np.arange(len(marks))[:, None]
    far = 2 * sum(marks.shape)
    above = np.maximum.accumulate(np.where(marks, rows, -far))
    below = np.minimum.accumulate(np.where(marks, rows, 2 * far)[::-1])[::-1]
    return np.where(rows - above <= below - rows, above, below)


def _search_outwards(sources: Mask, holes: Mask) -> Array:
    """Return the flat index of the nearest source of each hole, in raster order."""
    width = sources.shape[1]
    nearest_row = _nearest_rows(sources)
    y, x = np.nonzero(holes)
    least = np.full(len(y), sum(sources.shape) ** 2)
    found = np.zeros(len(y), np.intp)
    unsettled = np.arange(len(y))
    for step in range(width):
        unsettled = unsettled[least[unsettled] >= step**2]
        if not len(unsettled):
            break
        for dx, wins in (step, np.less), (-step, np.less_equal):
            tried = unsettled[(x[unsettled] + dx >= 0) & (x[unsettled] + dx < width)]
            row = nearest_row[y[tried], x[tried] + dx]
            squares = (row - y[tried]) ** 2 + step**2
            better = wins(squares, least[tried])
            least[tried[better]] = squares[better]
            found[tried[better]] = (row * width + x[tried] + dx)[better]
    return found


def _grown(holes: Mask, radius: int) -> Mask:
    """Dilate the holes by a disk. In each row, each column's nearest hole covers an interval."""
    room = radius**2 - (_nearest_rows(holes) - np.arange(len(holes))[:, None]) ** 2
    halves = np.where(room < 0, -1, np.sqrt(room.clip(0)).astype(int))
    x = np.arange(holes.shape[1])
    from_left = np.maximum.accumulate(x + halves, axis=1) >= x
    return from_left | (np.minimum.accumulate((x - halves)[:, ::-1], axis=1)[:, ::-1] <= x)


def _states(holes: Mask, grow: int, visible: Array | None) -> Array:
    """Return each pixel's state, after the holes have grown."""
    if native.compiled():
        states = np.empty(holes.shape, np.uint8)
        image = view_of(Pixels(as_three(states[..., None]), visible))
        native.call("lmi_hole_states", image, view_of(holes), grow, states, cost=5 * holes.size)
        return states
    is_visible = True if visible is None else visible != 0
    grown = holes | (_grown(holes, grow) & is_visible) if grow else holes
    return np.where(grown, HOLE, np.where(is_visible, SOURCE, HIDDEN)).astype(np.uint8)


def write_filled(holes: Mask, grow: int, mode: str, out: Pixels, pixels: Pixels) -> None:
    """Grow the holes by a radius, and write the image with them filled."""
    grow = min(grow, sum(holes.shape))
    if mode != "wrap":
        fill_by_states(_states(holes, grow, pixels.visible), out, pixels)
        return
    # On a torus nothing is farther than half of each side.
    reach = holes.shape[0] // 2, holes.shape[1] // 2
    padded = pixels.map(lambda array: borders.pad(array, reach, mode))
    inside = borders.inside(holes.shape, reach)
    own = _states(borders.pad(holes, reach, mode), grow, padded.visible)[inside]
    states = borders.pad(np.where(own == HOLE, HIDDEN, own), reach, mode)
    states[inside] = own
    result = padded.blank()
    fill_by_states(states, result, padded)
    out.assign(result[inside])


def fill_by_states(states: Array, out: Pixels, pixels: Pixels) -> None:
    """Write the image with each pixel in the state HOLE filled from the nearest SOURCE."""
    check_pixel_count(states.size)
    # The first row nearly always has a source, which saves a pass over the image.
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
