"""Strategies and slow definitions that several test files share."""

import os
from pathlib import Path

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from scipy import ndimage

from lutmorph.internal import native

ROOT = Path(__file__).resolve().parent.parent
# What the C kernels give does not depend on Python, so CI's second run takes their twins alone.
# Every test that names no path runs the kernels there too.
PATHS = native.available()
if os.environ.get("LUTGEN_NEWEST"):
    PATHS = PATHS[:1]
seeds = st.integers(0, 2**32 - 1)


def fewer_examples(times):
    """For a test whose definition is slow."""
    return settings(max_examples=settings().max_examples // times)


@st.composite
def images(draw, most=40, alpha=False):
    """Noise, a few colours, or colours so close that distances tie."""
    rng = np.random.default_rng(draw(seeds))
    shape = tuple(rng.integers(1, most + 1, 2))
    kind = draw(st.sampled_from(["noise", "few", "close", "corners"]))
    if kind == "noise":
        image = rng.integers(0, 256, (*shape, 3))
    elif kind == "few":
        image = rng.integers(0, 256, (5, 3))[rng.integers(0, 5, shape)]
    elif kind == "close":
        image = rng.integers(0, 252, 3) + rng.integers(0, 4, (*shape, 3))
    else:
        image = rng.choice([0, 85, 170, 255], (*shape, 3))
    if alpha:
        image = np.dstack([image, rng.choice([0, 1, 255], shape)])
    return image.astype(np.uint8)


@st.composite
def footprints(draw, most=14):
    rng = np.random.default_rng(draw(seeds))
    mask = rng.random(rng.integers(1, most + 1, 2)) < draw(st.sampled_from([1, 0.9, 0.5, 0.05]))
    mask.flat[rng.integers(mask.size)] = True
    return mask


def codes(image):
    return image[..., :3].astype(np.int64) @ [65536, 256, 1]


def ranks_of(table, image):
    return table.rank[image[..., 0], image[..., 1], image[..., 2]].astype(np.int64)


def visible(image):
    return image[..., 3] > 0 if image.shape[2] == 4 else np.ones(image.shape[:2], bool)


def scipy_flat(ranks, footprint, dilate, shown=True):
    function, nothing = (ndimage.grey_dilation, -1) if dilate else (ndimage.grey_erosion, 1 << 40)
    given = np.where(shown, ranks, nothing)
    found = function(given, footprint=footprint, mode="constant", cval=nothing)
    return np.where((found == nothing) | ~np.asarray(shown), ranks, found)


def slow_filter(image, footprint, pick, sign=1):
    """``pick(window's colours, own colour)`` at each visible pixel, on Python integers."""
    out, shown = image.copy(), visible(image)
    steps = sign * (np.argwhere(footprint) - np.array(footprint.shape) // 2)
    for y, x in np.argwhere(shown):
        places = [(y + dy, x + dx) for dy, dx in steps]
        inside = [p for p in places if 0 <= p[0] < len(image) and 0 <= p[1] < image.shape[1]]
        window = [tuple(image[p][:3].tolist()) for p in inside if shown[p]]
        if window:
            out[y, x, :3] = pick(window, tuple(image[y, x, :3].tolist()))
    return out


def exact_hue(colour):
    """The hexagonal hue in degrees, as a fraction."""
    from fractions import Fraction

    r, g, b = map(Fraction, colour)
    high, chroma = max(r, g, b), max(r, g, b) - min(r, g, b)
    if not chroma:
        return Fraction(0)
    start, rise = (0, g - b) if high == r else (120, b - r) if high == g else (240, r - g)
    return (start + 60 * rise / chroma) % 360


def acute(hue, origin):
    return min((hue - origin) % 360, (origin - hue) % 360)


def side(hue, origin):
    return (hue - origin) % 360 <= 180
