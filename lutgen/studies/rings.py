"""Gamut rings, which show a gamut's volume as the area of a plane figure.

The solid is cut into thin wedges of hue. If a wedge of Δh radians has the volume V below some
lightness, that lightness's ring has the radius √(2V / Δh) there, so that its sector has the area V.
"""

import numpy as np

from lutgen.studies.solid import Solid, levels_between
from lutmorph.internal import Array

LIGHTNESSES = np.arange(10, 101, 10)
_WEDGES = 720
_WEDGE = 2 * np.pi / _WEDGES
# The hue at the middle of each wedge, in radians.
HUES = (np.arange(_WEDGES) + 0.5) * _WEDGE
_THICKNESS = 0.5  # of a slice, in L*


def radii(solid: Solid) -> Array:
    """Return the radius of each of the ten rings at each hue, with shape (10, hues).

    The outer ring also takes in whatever lies above L* = 100, so its area is the whole volume.
    """
    slices, segments = solid.outlines(_THICKNESS)
    start, end = (segments[..., 0] + 1j * segments[..., 1]).T  # as a* + i b*
    first = np.angle(start)
    turn = np.angle(end * start.conj())
    # Find where the ray at the middle of each wedge meets each segment of the outlines.
    owners, rays = levels_between(first + turn.clip(max=0), first + turn.clip(0), _WEDGE)
    along = (end - start)[owners]
    direction = np.exp(1j * (rays + 0.5) * _WEDGE)
    chroma = _cross(start[owners], along) / _cross(direction, along)
    # A ray that enters and leaves the solid crosses in opposite senses, so the gap cancels.
    sectors = np.sign(turn[owners]) * chroma**2 * _WEDGE / 2 * _THICKNESS
    rings = np.searchsorted(LIGHTNESSES[:-1], (slices[owners] + 0.5) * _THICKNESS)
    volumes = np.zeros((len(LIGHTNESSES), _WEDGES))
    np.add.at(volumes, (rings, rays % _WEDGES), sectors)
    below = np.sign(volumes.sum()) * volumes.cumsum(axis=0)
    return np.sqrt(2 * below.clip(0) / _WEDGE)


def _cross(first: Array, second: Array) -> Array:
    """Return the cross product of plane vectors that are given as complex numbers."""
    return (first.conj() * second).imag
