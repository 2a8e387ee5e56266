"""Find an array's channel axis, and move it to the end and back."""

import numpy as np

from .._base.checks import whole_number
from .._base.errors import Refusal
from .._base.pixels import Array


def channel_axis_of(array: Array, axis: int | None) -> int | None:
    """Return the checked channel axis of an image or a stack of images, or None if it is grey."""
    if array.ndim < 2:
        raise Refusal(f"expected an image of shape (height, width, 3); got {array.shape}")
    if axis is None:
        return None
    axis = whole_number(axis, "channel_axis")
    if array.ndim == 2 and axis == -1:
        return None
    if array.ndim == 2 or not -array.ndim <= axis < array.ndim:
        raise Refusal(f"channel_axis={axis} does not fit an image of shape {array.shape}")
    if not 1 <= array.shape[axis] <= 4:
        raise Refusal(
            f"expected an image of shape (height, width, 3), or 4 with alpha; got {array.shape}. "
            + _advice_on_axes(array.shape)
        )
    return axis


def _advice_on_axes(shape: tuple[int, ...]) -> str:
    """Suggest a channel axis that suits the shape. A wrong one would filter channels separately."""
    if shape[-1] in (3, 4):
        return "Leave channel_axis out, since the channels come last"
    if shape[-3] in (1, 3, 4):
        return f"Give channel_axis={len(shape) - 3} if the channels come before the rows"
    if len(shape) > 3 and shape[-4] in (1, 3, 4):
        return f"Give channel_axis={len(shape) - 4} if the channels come before the slices"
    return "Give channel_axis=None if this is a stack of grey images"


def channels_last(array: Array, axis: int | None) -> Array:
    """Return a view with the channels on the last axis. A grey array gets an axis of length 1."""
    return array[..., None] if axis is None else np.moveaxis(array, axis, -1)


def channels_back(stack: Array, axis: int | None) -> Array:
    """Return a view with the channels where they were before `channels_last`."""
    return stack[..., 0] if axis is None else np.moveaxis(stack, -1, axis)
