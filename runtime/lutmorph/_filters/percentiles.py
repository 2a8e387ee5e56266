"""Take a percentile of the ranks in each window."""

from ctypes import c_int

import numpy as np

from .._base import native
from .._base.footprints import map_windows, offsets
from .._base.native import has_holes, view_of
from .._base.pixels import Array, Mask, Pixels, Plane
from .._tables.lookups import CODES, Lookup


def fused(
    source: Pixels | Plane, mask: Mask, percent: float, lookup: Lookup, out: Pixels | Plane
) -> None:
    """Run the C kernel on a plane, or on 8-bit colours with their lookups."""
    steps_per_pixel = 10 * len(mask) if len(mask) > 5 else 2
    native.call(
        "lmi_percentile",
        lookup.structure,
        view_of(source),
        native.result_view(out),
        native.footprint(mask),
        float(percent),
        c_int(has_holes(source)),
        cost=source.shape[0] * source.shape[1] * steps_per_pixel,
    )


def percentile(plane: Plane, mask: Mask, percent: float) -> Plane:
    """Return the key at index ``int(n * percent / 100)`` of each window's n sorted keys."""
    if native.compiled():
        out = np.empty(plane.shape, np.uint32)
        fused(np.ascontiguousarray(plane), mask, percent, CODES, out)
        return out

    def pick(windows: Plane, own: Plane) -> Array:
        held = np.count_nonzero(windows, axis=0)
        place = np.minimum((held * float(percent) / 100).astype(np.intp), held - 1)
        rising = np.sort(windows, axis=0)  # the holes come first
        return np.asarray(rising[len(windows) - held + place, np.arange(len(own))])

    out = plane.copy()
    map_windows(pick, plane, offsets(mask, plane.shape), out)
    return out
