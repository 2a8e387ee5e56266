"""Replace the pixels that have no like neighbours, and leave all others.

It decides on whole numbers, 8 to a level of 8 bits, and then copies the image's exact values.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._base import native
from .._base.native import KERNEL_TYPES, view_of
from .._base.pixels import Array, Pixels, peak
from .._base.threads import BLOCK, map_blocks
from .percentiles import percentile

# These are also those of c/kernels/despeckle.inc and c/kernels/salt.inc.
_FULL, _MARGIN, _HOLE, _TOO_FAR = 2040, 720, 10000, 7000
_STARK, _NOISY_REACH, _NOISY_SPECKS, _HEAVY_SPECKS = 1800, 6, 2, 8
_ALIKE, _MOST_ALIKE, _FEWER_THAN_A_LINE, _MOST_PINNED = 160, 10, 3, 20
REACH = (9, 9)
_AROUND = [(dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if dy or dx]
_WEIGHTS = np.array([1 if dy and dx else 4 for dy, dx in _AROUND])[:, None]


def despeckle(out: Pixels, pixels: Pixels) -> None:
    _despeckle(out, pixels)
    if pixels.rgb.dtype.kind == "f" and pixels.rgb.max() > 1:
        _despeckle_the_bright(out, pixels)


def _despeckle_the_bright(out: Pixels, pixels: Pixels) -> None:
    """Floats over 1 would all be white, so each is judged with its surroundings turned down."""
    rgb = np.nan_to_num(pixels.rgb.astype(np.float64), posinf=2.0**100)
    brightness = rgb.max(axis=2)
    stops = np.frexp(brightness.clip(0.25, 2.0**100))[1] + 1
    keys = np.where(pixels.shown(), stops + 1, 0).astype(np.uint32)
    usual = percentile(keys, np.ones((11, 11), bool), 90).astype(int) - 1
    usual[(brightness <= 1) & (usual <= 1)] = 0
    for stop in np.unique(usual[usual > 0]).tolist():
        dimmed = replace(pixels, rgb=np.ldexp(pixels.rgb.astype(np.float64), -stop))
        result = dimmed.blank()
        _despeckle(result, dimmed)
        out.rgb[usual == stop] = np.ldexp(result.rgb[usual == stop], stop)


def _despeckle(out: Pixels, pixels: Pixels) -> None:
    if native.compiled() and pixels.rgb.dtype in KERNEL_TYPES:
        native.call("lmi_despeckle", view_of(pixels), native.result_view(out), cost=pixels.rgb.size)
        return
    out.assign(pixels)

    def write_band(band: slice) -> None:
        top = max(band.start - REACH[0], 0)
        part = pixels[top : band.stop + REACH[0]]
        for y, x, steps in _replacements(part):
            own = (y + top >= band.start) & (y + top < band.stop)
            found = part.rgb[y[own] + steps[own, 0], x[own] + steps[own, 1]]
            out.rgb[y[own] + top, x[own]] = found

    map_blocks(write_band, pixels.shape[0], max(BLOCK // pixels.shape[1], 32))


def _neighbours(array: Array, outside: int, far: int = 1) -> Array:
    height, width = array.shape[:2]
    padded = np.pad(array, [(far, far)] * 2 + [(0, 0)] * (array.ndim - 2), constant_values=outside)
    steps = [step for step in np.ndindex(2 * far + 1, 2 * far + 1) if step != (far, far)]
    return np.array([padded[dy:, dx:][:height, :width] for dy, dx in steps])


def _distances(gaps: Array) -> Array:
    """A change of hue counts more than one of brightness, as real detail is mostly the latter."""
    return np.abs(gaps).max(axis=-1) + np.ptp(gaps, axis=-1)


def _replacements(pixels: Pixels) -> Iterator[tuple[Array, Array, Array]]:
    """Rows, columns, and the step to the neighbour that replaces each. The later ones win."""
    full = peak(pixels.rgb.dtype)
    shown = pixels.shown()
    scaled = np.nan_to_num(pixels.rgb.astype(np.float64)).clip(0, full) * (_FULL / full)
    values = np.where(shown[..., None], np.floor(scaled + 0.5), _HOLE).astype(np.int16)
    around = _neighbours(values, _HOLE)
    first, second = np.sort(_distances(around - values), axis=0)[:2]
    isolation = np.where(shown, first + np.where(second < _TOO_FAR, second, first), 3 * _HOLE)
    least = np.minimum(isolation, _neighbours(isolation, 3 * _HOLE).min(axis=0))
    specks = shown & (isolation > 2 * least.astype(int) + _MARGIN)
    yield _from_neighbours(around, specks, shown & ~specks)

    # Salt and pepper has channels pinned at an end of their range, and like grains vouch for each
    # other. So among pinned specks, any pinned pixel that few are like is one too.
    pinned = ((values == 0) | (values == _FULL)).any(axis=2)
    evidence = shown & pinned & (isolation > 2 * least.astype(int) + _STARK)
    noise = evidence + _neighbours(evidence, False, _NOISY_REACH).sum(axis=0)
    grains = pinned & (noise >= _NOISY_SPECKS)
    alike = _distances(_neighbours(values, _HOLE, 2)[:, grains] - values[grains]) <= _ALIKE
    # Where nearly all is pinned, as in a drawing, a line of one pixel stays under light noise.
    is_drawn = _neighbours(pinned, False, 2)[:, grains].sum(axis=0) > _MOST_PINNED
    is_drawn &= noise[grains] < _HEAVY_SPECKS
    grains[grains] = alike.sum(axis=0) <= np.where(is_drawn, _FEWER_THAN_A_LINE, _MOST_ALIKE)
    yield _from_neighbours(around, grains, shown & ~specks & ~grains)


def _from_neighbours(around: Array, specks: Array, sound: Array) -> tuple[Array, Array, Array]:
    """Each takes the sound neighbour that is nearest to the weighted mean of them all."""
    weights = _WEIGHTS * _neighbours(sound, False)[:, specks]
    colours = around[:, specks]
    mean = (weights[..., None] * colours).sum(axis=0)  # times the sum of the weights
    errors = np.abs(colours * weights.sum(axis=0)[:, None] - mean).sum(axis=-1)
    chosen = np.where(weights > 0, errors, np.inf).argmin(axis=0)
    y, x = np.nonzero(specks)
    helped = weights.any(axis=0)
    return y[helped], x[helped], np.array(_AROUND)[chosen[helped]]
