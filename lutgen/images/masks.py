"""Find the pixels that an image given as --mask marks."""

import os

import numpy as np

from lutgen.errors import Refusal, notice
from lutgen.images import classes
from lutgen.images.channels import as_colour
from lutgen.images.classes import FOREGROUND, Classes
from lutgen.images.labels import labels_of
from lutgen.images.reader import bright_pixels
from lutmorph.internal import Array, to_array


class Mask:
    """A mask image, read once and then applied to any number of images."""

    def __init__(self, image: object, named: Classes | None, max_pixels: int) -> None:
        self._labels = labels = labels_of(image, "the mask", max_pixels)
        self._named = named
        self.shape = labels.numbers.shape
        if named:
            self._marks = labels.map_values(
                classes.by_name(labels, classes.entries_of(named, [labels])) == FOREGROUND
            )
        elif not isinstance(image, str | os.PathLike) and to_array(image).dtype.kind == "i":
            self._marks = labels.map_values(labels.value_counts[0] != 0)
        else:
            self._marks = self._unless_all_or_none(bright_pixels(image, max_pixels))

    def _unless_all_or_none(self, bright: Array) -> Array:
        """Return the bright pixels, or a better reading if all or none are bright."""
        labels = self._labels
        two = classes.by_two_values(labels) if bright.all() else None
        if two is not None:
            return labels.map_values(two == FOREGROUND)
        are_dark_strokes = not bright.any() and labels.valid is not None and not labels.valid.all()
        return np.asarray(labels.valid) if are_dark_strokes else bright

    def marked_pixels(self, pixels: Array | None, size: tuple[int, ...]) -> Array:
        """Return the marked pixels for an image of this size.

        If the image's pixels are given, the mask may be a copy of the image that was drawn on.
        """
        if self.shape != size:
            sizes = [f"{one[1]}×{one[0]}" for one in (self.shape, size)]
            raise Refusal(f"the mask is {sizes[0]} pixels, but the image is {sizes[1]}")
        marks = self._marks
        labels = self._labels
        if pixels is not None and len(labels.value_counts[0]) > 2:
            labels = labels.strokes_on(as_colour(pixels))
        if labels.are_strokes:
            marks = np.asarray(labels.valid) & (marks if self._named else True)
        if not marks.any():
            notice(f"the mask marks no pixel: {labels}")
        return marks
