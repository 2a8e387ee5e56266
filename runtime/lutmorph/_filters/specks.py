"""Replace the pixels that have no similar neighbours, and leave all others unchanged.

Decisions are made in integers, with 8 units to each 8-bit level. The replacements are then copied
from the image, so they keep their exact values.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._base import native
from .._base.native import KERNEL_TYPES, view_of
from .._base.pixels import Array, Pixels, peak
from .._base.threads import BLOCK, map_blocks
from .percentiles import percentile

# These must match the constants in c/kernels/despeckle.inc and c/kernels/salt.inc.
_FULL, _MARGIN, _HOLE, _TOO_FAR = 2040, 720, 10000, 7000
_STARK, _NOISY_REACH, _NOISY_SPECKS, _HEAVY_SPECKS = 1800, 6, 2, 8
_ALIKE, _MOST_ALIKE, _FEWER_THAN_A_LINE, _MOST_PINNED = 160, 10, 3, 20
REACH = (9, 9)
_AROUND = [(dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if dy or dx]
_WEIGHTS = np.array([1 if dy and dx else 4 for dy, dx in _AROUND])[:, None]


def despeckle(out: Pixels, pixels: Pixels) -> None:
    _despeckle(out, pixels)
    if pixels.rgb.dtype.kind == "f" and pixels.rgb.max() > 1:
        _despeckle_highlights(out, pixels)


def _despeckle_highlights(out: Pixels, pixels: Pixels) -> None:
    """Despeckle floats above 1, which would all count as white, at a lower exposure."""
    rgb = np.nan_to_num(pixels.rgb.astype(np.float64), posinf=2.0**100)
    brightness = rgb.max(axis=2)
    stops = np.frexp(brightness.clip(0.25, 2.0**100))[1] + 1
    keys = np.where(pixels.visible_mask(), stops + 1, 0).astype(np.uint32)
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
    """Stack the array shifted by each offset of up to ``far``, except for the zero offset."""
    height, width = array.shape[:2]
    padded = np.pad(array, [(far, far)] * 2 + [(0, 0)] * (array.ndim - 2), constant_values=outside)
    steps = [step for step in np.ndindex(2 * far + 1, 2 * far + 1) if step != (far, far)]
    return np.array([padded[dy:, dx:][:height, :width] for dy, dx in steps])


def _distances(gaps: Array) -> Array:
    """Return the size of colour differences, weighting a change of hue above one of brightness.

    Real detail is mostly a change of brightness.
    """
    return np.abs(gaps).max(axis=-1) + np.ptp(gaps, axis=-1)


def _replacements(pixels: Pixels) -> Iterator[tuple[Array, Array, Array]]:
    """Yield the rows and columns of specks, and the offset of the neighbour that replaces each.

    If a pixel is yielded twice, the later replacement counts.
    """
    full = peak(pixels.rgb.dtype)
    visible = pixels.visible_mask()
    scaled = np.nan_to_num(pixels.rgb.astype(np.float64)).clip(0, full) * (_FULL / full)
    values = np.where(visible[..., None], np.floor(scaled + 0.5), _HOLE).astype(np.int16)
    around = _neighbours(values, _HOLE)
    first, second = np.sort(_distances(around - values), axis=0)[:2]
    isolation = np.where(visible, first + np.where(second < _TOO_FAR, second, first), 3 * _HOLE)
    least = np.minimum(isolation, _neighbours(isolation, 3 * _HOLE).min(axis=0))
    specks = visible & (isolation > 2 * least.astype(int) + _MARGIN)
    yield _from_neighbours(around, specks, visible & ~specks)

    # Salt-and-pepper noise has channels pinned at an end of their range, and similar grains next to
    # each other are not isolated. So near pinned specks, a pinned pixel with few similar neighbours
    # counts as a speck too.
    pinned = ((values == 0) | (values == _FULL)).any(axis=2)
    evidence = visible & pinned & (isolation > 2 * least.astype(int) + _STARK)
    noise = evidence + _neighbours(evidence, False, _NOISY_REACH).sum(axis=0)
    grains = pinned & (noise >= _NOISY_SPECKS)
    alike = _distances(_neighbours(values, _HOLE, 2)[:, grains] - values[grains]) <= _ALIKE
    # Where nearly every pixel is pinned, as in a drawing, keep thin lines unless noise is heavy.
    is_drawn = _neighbours(pinned, False, 2)[:, grains].sum(axis=0) > _MOST_PINNED
    is_drawn &= noise[grains] < _HEAVY_SPECKS
    grains[grains] = alike.sum(axis=0) <= np.where(is_drawn, _FEWER_THAN_A_LINE, _MOST_ALIKE)
    yield _from_neighbours(around, grains, visible & ~specks & ~grains)


def _from_neighbours(around: Array, specks: Array, clean: Array) -> tuple[Array, Array, Array]:
    """Choose for each speck the clean neighbour that is nearest to their weighted mean."""
    weights = _WEIGHTS * _neighbours(clean, False)[:, specks]
    colours = around[:, specks]
    mean = (weights[..., None] * colours).sum(axis=0)  # times the sum of the weights
    errors = np.abs(colours * weights.sum(axis=0)[:, None] - mean).sum(axis=-1)
    chosen = np.where(weights > 0, errors, np.inf).argmin(axis=0)
    y, x = np.nonzero(specks)
    has_source = weights.any(axis=0)
    return y[has_source], x[has_source], np.array(_AROUND)[chosen[has_source]]
