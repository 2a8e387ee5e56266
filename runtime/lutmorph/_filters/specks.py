"""Replace the pixels that have no like neighbours, and leave all others.

It decides on whole numbers, 8 to a level of 8 bits, and then copies the image's exact values.
"""

import numpy as np

from .._base import native
from .._base.native import KERNEL_TYPES, view_of
from .._base.pixels import Array, Pixels, peak
from .._base.threads import map_rows

# These are also those of c/kernels/despeckle.inc.
_FULL, _MARGIN, _HOLE, _TOO_FAR = 2040, 720, 10000, 7000
REACH = (3, 3)
_AROUND = [(dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if dy or dx]
_WEIGHTS = np.array([1 if dy and dx else 4 for dy, dx in _AROUND])[:, None]


def despeckle(out: Pixels, pixels: Pixels) -> None:
    if native.compiled() and pixels.rgb.dtype in KERNEL_TYPES:
        native.call("lmi_despeckle", view_of(pixels), view_of(out), cost=pixels.rgb.size)
        return
    out.assign(pixels)

    def write_band(band: slice) -> None:
        top = max(band.start - REACH[0], 0)
        part = pixels[top : band.stop + REACH[0]]
        y, x, steps = _replacements(part)
        own = (y + top >= band.start) & (y + top < band.stop)
        y = y[own]
        x = x[own]
        steps = steps[own]
        out.rgb[y + top, x] = part.rgb[y + steps[:, 0], x + steps[:, 1]]

    map_rows(write_band, pixels.shape)


def _neighbours(array: Array, outside: int) -> Array:
    height, width = array.shape[:2]
    padded = np.pad(array, [(1, 1), (1, 1)] + [(0, 0)] * (array.ndim - 2), constant_values=outside)
    return np.array([padded[1 + dy :, 1 + dx :][:height, :width] for dy, dx in _AROUND])


def _replacements(pixels: Pixels) -> tuple[Array, Array, Array]:
    """Each speck's row and column, and the step to the neighbour that replaces it."""
    full = peak(pixels.rgb.dtype)
    shown = pixels.shown()
    scaled = np.nan_to_num(pixels.rgb.astype(np.float64)).clip(0, full) * (_FULL / full)
    values = np.where(shown[..., None], np.floor(scaled + 0.5), _HOLE).astype(np.int32)
    around = _neighbours(values, _HOLE)

    # A change of hue counts more than one of brightness, as real detail is mostly the latter.
    gaps = around - values
    distances = np.abs(gaps).max(axis=-1) + np.ptp(gaps, axis=-1)
    first, second = np.sort(distances, axis=0)[:2]
    isolation = np.where(shown, first + np.where(second < _TOO_FAR, second, first), 3 * _HOLE)
    least = np.minimum(isolation, _neighbours(isolation, 3 * _HOLE).min(axis=0))
    specks = shown & (isolation > 2 * least + _MARGIN)

    weights = _WEIGHTS * _neighbours(shown & ~specks, False)[:, specks]
    colours = around[:, specks]
    # The weighted mean of the sound neighbours, times the sum of their weights.
    mean = (weights[..., None] * colours).sum(axis=0)
    errors = np.abs(colours * weights.sum(axis=0)[:, None] - mean).sum(axis=-1)
    chosen = np.where(weights > 0, errors, np.inf).argmin(axis=0)
    y, x = np.nonzero(specks)
    helped = weights.any(axis=0)
    return y[helped], x[helped], np.array(_AROUND)[chosen[helped]]
