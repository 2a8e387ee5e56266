"""The colours of two classes, from colours, sample images, or labelled images."""

import os
import re

import numpy as np

from lutgen import images, options, parsing
from lutgen.errors import OptionError
from lutgen.images.channels import as_pixels
from lutmorph.internal import Array, peak


def both_classes(
    foreground: object = None,
    background: object = None,
    examples: object = None,
    labels: object = None,
) -> tuple[Array, Array]:
    """Each as (n, 3) colours."""
    pictures = _images(examples)
    marks = _images(labels)
    if len(pictures) != len(marks):
        raise OptionError(
            f"each image of --examples needs one of --labels; got {len(pictures)} and {len(marks)}"
        )
    high = _colours(foreground)
    low = _colours(background)
    for picture, mark in zip(pictures, marks, strict=True):
        white, black = _labelled(images.as_array(picture), images.as_array(mark))
        high.append(white)
        low.append(black)
    return _joined(high, "foreground", "white"), _joined(low, "background", "black")


def _images(value: object) -> list[object]:
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def _labelled(picture: Array, labels: Array) -> tuple[Array, Array]:
    if picture.shape[:2] != labels.shape[:2]:
        sizes = [f"{one.shape[1]}×{one.shape[0]}" for one in (labels, picture)]
        raise ValueError(f"the labels are {sizes[0]} pixels, but their image is {sizes[1]}")
    counts = as_pixels(picture).shown() & as_pixels(labels).shown()
    white = (labels[..., :3] == peak(labels.dtype)).all(axis=2)
    black = (labels[..., :3] == 0).all(axis=2)
    return picture[white & counts, :3], picture[black & counts, :3]


def _colours(value: object) -> list[Array]:
    if value is None:
        return []
    if isinstance(value, str) and not parsing.names_a_file(value):
        is_triple = re.fullmatch(r"[\s(\[]*\d+([,\s]+\d+){2}[\s)\]]*", value)
        names = [value] if is_triple else parsing.items(value)
        return [options.rgb(options.colour(name))[None] for name in names]
    if isinstance(value, list | tuple) and not _are_numbers(value):
        return [colours for part in value for colours in _colours(part)]
    if not isinstance(value, str | os.PathLike) and np.ndim(np.asarray(value)) < 3:
        return [_listed(np.asarray(value))]
    image = images.as_array(value)
    return [image[as_pixels(image).shown(), :3]]


def _are_numbers(values: list[object] | tuple[object, ...]) -> bool:
    return all(isinstance(value, int | float | np.number) for value in values)


def _listed(array: Array) -> Array:
    if not array.size:
        return np.empty((0, 3), np.uint8)
    if array.shape[-1:] != (3,):
        raise OptionError(
            f"expected colours as an (n, 3) array, or an image; got shape {array.shape}"
        )
    if array.dtype.kind == "i" and 0 <= array.min() <= array.max() <= 255:
        array = array.astype(np.uint8)
    return images.as_array(array.reshape(1, -1, 3))[0]


def _joined(parts: list[Array], name: str, shade: str) -> Array:
    if not sum(map(len, parts)):
        raise ValueError(
            f"the {name} has no examples; give --{name}, or mark some in pure {shade} in --labels"
        )
    if any(part.dtype.kind == "f" and part.max(initial=0) > 1.5 for part in parts):
        raise ValueError(
            f"float colours run from 0 to 1, and the {name}'s go far past that; scale them"
        )
    if len({part.dtype for part in parts}) > 1:
        parts = [part / np.float32(peak(part.dtype)) for part in parts]
    return np.concatenate(parts)
