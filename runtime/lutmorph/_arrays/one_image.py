"""Run a filter on one image of shape (H, W, 1 to 4), and handle its greys, alpha, mask and NaN."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.errors import Refusal
from .._base.pixels import Array, Mask, Pixels, Reach, as_three
from .._filters.flat import Flat
from .._filters.slices import FilteredSlice
from .._tables.orders import Order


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
    """The work of an operator on one plain image, and what it needs from that image."""

    name: str
    # Called as write(order, out, image, *others). The images are Pixels, and so is out, unless the
    # result has no channels. It returns True if it has also filled out.kept_alpha.
    write: Callable[..., bool | None]
    reach: Reach = None
    gives: Literal["colours", "channels", "values", "mask"] = "colours"
    # Which images are expected to use the full range of their type, and get a warning otherwise.
    needs_range: Literal["always", "of colours", "of whole numbers", "never"] = "never"
    needs_finite: bool = False
    moves_alpha: bool = False
    wraps: bool = False  # whether it supports mode="wrap", even though its reach is unlimited
    only_copies: bool = False  # whether it only copies values, so that any type will do
    takes_marks: bool = False  # whether its mask marks the pixels to change, passed as marks=
    # For a 3-D footprint: the volume is filtered by each of these sequences of steps, and write
    # is called for each slice, with a FilteredSlice of each result as the others.
    volume_steps: tuple[Sequence[Flat], ...] = ()

    @property
    def ndim(self) -> int:
        """The number of axes along which the filter works."""
        return 3 if self.volume_steps else 2

    @property
    def gives_channels(self) -> bool:
        return self.gives in ("colours", "channels")


class Prepared(NamedTuple):
    """An image in the form that filters take, with what is needed to restore its ignored pixels."""

    original: Array  # in native byte order, and with bool converted to uint8
    image: Array  # the same, but with zeros in place of any floats that are ignored
    mask: Mask | None  # False where the caller's mask, a masked array or NaN excludes a pixel
    nans: Mask | None = None
    highest: float = 0  # the highest value, of floats only


def has_alpha(image: Array) -> bool:
    return bool(image.shape[-1] % 2 == 0)


def is_grey(image: Array) -> bool:
    return bool(image.shape[-1] < 3)


def without_alpha(image: Array) -> Array:
    return image[..., :-1] if has_alpha(image) else image


def prepare(filter: Filter, image: Array, mask: Array | None) -> Prepared:
    """Convert an image to a type that filters take, and find the pixels that they must ignore."""
    if mask is not None and mask.dtype != bool:
        mask = mask != 0
    if np.ma.is_masked(image):
        unmasked = ~reduce(np.logical_or, np.moveaxis(np.ma.getmaskarray(image), -1, 0))
        mask = unmasked if mask is None else mask & unmasked
    original = _plain(image)
    if original.dtype.kind != "f":
        return Prepared(original, original, mask)

    highest = float(original.max())
    nans = None
    if np.isnan(highest):
        nans = np.asarray(np.isnan(original).any(axis=2))
        mask = ~nans if mask is None else mask & ~nans
    if mask is None or filter.only_copies:
        return Prepared(original, original, mask, nans, highest)
    # An ignored float may hold anything, so the work is done with zeros in its place.
    zeroed = np.where(mask[..., None], original, 0)
    return Prepared(original, zeroed, mask, nans, float(zeroed.max()))


def _plain(image: Array) -> Array:
    array = checks.in_native_order(np.asarray(image))
    return array * np.uint8(255) if array.dtype.kind == "b" else array


def other_pixels(other: Array, source: Prepared, conventions: Conventions) -> Pixels:
    """Return views of a seed or a marker, which is ignored wherever the image is."""
    image = _plain(other)
    if source.mask is not None and source.image is not source.original:
        image = np.where(source.mask[..., None], image, 0)
    if image.dtype.kind == "f" and np.isnan(image.max()):
        raise Refusal("the seed or marker holds NaN where the image does not")
    return _as_pixels(image, conventions)


def check_values(filter: Filter, colours: Array, highest: float) -> None:
    """Warn about colours that seem to have the wrong range, and refuse unusable ones."""
    are_floats = colours.dtype.kind == "f"
    is_exempt = {
        "always": False,
        "of colours": is_grey(colours),
        "of whole numbers": are_floats and highest > 1,
        "never": True,
    }
    if not is_exempt[filter.needs_range]:
        checks.check_range(colours, highest)
    if filter.needs_finite and are_floats and np.isinf([colours.min(), colours.max()]).any():
        raise Refusal("an infinite value has no L*a*b*; expected finite colours")


def pixels_of(source: Prepared, conventions: Conventions) -> Pixels:
    """Return views of an image's channels, and of which pixels are visible."""
    image = source.image
    if conventions.alpha == "move" or not has_alpha(image):
        return _as_pixels(image, conventions, source.mask)
    alpha = image[..., -1]
    if source.mask is not None:
        return _as_pixels(image, conventions, source.mask & (alpha != 0))
    return _as_pixels(image, conventions, alpha if alpha.dtype == np.uint8 else alpha != 0)


def _as_pixels(image: Array, conventions: Conventions, visible: Array | None = None) -> Pixels:
    rgb = as_three(image)[..., ::-1] if conventions.bgr else as_three(image)
    if conventions.alpha == "move" and has_alpha(image):
        return Pixels(rgb, visible, image[..., -1])
    return Pixels(rgb, visible)


def write_result(
    filter: Filter,
    order: Order | None,
    conventions: Conventions,
    source: Prepared,
    inputs: Sequence[Pixels | FilteredSlice],
    out: Array,
) -> None:
    """Run the filter into ``out``, and then restore the image's alpha and its ignored floats."""
    original = source.original
    if not filter.gives_channels:
        filter.write(order, out, *inputs)
        if source.nans is not None and filter.gives == "values":
            out[source.nans] = np.nan
        return

    result = np.empty(out.shape, np.uint8) if out.dtype.kind == "b" else out
    target = _as_pixels(result, conventions)
    keeps_alpha = conventions.alpha == "keep" and has_alpha(original)
    if keeps_alpha and source.mask is None and result.dtype == np.uint8:
        target = replace(target, kept_alpha=result[..., -1])
    wrote_alpha = filter.write(order, target, *inputs)
    if keeps_alpha and not wrote_alpha:
        result[..., -1] = original[..., -1]
    if source.mask is not None and source.image is not original:
        restored = ~source.mask if filter.gives == "colours" else source.nans
        if restored is not None:
            result[restored] = original[restored]
    if result is not out:
        out[...] = result > 127
