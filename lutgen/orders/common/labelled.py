"""Read labelled images, and decide which label values stand for which class."""

import os
from dataclasses import dataclass, replace

import numpy as np

from lutgen import images
from lutgen.errors import Refusal, notice
from lutgen.images import classes
from lutgen.images.classes import BACKGROUND, FOREGROUND, UNLABELLED, Classes
from lutgen.images.labels import Labels, labels_of, row_blocks
from lutgen.orders.common.pairing import Pair
from lutmorph.internal import Array

SIDES = {FOREGROUND: "foreground", BACKGROUND: "background"}
# A value below this, out of 255, is a class number rather than a grey that means "unlabelled".
_DARK = 16


def _read(pair: Pair) -> tuple[Array, Labels]:
    image = images.as_array(pair[0])
    labels = labels_of(pair[1], "the labels")
    if image.shape[:2] != labels.numbers.shape:
        sizes = [f"{one.shape[1]}×{one.shape[0]}" for one in (labels.numbers, image)]
        where = f"{labels.name}: " if isinstance(pair[1], str | os.PathLike) else ""
        raise Refusal(f"{where}the labels are {sizes[0]} pixels, but their image is {sizes[1]}")
    labels = labels.strokes_on(image)
    if image.shape[2] == 4:
        is_visible = image[..., 3] > 0
        labels = replace(
            labels, valid=is_visible if labels.valid is None else labels.valid & is_visible
        )
    return image, labels


@dataclass(frozen=True, eq=False)
class Example:
    pair: Pair
    sides: Array  # the class of each distinct number of its labels
    counts: dict[int, int]  # the pixels of each class

    def load(self) -> tuple[Array, Array]:
        """Read the image, and return it with the class of each of its pixels."""
        image, labels = _read(self.pair)
        return image, labels.map_values(self.sides)


def _missing_classes(readings: list[Array], given: set[int]) -> list[int]:
    return [s for s in SIDES if s not in given and not any((one == s).any() for one in readings)]


def _default_classes(files: list[Labels], given: set[int]) -> list[Array]:
    """Take white and black as the classes, or failing that the labels' only two values."""
    usual = [classes.by_white_and_black(labels) for labels in files]
    has_dark_marks = any(
        0 < labels.colours(labels.value_counts[0]).max(initial=0) < _DARK for labels in files
    )
    may_be_two = any(classes.by_two_values(labels) is not None for labels in files)
    if may_be_two and (_missing_classes(usual, given) or has_dark_marks):
        return classes.by_the_same_two_values(files)
    for labels, sides in zip(files, usual, strict=True):
        counts = labels.value_counts[1]
        unmarked = counts[sides == UNLABELLED].max(initial=0) / max(counts.sum(), 1)
        # Strokes leave most of an image unlabelled on purpose, which needs no warning.
        if (0.01 < unmarked < 0.5 or not sides.any()) and not _missing_classes(usual, given):
            notice(f"only white and black are used, and {classes.describe_with_hint(labels)}")
            break
    return usual


def labelled(pairs: list[Pair], named: Classes | None, given: set[int]) -> list[Example]:
    """Interpret all the label images alike. ``given`` are the classes with examples already."""
    files = [_read(pair)[1].without_pixels() for pair in pairs]
    if named:
        entries = classes.entries_of(named, files)
        classes.check_found([entry for entry in entries if entry.side not in given], files)
        readings = [classes.by_name(labels, entries) for labels in files]
    else:
        readings = _default_classes(files, given)
    for side in _missing_classes(readings, given):
        hint = (
            f": {classes.describe_with_hint(files[0])}"
            if files
            else f"; give --{SIDES[side]}, or --labels"
        )
        raise Refusal(f"the {SIDES[side]} has no examples{hint}")
    return [
        Example(
            pair, sides, {side: int(labels.value_counts[1][sides == side].sum()) for side in SIDES}
        )
        for pair, labels, sides in zip(pairs, files, readings, strict=True)
    ]


def colours_at(image: Array, label_map: Array, side: int, indices: Array) -> Array:
    """Return the colours at these rising indices among a class's pixels, in raster order."""
    found = [np.empty((0, 3), image.dtype)]
    start = 0
    for rows in row_blocks(label_map.shape):
        own = np.flatnonzero(label_map[rows] == side)
        wanted = indices[slice(*np.searchsorted(indices, [start, start + len(own)]))] - start
        y, x = np.divmod(own[wanted], label_map.shape[1])
        found.append(image[rows][y, x, :3])
        start += len(own)
    return np.concatenate(found)
