"""Each operator as a list of steps on a plane. Steps see keys, and know no order."""

import inspect
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _percentile
from ._connected import area_open, neighbours, reconstruct
from ._flat import Flat, filter_plane
from ._footprints import as_mask, reach
from ._pixels import Array, Mask, Plane

Reach = tuple[int, int] | None  # None: a pixel may depend on any other
# Where keys are only a numbering, this gives the ranks behind them.
RanksOf = Callable[[Plane], Array]


@dataclass(frozen=True, eq=False)
class Ranked:
    """A step that needs a total order."""

    name: str
    run: Callable[[Plane, RanksOf], Plane]
    reach: Reach = None


Step = Flat | Ranked
Link = str | tuple[str, Mapping[str, Any]]


def erosion(footprint: ArrayLike | None = None) -> list[Step]:
    return [Flat(as_mask(footprint), dilate=False)]


def dilation(footprint: ArrayLike | None = None) -> list[Step]:
    return [Flat(as_mask(footprint), dilate=True)]


def opening(footprint: ArrayLike | None = None) -> list[Step]:
    return erosion(footprint) + dilation(footprint)


def closing(footprint: ArrayLike | None = None) -> list[Step]:
    return dilation(footprint) + erosion(footprint)


def alternating_sequential(footprints: Iterable[ArrayLike], first: str = "opening") -> list[Step]:
    if first not in ("opening", "closing"):
        raise ValueError(f"expected first to be 'opening' or 'closing'; got {first!r}")
    pair = (opening, closing) if first == "opening" else (closing, opening)
    steps = [step for footprint in footprints for half in pair for step in half(footprint)]
    if not steps:
        raise ValueError("expected at least one footprint")
    return steps


def percentile(footprint: ArrayLike | None = None, *, percentile: float) -> list[Step]:
    if not 0 <= percentile <= 100:
        raise ValueError(f"expected a percentile from 0 to 100; got {percentile}")
    mask = as_mask(footprint)
    return [Ranked("a rank filter", partial(_rank_filter, mask, percentile), reach(mask))]


def median(footprint: ArrayLike | None = None) -> list[Step]:
    return percentile(footprint, percentile=50)


def toggle_contrast(footprint: ArrayLike | None = None) -> list[Step]:
    mask = as_mask(footprint)
    return [Ranked("toggle contrast", partial(_toggle, mask), reach(mask))]


def _by_reconstruction(
    dilate: bool, footprint: ArrayLike | None = None, connectivity: int = 8
) -> list[Step]:
    first = Flat(as_mask(footprint), not dilate)
    return [Ranked("reconstruction", partial(_rebuild, first, neighbours(connectivity)))]


def _by_area(opens: bool, area_threshold: int = 64, connectivity: int = 4) -> list[Step]:
    if operator.index(area_threshold) < 1:
        raise ValueError(f"expected an area threshold of 1 or more; got {area_threshold}")
    run = partial(_area_filter, opens, int(area_threshold), neighbours(connectivity))
    return [Ranked("an area filter", run)]


def _rank_filter(mask: Mask, percent: float, plane: Plane, ranks_of: RanksOf) -> Plane:
    return _percentile.percentile(plane, mask, percent)


def _toggle(mask: Mask, plane: Plane, ranks_of: RanksOf) -> Plane:
    low, high = (filter_plane(plane, [Flat(mask, dilate)]) for dilate in (False, True))
    own = ranks_of(plane).astype(np.float64)
    down, up = (np.abs(ranks_of(side) - own) for side in (low, high))
    return np.where(up < down, high, np.where(down < up, low, plane))


def _rebuild(first: Flat, connectivity: int, plane: Plane, ranks_of: RanksOf) -> Plane:
    return reconstruct(filter_plane(plane, [first]), plane, connectivity, not first.dilate)


def _area_filter(
    opens: bool, area: int, connectivity: int, plane: Plane, ranks_of: RanksOf
) -> Plane:
    return area_open(plane, area, connectivity) if opens else -area_open(-plane, area, connectivity)


BY_NAME: dict[str, Callable[..., list[Step]]] = {
    "erosion": erosion,
    "dilation": dilation,
    "opening": opening,
    "closing": closing,
    "alternating_sequential": alternating_sequential,
    "median": median,
    "percentile": percentile,
    "toggle_contrast": toggle_contrast,
    "opening_by_reconstruction": partial(_by_reconstruction, True),
    "closing_by_reconstruction": partial(_by_reconstruction, False),
    "area_opening": partial(_by_area, True),
    "area_closing": partial(_by_area, False),
}


def of_chain(links: Iterable[Link], footprint: ArrayLike | None) -> list[Step]:
    steps = []
    for link in [links] if isinstance(links, str) else links:
        name, options = (link, {}) if isinstance(link, str) else link
        if name not in BY_NAME:
            raise ValueError(f"expected an operator among {', '.join(BY_NAME)}; got {name!r}")
        if "footprint" in inspect.signature(BY_NAME[name]).parameters:
            options = {"footprint": footprint, **options}
        steps += BY_NAME[name](**options)
    if not steps:
        raise ValueError("expected at least one operator in the chain")
    return steps


def total_reach(steps: Sequence[Step]) -> Reach:
    reaches = [step.reach for step in steps if step.reach is not None]
    if len(reaches) < len(steps):
        return None
    return sum(dy for dy, _ in reaches), sum(dx for _, dx in reaches)


def run(plane: Plane, steps: Sequence[Step], ranks_of: RanksOf = np.asarray) -> Plane:
    for _, group in groupby(steps, type):
        alike = list(group)
        plane = filter_plane(plane, [step for step in alike if isinstance(step, Flat)])
        for step in alike:
            if isinstance(step, Ranked):
                plane = step.run(plane, ranks_of)
    return plane
