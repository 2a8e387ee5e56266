"""Erode and dilate a volume of keys by a 3-D footprint, one slice at a time.

A 3-D dilation is the maximum, over the footprint's layers, of the 2-D dilations of the shifted
slices. Each slice is dilated once by each distinct layer as it arrives, and the results are merged
into the few output slices that it can reach. Only those unfinished slices are held in memory.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from .._base.footprints import from_offsets, reach
from .._base.pixels import Mask, Plane
from . import borders
from .flat import Flat, window_maxima


def filter_planes(
    planes: Iterator[Plane], depth: int, steps: Sequence[Flat], mode: str
) -> Iterator[Plane]:
    """Yield the slices of a filtered volume in turn, given its ``depth`` slices in turn.

    The mode "wrap" is applied to the rows and columns only. To wrap around the first axis too, the
    caller supplies extra slices at both ends.
    """
    stages = [_Stage(step, depth, mode) for step in steps]
    for plane in planes:
        ready = [plane]
        for stage in stages:
            ready = [finished for one in ready for finished in stage.add(one)]
        yield from ready


class _Stage:
    """One erosion or dilation, which is given the slices of its input in turn.

    An erosion is computed as the dilation of the negated keys by the mirrored footprint. Negation
    reverses the order of the keys, and leaves the holes at 0.
    """

    def __init__(self, step: Flat, depth: int, mode: str) -> None:
        mask = step.mask if step.dilate else _mirrored(step.mask)
        self.negates = not step.dilate
        self.has_origin = step.has_origin
        self.depth = depth
        self.mode = mode
        self.far = len(mask) // 2
        self.layers = _distinct_layers(mask)
        self.positions = _positions(depth, self.far, mode)
        self.next_slice = 0
        # By slice, for those whose output is unfinished: the input, and the maxima so far.
        self.inputs: dict[int, Plane] = {}
        self.maxima: dict[int, Plane] = {}

    def add(self, plane: Plane) -> list[Plane]:
        """Take the next input slice, and return the output slices that are now finished."""
        z = self.next_slice
        self.next_slice += 1
        self.inputs[z] = -plane if self.negates else plane
        for layer, offsets in self.layers:
            reached = {position + dz for position in self.positions[z] for dz in offsets}
            targets = [target for target in reached if 0 <= target < self.depth]
            if targets:
                self._merge(_layer_maxima(self.inputs[z], layer, self.mode), targets)
        last_finished = z if z == self.depth - 1 else z - self.far
        return [self._finish(one) for one in list(self.inputs) if one <= last_finished]

    def _merge(self, dilated: Plane, targets: list[int]) -> None:
        for z in targets:
            if z in self.maxima:
                np.maximum(self.maxima[z], dilated, out=self.maxima[z])
            else:
                self.maxima[z] = dilated.copy()

    def _finish(self, z: int) -> Plane:
        """Return an output slice. Holes, and voxels whose window is empty, keep their keys."""
        own = self.inputs.pop(z)
        result = self.maxima.pop(z) if z in self.maxima else np.zeros_like(own)
        if not self.has_origin:
            np.copyto(result, own, where=result == 0)
        if own.min() == 0:
            result *= own != 0
        return np.negative(result, out=result) if self.negates else result


def _mirrored(mask: Mask) -> Mask:
    """Return a footprint reflected through its origin."""
    return from_offsets(np.array(mask.shape) // 2 - np.argwhere(mask))


def _distinct_layers(mask: Mask) -> list[tuple[Flat, list[int]]]:
    """Return the 2-D dilation by each distinct layer of a footprint, with the layer's offsets."""
    offsets: dict[bytes, list[int]] = {}
    far = len(mask) // 2
    for dz, layer in enumerate(mask, -far):
        if layer.any():
            offsets.setdefault(layer.tobytes(), []).append(dz)
    return [(Flat(_trimmed(mask[far + dzs[0]]), dilate=True), dzs) for dzs in offsets.values()]


def _trimmed(layer: Mask) -> Mask:
    """Return a layer without the empty rows and columns around it."""
    return from_offsets(np.argwhere(layer) - reach(layer))


def _positions(depth: int, far: int, mode: str) -> list[list[int]]:
    """Return, for each slice, its own position and those of its copies beyond the volume's ends."""
    if mode in ("ignore", "wrap"):
        return [[z] for z in range(depth)]
    positions: list[list[int]] = [[] for _ in range(depth)]
    for position, z in enumerate(borders.pad(np.arange(depth), (far,), mode).tolist(), -far):
        positions[z].append(position)
    return positions


def _layer_maxima(plane: Plane, layer: Flat, mode: str) -> Plane:
    """Return the 2-D dilation by one layer of the footprint, with the border of ``mode``."""
    if mode == "ignore":
        return window_maxima(plane, layer)
    far = reach(layer.mask)
    return window_maxima(borders.pad(plane, far, mode), layer)[borders.inside(plane.shape, far)]
