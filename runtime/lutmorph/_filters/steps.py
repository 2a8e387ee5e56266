"""Describe each operator as a list of steps on a plane of keys. Steps know nothing of colours."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .._base.checks import whole_number
from .._base.errors import Refusal
from .._base.footprints import FootprintLike, as_mask, cropped, reach
from .._base.pixels import Array, Mask, Plane, Reach
from . import borders, percentiles
from .connected import area_open, checked_connectivity, reconstruct
from .flat import Flat, filter_plane

# Returns the table's ranks for a plane whose keys only number the image's own colours.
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


# Every step except Flat needs a total order.
Step = Flat | Percentile | Toggle | ByReconstruction | ByArea


# The two flat operations, as values of `Flat.dilate`.
ERODE, DILATE = False, True


def checked_iterations(iterations: object) -> int:
    count = whole_number(iterations, "iterations")
    if count < 0 or isinstance(iterations, bool):
        raise Refusal(f"expected iterations to be a whole number of 0 or more; got {iterations}")
    return count


def flat(operations: Sequence[bool], mask: Mask, iterations: int = 1) -> list[Step]:
    """Return erosions and dilations in turn. Each is repeated before the next, as in OpenCV."""
    count = checked_iterations(iterations)
    if count == 0:  # a footprint of one pixel changes nothing
        return flat(operations, np.ones((1,) * mask.ndim, bool))
    return [Flat(mask, dilate) for dilate in operations for _ in range(count)]


def erosion(footprint: FootprintLike = None, iterations: int = 1) -> list[Step]:
    return flat([ERODE], as_mask(footprint), iterations)


def dilation(footprint: FootprintLike = None, iterations: int = 1) -> list[Step]:
    return flat([DILATE], as_mask(footprint), iterations)


def opening(footprint: FootprintLike = None, iterations: int = 1) -> list[Step]:
    return flat([ERODE, DILATE], as_mask(footprint), iterations)


def closing(footprint: FootprintLike = None, iterations: int = 1) -> list[Step]:
    return flat([DILATE, ERODE], as_mask(footprint), iterations)


def alternating_sequential(
    footprints: Iterable[FootprintLike],
    first: str = "opening",
    within: tuple[int, int] | None = None,
) -> list[Step]:
    """Return an opening and a closing by each footprint in turn.

    To save memory, each footprint is cropped to what can land ``within`` an image of that shape.
    """
    if first not in ("opening", "closing"):
        raise Refusal(f"expected first to be 'opening' or 'closing'; got {first!r}")
    opens, closes = [ERODE, DILATE], [DILATE, ERODE]
    operations = opens + closes if first == "opening" else closes + opens
    masks: list[Mask] = []
    for footprint in footprints:
        mask = as_mask(footprint) if within is None else cropped(as_mask(footprint), within)
        masks.append(masks[-1] if masks and np.array_equal(mask, masks[-1]) else mask)
    if not masks:
        raise Refusal("expected at least one footprint")
    return [Flat(mask, dilate) for mask in masks for dilate in operations]


def percentile(footprint: FootprintLike = None, *, percentile: float) -> list[Step]:
    if not 0 <= percentile <= 100:
        raise Refusal(f"expected a percentile from 0 to 100; got {percentile}")
    return [Percentile(as_mask(footprint), percentile)]


def median(footprint: FootprintLike = None) -> list[Step]:
    return percentile(footprint, percentile=50)


def toggle_contrast(footprint: FootprintLike = None) -> list[Step]:
    return [Toggle(as_mask(footprint))]


def opening_by_reconstruction(footprint: FootprintLike = None, connectivity: int = 8) -> list[Step]:
    return [
        ByReconstruction(Flat(as_mask(footprint), dilate=False), checked_connectivity(connectivity))
    ]


def closing_by_reconstruction(footprint: FootprintLike = None, connectivity: int = 8) -> list[Step]:
    return [
        ByReconstruction(Flat(as_mask(footprint), dilate=True), checked_connectivity(connectivity))
    ]


def checked_area(area_threshold: int) -> int:
    area = whole_number(area_threshold, "the area threshold")
    if area < 1:
        raise Refusal(f"expected an area threshold of 1 or more; got {area}")
    return area


def area_opening(area_threshold: int = 64, connectivity: int = 4) -> list[Step]:
    return [ByArea(True, checked_area(area_threshold), checked_connectivity(connectivity))]


def area_closing(area_threshold: int = 64, connectivity: int = 4) -> list[Step]:
    return [ByArea(False, checked_area(area_threshold), checked_connectivity(connectivity))]


def total_reach(steps: Sequence[Step]) -> Reach:
    """Return how many rows and columns away a pixel can affect the result of the steps."""
    rows = columns = 0
    for step in steps:
        if isinstance(step, ByReconstruction | ByArea):
            return None
        rows += step.mask.shape[-2] // 2
        columns += step.mask.shape[-1] // 2
    return rows, columns


def run_steps(plane: Plane, steps: Sequence[Step], ranks_of: RanksOf, mode: str) -> Plane:
    """Run steps on a plane. Only a reconstruction uses ``mode``; the caller pads for the rest."""
    waiting: list[Flat] = []  # consecutive erosions and dilations share one kernel call
    for step in steps:
        if isinstance(step, Flat):
            waiting.append(step)
            continue
        plane = step.run(filter_plane(plane, waiting), ranks_of, mode)
        waiting = []
    return filter_plane(plane, waiting)
