"""Run a filter on one image of shape (H, W, 1 to 4), minding its greys, alpha, mask and NaN."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.errors import Refusal
from .._base.pixels import Array, Mask, Pixels, Reach, as_three
from .._tables.orders import Marginal, Order


class Conventions(NamedTuple):
    """The arguments that every operator has."""

    out: Array | None = None
    bgr: bool = False
    mask: ArrayLike | None = None
    mode: str = "ignore"
    channel_axis: int | None = -1
    alpha: str = "keep"


@dataclass(frozen=True)
class Filter:
    name: str
    # write(order, out, image, *others). The images are Pixels; so is out, or else an (H, W) array.
    # It may return True, if it has filled out.kept_alpha.
    write: Callable[..., bool | None]
    reach: Reach = None
    gives: Literal["colours", "channels", "values", "mask"] = "colours"
    # Whose full range must be the type's: any image's, only that of some, or none's.
    needs_range: Literal["always", "of colours", "of whole numbers", "never"] = "never"
    moves_alpha: bool = False
    wraps: bool = False  # although it has no bounded reach
    only_copies: bool = False  # it never computes with values, so any type will do
    takes_marks: bool = False  # its mask marks what to change, and comes as marks=

    @property
    def gives_channels(self) -> bool:
        return self.gives in ("colours", "channels")


def has_alpha(image: Array) -> bool:
    return bool(image.shape[-1] % 2 == 0)


def _is_grey(image: Array) -> bool:
    return bool(image.shape[-1] < 3)


def _pixels(image: Array, given: Conventions, visible: Array | None = None) -> Pixels:
    rgb = as_three(image)[..., ::-1] if given.bgr else as_three(image)
    if given.alpha == "move" and has_alpha(image):
        return Pixels(rgb, visible, image[..., -1])
    return Pixels(rgb, visible)


def _visible(image: Array, given: Conventions, mask: Mask | None) -> Array | None:
    """Zero where a pixel takes no part."""
    if given.alpha == "move" or not has_alpha(image):
        return mask
    alpha = image[..., -1]
    if mask is not None:
        return mask & (alpha != 0)
    return alpha if alpha.dtype == np.uint8 else alpha != 0


def _check_range(filter: Filter, image: Array, highest: float) -> None:
    if filter.needs_range == "never" or (filter.needs_range == "of colours" and _is_grey(image)):
        return
    colours = image[..., :-1] if has_alpha(image) else image
    if image.dtype.kind == "f":
        if filter.needs_range != "of whole numbers" or highest <= 1:
            checks.check_float_range(colours, highest)
    elif image.dtype == np.uint16:
        checks.check_16_bit_range(colours)


def filter_image(
    filter: Filter,
    order: Order | None,
    given: Conventions,
    images: list[Array],
    mask: Mask | None,
    out: Array,
) -> None:
    """``images`` are the image, and any seed or marker."""
    if images[0].dtype.kind == "f":
        _filter_floats(filter, order, given, images, mask, out)
        return
    _check_range(filter, images[0], 0)
    _write(filter, order, given, images, mask, out)


def _filter_floats(
    filter: Filter,
    order: Order | None,
    given: Conventions,
    images: list[Array],
    mask: Mask | None,
    out: Array,
) -> None:
    original = images[0]
    highest = float(original.max())
    unknown = None
    if np.isnan(highest):
        unknown = np.asarray(np.isnan(original).any(axis=2))
        mask = ~unknown if mask is None else mask & ~unknown
    # What is masked out may be anything, so the work is done with zeros in its place.
    blanked = None
    if mask is not None and not filter.only_copies:
        blanked = ~mask
        images = [np.where(mask[..., None], image, 0) for image in images]
        highest = float(images[0].max())
    if any(np.isnan(other.max()) for other in images[1:]):
        raise Refusal("the seed or marker holds NaN where the image does not")
    _check_range(filter, images[0], highest)
    _write(filter, order, given, images, mask, out)

    if blanked is None or filter.gives == "mask":
        return
    if filter.gives == "colours":
        out[blanked] = original[blanked]
    elif filter.gives == "channels" and given.alpha == "keep" and has_alpha(original):
        out[..., -1] = original[..., -1]
    if unknown is not None and filter.gives == "channels":
        out[unknown] = original[unknown]
    if unknown is not None and filter.gives == "values":
        out[unknown] = np.nan


def _write(
    filter: Filter,
    order: Order | None,
    given: Conventions,
    images: list[Array],
    mask: Mask | None,
    out: Array,
) -> None:
    image, *others = images
    inputs = [_pixels(image, given, _visible(image, given, mask))]
    inputs += [_pixels(other, given) for other in others]
    if _is_grey(image) and isinstance(order, Marginal):
        order = Marginal()
    if not filter.gives_channels:
        filter.write(order, out, *inputs)
        return
    target = _pixels(out, given)
    keeps_alpha = given.alpha == "keep" and has_alpha(image)
    if keeps_alpha and mask is None and image.dtype == np.uint8:
        target = replace(target, kept_alpha=out[..., -1])
    has_copied_alpha = filter.write(order, target, *inputs)
    if keeps_alpha and not has_copied_alpha:
        out[..., -1] = image[..., -1]
