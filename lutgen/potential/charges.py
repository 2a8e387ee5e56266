"""A colour's weight w = V+ + V−: the potential of a line charge and point charges (section 3.2.2).

Points are given as three contiguous rows of L*, a* and b*, and each charge as a row L*, a*, b*, q.
Only +, -, *, / and the square root are used, in the same order as in ``c/charges.inc``, so that
every code path gives the same bits and the same digest.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lutgen.base import native
from lutgen.potential import cube
from lutgen.potential.extrema import Extrema
from lutmorph.internal import Array

# Adding this to a squared distance makes the distance smooth at 0. It is also in c/charges.inc.
SOFTENING = 25
_GROUP = 8
_TWIN_BLOCK = 16384
# Small enough for the cache, and for BLAS to start no threads of its own.
_PRODUCT_BLOCK = 128
# Each NumPy call releases and retakes the GIL, which is slow, so one call takes several blocks.
_BLOCKS_A_CALL = 4


def logarithm(x: Array) -> Array:
    """Compute ln x identically on every machine, by the series of 2 artanh((m - 1)/(m + 1))."""
    mantissa, exponent = np.frexp(x * 0.7071067811865476)
    mantissa *= 1.4142135623730951
    s = (mantissa - 1) / (mantissa + 1)
    square = s * s
    series = np.full_like(s, 1 / 21)
    for k in range(19, 0, -2):
        series *= square
        series += 1 / k
    return 2 * s * series + exponent * 0.6931471805599453


def line_potential(lab: Array) -> Array:
    """Return the potential of the line charge on the grey axis, which is +∞ on the axis itself.

    This is equation 3.4: V+ = asinh((100 − L)/C) + asinh((100 + L)/C).
    """
    if native.compiled():
        potential = np.empty(lab.shape[1])
        native.call("lg_line", lab, len(potential), potential)
        return potential

    def exp_asinh(x: Array) -> Array:
        rising = np.abs(x) + np.sqrt(x * x + 1)
        return np.where(x < 0, 1 / rising, rising) if (x < 0).any() else rising

    chroma = cube.chroma(lab)
    grey = chroma == 0
    chroma[grey] = 1
    potential = logarithm(exp_asinh((100 - lab[0]) / chroma) * exp_asinh((100 + lab[0]) / chroma))
    potential[grey] = np.inf
    return potential


def squared_distance(lab: Array, to: Array) -> Array:
    dl = lab[0] - to[0]
    da = lab[1] - to[1]
    db = lab[2] - to[2]
    return dl * dl + da * da + db * db


def group_sum(lab: Array, charges: Array) -> Array:
    """Sum q/r over a few charges as a single fraction, since division is the slowest step."""
    top = charges[0, 3]
    bottom = np.sqrt(squared_distance(lab, charges[0]))
    for charge in charges[1:]:
        r = np.sqrt(squared_distance(lab, charge))
        top = top * r + charge[3] * bottom
        bottom = bottom * r
    with np.errstate(divide="ignore"):
        return top / bottom


def point_sum(charges: Array, lab: Array) -> Array:
    """Sum q_j / r_j over the point charges, which is equation 3.5 without its sign."""
    sums = np.zeros(lab.shape[1])
    if native.compiled():
        native.call("lg_points", lab, len(sums), charges, len(charges), sums)
        return sums
    for start in range(0, len(sums), _TWIN_BLOCK):
        block = slice(start, start + _TWIN_BLOCK)
        for first in range(0, len(charges), _GROUP):
            sums[block] += group_sum(lab[:, block], charges[first : first + _GROUP])
    return sums


def _sum_by_products(charges: Array, lab: Array) -> Array:
    """Sum q/r quickly in NumPy, by writing r² = |p|² − 2 p·c + |c|² as a product of matrices.

    The error in r² is under 1e-15 (|p| + |c|)². That matters only for points near a charge, so
    those are summed again exactly.
    """
    places = charges[:, :3]
    of_charges = np.square(places).sum(axis=1)
    left = np.column_stack([-2 * places, of_charges, np.ones_like(of_charges)])
    count = lab.shape[1]
    points = np.pad(lab, ((0, 0), (0, -count % _PRODUCT_BLOCK))).reshape(3, -1, _PRODUCT_BLOCK)
    of_points = np.square(points).sum(axis=0)
    right = np.stack([*points, np.ones_like(of_points), of_points], axis=1)
    amounts = charges[:, 3].copy()
    totals = np.empty_like(of_points)
    least = np.full_like(of_points, np.inf)
    limits = 6e-4 * np.square(np.sqrt(of_points) + np.sqrt(of_charges.max()))
    with np.errstate(all="ignore"):
        for start in range(0, len(right), _BLOCKS_A_CALL):
            blocks = slice(start, start + _BLOCKS_A_CALL)
            values = left @ right[blocks]
            if values.min() < limits[blocks].max():
                least[blocks] = values.min(axis=1)
            np.sqrt(values, out=values)
            totals[blocks] = amounts @ np.divide(1, values, out=values)
    sums = totals.ravel()[:count]
    near = (least < limits).ravel()[:count]
    sums[near] = point_sum(charges, np.ascontiguousarray(lab[:, near]))
    return sums


def rough_point_sum(charges: Array, lab: Array) -> Array:
    """Estimate `point_sum` to a relative 1e-12. The last bits depend on the processor."""
    if not native.compiled():
        return _sum_by_products(charges, lab)
    sums = np.zeros(lab.shape[1])
    native.call("lg_rough_points", lab, len(sums), charges, len(charges), sums)
    return np.fmin(sums, np.inf, out=sums)  # NaN at a charge


def distance_sum(centres: Array, lab: Array) -> Array:
    """Sum the softened distances q_j · √(r_j² + 25), which are a learned order's score."""
    sums = np.zeros(lab.shape[1])
    if native.compiled():
        native.call("lg_distances", lab, len(sums), centres, len(centres), sums)
        return sums
    for centre in centres:
        sums += centre[3] * np.sqrt(squared_distance(lab, centre) + SOFTENING)
    return sums


def point_charges(extrema: Extrema, equal: bool = False) -> Array:
    """Place a charge q_j = C_ext(j)/100 at each extremum. With ``equal``, all get the mean."""
    charges = np.column_stack([extrema.positions(), extrema.chroma / 100])[extrema.chroma > 0]
    if equal:
        charges[:, 3] = math.fsum(charges[:, 3]) / len(charges)
    return charges


@dataclass(frozen=True, eq=False)
class Potential:
    """The weight of a colour, as a function of its L*a*b*."""

    ring_sum: Callable[[Array], Array]  # Σ q/r over the negative charges
    charge_scale: float
    line_density: float
    extra_charges: Array

    def __call__(self, lab: Array) -> Array:
        """Return the weights by equation 3.6, with the potential of any extra charges added."""
        line = self.line_density * line_potential(lab)
        weight = line - self.charge_scale * np.where(line < np.inf, self.ring_sum(lab), 0)
        infinities = []
        for charge in self.extra_charges:
            r = np.sqrt(squared_distance(lab, charge))
            infinities.append((r == 0, math.copysign(math.inf, charge[3])))
            weight += charge[3] / np.where(r > 0, r, np.inf)
        for at_charge, value in infinities:
            weight[at_charge] = value
        return weight
