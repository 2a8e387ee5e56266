"""Erosion and dilation by a flat footprint, fused with the table's look-ups."""

import ctypes
from collections.abc import Sequence
from ctypes import c_int
from dataclasses import dataclass

import numpy as np

from .._base import native
from .._base.footprints import offsets, reach
from .._base.native import has_holes, view_of
from .._base.pixels import Array, Mask, Pixels, Plane
from .._tables.gamut import Gamut
from .._tables.lookups import CODES, Lookup, gamut_structure

# Each fused step widens the halo that neighbouring tiles both compute.
MOST_FUSED = 8
# What the kernel makes of its steps. The last two take a dilation and an erosion, side by side.
AS_COLOURS, AS_TOPHAT, AS_GRADIENT, AS_TOGGLE = range(4)


@dataclass(frozen=True, eq=False)
class Flat:
    """One erosion or dilation."""

    mask: Mask
    dilate: bool

    @property
    def has_origin(self) -> bool:
        return bool(self.mask[reach(self.mask)])


class _Step(ctypes.Structure):
    _fields_ = (("footprint", native.Footprint), ("kind", c_int))


def fused(
    source: Pixels | Plane,
    steps: Sequence[Flat],
    lookup: Lookup,
    out: Pixels | Array,
    result: int = AS_COLOURS,
    gamut: Gamut | None = None,
) -> None:
    """The C kernel. A plane's rows are contiguous, and ``out`` does not overlap ``source``."""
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
        c_int(has_holes(source)),
        cost=source.shape[0] * source.shape[1] * (1 + rows // 8),
    )


def filter_plane(plane: Plane, steps: Sequence[Flat]) -> Plane:
    if not native.compiled():
        for step in steps:
            window = offsets(step.mask, plane.shape, mirror=step.dilate)
            # Negation reverses the keys' order and keeps the holes at 0.
            plane = _maximum(plane, window) if step.dilate else -_maximum(-plane, window)
        return plane
    for start in range(0, len(steps), MOST_FUSED):
        source = np.ascontiguousarray(plane)
        plane = np.empty(plane.shape, np.uint32)
        fused(source, steps[start : start + MOST_FUSED], CODES, plane)
    return plane


def _chords(window: Array) -> list[tuple[int, ...]]:
    """(length, dy, dx) of each horizontal run of offsets, shortest first."""
    breaks = np.flatnonzero((np.diff(window, axis=0) != (0, 1)).any(axis=1)) + 1
    return sorted((len(run), *run[0].tolist()) for run in np.split(window, breaks))


def _maximum(plane: Plane, window: Array) -> Plane:
    """max f(x + s) over the offsets s. A hole, or a pixel with an empty window, is kept."""
    if not len(window):
        return plane
    height, width = plane.shape
    top, left = np.abs(window).max(axis=0)
    runs = np.pad(plane, ((top, top), (left, left)))
    covered = 1
    best = np.zeros_like(plane)
    for length, dy, dx in _chords(window):
        while covered < length:
            more = min(covered, length - covered)
            runs = np.maximum(runs[:, :-more], runs[:, more:])
            covered = covered + more
        np.maximum(best, runs[top + dy :, left + dx :][:height, :width], out=best)
    return np.where((best == 0) | (plane == 0), plane, best)
