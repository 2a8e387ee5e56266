"""Where arrays come in.

It takes axes, batches, greys, alpha, masks, NaN and Dask arrays as callers hold them, and hands
each filter one plain image at a time.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial, reduce

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.errors import Refusal
from .._base.notices import notice
from .._base.pixels import Array, DType, Mask
from .._filters.borders import MODES
from .._tables.orders import Order
from . import chunks
from .axes import channel_axis_of, channels_back, channels_last
from .one_image import Conventions, Filter, filter_image, has_alpha


def apply(
    filter: Filter,
    order: Order | None,
    image: ArrayLike,
    given: Conventions,
    others: Mapping[str, ArrayLike] | None = None,
) -> Array:
    """``others`` are more images of the same shape, by their names."""
    _check_conventions(filter, given)
    others = others or {}
    if filter.reach is None:
        reason = f"{filter.name} reaches across the whole image"
        chunks.refuse(image, *others.values(), reason=reason)
    array = chunks.as_lazy(image) if chunks.is_lazy(image) else checks.from_any(image)
    axis = channel_axis_of(array, given.channel_axis)
    stack = channels_last(array, axis)
    any_kind_of = "biuf" if filter.only_copies else "b"
    if stack.dtype.kind not in any_kind_of:
        checks.check_type(stack.dtype, "image")
    mask = _checked_mask(given.mask, stack.shape[:-1])
    dtype = _result_type(filter, stack.dtype)
    has_channels = filter.gives_channels

    if chunks.is_lazy(array):
        if given.out is not None:
            raise Refusal("a Dask array gives a lazy result, so out= cannot be used")
        assert filter.reach is not None
        function = partial(_filter_chunk, filter, given._replace(mask=None))
        channels = stack.shape[-1] if has_channels else None
        result = chunks.overlap(
            function, stack, mask, order, filter.reach, given.mode == "wrap", dtype, channels
        )
        return channels_back(result, axis) if has_channels else result

    shape = array.shape if has_channels else stack.shape[:-1]
    out = np.empty(shape, dtype) if given.out is None else given.out
    checks.check_out(out, shape, dtype)
    stacks = [stack] + [_like(stack, other, name, given) for name, other in others.items()]
    target = np.asarray(out)
    if has_channels:
        target = channels_last(target, axis)
    _filter_stack(filter, order, given, stacks, mask, target)
    return _masked_like(array, stack, out)


def _check_conventions(filter: Filter, given: Conventions) -> None:
    if given.mode not in MODES:
        raise Refusal(f"expected a mode among {', '.join(MODES)}; got {given.mode!r}")
    if given.mode == "wrap" and filter.reach is None and not filter.wraps:
        raise Refusal(f"{filter.name} follows regions, which cannot wrap around the image")
    if given.alpha not in ("keep", "move"):
        raise Refusal(f"expected alpha to be 'keep' or 'move'; got {given.alpha!r}")
    if given.alpha == "move" and not filter.moves_alpha:
        raise Refusal(f"{filter.name} goes by colour alone, so it cannot move alpha")


def _checked_mask(mask: ArrayLike | None, shape: tuple[int, ...]) -> Mask | None:
    if mask is None:
        return None
    array = chunks.as_lazy(mask) if chunks.is_lazy(mask) else np.asarray(checks.from_any(mask))
    if array.shape not in (shape, shape[-2:]) or array.dtype.kind not in "biuf":
        raise Refusal(
            f"expected the mask to be a bool array of shape {shape[-2:]}; "
            f"got {array.dtype} {array.shape}"
        )
    return np.broadcast_to(array if array.dtype == bool else array != 0, shape)


def _result_type(filter: Filter, dtype: DType) -> DType:
    if filter.gives == "values":
        return np.dtype(np.float32)
    return np.dtype(bool) if filter.gives == "mask" else dtype.newbyteorder("=")


def _like(stack: Array, other: ArrayLike, name: str, given: Conventions) -> Array:
    array = np.asarray(checks.from_any(other))
    found = channels_last(array, channel_axis_of(array, given.channel_axis))
    if found.shape[:-1] != stack.shape[:-1] or found.dtype.type != stack.dtype.type:
        raise Refusal(
            f"expected the {name} to have the image's size and type, "
            f"{stack.dtype} {stack.shape[:-1]}; got {found.dtype} {found.shape[:-1]}"
        )
    if given.alpha == "move" and has_alpha(stack) and not has_alpha(found):
        raise Refusal(f"alpha moves, so the {name} needs alpha too")
    return found


def _masked_like(array: Array, stack: Array, out: Array) -> Array:
    if not isinstance(array, np.ma.MaskedArray):
        return out
    if out.shape == array.shape:
        fill_value = array.fill_value if out.dtype == array.dtype else None
        return np.ma.MaskedArray(out, np.ma.getmaskarray(array).copy(), fill_value=fill_value)
    return np.ma.MaskedArray(out, np.ma.getmaskarray(stack).any(axis=-1))


def _filter_chunk(
    filter: Filter,
    given: Conventions,
    chunk: Array,
    mask: Mask | None,
    order: Order | None,
    is_sample: bool,
) -> Array:
    with checks.judging_depth(is_sample):
        return apply(filter, order, chunk, given._replace(mask=mask, channel_axis=-1))


def _filter_stack(
    filter: Filter,
    order: Order | None,
    given: Conventions,
    stacks: list[Array],
    mask: Mask | None,
    out: Array,
) -> None:
    if not stacks[0].size:
        return
    if mask is not None:
        mask = np.asarray(mask)
        mask = mask.copy() if np.may_share_memory(mask, out) else mask
    marks = None
    if filter.takes_marks:
        marks = mask
        mask = None
        if marks is None:
            marks = _transparent(stacks[0])
    if np.ma.is_masked(stacks[0]):
        hidden = np.moveaxis(np.ma.getmaskarray(stacks[0]), -1, 0)
        unmasked = ~reduce(np.logical_or, hidden)
        mask = unmasked if mask is None else mask & unmasked
    stacks = [checks.in_native_order(np.asarray(stack)) for stack in stacks]
    stacks = [stack.copy() if np.may_share_memory(stack, out) else stack for stack in stacks]
    target = out
    if stacks[0].dtype.kind == "b":
        stacks = [stack * np.uint8(255) for stack in stacks]
        if filter.gives_channels:
            target = np.empty(out.shape, np.uint8)
    for index in np.ndindex(stacks[0].shape[:-3]):
        images = [stack[index] for stack in stacks]
        own_filter = filter
        if marks is not None:
            own_filter = replace(filter, write=partial(filter.write, marks=marks[index]))
        own_mask = None if mask is None else mask[index]
        filter_image(own_filter, order, given, images, own_mask, target[index])
    if target is not out:
        out[...] = target > 127


def _transparent(stack: Array) -> Mask:
    if has_alpha(stack):
        return np.asarray(stack)[..., -1] == 0
    notice("with no mask and no alpha there are no holes to fill; nothing has changed")
    return np.zeros(stack.shape[:-1], bool)
