"""Time the runtime's operators on 12 megapixels."""

from functools import partial

import cv2
import numpy as np
from measure import Bench, call, duel, row
from peers import best_opencv
from scipy import ndimage
from skimage import morphology

import lutmorph as lm


def flat(bench: Bench) -> None:
    cases = [
        ("5×5", lm.square(5), {}),
        ("51×51", lm.square(51), {"at_most": 2}),
        ("disk 15", lm.disk(15), {"faster": 2.5}),
        ("disk 31", lm.disk(31), {"faster": 8}),
    ]
    for label, image in (bench.images | {"mosaic": bench.mosaic, "noise": bench.noise}).items():
        for name, footprint, target in cases:
            dilate = partial(lm.dilation, image, footprint, order=bench.with_levels)
            peer = best_opencv(partial(cv2.dilate, image, footprint))
            ours, theirs = duel(dilate, peer, 9 if footprint.all() else 1)
            bounds = {} if label == "noise" else target
            row(f"Dilation {name}, {label}", ours, "`cv2.dilate`", theirs, **bounds)


def spiral(side: int, table: lm.Table) -> tuple[np.ndarray, np.ndarray]:
    """Return the worst case for a plain queue: a spiral corridor, with seeds that rise along it."""
    path = []
    y = 0
    x = -2
    dy = 0
    dx = 1
    for length in [side + 1, *np.repeat(np.arange(side - 1, 0, -2), 2)]:
        steps = np.arange(1, length + 1)
        path.append((y + dy * steps) * side + x + dx * steps)
        y, x, dy, dx = y + dy * length, x + dx * length, dx, -dy
    corridor = np.concatenate(path)[1:]
    seed, mask = np.zeros((2, side * side), np.uint32)
    mask[corridor] = 2**24 - 1
    seed[corridor] = np.arange(len(corridor))
    return table.to_colours(seed.reshape(side, side)), table.to_colours(mask.reshape(side, side))


def filters(bench: Bench) -> None:
    image = bench.mosaic
    table = bench.table
    seed = lm.erosion(image, lm.disk(15), order=table)
    ranks = table.to_ranks(image)
    ours = call(partial(lm.reconstruction, seed, image, order=table), 3)
    theirs = call(partial(morphology.reconstruction, table.to_ranks(seed), ranks), 1, warm=False)
    row("Reconstruction", ours, "scikit-image", theirs, faster=4)
    small, large = (
        call(partial(lm.reconstruction, *spiral(side, table), order=table), 3)
        for side in (867, 3467)
    )
    row(
        "Reconstruction, spiral of 12 MP",
        large,
        "16 spirals of 0.75 MP",
        small.times(16),
        at_most=2,
    )

    median_blur = best_opencv(partial(cv2.medianBlur, image, 5))
    five, theirs = duel(partial(lm.vector_median, image), median_blur, 5)
    row("Vector median 5×5", five, "`cv2.medianBlur`", theirs, at_most=15)
    nine, wide = (
        call(partial(lm.vector_median, image, lm.square(n)), k, False) for n, k in ((9, 3), (21, 1))
    )
    row("Vector median 9×9", nine, "5×5", five, at_most=6)
    row("Vector median 21×21, memory", wide, "5×5", five, of_memory=True)

    dilate = partial(lm.dilation, image, order=table)
    for name in "mhyab", "polar", "1h":
        ours, dilation = duel(partial(dilate, order=lm.DLES(name)), dilate, 3)
        row(f"DLES 5×5, {name}", ours, "table dilation", dilation, at_most=15)

    crop = ranks[350:650, 300:700]
    theirs = call(partial(ndimage.median_filter, crop, footprint=lm.disk(15)), 3, warm=False)
    ours = call(partial(lm.median, image, lm.disk(15), order=table), 3)
    row("Median, disk 15", ours, "SciPy, scaled from a crop", theirs.times(100), faster=10)
    for operator in lm.area_opening, lm.white_tophat:
        ours = call(partial(operator, image, order=table), 3)
        row(f"`{operator.__name__}`", ours, "table dilation", dilation)
    row("`levelling`", call(partial(lm.levelling, image), 3), "table dilation", dilation)
