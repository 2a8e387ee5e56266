"""Time 3-D footprints against DIPlib, and `rank_colours` against NumPy."""

from functools import partial

import numpy as np
from measure import Bench, Cost, call, duel, row
from peers import THREAD_COUNTS, Work

import lutmorph as lm

SIDE = 384


def _panning(image: np.ndarray, depth: int) -> np.ndarray:
    """Return a volume whose slices pan diagonally across an image, as the frames of a video do."""
    return np.stack([image[z : z + SIDE, z : z + SIDE] for z in range(depth)])


def _best_diplib(ranks: np.ndarray, radius: int, expected: np.ndarray) -> Work:
    """Return DIPlib's fastest way to dilate the ranks by a ball, of those that give our result."""
    import diplib as dip

    def dilate(threads: int, image: dip.Image, element: dip.SE) -> np.ndarray:
        dip.SetNumberOfThreads(threads)
        return np.asarray(dip.Dilation(image, element))

    mask = dip.Image(lm.ball(radius).astype(bool), None)
    ways = [
        partial(dilate, threads, dip.Image(ranks.astype(dtype), None), element)
        for element in (dip.SE(mask), dip.SE(2 * radius + 0.01, "elliptic"))
        for dtype in (np.uint32, np.float32)  # both hold 24-bit ranks exactly
        for threads in THREAD_COUNTS
    ]
    same = [way for way in ways if np.array_equal(way(), expected)]
    return min(same, key=lambda way: call(way, 1, warm=False).seconds)


def balls(bench: Bench) -> None:
    """Our time includes both table lookups, while DIPlib is given the ranks and returns ranks."""
    table = bench.with_levels
    for label, image in bench.images.items():
        volume = _panning(image, 64)
        for radius in 2, 5:
            ours = partial(lm.dilation, volume, lm.ball(radius), order=table)
            theirs = _best_diplib(table.to_ranks(volume), radius, table.to_ranks(ours()))
            mine, other = duel(ours, theirs, 9 if radius == 2 else 3)
            work = f"Dilation of 64×384×384, ball {radius}, {label}"
            row(work, mine, "DIPlib on our ranks", other, at_most=0.2)


def memory(bench: Bench) -> None:
    """Show that the extra memory of filtering in place does not grow with the volume's depth."""

    def cost(depth: int) -> Cost:
        volume = _panning(bench.mosaic, depth)
        return call(partial(lm.opening, volume, lm.ball(2), order=bench.with_levels, out=volume), 1)

    work = "Opening of 512×384×384 in place, ball 2, memory"
    row(work, cost(512), "64×384×384", cost(64), at_most=1.5, of_memory=True)


def rank_colours(bench: Bench) -> None:
    table = bench.with_levels
    for label, image in bench.images.items():
        ours = partial(lm.rank_colours, image, order=table)
        theirs = partial(np.unique, table.to_ranks(image), return_inverse=True)
        mine, other = duel(ours, theirs, 3)
        row(f"`rank_colours`, {label}", mine, "`np.unique` on our ranks", other, at_most=0.1)
