"""Turn a colour image into a rank image, on which other libraries' greyscale filters work."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import chunks
from .._arrays.axes import channel_axis_of, channels_last
from .._arrays.one_image import has_alpha
from .._base import checks
from .._base.errors import Refusal
from .._base.pixels import Array, Pixels, as_three
from .._filters.dense_ranks import dense_ranks
from .._tables.orders import Order, TotalOrder
from .filters import checked_total_order


def rank_colours(
    image: ArrayLike,
    *,
    order: Order | None = None,
    bgr: bool = False,
    channel_axis: int | None = -1,
) -> tuple[Array, Array]:
    """Replace each colour by its rank among the image's own colours, and return their palette.

    This lets a greyscale filter from any library work on colour. If the filter only selects
    among the values of its input, as morphological filters do, then ``palette[filter(ranks)]``
    holds only colours of the image.

    Parameters
    ----------
    image : (..., 3) array of uint8, uint16, float or bool
        An image, a volume, a batch or a list of colours. A fourth channel is alpha, which stays
        with its colour and breaks ties between equal colours. A 2-D array is a grey image,
        unless it has 3 or 4 columns, in which case it is a list of colours. NaN is an error, and
        so are masked pixels.
    order : Table, WhiteDistance, or the result of ``lutgen.exact``
        The total order that sorts the colours. Required. `DLES`, `LES` and `Marginal` are not
        total orders, so they cannot be used.
    bgr : bool
        Whether the channels are in OpenCV's order, with blue first. The palette then is too.
    channel_axis : int or None
        The axis that holds the channels, or None for a grey array of any shape.

    Returns
    -------
    ranks : int32 array
        The rank of each pixel, in the shape of ``image`` without its channel axis. Ranks count
        from 0 with no gaps.
    palette : (n, channels) array, or (n,) for a grey image
        The image's distinct colours from lowest to highest, in the image's type.
        ``palette[ranks]`` equals the image, with its channels last.

    Notes
    -----
    A difference of ranks is not a colour difference. Ranks from separate calls cannot be
    compared either, so stack images that need to share a palette and rank them in one call.

    Examples
    --------
    >>> import lutgen, lutmorph, numpy as np
    >>> from scipy import ndimage
    >>> grey, pink, red = [128, 128, 128], [200, 130, 130], [255, 0, 0]
    >>> image = np.uint8([[grey, grey, pink], [red, grey, grey]])
    >>> ranks, palette = lutmorph.rank_colours(image, order=lutgen.table())
    >>> ranks
    array([[0, 0, 1],
           [2, 0, 0]], dtype=int32)
    >>> palette.tolist() == [grey, pink, red]
    True
    >>> dilated = palette[ndimage.maximum_filter(ranks, 3)]
    >>> dilated.tolist() == [[red, red, pink], [red, red, pink]]
    True
    """
    total_order = checked_total_order(order, "rank_colours")
    chunks.refuse(image, reason="rank_colours needs all of the image's colours")
    array = checks.to_array(image)
    if np.ma.is_masked(array):
        raise Refusal("masked pixels have no rank; give them a colour first, with image.filled()")
    array = checks.in_native_order(np.asarray(array))
    if array.dtype != bool:
        checks.check_type(array.dtype, "image")
    axis = _channel_axis(array, channel_axis)
    stack = channels_last(array, axis)

    if stack.size:
        width = stack.shape[-2] if stack.ndim > 1 else 1
        ranks, palette = _rank_image(stack.reshape(-1, width, stack.shape[-1]), total_order, bgr)
    else:
        ranks, palette = np.empty(0, np.int32), np.empty((0, stack.shape[-1]), stack.dtype)
    return ranks.reshape(stack.shape[:-1]), palette[:, 0] if axis is None else palette


def _channel_axis(array: Array, axis: int | None) -> int | None:
    """Return the channel axis as the operators do, but also accept a colour or a list of them."""
    if axis is None:
        return None
    axis = checks.whole_number(axis, "channel_axis")
    if array.ndim <= 2 and -array.ndim <= axis < array.ndim and array.shape[axis] in (3, 4):
        return axis
    if array.ndim < 2 and axis == -1:
        return None
    return channel_axis_of(array, axis)


def _rank_image(image: Array, order: TotalOrder, bgr: bool) -> tuple[Array, Array]:
    """Return the ranks and the palette of a non-empty (height, width, 1 to 4) array."""
    if image.dtype == bool:
        ranks, palette = _rank_image(image * np.uint8(255), order, bgr)
        return ranks, palette > 0
    highest = float(image.max()) if image.dtype.kind == "f" else 0
    if np.isnan(highest):
        raise Refusal("the image holds NaN, which has no rank; replace it, as with np.nan_to_num")
    channels = image.shape[-1]
    if channels >= 3:
        checks.check_range(image[..., :3], highest)

    channel_order = slice(None, None, -1 if bgr else 1)
    alpha = image[..., -1] if has_alpha(image) else None
    ranks, colours = dense_ranks(Pixels(as_three(image)[..., channel_order], alpha=alpha), order)
    palette = np.empty((*colours.shape, channels), image.dtype)
    palette_alpha = None if alpha is None else palette[..., -1]
    Pixels(as_three(palette)[..., channel_order], alpha=palette_alpha).assign(colours)
    return ranks, palette[0]
