"""A gamut as a closed surface of triangles in L*a*b*, which may be dented or folded.

A point is inside if the surface winds around it, so the gamut need be neither convex nor
invertible.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lutgen.gamut import cielab
from lutgen.gamut.patches import Patches
from lutmorph import Gamut
from lutmorph.internal import Array, map_blocks, surface_levels

# The solid is scanned by lines parallel to a*, at L* = 0.5, 1.5, ... and b* = 0.25, 0.75, ...
_SLICE, _ROW = 1.0, 0.5
_ROWS = 1 << 32  # a line's number is its slice times this, plus its row
# A point's distance is measured to the triangles with the nearest centres. That is reliable only
# among small triangles, so those with an edge of more than this many ΔE are split first.
_NEAREST_TRIANGLES, _LONGEST_EDGE = 12, 4.0
_HUES = np.array([[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1], [1, 0, 1]])


class Crossings(NamedTuple):
    """The points at which the scan lines pass through the surface."""

    line: Array
    a: Array
    step: Array  # the change in the winding number, 1 or -1


def _on_face(axis: int, level: float, uv: Array) -> Array:
    """Return the RGB of points (u, v) on the face of the cube where one channel is ``level``."""
    return np.roll(np.insert(uv, 0, level, axis=-1), axis, axis=-1)


def levels_between(low: Array, high: Array, spacing: float) -> tuple[Array, Array]:
    """Return every pair (i, n) for which (n + ½) · spacing lies in [low[i], high[i])."""
    first, stop = (np.ceil(end / spacing - 0.5).astype(np.int64) for end in (low, high))
    counts = stop - first
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (counts.cumsum() - counts - first)[owners]


@dataclass(frozen=True, eq=False)
class Solid:
    """The surface of a gamut. Every XYZ value is on the scale where ``white`` has Y = 1."""

    triangles: Array  # (n, 3, 3): the L*a*b* of each one's corners, all wound in one direction
    white: Array  # the XYZ that L*a*b* is relative to
    corners: Array  # the XYZ of full red, yellow, green, cyan, blue and magenta
    black: Array = field(default_factory=lambda: np.zeros(3))  # the XYZ of RGB (0, 0, 0)
    # For a reflective display: the XYZ of a perfect diffuser under the same light.
    reference_white: Array | None = None

    @classmethod
    def of_gamut(cls, gamut: Gamut, reference_white: Array | None = None) -> "Solid":
        """Cut the six faces of a gamut's RGB cube into triangles."""
        levels = surface_levels(gamut)
        uv = np.stack(np.meshgrid(levels, levels, indexing="ij"), axis=-1)
        triangles = []
        for axis, side in np.ndindex(3, 2):
            face = gamut.to_lab(_on_face(axis, 65535 * side, uv))
            a, b, c, d = face[:-1, :-1], face[1:, :-1], face[1:, 1:], face[:-1, 1:]
            for points in (a, b, c), (a, c, d):
                triangles.append(np.stack(points[:: 1 if side else -1], axis=-2).reshape(-1, 3, 3))
        corners = cielab.to_xyz(gamut.to_lab(_HUES.astype(float)), gamut.white)
        black = cielab.to_xyz(gamut.to_lab(np.zeros(3)), gamut.white)
        return cls(np.concatenate(triangles), gamut.white, corners, black, reference_white)

    @classmethod
    def of_patches(cls, patches: Patches) -> "Solid":
        """Join the measured points on each face of the RGB cube into triangles."""
        from scipy.spatial import Delaunay

        lab = cielab.to_lab(patches.xyz, patches.white)
        triangles = []
        for axis, side in np.ndindex(3, 2):
            on_face = patches.rgb[:, axis] == side
            uv = np.roll(patches.rgb[on_face], -axis, axis=1)[:, 1:]
            # SciPy winds all triangles of a plane anticlockwise.
            triangles.append(lab[on_face][Delaunay(uv).simplices[:, :: 1 if side else -1]])
        places = [(patches.rgb == hue).all(axis=1).argmax() for hue in _HUES]
        corners, black = patches.xyz[places], patches.xyz[0]
        reference_white = patches.source.reference_white
        return cls(np.concatenate(triangles), patches.white, corners, black, reference_white)

    def under_d50(self) -> "Solid":
        """Adapt the solid to D50 with the Bradford transform, as IEC 62977 does for volumes.

        The adaptation starts from the reference white if there is one, and otherwise from the
        gamut's own white.
        """
        source = self.white if self.reference_white is None else self.reference_white
        matrix = cielab.bradford(source, cielab.D50)
        triangles = cielab.carried(self.triangles, self.white, cielab.D50, matrix)
        return Solid(triangles, cielab.D50, self.corners @ matrix.T, matrix @ self.black)

    def for_images(self) -> "Solid":
        """Adapt the gamut's own white to D50, since that is how it shows an image's white."""
        return replace(self, reference_white=None).under_d50()

    @cached_property
    def volume(self) -> float:
        """Return the enclosed volume in ΔE³, by the divergence theorem."""
        p, q, r = self.triangles.transpose(1, 0, 2)
        return abs(float((p * np.cross(q, r)).sum())) / 6

    def outlines(self, spacing: float = _SLICE) -> tuple[Array, Array]:
        """Cut the surface at every L* = (n + ½) · spacing.

        Return each segment's n, and the a* and b* of its two ends with shape (segments, 2, 2).
        """
        p, q, r = self.triangles[..., 0].T
        low, high = np.minimum(np.minimum(p, q), r), np.maximum(np.maximum(p, q), r)
        owners, slices = levels_between(low, high, spacing)
        starts = self.triangles[owners]
        ends = np.roll(starts, -1, axis=1)
        # Two triangles compute a shared point in the same way, which keeps the outline closed.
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
        """Find where the scan lines pass through the surface."""
        slices, segments = self.outlines()
        ends = segments[..., 1].T
        owners, rows = levels_between(np.minimum(*ends), np.maximum(*ends), _ROW)
        (a, b), (next_a, next_b) = segments[owners].transpose(1, 2, 0)
        places = a + ((rows + 0.5) * _ROW - b) / (next_b - b) * (next_a - a)
        steps = np.sign(next_b - b).astype(np.int64)
        return Crossings(slices[owners] * _ROWS + rows, places, steps)

    def share_in(self, other: "Solid") -> float:
        """Return the fraction of this volume, from L* = 0 to 100, that lies in another solid."""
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

    @cached_property
    def _sorted_crossings(self) -> tuple[Array, Array]:
        """Return the crossings in order, and whether the stretch before each one is inside.

        A crossing is stored as the complex number line + i · a*, which NumPy sorts by its real
        part first.
        """
        keys = self.crossings.line + 1j * self.crossings.a
        order = np.argsort(keys)
        return keys[order], np.append(0, np.cumsum(self.crossings.step[order])) != 0

    def holds(self, lab: Array) -> Array:
        """Return which points lie inside. The answer may be wrong within 0.6 ΔE of the surface."""
        keys, is_inside = self._sorted_crossings
        lines = np.floor(lab[..., 0] / _SLICE) * _ROWS + np.floor(lab[..., 2] / _ROW)
        return is_inside[np.searchsorted(keys, lines + 1j * lab[..., 1])]

    @cached_property
    def _small_triangles(self) -> tuple[Array, Any]:
        """Return the surface as small triangles, and a k-d tree of their centres."""
        from scipy.spatial import KDTree

        # The limit grows for a vast gamut, which bounds the number of triangles.
        small = _split(self.triangles, max(_LONGEST_EDGE, float(np.ptp(self.triangles)) / 100))
        return small, KDTree(small.mean(axis=1), balanced_tree=False, compact_nodes=False)

    def distance_outside(self, lab: Array) -> Array:
        """Return the ΔE from each of (n, 3) points to the surface, or 0 for a point inside."""
        outside = np.flatnonzero(~self.holds(lab))
        distances = np.zeros(len(lab))
        if not len(outside):
            return distances
        triangles, tree = self._small_triangles

        def fill(block: slice) -> None:
            points = lab[outside[block]]
            near = triangles[tree.query(points, _NEAREST_TRIANGLES, eps=0.05)[1]]
            distances[outside[block]] = _distances_to(near - points[:, None, None]).min(axis=1)

        map_blocks(fill, len(outside), 4096)
        return distances


def _split(triangles: Array, longest: float) -> Array:
    """Halve triangles across their longest edge until no edge is longer than ``longest``."""
    done = []
    while len(triangles):
        lengths = np.linalg.norm(np.roll(triangles, -1, axis=1) - triangles, axis=2)
        is_large = lengths.max(axis=1) > longest
        done.append(triangles[~is_large])
        first = lengths[is_large].argmax(axis=1)
        p, q, r = (triangles[is_large, (first + i) % 3] for i in range(3))
        middle = (p + q) / 2
        triangles = np.concatenate([np.stack([p, middle, r], 1), np.stack([middle, q, r], 1)])
    return np.concatenate(done)


def _distances_to(triangles: Array) -> Array:
    """Return the distance from the origin to each triangle: to its plane, or its nearest edge."""
    edges = np.roll(triangles, -1, axis=-2) - triangles
    parts = -(triangles * edges).sum(axis=-1) / np.square(edges).sum(axis=-1).clip(1e-30)
    to_edges = np.linalg.norm(triangles + parts.clip(0, 1)[..., None] * edges, axis=-1).min(axis=-1)
    normals = np.cross(edges[..., 0, :], edges[..., 1, :])
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True).clip(1e-30)
    is_over = ((np.cross(triangles, edges) * normals[..., None, :]).sum(axis=-1) > 0).all(axis=-1)
    return np.where(is_over, np.abs((triangles[..., 0, :] * normals).sum(axis=-1)), to_edges)
