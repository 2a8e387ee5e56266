"""Erode and dilate a volume of keys by a 3-D footprint, one slice at a time.

A 3-D dilation is the maximum, over the footprint's layers, of the 2-D dilations of the shifted
slices. Each slice is dilated once by each distinct layer as it arrives, and the results are merged
into the few output slices that it can reach. Only those unfinished slices are held in memory.
"""

from collections import deque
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
    for step in steps:
        if step.dilate:
            planes = _dilated(planes, depth, step.mask, mode)
        else:
            # Negation reverses the order of the keys, and leaves the holes at 0.
            negated = _dilated(map(np.negative, planes), depth, _mirrored(step.mask), mode)
            planes = map(np.negative, negated)
    return planes


def _mirrored(mask: Mask) -> Mask:
    """Return a footprint reflected through its origin."""
    return from_offsets(np.array(mask.shape) // 2 - np.argwhere(mask))


def _dilated(planes: Iterator[Plane], depth: int, mask: Mask, mode: str) -> Iterator[Plane]:
    """Yield the slices of the dilation, max f(x - s) over the footprint's offsets s."""
    far = len(mask) // 2
    has_origin = Flat(mask, dilate=True).has_origin
    layers = _distinct_layers(mask)
    positions = _positions(depth, far, mode)
    waiting: deque[Plane] = deque()  # the input slices whose output is not finished
    best: dict[int, Plane] = {}  # the maxima so far, by output slice
    for z, plane in enumerate(planes):
        waiting.append(plane)
        for layer, offsets in layers:
            reached = {position + dz for position in positions[z] for dz in offsets}
            targets = [target for target in reached if 0 <= target < depth]
            if not targets:
                continue
            maxima = _layer_maxima(plane, layer, mode)
            for target in targets:
                if target in best:
                    np.maximum(best[target], maxima, out=best[target])
                else:
                    best[target] = maxima.copy()
        if z >= far:
            yield _finished(best.pop(z - far, None), waiting.popleft(), has_origin)
    for z in range(max(depth - far, 0), depth):
        yield _finished(best.pop(z, None), waiting.popleft(), has_origin)


def _distinct_layers(mask: Mask) -> list[tuple[Flat, list[int]]]:
    """Return the 2-D dilation by each distinct layer of a footprint, with the layer's offsets."""
    offsets: dict[bytes, list[int]] = {}
    far = len(mask) // 2
    for dz, layer in enumerate(mask, -far):
        if layer.any():
            offsets.setdefault(layer.tobytes(), []).append(dz)
    return [(Flat(_trimmed(mask[far + dzs[0]]), dilate=True), dzs) for dzs in offsets.values()]


def _trimmed(layer: Mask) -> Mask:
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


def _finished(best: Plane | None, own: Plane, has_origin: bool) -> Plane:
    """Return an output slice, in which holes and voxels with an empty window keep their keys."""
    if best is None:
        return own
    if not has_origin:
        np.copyto(best, own, where=best == 0)
    if own.min() == 0:
        best *= own != 0
    return best
