"""Check the arrays that a caller passes, and apply a filter to each image or volume in them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.errors import Refusal
from .._base.notices import notice
from .._base.pixels import Array, DType, Mask
from .._filters.borders import MODES
from .._filters.slices import depth_reach
from .._tables.orders import Marginal, Order
from . import chunks, one_image
from .axes import channel_axis_of, channels_back, channels_last
from .one_image import Conventions, Filter, has_alpha, is_grey
from .volumes import filter_volume


def apply(
    filter: Filter,
    order: Order | None,
    image: ArrayLike,
    conventions: Conventions,
    others: Mapping[str, ArrayLike] | None = None,
) -> Array:
    """Return the filtered image, in the layout that it came in.

    ``others`` are further images of the same shape, such as a seed, by their parameters' names.
    """
    _check_conventions(filter, conventions)
    others = others or {}
    if filter.reach is None:
        reason = f"{filter.name} reaches across the whole image"
        chunks.refuse(image, *others.values(), reason=reason)
    array = chunks.as_lazy(image) if chunks.is_lazy(image) else checks.to_array(image)
    axis = channel_axis_of(array, conventions.channel_axis)
    stack = channels_last(array, axis)
    _check_stack(filter, stack, array.shape)
    mask = _checked_mask(conventions.mask, stack.shape[:-1], filter.ndim)
    if is_grey(stack) and isinstance(order, Marginal):
        order = Marginal()  # a grey image has no channels to choose from

    if chunks.is_lazy(array):
        result = _filter_lazily(filter, order, conventions, stack, mask)
        return channels_back(result, axis) if filter.gives_channels else result

    shape = array.shape if filter.gives_channels else stack.shape[:-1]
    dtype = _result_type(filter, stack.dtype)
    out = np.empty(shape, dtype) if conventions.out is None else conventions.out
    checks.check_out(out, shape, dtype)
    other_stacks = [_like(stack, other, name, conventions) for name, other in others.items()]
    target = channels_last(np.asarray(out), axis) if filter.gives_channels else np.asarray(out)
    if stack.size:
        mask = None if mask is None else _apart_from(target, np.asarray(mask))
        if filter.volume_steps:
            _filter_volumes(filter, order, conventions, stack, mask, target)
        else:
            _filter_images(filter, order, conventions, [stack, *other_stacks], mask, target)
    return _masked_like(array, stack, out)


def _filter_images(
    filter: Filter,
    order: Order | None,
    conventions: Conventions,
    stacks: list[Array],
    mask: Array | None,
    out: Array,
) -> None:
    """Filter each image of the first stack. Any other stack holds its seeds or markers."""
    stack, *others = (_apart_from(out, one) for one in stacks)
    marks = None
    if filter.takes_marks:
        marks = _transparent(stack) if mask is None else mask.astype(bool, copy=False)
        mask = None
    for index in np.ndindex(stack.shape[:-3]):
        source = one_image.prepare(filter, stack[index], None if mask is None else mask[index])
        inputs = [one_image.pixels_of(source, conventions)]
        inputs += [one_image.other_pixels(other[index], source, conventions) for other in others]
        one_image.check_values(filter, one_image.without_alpha(source.image), source.highest)
        own_filter = filter
        if marks is not None:
            own_filter = replace(filter, write=partial(filter.write, marks=marks[index]))
        one_image.write_result(own_filter, order, conventions, source, inputs, out[index])


def _filter_volumes(
    filter: Filter,
    order: Order | None,
    conventions: Conventions,
    stack: Array,
    mask: Array | None,
    out: Array,
) -> None:
    """Filter each volume of a stack. Filtering in place needs no copy of it."""
    assert order is not None
    same_strides = stack.strides[:-1] == out.strides[: stack.ndim - 1]
    if not (same_strides and stack.ctypes.data == out.ctypes.data):
        stack = _apart_from(out, stack)
    for index in np.ndindex(stack.shape[:-4]):
        own_mask = None if mask is None else mask[index]
        filter_volume(filter, order, conventions, stack[index], own_mask, out[index])


def _filter_lazily(
    filter: Filter, order: Order | None, conventions: Conventions, stack: Array, mask: Array | None
) -> Array:
    if conventions.out is not None:
        raise Refusal("a Dask array gives a lazy result, so out= cannot be used")
    assert filter.reach is not None
    reach: tuple[int, ...] = filter.reach
    if filter.volume_steps:
        reach = (max(map(depth_reach, filter.volume_steps)), *reach)
    return chunks.overlap(
        partial(_filter_chunk, filter, conventions._replace(mask=None)),
        stack,
        mask,
        order,
        reach,
        conventions.mode == "wrap",
        _result_type(filter, stack.dtype),
        stack.shape[-1] if filter.gives_channels else None,
    )


def _filter_chunk(
    filter: Filter,
    conventions: Conventions,
    chunk: Array,
    mask: Mask | None,
    order: Order | None,
    is_sample: bool,
) -> Array:
    with checks.warn_if_dark(is_sample):
        return apply(filter, order, chunk, conventions._replace(mask=mask, channel_axis=-1))


def _check_conventions(filter: Filter, conventions: Conventions) -> None:
    if conventions.mode not in MODES:
        raise Refusal(f"expected a mode among {', '.join(MODES)}; got {conventions.mode!r}")
    if conventions.mode == "wrap" and filter.reach is None and not filter.wraps:
        raise Refusal(f"{filter.name} follows regions, which cannot wrap around the image")
    if conventions.alpha not in ("keep", "move"):
        raise Refusal(f"expected alpha to be 'keep' or 'move'; got {conventions.alpha!r}")
    if conventions.alpha == "move" and not filter.moves_alpha:
        raise Refusal(
            f"{filter.name} compares colours without their alpha, so it cannot move alpha"
        )


def _check_stack(filter: Filter, stack: Array, shape: tuple[int, ...]) -> None:
    """Refuse a stack of the wrong type, or with too few axes. ``shape`` is the caller's."""
    if stack.dtype.kind not in ("biuf" if filter.only_copies else "b"):
        checks.check_type(stack.dtype, "image")
    if stack.ndim - 1 < filter.ndim:
        raise Refusal(
            "a 3-D footprint needs a volume of shape (depth, height, width, channels), or a grey "
            f"volume with channel_axis=None; got a single image of shape {shape}"
        )


def _checked_mask(mask: ArrayLike | None, shape: tuple[int, ...], ndim: int) -> Array | None:
    """Broadcast the mask of one image, of one volume or of the whole stack to ``shape``."""
    if mask is None:
        return None
    array = chunks.as_lazy(mask) if chunks.is_lazy(mask) else np.asarray(checks.to_array(mask))
    if array.shape not in (shape, shape[-ndim:], shape[-2:]) or array.dtype.kind not in "biuf":
        raise Refusal(
            f"expected the mask to be a bool array of shape {shape[-ndim:]}; "
            f"got {array.dtype} {array.shape}"
        )
    return np.broadcast_to(array, shape)


def _result_type(filter: Filter, dtype: DType) -> DType:
    if filter.gives == "values":
        return np.dtype(np.float32)
    return np.dtype(bool) if filter.gives == "mask" else dtype.newbyteorder("=")


def _like(stack: Array, other: ArrayLike, name: str, conventions: Conventions) -> Array:
    """Return a seed or a marker with its channels last, if it matches the image."""
    array = np.asarray(checks.to_array(other))
    other_stack = channels_last(array, channel_axis_of(array, conventions.channel_axis))
    if other_stack.shape[:-1] != stack.shape[:-1] or other_stack.dtype.type != stack.dtype.type:
        raise Refusal(
            f"expected the {name} to have the image's size and type, "
            f"{stack.dtype} {stack.shape[:-1]}; got {other_stack.dtype} {other_stack.shape[:-1]}"
        )
    if conventions.alpha == "move" and has_alpha(stack) and not has_alpha(other_stack):
        raise Refusal(f"with alpha='move', the {name} needs an alpha channel as the image has")
    return other_stack


def _apart_from(out: Array, array: Array) -> Array:
    """Return an input, or a copy of it if writing to ``out`` could change it."""
    return array.copy() if np.may_share_memory(array, out) else array


def _masked_like(array: Array, stack: Array, out: Array) -> Array:
    """Give the result the input's mask, if the input is a masked array."""
    if not isinstance(array, np.ma.MaskedArray):
        return out
    if out.shape == array.shape:
        fill_value = array.fill_value if out.dtype == array.dtype else None
        return np.ma.MaskedArray(out, np.ma.getmaskarray(array).copy(), fill_value=fill_value)
    return np.ma.MaskedArray(out, np.ma.getmaskarray(stack).any(axis=-1))


def _transparent(stack: Array) -> Mask:
    if has_alpha(stack):
        return np.asarray(stack)[..., -1] == 0
    notice("with no mask and no alpha there are no holes to fill; nothing has changed")
    return np.zeros(stack.shape[:-1], bool)
