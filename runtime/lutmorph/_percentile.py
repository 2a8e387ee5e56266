"""The percentile of each window, by rank."""

import numpy as np

from . import _native
from ._footprints import map_windows, offsets
from ._pixels import Array, Mask, Plane


def percentile(plane: Plane, mask: Mask, percent: float) -> Plane:
    """Of a window's n keys in rising order, the one at ``int(n * percent / 100)``, as SciPy's."""
    if _native.compiled():
        plane, out = np.ascontiguousarray(plane), np.empty(plane.shape, np.uint32)
        arguments = _native.colours(plane), out, _native.footprint(mask), float(percent)
        _native.call("lmi_percentile", *arguments, cost=plane.size * 10 * len(mask))
        return out

    def pick(windows: Plane, own: Plane) -> Array:
        held = np.count_nonzero(windows, axis=0)
        place = np.minimum((held * float(percent) / 100).astype(np.intp), held - 1)
        return np.asarray(
            np.sort(windows, axis=0)[len(windows) - held + place, np.arange(len(own))]
        )

    out = plane.copy()
    map_windows(pick, plane, offsets(mask, plane.shape), out)
    return out
