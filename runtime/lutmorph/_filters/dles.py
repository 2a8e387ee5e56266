"""The log-exp-supremum (LES) of a window, and the window's colour nearest to it (DLES).

An erosion is computed as a dilation of the negated colours. Negation differs from the complement
only by a shift, which cancels.
"""

import ctypes
from collections.abc import Sequence
from ctypes import c_double, c_int, c_void_p

import numpy as np

from .._base import native
from .._base.footprints import map_windows, offsets
from .._base.pixels import Array, Pixels, Plane, peak
from .._tables.orders import DLES_DISTANCES, from_hexcone, hexcone
from .flat import Flat
from .keys import by_code, colours_of

# Mathematically equal distances can differ by rounding, so any closer than this count as a tie.
_TIE = 4e-12
_HUE_TIE = 1e-13
_SUPREMUM = len(DLES_DISTANCES)
Cone = tuple[Array, Array, Array]  # largest channel, smallest channel, hue in sixths of a turn


class _Options(ctypes.Structure):
    _fields_ = (
        ("distance", c_int),
        ("depth", c_int),
        ("sign", c_double),
        ("tie", c_double),
        ("supremum", c_void_p),
    )


def supremum(members: Cone, present: Array) -> Cone:
    """Return the exact limit of (1/m) log Σ exp(m X) over the first axis, as m grows."""
    high, low, hue = members
    high = np.where(present, high, -np.inf)
    top_hue = np.take_along_axis(hue, high.argmax(axis=0)[None], axis=0)[0]
    top = high.max(axis=0)
    bottom = np.where(present & (hue == top_hue), low, high).max(axis=0)
    return top, bottom, np.where(bottom < top, top_hue, 0)


def _turn(hue: Array, origin: Array) -> Array:
    """Return the signed angle from ``origin`` to ``hue``, in sixths of a turn, in (-3, 3]."""
    turn = hue - origin
    return np.asarray(turn - 6 * (turn > 3) + 6 * (turn <= -3))


def distance(first: Cone, second: Cone, name: str) -> Array:
    """Return the distance between colours. ``name`` is one of `DLES_DISTANCES`."""
    dz = np.abs(first[0] - second[0] + (first[1] - second[1]))
    c1 = first[0] - first[1]
    c2 = second[0] - second[1]
    turn = _turn(first[2], second[2])
    if name == "1h":
        return np.asarray(dz + (c1 + c2) / 2 * np.abs(turn) / 6)
    across = np.abs(c1 * np.exp(1j * np.pi / 3 * turn) - c2)
    return np.asarray(np.hypot(dz, across) if name == "polar" else dz + across)


def _call(
    plane: Plane, features: Array | None, step: Flat, options: _Options, out: Plane | None
) -> None:
    arguments = native.colours(plane, features), out, native.footprint(step.mask), options
    native.call("lmi_dles", *arguments, cost=4 * plane.size * step.mask.size)


def dles(pixels: Pixels, out: Pixels, steps: Sequence[Flat], name: str) -> None:
    """Run steps that each take the window's colour nearest to its supremum."""
    coding = by_code([pixels])
    plane = coding.planes[0]
    features = coding.features()
    for step in steps:
        plane = _nearest(plane, features, step, name, _TIE * peak(pixels.rgb.dtype))
    coding.decode(plane, out)


def _nearest(plane: Plane, features: Array | None, step: Flat, name: str, tie: float) -> Plane:
    sign = 1 if step.dilate else -1
    if native.compiled():
        out = np.empty_like(plane)
        _call(plane, features, step, _Options(DLES_DISTANCES.index(name), 0, sign, tie), out)
        return out

    def pick(windows: Plane, own: Plane) -> Array:
        members = hexcone(sign * colours_of(windows, features))
        high, low, hue = members
        left = windows > 0
        reference = supremum(members, left)
        turn = _turn(hue, reference[2])
        nearness = -distance(members, reference, name)
        cascade = (
            (nearness, tie),
            (high + low, 0),
            (high - low, 0),
            (-abs(turn), _HUE_TIE),
            (turn, 0),
        )
        for key, tolerance in cascade:
            left = left & (key >= np.where(left, key, -np.inf).max(axis=0) - tolerance)
        return np.asarray(windows[left.argmax(axis=0), np.arange(len(own))])

    out = plane.copy()
    map_windows(pick, plane, offsets(step.mask, plane.shape, step.dilate), out)
    return out


def les(pixels: Pixels, out: Pixels, steps: Sequence[Flat]) -> None:
    """Run steps that each take the window's supremum, which may be a new colour."""
    for step in steps:
        pixels = Pixels(_suprema(pixels, step), pixels.visible)
    out.rgb[...] = pixels.rgb


def _suprema(pixels: Pixels, step: Flat) -> Array:
    coding = by_code([pixels])
    whole = pixels.rgb.dtype.kind == "u"
    plane = coding.planes[0]
    features = coding.features()
    sign = 1 if step.dilate else -1
    out = np.array(pixels.rgb, None if whole else np.float64, order="C")

    def colour(windows: Plane, own: Plane) -> Array:
        members = hexcone(sign * colours_of(windows, features))
        return sign * from_hexcone(*supremum(members, windows > 0), whole)

    if native.compiled():
        options = _Options(_SUPREMUM, out.itemsize, sign, 0, native.address(out))
        _call(plane, features, step, options, None)
    else:
        map_windows(colour, plane, offsets(step.mask, plane.shape, step.dilate), out)
    return out.astype(pixels.rgb.dtype, copy=False)
