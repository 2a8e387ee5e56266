"""Each operator as a list of steps on a plane. Steps see keys, and know no order."""

import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .._base.errors import Refusal
from .._base.footprints import FootprintLike, as_mask, cropped, reach
from .._base.pixels import Array, Mask, Plane, Reach
from . import borders, percentiles
from .connected import area_open, neighbours, reconstruct
from .flat import Flat, filter_plane

# Where keys are only a numbering, this gives the ranks behind them.
RanksOf = Callable[[Plane], Array]


@dataclass(frozen=True, eq=False)
class Percentile:
    name = "a rank filter"
    mask: Mask
    percent: float

    def run(self, plane: Plane, ranks_of: RanksOf, mode: str) -> Plane:
        return percentiles.percentile(plane, self.mask, self.percent)


@dataclass(frozen=True, eq=False)
class Toggle:
    name = "toggle contrast"
    mask: Mask

    def run(self, plane: Plane, ranks_of: RanksOf, mode: str) -> Plane:
        own = ranks_of(plane).astype(np.float64)
        low = filter_plane(plane, [Flat(self.mask, dilate=False)])
        high = filter_plane(plane, [Flat(self.mask, dilate=True)])
        down = np.abs(ranks_of(low) - own)
        up = np.abs(ranks_of(high) - own)
        return np.where(up < down, high, np.where(down < up, low, plane))


@dataclass(frozen=True, eq=False)
class ByReconstruction:
    name = "reconstruction"
    first: Flat
    connectivity: int

    def run(self, plane: Plane, ranks_of: RanksOf, mode: str) -> Plane:
        if mode == "ignore":
            seed = filter_plane(plane, [self.first])
        else:
            far = reach(self.first.mask)
            padded = filter_plane(borders.pad(plane, far, mode), [self.first])
            seed = padded[borders.inside(plane.shape, far)]
        return reconstruct(seed, plane, self.connectivity, not self.first.dilate)


@dataclass(frozen=True)
class ByArea:
    name = "an area filter"
    opens: bool
    area: int
    connectivity: int

    def run(self, plane: Plane, ranks_of: RanksOf, mode: str) -> Plane:
        if self.opens:
            return area_open(plane, self.area, self.connectivity)
        return -area_open(-plane, self.area, self.connectivity)


# All but Flat need a total order.
Step = Flat | Percentile | Toggle | ByReconstruction | ByArea


def _repeated(footprint: FootprintLike, iterations: int, *turns: bool) -> list[Step]:
    """Repeat each erosion or dilation before the next, as OpenCV does. A true turn dilates."""
    if isinstance(iterations, bool) or operator.index(iterations) < 0:
        raise Refusal(f"expected iterations to be a whole number of 0 or more; got {iterations}")
    mask = as_mask(footprint)
    if iterations == 0:
        return _repeated(1, 1, *turns)
    return [Flat(mask, dilate) for dilate in turns for _ in range(iterations)]


def erosion(footprint: FootprintLike = None, iterations: int = 1) -> list[Step]:
    return _repeated(footprint, iterations, False)


def dilation(footprint: FootprintLike = None, iterations: int = 1) -> list[Step]:
    return _repeated(footprint, iterations, True)


def opening(footprint: FootprintLike = None, iterations: int = 1) -> list[Step]:
    return _repeated(footprint, iterations, False, True)


def closing(footprint: FootprintLike = None, iterations: int = 1) -> list[Step]:
    return _repeated(footprint, iterations, True, False)


def alternating_sequential(
    footprints: Iterable[FootprintLike],
    first: str = "opening",
    within: tuple[int, int] | None = None,
) -> list[Step]:
    """Each footprint is cut to what can land ``within`` an image of that shape, as it comes."""
    if first not in ("opening", "closing"):
        raise Refusal(f"expected first to be 'opening' or 'closing'; got {first!r}")
    turns = (False, True, True, False) if first == "opening" else (True, False, False, True)
    masks: list[Mask] = []
    for footprint in footprints:
        mask = as_mask(footprint) if within is None else cropped(as_mask(footprint), within)
        masks.append(masks[-1] if masks and np.array_equal(mask, masks[-1]) else mask)
    if not masks:
        raise Refusal("expected at least one footprint")
    return [Flat(mask, dilate) for mask in masks for dilate in turns]


def percentile(footprint: FootprintLike = None, *, percentile: float) -> list[Step]:
    if not 0 <= percentile <= 100:
        raise Refusal(f"expected a percentile from 0 to 100; got {percentile}")
    return [Percentile(as_mask(footprint), percentile)]


def median(footprint: FootprintLike = None) -> list[Step]:
    return percentile(footprint, percentile=50)


def toggle_contrast(footprint: FootprintLike = None) -> list[Step]:
    return [Toggle(as_mask(footprint))]


def opening_by_reconstruction(footprint: FootprintLike = None, connectivity: int = 8) -> list[Step]:
    return [ByReconstruction(Flat(as_mask(footprint), dilate=False), neighbours(connectivity))]


def closing_by_reconstruction(footprint: FootprintLike = None, connectivity: int = 8) -> list[Step]:
    return [ByReconstruction(Flat(as_mask(footprint), dilate=True), neighbours(connectivity))]


def checked_area(area_threshold: int) -> int:
    if operator.index(area_threshold) < 1:
        raise Refusal(f"expected an area threshold of 1 or more; got {area_threshold}")
    return int(area_threshold)


def area_opening(area_threshold: int = 64, connectivity: int = 4) -> list[Step]:
    return [ByArea(True, checked_area(area_threshold), neighbours(connectivity))]


def area_closing(area_threshold: int = 64, connectivity: int = 4) -> list[Step]:
    return [ByArea(False, checked_area(area_threshold), neighbours(connectivity))]


def total_reach(steps: Sequence[Step]) -> Reach:
    rows = columns = 0
    for step in steps:
        if isinstance(step, ByReconstruction | ByArea):
            return None
        rows += step.mask.shape[0] // 2
        columns += step.mask.shape[1] // 2
    return rows, columns


def run_steps(plane: Plane, steps: Sequence[Step], ranks_of: RanksOf, mode: str) -> Plane:
    """Of the border's ``mode``, only connected steps take care themselves."""
    waiting: list[Flat] = []  # neighbouring erosions and dilations run as one
    for step in steps:
        if isinstance(step, Flat):
            waiting.append(step)
            continue
        plane = step.run(filter_plane(plane, waiting), ranks_of, mode)
        waiting = []
    return filter_plane(plane, waiting)
