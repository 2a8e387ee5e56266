"""A gamut as a closed surface of triangles in L*a*b*, which may be dented or folded.

A point is inside if the surface winds around it, so no inverse and no convexity is needed.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lutgen.gamut import cielab
from lutgen.gamut.patches import Patches
from lutmorph import Gamut
from lutmorph.internal import Array, map_blocks, surface_levels

# Lines along a* cross the solid at L* = 0.5, 1.5, ..., and at b* = 0.25, 0.75, ...
_SLICE, _ROW = 1.0, 0.5
_ROWS = 1 << 32  # a line's number is its slice times this, plus its row
_NEAREST_TRIANGLES = 12
_HUES = np.array([[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1], [1, 0, 1]])


class Crossings(NamedTuple):
    """Where lines pass through the surface."""

    line: Array
    a: Array
    step: Array  # of the winding number


def _on_face(axis: int, level: float, uv: Array) -> Array:
    return np.roll(np.insert(uv, 0, level, axis=-1), axis, axis=-1)


def _levels_between(low: Array, high: Array, spacing: float) -> tuple[Array, Array]:
    """List each interval's index with each n for which (n + ½) · spacing lies in it."""
    first, stop = (np.ceil(end / spacing - 0.5).astype(np.int64) for end in (low, high))
    counts = stop - first
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (counts.cumsum() - counts - first)[owners]


@dataclass(frozen=True, eq=False)
class Solid:
    triangles: Array  # (n, 3, 3): the corners of each, all wound in one direction
    white: Array  # the XYZ that its L*a*b* is relative to
    corners: Array  # XYZ of full red, yellow, green, cyan, blue and magenta, under that white

    @classmethod
    def of_gamut(cls, gamut: Gamut) -> "Solid":
        levels = surface_levels(gamut)
        uv = np.stack(np.meshgrid(levels, levels, indexing="ij"), axis=-1)
        triangles = []
        for axis, side in np.ndindex(3, 2):
            face = gamut.to_lab(_on_face(axis, 65535 * side, uv))
            a, b, c, d = face[:-1, :-1], face[1:, :-1], face[1:, 1:], face[:-1, 1:]
            for points in (a, b, c), (a, c, d):
                triangles.append(np.stack(points[:: 1 if side else -1], axis=-2).reshape(-1, 3, 3))
        corners = cielab.to_xyz(gamut.to_lab(_HUES.astype(float)), gamut.white)
        return cls(np.concatenate(triangles), gamut.white, corners)

    @classmethod
    def of_patches(cls, patches: Patches) -> "Solid":
        """Join the measured points on each face of the RGB cube."""
        from scipy.spatial import Delaunay

        lab = cielab.to_lab(patches.xyz, patches.white)
        triangles = []
        for axis, side in np.ndindex(3, 2):
            on_face = patches.rgb[:, axis] == side
            uv = np.roll(patches.rgb[on_face], -axis, axis=1)[:, 1:]
            # SciPy winds all triangles of a plane anticlockwise.
            triangles.append(lab[on_face][Delaunay(uv).simplices[:, :: 1 if side else -1]])
        places = [(patches.rgb == hue).all(axis=1).argmax() for hue in _HUES]
        return cls(np.concatenate(triangles), patches.white, patches.xyz[places])

    def under_d50(self) -> "Solid":
        """Carry it to D50 by Bradford's transform, as the convention for volumes has it."""
        corners = self.corners @ cielab.bradford(self.white, cielab.D50).T
        return Solid(cielab.carried(self.triangles, self.white, cielab.D50), cielab.D50, corners)

    @property
    def volume(self) -> float:
        return abs(float(np.linalg.det(self.triangles).sum())) / 6

    def outlines(self, spacing: float = _SLICE) -> tuple[Array, Array]:
        """Cut it at each L* of (n + ½) · spacing, and give each segment's n and its two ends."""
        lightness = self.triangles[..., 0]
        owners, slices = _levels_between(lightness.min(axis=1), lightness.max(axis=1), spacing)
        starts = self.triangles[owners]
        ends = np.roll(starts, -1, axis=1)
        # The same arithmetic for a point, whichever triangle it is of, keeps the outline closed.
        is_above = starts[..., 0] / spacing - 0.5 > slices[:, None]
        points: list[Array] = []
        for edges in ~is_above & np.roll(is_above, -1, 1), is_above & ~np.roll(is_above, -1, 1):
            low, high = starts[edges], ends[edges]
            low, high = (high, low) if points else (low, high)
            part = ((slices + 0.5) * spacing - low[:, 0]) / (high[:, 0] - low[:, 0])
            points.append((low + part[:, None] * (high - low))[:, 1:])
        return slices, np.stack(points, axis=1)

    @cached_property
    def crossings(self) -> Crossings:
        slices, segments = self.outlines()
        owners, rows = _levels_between(segments[..., 1].min(1), segments[..., 1].max(1), _ROW)
        (a, b), (next_a, next_b) = segments[owners].transpose(1, 2, 0)
        places = a + ((rows + 0.5) * _ROW - b) / (next_b - b) * (next_a - a)
        steps = np.sign(next_b - b).astype(np.int64)
        return Crossings(slices[owners] * _ROWS + rows, places, steps)

    def share_in(self, other: "Solid") -> float:
        """Give the share of its volume, from L* = 0 to 100, that lies in another solid."""
        lines, places, steps = map(
            np.concatenate, zip(self.crossings, other.crossings, strict=True)
        )
        order = np.lexsort([places, lines])
        is_own = order < len(self.crossings.a)
        in_own = np.cumsum(steps[order] * is_own)[:-1] != 0
        in_other = np.cumsum(steps[order] * ~is_own)[:-1] != 0
        slices = (lines[order][:-1] + _ROWS // 2) // _ROWS
        lengths = np.diff(places[order]) * (in_own & (slices >= 0) & (slices * _SLICE < 100))
        return float(lengths[in_other].sum() / (lengths.sum() or 1))

    def holds(self, lab: Array) -> Array:
        """Tell which of some points lie inside. Within 0.6 ΔE of the surface it may err."""
        points = lab.reshape(-1, 3)
        own = self.crossings
        slices, rows = np.floor(points[:, [0, 2]] / [_SLICE, _ROW]).astype(np.int64).T
        order = np.lexsort(
            [np.append(own.a, points[:, 1]), np.append(own.line, slices * _ROWS + rows)]
        )
        windings = np.empty(len(order), np.int64)
        windings[order] = np.cumsum(np.append(own.step, np.zeros(len(points), np.int64))[order])
        return (windings[len(own.a) :] != 0).reshape(lab.shape[:-1])

    def distance_outside(self, lab: Array) -> Array:
        """Give the ΔE from each of (n, 3) points to the surface, or 0 for one inside."""
        from scipy.spatial import KDTree

        outside = np.flatnonzero(~self.holds(lab))
        tree = KDTree(self.triangles.mean(axis=1), balanced_tree=False, compact_nodes=False)
        distances = np.zeros(len(lab))

        def fill(block: slice) -> None:
            points = lab[outside[block]]
            near = self.triangles[tree.query(points, _NEAREST_TRIANGLES, eps=0.05)[1]]
            distances[outside[block]] = _distances_to(near - points[:, None, None]).min(axis=1)

        map_blocks(fill, len(outside), 4096)
        return distances


def _distances_to(triangles: Array) -> Array:
    """Measure from the origin to each triangle: to its plane, or else to its nearest edge."""
    edges = np.roll(triangles, -1, axis=-2) - triangles
    parts = -(triangles * edges).sum(axis=-1) / np.square(edges).sum(axis=-1).clip(1e-30)
    to_edges = np.linalg.norm(triangles + parts.clip(0, 1)[..., None] * edges, axis=-1).min(axis=-1)
    normals = np.cross(edges[..., 0, :], edges[..., 1, :])
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True).clip(1e-30)
    is_over = ((np.cross(triangles, edges) * normals[..., None, :]).sum(axis=-1) > 0).all(axis=-1)
    return np.where(is_over, np.abs((triangles[..., 0, :] * normals).sum(axis=-1)), to_edges)
