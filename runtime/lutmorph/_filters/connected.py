"""Connected filters on planes: reconstruction and area opening."""

from ctypes import c_int

import numpy as np

from .._base import native
from .._base.errors import Refusal
from .._base.pixels import Array, Plane
from .._base.threads import map_rows

# The kernels hold a pixel's index in 31 bits.
_MOST_PIXELS = (1 << 31) - 1


def checked_connectivity(connectivity: int) -> int:
    """Return a connectivity as 4 or 8 neighbours. scikit-image calls these 1 and 2."""
    if connectivity not in (1, 2, 4, 8):
        raise Refusal(f"expected a connectivity of 4 or 8; got {connectivity!r}")
    return 4 if connectivity in (1, 4) else 8


def check_pixel_count(count: int) -> None:
    if count > _MOST_PIXELS:
        raise Refusal(f"a connected filter takes at most {_MOST_PIXELS:,} pixels")


def bordered(plane: Plane) -> Plane:
    """Return a copy of a plane with a border of holes, so that kernels need no bounds checks."""
    check_pixel_count((plane.shape[0] + 2) * (plane.shape[1] + 2))
    result = np.zeros((plane.shape[0] + 2, plane.shape[1] + 2), plane.dtype)
    inside = result[1:-1, 1:-1]
    map_rows(lambda rows: np.copyto(inside[rows], plane[rows]), plane.shape)
    return result


def reconstruct(seed: Plane, mask: Plane, connectivity: int, dilate: bool) -> Plane:
    """Dilate the seed under the mask, or erode it above, until nothing changes."""
    seed = bordered(seed)
    mask = bordered(mask)
    if not dilate:
        np.negative(seed, out=seed)
        np.negative(mask, out=mask)
    np.minimum(seed, mask, out=seed)
    if native.compiled():
        arguments = seed, mask, *seed.shape, c_int(connectivity)
        native.call("lmi_reconstruct", *arguments, cost=50 * seed.size)
    else:
        _sweep_until_stable(seed, mask, connectivity)
    return seed[1:-1, 1:-1] if dilate else -seed[1:-1, 1:-1]


def _sweep_until_stable(seed: Plane, mask: Plane, connectivity: int) -> None:
    """Reconstruct by dilation in place, sweeping in all four directions until nothing changes."""
    before = None
    while before is None or not np.array_equal(before, seed):
        before = seed.copy()
        for turns in range(4):
            rows = np.rot90(seed, turns)
            limits = np.rot90(mask, turns)
            for above, row, limit in zip(rows[:-1], rows[1:, 1:-1], limits[1:, 1:-1], strict=True):
                reached = np.maximum(row, above[1:-1])
                if connectivity == 8:
                    reached = np.maximum(reached, np.maximum(above[:-2], above[2:]))
                np.minimum(reached, limit, out=row)


def area_open(plane: Plane, threshold: int, connectivity: int) -> Plane:
    """Lower each pixel to the highest level at which its component has ``threshold`` pixels."""
    size = (plane.shape[0] + 2) * (plane.shape[1] + 2)
    check_pixel_count(size)
    threshold = min(threshold, size)
    if native.compiled():
        plane = np.ascontiguousarray(plane)
        out = np.empty_like(plane)
        arguments = native.colours(plane), out, threshold, c_int(connectivity)
        native.call("lmi_area_open", *arguments, cost=50 * size)
        return out
    keys = bordered(plane)
    rising = np.argsort(keys, axis=None, kind="stable")[size - np.count_nonzero(keys) :]
    _merge_small_peaks(keys, rising, threshold, connectivity)
    return keys[1:-1, 1:-1]


def _merge_small_peaks(keys: Plane, rising: Array, threshold: int, connectivity: int) -> None:
    """Do an area opening in place, by union-find from the highest pixel to the lowest."""
    w = keys.shape[1]
    flat = keys.reshape(-1)
    around = (1, w, -1, -w, w - 1, w + 1, -w - 1, -w + 1)[:connectivity]
    parent = [0] * keys.size
    area = [0] * keys.size
    for p in rising[::-1].tolist():
        parent[p] = p
        area[p] = 1
        for root in (p + step for step in around if parent[p + step]):
            while parent[root] != root:
                parent[root] = parent[parent[root]]
                root = parent[root]
            if root != p:
                area[p] = min(area[p] + area[root], threshold)
                if area[root] < threshold:
                    parent[root] = p
    for p in rising.tolist():
        flat[p] = flat[parent[p]]
