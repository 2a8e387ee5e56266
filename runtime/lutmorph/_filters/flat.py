"""Erode and dilate by a flat footprint, in one pass with the table lookups."""

import ctypes
from collections.abc import Sequence
from ctypes import c_int
from dataclasses import dataclass

import numpy as np

from .._base import native
from .._base.footprints import from_offsets, offsets, reach
from .._base.native import has_holes, view_of
from .._base.pixels import Array, Mask, Pixels, Plane
from .._tables.gamut import Gamut
from .._tables.lookups import CODES, Lookup, gamut_structure

# Each fused step widens the halo that neighbouring tiles both compute.
MOST_FUSED = 8
# What the kernel writes. The last two take a dilation and an erosion of the same input.
AS_COLOURS, AS_TOPHAT, AS_GRADIENT, AS_TOGGLE = range(4)


@dataclass(frozen=True, eq=False)
class Flat:
    """One erosion or dilation by a flat footprint."""

    mask: Mask
    dilate: bool

    @property
    def has_origin(self) -> bool:
        return bool(self.mask[tuple(side // 2 for side in self.mask.shape)])


class _Step(ctypes.Structure):
    _fields_ = (("footprint", native.Footprint), ("kind", c_int))


def fused(
    source: Pixels | Plane,
    steps: Sequence[Flat],
    lookup: Lookup,
    out: Pixels | Array,
    result: int = AS_COLOURS,
    gamut: Gamut | None = None,
    keeps_holes: bool = True,
) -> None:
    """Look colours up, run the steps and look the results back, in one call of the C kernel.

    A plane's rows must be contiguous, and ``out`` must not overlap ``source``. Without
    ``keeps_holes``, a plane's holes are filtered like any other pixel.
    """
    structures = [_Step(native.footprint(step.mask), step.dilate) for step in steps]
    rows = sum(len(step.mask) for step in steps)
    native.call(
        "lmi_flat",
        lookup.structure,
        view_of(source),
        native.result_view(out),
        (_Step * len(steps))(*structures),
        c_int(len(steps)),
        c_int(result),
        None if gamut is None else gamut_structure(gamut),
        c_int(keeps_holes and has_holes(source)),
        cost=source.shape[0] * source.shape[1] * (1 + rows // 8),
    )


def filter_plane(plane: Plane, steps: Sequence[Flat]) -> Plane:
    """Return a plane after the steps. Holes, and pixels whose window is empty, keep their keys."""
    if not native.compiled():
        for step in steps:
            window = offsets(step.mask, plane.shape, mirror=step.dilate)
            # Negation reverses the order of the keys, and leaves the holes at 0.
            best = _maximum(plane, window) if step.dilate else -_maximum(-plane, window)
            plane = np.where((best == 0) | (plane == 0), plane, best)
        return plane
    for start in range(0, len(steps), MOST_FUSED):
        source = np.ascontiguousarray(plane)
        plane = np.empty(plane.shape, np.uint32)
        fused(source, steps[start : start + MOST_FUSED], CODES, plane)
    return plane


def window_maxima(plane: Plane, step: Flat) -> Plane:
    """Return the highest key in each window of a dilation, or 0 where the window is empty.

    Unlike `filter_plane`, this also gives a value at each hole, so that the results for the layers
    of a 3-D footprint can be combined. The result may be ``plane`` itself.
    """
    if step.mask.shape == (1, 1):
        return plane
    if not native.compiled():
        return _maximum(plane, offsets(step.mask, plane.shape, mirror=True))
    if step.has_origin:
        out = np.empty(plane.shape, np.uint32)
        fused(np.ascontiguousarray(plane), [step], CODES, out, keeps_holes=False)
        return out
    # The kernel would keep a pixel whose window is empty. So move the footprint until it contains
    # its origin, and move the result back.
    points = np.argwhere(step.mask) - reach(step.mask)
    shift = points[len(points) // 2]
    dy, dx = shift.tolist()
    padded = np.pad(plane, [(abs(dy), abs(dy)), (abs(dx), abs(dx))])
    moved = window_maxima(padded, Flat(from_offsets(points - shift), dilate=True))
    return moved[abs(dy) - dy :, abs(dx) - dx :][: plane.shape[0], : plane.shape[1]]


def _chords(window: Array) -> list[tuple[int, ...]]:
    """Return (length, dy, dx) for each horizontal run of offsets, shortest first."""
    breaks = np.flatnonzero((np.diff(window, axis=0) != (0, 1)).any(axis=1)) + 1
    return sorted((len(run), *run[0].tolist()) for run in np.split(window, breaks))


def _maximum(plane: Plane, window: Array) -> Plane:
    """Return max f(x + s) over the offsets s, or 0 where all of them fall outside the plane."""
    best = np.zeros_like(plane)
    if not len(window):
        return best
    height, width = plane.shape
    top, left = np.abs(window).max(axis=0)
    runs = np.pad(plane, ((top, top), (left, left)))
    covered = 1
    for length, dy, dx in _chords(window):
        while covered < length:
            more = min(covered, length - covered)
            runs = np.maximum(runs[:, :-more], runs[:, more:])
            covered = covered + more
        np.maximum(best, runs[top + dy :, left + dx :][:height, :width], out=best)
    return best
