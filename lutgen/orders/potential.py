"""Rank vivid colours high and greys low (Hanbury and Serra, L*a*b*, equation 3.7)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lutgen.base import colour_parsing, options, parsing
from lutgen.base.colour_parsing import rgb
from lutgen.base.options import Option
from lutgen.errors import OptionError
from lutgen.orders.common.hls import HUE_ORIGIN
from lutgen.potential import cube
from lutgen.potential.charges import Potential, point_charges, point_sum, rough_point_sum
from lutgen.potential.extrema import Extrema, find_extrema
from lutgen.potential.ring import ring_arcs, ring_sum
from lutmorph import Gamut
from lutmorph.internal import (
    COLOURS,
    Array,
    from_codes,
    lab_rows,
    map_blocks,
    progress,
    sort_words,
    sortable,
    to_codes,
    with_neutral_greys,
)

# With more levels, a step may lie among the greys or at a charge, where weights are infinite.
_MOST_ROUGH_LEVELS = 1000


def _charge_parts(value: object) -> tuple[str, float]:
    parts = parsing.pair(value)
    if len(parts) != 2:
        raise OptionError(f"expected a charge as COLOUR:AMOUNT, like '#ff8800:-50'; got {value!r}")
    return colour_parsing.colour(parts[0]), parsing.number(parts[1], "a charge")


def _charges(value: object, name: str) -> list[str]:
    return [f"{where}:{amount!r}" for where, amount in map(_charge_parts, parsing.entries(value))]


OPTIONS = (
    HUE_ORIGIN,
    Option(
        "ring",
        "The ring of negative charge: points (one at each degree of hue) or continuous.",
        "KIND",
        options.one_of("points", "continuous"),
        "points",
    ),
    Option("equal_charges", "Give every hue the same charge.", parse=options.switch, default=False),
    Option(
        "charge_scale",
        "Multiply the ring's charge by this factor.",
        "FACTOR",
        options.positive,
        1.0,
    ),
    Option(
        "line_density",
        "The charge on the grey axis, per unit of L*.",
        "DENSITY",
        options.positive,
        1.0,
    ),
    Option(
        "charge",
        "Add a charge at a colour, such as '#ff8800:-50'. A negative charge raises the ranks near "
        "it. Repeatable.",
        "COLOUR:Q",
        _charges,
        (),
        repeats=True,
    ),
    Option(
        "levels",
        "Quantise the potential to N levels, and order each level by lightness. Use 8 for "
        "photographs.",
        "N",
        options.whole_number(1, COLOURS),
    ),
    Option(
        "weight",
        "Also store each colour's potential in the table, as /weight.",
        parse=options.switch,
        default=False,
    ),
)


@dataclass(frozen=True, eq=False)
class PotentialKeys:
    gamut: Gamut
    extrema: Extrema
    potential: Potential
    hue_origin: float
    weights: Array | None = None  # the potential of every code, if it is needed more than once
    steps: Array | None = None  # rising weights at which the level drops
    store_weights: bool = False
    rough: Potential | None = None  # a faster approximation; `_weight_scale` bounds its error

    def __call__(self, colours: Array) -> Iterator[Array]:
        lab = None
        if self.weights is not None and colours.dtype == np.uint8:
            weight = self.weights.take(to_codes(colours))
        else:
            lab = lab_rows(self.gamut, colours)
            weight = self.potential(lab)
        yield -weight if self.steps is None else -np.searchsorted(self.steps, weight, "right")
        if lab is None:
            lab = lab_rows(self.gamut, colours)
        yield lab[0]
        turn = (cube.hue(lab) - self.hue_origin) % 360
        yield -np.minimum(turn, 360 - turn)
        yield turn <= 180
        yield cube.chroma(lab)

    @property
    def has_estimate(self) -> bool:
        if self.steps is not None:
            return len(self.steps) < _MOST_ROUGH_LEVELS
        return self.rough is not None and self.weights is None

    def estimate(self, codes: slice, lab: Array) -> Array:
        if self.steps is not None and self.weights is not None:
            level = len(self.steps) - np.searchsorted(self.steps, self.weights[codes], "right")
            return (level + lab[0].clip(0, 127) / 128) / (len(self.steps) + 1)
        assert self.rough is not None
        key = self.rough(lab)
        key *= -0.5 / _weight_scale(self.rough)
        key += 0.5
        return key.clip(0, 1, out=key)

    def datasets(self) -> dict[str, Array]:
        found = {"extrema/chroma": self.extrema.chroma, "extrema/lightness": self.extrema.lightness}
        if self.store_weights and self.weights is not None:
            found["weight"] = self.weights.astype(np.float32).reshape(256, 256, 256)
        return found


def _weight_scale(potential: Potential) -> float:
    """Return a bound on the magnitude of nearly every colour's weight.

    Within this bound the ring's term is under three times the bound, so the error of the rough
    potential is under 3e-12 times the bound.
    """
    return 32 * max(potential.charge_scale, potential.line_density)


def _extra_charges(gamut: Gamut, charges: Sequence[str]) -> Array:
    totals: dict[str, float] = {}
    for colour, amount in map(_charge_parts, charges):
        totals[colour] = totals.get(colour, 0) + amount
    return np.array([[*gamut.to_lab(rgb(colour)), q] for colour, q in sorted(totals.items()) if q])


def _all_weights(gamut: Gamut, potential: Potential) -> Array:
    weights = np.empty(COLOURS)
    with progress.stage("weighing the colours"):
        cube.map_cube(lambda codes, lab: np.copyto(weights[codes], potential(lab)), gamut)
    return weights


def _step_indices(levels: int) -> Array:
    """Return the index of each step between levels, among all the weights in rising order.

    A colour is at level k or above when ⌈k · 256³ / levels⌉ colours have a higher weight.
    """
    return COLOURS + (-np.arange(levels - 1, 0, -1) * COLOURS) // levels


def _level_steps(weights: Array, levels: int) -> Array:
    words = np.empty(COLOURS, np.uint64)
    map_blocks(lambda codes: np.copyto(words[codes], sortable(weights[codes])), COLOURS)
    sort_words(words)
    steps = words[_step_indices(levels)]
    sign = np.uint64(1 << 63)
    return np.where(steps >= sign, steps ^ sign, ~steps).view(np.float64)  # undoes sortable


def _steps_from_rough(
    gamut: Gamut, exact: Potential, rough: Potential, levels: int
) -> tuple[Array, Array]:
    """Return the exact steps, and weights that are exact near a step and rough elsewhere."""
    weights = _all_weights(gamut, rough)
    steps = _level_steps(weights, levels)
    slack = 1e-11 * (np.abs(steps[np.isfinite(steps)]).max(initial=0) + _weight_scale(exact))
    edges = np.concatenate([[-np.inf], steps, [np.inf]])

    def refine(codes: slice) -> tuple[Array, Array]:
        part = weights[codes]
        below = np.searchsorted(steps, part - slack)
        near = np.flatnonzero(edges[1:].take(below) <= part + slack)
        part[near] = exact(lab_rows(gamut, from_codes(near + codes.start)))
        counts = np.bincount(below, minlength=levels)
        return part[near], counts - np.bincount(below[near], minlength=levels)

    refined, counts = zip(*map_blocks(refine, COLOURS), strict=True)
    # Count the unrefined weights that lie below each step.
    passed = np.cumsum(np.sum(counts, axis=0))[:-1]
    return np.sort(np.concatenate(refined))[_step_indices(levels) - passed], weights


def order(
    gamut: Gamut,
    *,
    hue_origin: float,
    ring: str,
    equal_charges: bool,
    charge_scale: float,
    line_density: float,
    charge: Sequence[str],
    levels: int | None,
    weight: bool,
) -> PotentialKeys:
    gamut = with_neutral_greys(gamut)
    extrema = find_extrema(gamut)
    points = point_charges(extrema, equal_charges)
    if ring == "continuous":
        negative = partial(ring_sum, ring_arcs(gamut, equal_charges))
    else:
        negative = partial(point_sum, points)
    potential = Potential(negative, charge_scale, line_density, _extra_charges(gamut, charge))
    rough = None
    if ring == "points" and not charge:
        rough = replace(potential, ring_sum=partial(rough_point_sum, points))
    keys = PotentialKeys(gamut, extrema, potential, hue_origin, store_weights=weight, rough=rough)
    if not levels and not weight:
        return keys
    if levels and levels <= _MOST_ROUGH_LEVELS and rough and not weight:
        steps, weights = _steps_from_rough(gamut, potential, rough, levels)
        return replace(keys, weights=weights, steps=steps)
    weights = _all_weights(gamut, potential)
    return replace(keys, weights=weights, steps=_level_steps(weights, levels) if levels else None)
