"""The vector median: the window's colour with the least sum of distances to the others."""

import ctypes
from ctypes import c_double, c_int

import numpy as np

from .._base import native
from .._base.errors import Refusal
from .._base.footprints import cropped, map_windows, offsets
from .._base.notices import notice
from .._base.pixels import Array, Mask, Pixels, Plane
from .._tables.gamut import Gamut
from .._tables.orders import finite
from .keys import by_code, by_palette, colours_of

METRICS = ("euclidean", "manhattan", "mahalanobis", "delta-e")
# Mathematically equal sums can differ by rounding, so a smaller relative difference is a tie.
TIE = 1e-11
# In larger windows, fixed-point sums are too often too close to tell apart.
_MOST_FOR_FIXED_POINT = 200
# Measured on one core, with large footprints.
_SECONDS_PER_STEP = 1e-9


class _Options(ctypes.Structure):
    _fields_ = (
        ("manhattan", c_int),
        ("precise", c_int),
        ("scale", c_double),
        ("slack", c_double),
        ("relative_slack", c_double),
        ("tie", c_double),
    )


def covariance_of(pixels: Pixels) -> Array:
    """Return the 3x3 covariance of the channels, over the visible pixels."""
    if pixels.visible is None:
        colours = pixels.rgb.reshape(-1, 3)
    else:
        colours = pixels.rgb[pixels.visible != 0]
    if len(colours) < 2:
        return np.eye(3)
    mean = colours.mean(axis=0, dtype=np.float64)
    total = np.zeros((3, 3))
    for start in range(0, len(colours), 1 << 16):
        centred = finite(colours[start : start + (1 << 16)]) - mean
        total += centred.T @ centred
    return total / (len(colours) - 1)


def whitening(covariance: Array) -> Array:
    """Return a matrix W such that ``|d @ W|`` is the Mahalanobis length of a difference d.

    Directions in which the colours do not vary are dropped.
    """
    matrix = np.asarray(covariance, np.float64)
    if matrix.shape != (3, 3) or not np.isfinite(matrix).all() or not np.allclose(matrix, matrix.T):
        raise Refusal("expected the covariance to be a symmetric 3x3 matrix")
    variances, axes = np.linalg.eigh(matrix)
    least = 1e-12 * np.abs(variances).max()
    if variances.min() < -least:
        raise Refusal("expected the covariance to be positive semi-definite")
    return np.asarray(axes / np.sqrt(np.where(variances > least, variances, np.inf)))


def warn_if_slow(mask: Mask, pixels: int) -> None:
    """Warn if a vector median of that many pixels will take more than a quarter of an hour."""
    # Each pixel is compared with four times the footprint's bounding box, and the distances are
    # summed over each of the footprint's rectangles.
    boxes = 1 + np.count_nonzero((mask[1:] != mask[:-1]).any(axis=1))
    steps = pixels * (4.0 * mask.size + boxes * float(np.count_nonzero(mask)))
    hours = steps * _SECONDS_PER_STEP / native.threads() / 3600
    if hours > 0.25:
        notice(
            f"a vector median by this footprint will take roughly {hours:,.1f} hours here; "
            "use a smaller one, or the median by rank, whose cost grows only with its height"
        )


def vector_median(
    mask: Mask, metric: str, gamut: Gamut, matrix: Array | None, out: Pixels, pixels: Pixels
) -> None:
    """Write the vector median. ``matrix`` is the `whitening` of a covariance that was given."""
    mask = cropped(mask, pixels.shape)
    warn_if_slow(mask, pixels.rgb.size // 3)
    on_channels = metric in ("euclidean", "manhattan")
    coding = by_code([pixels]) if on_channels else by_palette([pixels])
    features = coding.features()
    if metric == "delta-e" and coding.palette is not None:
        features = gamut.to_lab(coding.palette)
    if metric == "mahalanobis" and features is not None:
        if matrix is None:
            matrix = whitening(covariance_of(pixels))
        features = sum(features[:, [c]] * matrix[c] for c in range(3)) + np.zeros(3)
    whole = on_channels and pixels.rgb.dtype.kind == "u"
    coding.decode(_medians(coding.planes[0], features, mask, metric == "manhattan", whole), out)
    pixels.copy_holes_to(out)


def _options(features: Array | None, mask: Mask, manhattan: bool, whole: bool) -> _Options:
    """Choose the kernel's arithmetic, and bound its error."""
    area = max(int(mask.sum()), 1)
    # The kernel measures from holes too, which it puts at the origin.
    size = 255.0 if features is None else float(features.max(initial=0) - features.min(initial=0))
    longest = 3 * size
    exact = manhattan and whole
    if exact and area * longest < 2**31 - 1:
        return _Options(manhattan, False, 1, -1, 0, TIE)
    if area > _MOST_FOR_FIXED_POINT or not 1e-6 < longest < 1e9:
        slack = -1 if exact else 2e-14 * sum(mask.shape) * mask.size * longest
        return _Options(manhattan, True, 1, slack, 0 if exact else 2 * TIE, TIE)
    scale = 0.99 * 2**31 / (area * longest)
    # Truncation takes under one unit from a distance, and float32 rounds colours unless whole.
    slack = area * (1 if whole else 1 + 1e-6 * size * scale)
    return _Options(manhattan, False, scale, slack, 1e-6, TIE)


def _lengths(vectors: Array, manhattan: bool) -> Array:
    if manhattan:
        return np.abs(vectors).sum(axis=0)
    return np.sqrt(np.einsum("i...,i...->...", vectors, vectors))


def _medians(
    plane: Plane, features: Array | None, mask: Mask, manhattan: bool, whole: bool
) -> Plane:
    if native.compiled():
        out = np.empty_like(plane)
        options = _options(features, mask, manhattan, whole)
        arguments = native.colours(plane, features), out, native.footprint(mask), options
        native.call("lmi_vector_median", *arguments, cost=4 * plane.size * mask.size)
        return out

    def pick(windows: Plane, own: Plane) -> Array:
        present = windows > 0
        channels = np.moveaxis(colours_of(windows, features), -1, 0).copy()
        sums = np.where(present, 0, np.inf)
        for i in range(1, len(windows)):
            gaps = _lengths(channels[:, :i] - channels[:, i : i + 1], manhattan)
            gaps *= present[:i] & present[i]
            sums[:i] += gaps
            sums[i] += gaps.sum(axis=0)
        tied = sums <= sums.min(axis=0) * (1 + TIE)
        lowest = np.where(tied, windows, np.iinfo(np.uint32).max).min(axis=0)
        return np.where((tied & (windows == own)).any(axis=0), own, lowest)

    out = plane.copy()
    map_windows(pick, plane, offsets(mask, plane.shape), out)
    return out
