"""Gather the training colours of two classes, from colours, sample images or labelled images.

Labelled images are read one at a time, first to count their labels and then to sample them.
"""

from collections.abc import Sequence

import numpy as np

import lutmorph
from lutgen import images
from lutgen.base import colour_parsing
from lutgen.base.inputs import InputFile
from lutgen.errors import OptionError, Refusal
from lutgen.images.channels import as_pixels
from lutgen.images.classes import BACKGROUND, FOREGROUND, Classes
from lutgen.images.option_values import ImageSource
from lutgen.orders.common.labelled import SIDES, colours_at, labelled
from lutgen.orders.common.pairing import pairs_of
from lutmorph.internal import Array, peak


class Examples:
    """All the training data that a user has given."""

    def __init__(
        self,
        foreground: Sequence[ImageSource] | None = None,
        background: Sequence[ImageSource] | None = None,
        examples: Sequence[ImageSource] | None = None,
        labels: Sequence[ImageSource] | None = None,
        classes: Classes | None = None,
        stretch: bool = False,
    ) -> None:
        pairs = pairs_of(examples, labels)
        if classes and not pairs:
            raise OptionError("--classes goes with --labels")
        if stretch and not (foreground is None and background is None):
            raise OptionError(
                "--stretch changes the colours of whole images, so it goes with --examples and "
                "--labels, and not with --foreground or --background"
            )
        self._stretch = stretch
        self._plain = {
            FOREGROUND: [_colours(sample) for sample in foreground or ()],
            BACKGROUND: [_colours(sample) for sample in background or ()],
        }
        given = {side for side, parts in self._plain.items() if sum(map(len, parts))}
        self.labelled = labelled(pairs, classes, given)

    def count(self, side: int) -> int:
        return sum(map(len, self._plain[side])) + sum(one.counts[side] for one in self.labelled)

    def sample(self, indices: dict[int, Array]) -> list[Array]:
        """Return, for each class, the (n, 3) colours at those indices among all its examples."""
        rising = {side: np.sort(own) for side, own in indices.items()}
        starts = dict.fromkeys(indices, 0)
        parts: dict[int, list[Array]] = {side: [] for side in indices}

        def next_indices(side: int, count: int) -> Array:
            own = rising[side] - starts[side]
            starts[side] += count
            return own[(own >= 0) & (own < count)]

        for side in indices:
            parts[side] += [part[next_indices(side, len(part))] for part in self._plain[side]]
        for example in self.labelled:
            image, label_map = example.load()
            image = lutmorph.stretch(image) if self._stretch else image
            for side, count in example.counts.items():
                parts[side].append(colours_at(image, label_map, side, next_indices(side, count)))
            del image, label_map
        return [
            _concatenated(parts[side], SIDES[side])[np.searchsorted(rising[side], own)]
            for side, own in indices.items()
        ]


def _colours(sample: ImageSource) -> Array:
    """Return the (n, 3) colours of a ``#rrggbb`` colour, an array of colours or an image."""
    if isinstance(sample, str):
        return colour_parsing.rgb(sample)[None]
    if not isinstance(sample, InputFile) and np.asarray(sample).ndim < 3:
        return _colour_list(np.asarray(sample))
    image = images.as_array(sample)
    return image[as_pixels(image).visible_mask(), :3]


def _colour_list(array: Array) -> Array:
    if not array.size:
        return np.empty((0, 3), np.uint8)
    if array.shape[-1:] != (3,):
        raise OptionError(
            f"expected colours as an (n, 3) array, or an image; got shape {array.shape}"
        )
    if array.dtype.kind == "i" and 0 <= array.min() <= array.max() <= 255:
        array = array.astype(np.uint8)
    return images.as_array(array.reshape(1, -1, 3))[0]


def _concatenated(parts: list[Array], name: str) -> Array:
    if any(part.dtype.kind == "f" and part.max(initial=0) > 1.5 for part in parts):
        raise Refusal(
            f"float colours run from 0 to 1, and the {name}'s go far past that; scale them"
        )
    if len({part.dtype for part in parts}) > 1:
        parts = [part / np.float32(peak(part.dtype)) for part in parts]
    return np.concatenate(parts)
