"""Give holes the colour of the nearest pixel that is none; and find small regions to fill."""

from ctypes import c_int
from dataclasses import replace

import numpy as np

from .._base import native
from .._base.footprints import disk
from .._base.notices import notice
from .._base.pixels import Array, Mask, Pixels, Plane
from . import borders
from .connected import bordered, check_pixel_count, reconstruct
from .flat import Flat, filter_plane
from .keys import by_code


def nearest_sources(sources: Mask, holes: Mask) -> Array:
    """For each hole in raster order, the index of the nearest source, of which there is one.

    The distance is Euclidean. Of sources equally near, the leftmost wins, then the uppermost.
    """
    check_pixel_count(sources.size)
    if not native.compiled():
        return _search_outwards(sources, holes)
    found = np.empty(np.count_nonzero(holes), np.int32)
    arrays = np.ascontiguousarray(sources), np.ascontiguousarray(holes)
    native.call("lmi_nearest", *arrays, *sources.shape, found, cost=5 * sources.size)
    return found


def _search_outwards(sources: Mask, holes: Mask) -> Array:
    height, width = sources.shape
    rows = np.arange(height)[:, None]
    far = 2 * (height + width)
    above = np.maximum.accumulate(np.where(sources, rows, -far))
    below = np.minimum.accumulate(np.where(sources, rows, far)[::-1])[::-1]
    nearest_row = np.where(rows - above <= below - rows, above, below)

    y, x = np.nonzero(holes)
    least = np.full(len(y), far**2)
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


def _grown(holes: Mask, radius: int, mode: str) -> Mask:
    radius = min(radius, sum(holes.shape))
    reach = (radius, radius) if mode == "wrap" else (0, 0)
    plane = borders.pad(holes, reach, mode).astype(np.uint32) + 1
    dilated = filter_plane(plane, [Flat(disk(radius).view(bool), dilate=True)])
    return dilated[borders.inside(holes.shape, reach)] > 1


def write_filled(holes: Mask, grow: int, mode: str, out: Pixels, pixels: Pixels) -> None:
    out.assign(pixels)
    if not holes.any():
        return
    shown = pixels.shown()
    if grow:
        holes = holes | (_grown(holes, grow, mode) & shown)
    sources = shown & ~holes
    if not sources.any():
        notice("every pixel is a hole, so there is no colour to fill with; nothing has changed")
        return
    height, width = pixels.shape
    # On a torus nothing is farther than half of each side.
    reach = (height // 2, width // 2) if mode == "wrap" else (0, 0)
    widths = [(far, far) for far in reach]
    found = nearest_sources(np.pad(sources, widths, "wrap"), np.pad(holes, widths))
    y, x = np.divmod(found, width + 2 * reach[1])
    y = (y - reach[0]) % height
    x = (x - reach[1]) % width
    targets = np.nonzero(holes)
    out.rgb[targets] = pixels.rgb[y, x]
    if out.alpha is not None and pixels.alpha is not None:
        out.alpha[targets] = pixels.alpha[y, x]


def write_sieved(area: int, connectivity: int, out: Pixels, pixels: Pixels) -> None:
    holes = small_regions(pixels, area, connectivity)
    if pixels.visible is not None and holes.any():
        # An island among hidden pixels has no neighbour whose class it could take.
        shown = pixels.shown()
        large = shown.astype(np.uint32) + (shown & ~holes)
        is_joined = reconstruct(large, 2 * shown.astype(np.uint32), connectivity, dilate=True) == 2
        pixels = replace(pixels, visible=is_joined)
        holes = holes & is_joined
    write_filled(holes, 0, "ignore", out, pixels)


def small_regions(pixels: Pixels, area: int, connectivity: int) -> Mask:
    """The connected regions of one colour that have fewer than ``area`` pixels."""
    plane = by_code([pixels]).planes[0]
    if pixels.alpha is not None:
        levels = np.unique(pixels.alpha, return_inverse=True)[1].astype(np.uint64)
        numbers = np.unique(levels << 32 | plane, return_inverse=True)[1]
        plane = np.where(plane > 0, numbers + 1, 0).astype(np.uint32)
    keys = bordered(plane)
    area = min(area, plane.size + 1)
    if native.compiled():
        small = np.empty(keys.shape, bool)
        arguments = keys, *keys.shape, area, c_int(connectivity), small
        native.call("lmi_small_regions", *arguments, cost=10 * keys.size)
    else:
        labels = _labels(keys, connectivity)
        small = (np.bincount(labels)[labels] < area).reshape(keys.shape) & (keys > 0)
    return small[1:-1, 1:-1]


def _labels(keys: Plane, connectivity: int) -> Array:
    """Each pixel's region, as its lowest index: hook roots together, then jump to the roots."""
    flat = keys.ravel()
    width = keys.shape[1]
    firsts = []
    seconds = []
    steps = [1, width] if connectivity == 4 else [1, width, width - 1, width + 1]
    for step in steps:
        alike = np.flatnonzero((flat[:-step] == flat[step:]) & (flat[step:] > 0))
        firsts.append(alike)
        seconds.append(alike + step)
    a = np.concatenate(firsts)
    b = np.concatenate(seconds)
    labels = np.arange(flat.size)
    while len(a):
        np.minimum.at(labels, np.maximum(a, b), np.minimum(a, b))
        jumped = labels[labels]
        while not np.array_equal(jumped, labels):
            labels = jumped
            jumped = labels[labels]
        apart = labels[a] != labels[b]
        a = labels[a[apart]]
        b = labels[b[apart]]
    return labels
