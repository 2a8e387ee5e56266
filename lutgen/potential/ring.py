"""The potential of a continuous ring of charge, which the report's conclusion proposes.

The ring is the closed polyline through the 1,530 fully saturated colours, and its arcs form a
binary tree. A distant arc is replaced by two point charges that have the same total charge,
centre, variance and skew. A nearby arc is split into its halves, down to segments, whose potential
is exact. Which arcs are distant depends only on the colour, so a colour's weight does not depend
on the others that are evaluated with it.
"""

import math

import numpy as np

from lutgen.base import native
from lutgen.potential import cube
from lutgen.potential.charges import group_sum, logarithm, squared_distance
from lutmorph import Gamut
from lutmorph.internal import Array, lab_rows

# An arc counts as distant from beyond this many times its radius.
_FAR = 16
_EDGE = 255
# The columns of the table of arcs, as ring_arc in c/charges.c.
_CENTRE = slice(0, 3)
_REACH2 = 3
_DESCENDANTS = 4
_CHARGES = slice(5, 13)
_START = slice(13, 16)
_END = slice(16, 19)
_LENGTH = 19
_DENSITY = 20


def saturated_colours() -> Array:
    """List the colours with one channel at 255 and one at 0, around the cube from red."""
    away = np.abs((np.arange(6 * _EDGE)[:, None] - (0, 510, 1020) + 765) % 1530 - 765)
    return np.clip(510 - away, 0, 255).astype(np.uint8)


def ring_arcs(gamut: Gamut, equal: bool = False) -> Array:
    """Build the tree of arcs, as rows in depth-first order.

    A segment's charge is |Δh| · C / 100, where C is the mean chroma of its two ends.
    """
    starts = lab_rows(gamut, saturated_colours())
    ends = np.roll(starts, -1, axis=1)
    hues = np.array([math.degrees(math.atan2(b, a)) for _, a, b in starts.T])
    turns = np.abs((np.roll(hues, -1) - hues + 180) % 360 - 180)
    charges = turns * (cube.chroma(starts) + cube.chroma(ends)) / 200
    if equal:
        charges = turns * (math.fsum(charges) / math.fsum(turns))
    edges = (np.arange(first, first + _EDGE) for first in range(0, 6 * _EDGE, _EDGE))
    held = [edge[charges[edge] > 0] for edge in edges]
    trees = (_tree(starts[:, edge], ends[:, edge], charges[edge]) for edge in held if len(edge))
    return np.array([arc for tree in trees for arc in tree])


def _tree(starts: Array, ends: Array, charges: Array) -> list[Array]:
    arc = np.zeros(21)
    below = []
    if len(charges) > 1:
        for half in slice(len(charges) // 2), slice(len(charges) // 2, None):
            below += _tree(starts[:, half], ends[:, half], charges[half])
    else:
        arc[_START] = starts[:, 0]
        arc[_END] = ends[:, 0]
        arc[_LENGTH] = math.sqrt(squared_distance(starts[:, 0], ends[:, 0]))
        arc[_DENSITY] = charges[0] / arc[_LENGTH]
    arc[_CENTRE], arc[_CHARGES] = _two_charges(starts, ends, charges)
    arc[_REACH2] = _FAR**2 * squared_distance(np.hstack([starts, ends]), arc[_CENTRE]).max()
    arc[_DESCENDANTS] = len(below)
    return [arc, *below]


def _two_charges(starts: Array, ends: Array, charges: Array) -> tuple[Array, Array]:
    """Return the centre of the segments' charge, and two point charges that approximate it.

    The two are the nodes and weights of a Gauss quadrature along the arc's chord.
    """
    middles = (starts + ends) / 2
    steps = (ends - starts) / math.sqrt(12)
    points = np.hstack([middles - steps, middles + steps])
    total = math.fsum(charges)
    shares = np.tile(charges, 2) / (2 * total)

    def mean(values: Array) -> float:
        return math.fsum((shares * values).tolist())

    centre = np.array([mean(row) for row in points])
    offsets = points - centre[:, None]
    chord = ends[:, -1] - starts[:, 0]
    along = offsets[0] * chord[0] + offsets[1] * chord[1] + offsets[2] * chord[2]
    variance = mean(along * along)
    direction = np.array([mean(row * along) for row in offsets]) / variance
    lean = mean(along * along * along) / variance / 2
    spread = math.sqrt(variance + lean * lean)
    pair = [
        [*(centre + (lean + sign * spread) * direction), total * (1 - sign * lean / spread) / 2]
        for sign in (-1, 1)
    ]
    return centre, np.ravel(pair)


def _segment_sum(arc: Array, lab: Array) -> Array:
    """Return a segment's potential, (q/ℓ) ln((r1 + r2 + ℓ)/(r1 + r2 − ℓ)), which is ∞ on it."""
    both = np.sqrt(squared_distance(lab, arc[_START])) + np.sqrt(squared_distance(lab, arc[_END]))
    gap = both - arc[_LENGTH]
    ratio = (both + arc[_LENGTH]) / np.where(gap > 0, gap, 1)
    return np.where(gap > 0, arc[_DENSITY] * logarithm(ratio), np.inf)


def ring_sum(arcs: Array, lab: Array) -> Array:
    """Integrate dq / r over the ring, for each point."""
    sums = np.zeros(lab.shape[1])
    if native.compiled():
        native.call("lg_ring", lab, len(sums), arcs, len(arcs), sums)
        return sums

    def add(first: int, stop: int, chosen: Array) -> None:
        points = lab[:, chosen]
        while first < stop and len(chosen):
            arc = arcs[first]
            after = first + 1 + int(arc[_DESCENDANTS])
            near = squared_distance(points, arc[_CENTRE]) <= arc[_REACH2]
            sums[chosen] += np.where(near, 0, group_sum(points, arc[_CHARGES].reshape(2, 4)))
            if arc[_DESCENDANTS]:
                add(first + 1, after, chosen[near])
            elif near.any():
                sums[chosen[near]] += _segment_sum(arc, points[:, near])
            first = after

    add(0, len(arcs), np.arange(len(sums)))
    return sums
