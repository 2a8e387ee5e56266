"""Insert the text that operators' docstrings share, so that each one's help is complete."""

import inspect
import re
from collections.abc import Callable
from typing import TypeVar

Function = TypeVar("Function", bound=Callable[..., object])

_FOOTPRINT = """\
    The structuring element: the shape of the neighbourhood, or window, around each pixel.
    Give a mask such as ``disk(3)``, the size of a square or a rectangle, or a decomposed
    footprint from scikit-image. Its origin is at ``shape // 2``. The default is a 5x5 square."""
_PARAMETERS = f"""\
image : (..., H, W, 3) array of uint8, uint16 or float
    The input image. It may have a fourth channel for alpha, or be grey with shape (H, W).
    Leading axes are a batch, and floats run from 0 to 1. A Dask array gives a lazy result,
    unless the operator needs the whole image.
footprint : 2-D mask, int or (rows, columns), optional
{_FOOTPRINT}
order : Table, DLES, LES, Marginal or WhiteDistance
    The order that decides which of two colours is higher. Required. It is usually a table,
    from ``lutgen.table`` or ``lutmorph.load``.
iterations : int
    How many times to repeat each erosion and dilation, as in OpenCV: with 2, an opening
    erodes twice and then dilates twice.
residue : {{"delta-e", "rank", "channels"}}
    How to measure the difference between two colours: as their distance ΔE in L*a*b*, as the
    difference of their ranks divided by the number of colours, or in each channel separately.
area_threshold : int
    Regions with fewer pixels than this are removed.
connectivity : {{4, 8}}
    The number of neighbours of a pixel. With 8, pixels that touch diagonally are connected.
above : int, optional
    Select the colours whose rank is above this. The default is a learned table's ``threshold``.
out : array, optional
    The array to write the result to, which may be the image itself.
bgr : bool
    Whether the channels are in OpenCV's order, with blue first.
mask : (H, W) bool array, optional
    The pixels to filter. The others are ignored and do not change. The same holds for
    transparent pixels, pixels with NaN, and the masked pixels of a ``numpy.ma`` array.
mode : {{"ignore", "nearest", "reflect", "wrap"}}
    How to treat the image's border. With "ignore", a window holds only the pixels inside the
    image. The other modes extend the image as in ``scipy.ndimage``.
channel_axis : int or None
    The axis that holds the channels, such as 1 for (batch, 3, H, W). Use None for a stack of
    grey images.
alpha : {{"keep", "move"}}
    With "keep", the alpha channel is copied unchanged. With "move", pixels are compared by
    alpha first, and each alpha value moves with its colour.
"""
# Only the operators that also filter volumes have this form of the parameter.
_FOOTPRINT_IN_3D = f"""\
footprint : 2-D or 3-D mask, int or tuple of ints, optional
{_FOOTPRINT}
    A 3-D footprint, such as ``ball(2)`` or (depth, rows, columns), filters a volume or a video
    of shape (D, H, W, 3), whose ``mask`` may then have shape (D, H, W)."""
_SETUP = """\
>>> import lutgen, lutmorph, numpy as np
>>> table = lutgen.table(levels=8)  # in this order, red ranks above grey
>>> grey, red = [128, 128, 128], [255, 0, 0]
"""
_SHAPES = f"""{_SETUP}\
>>> shapes = np.array([[0, 0, 0, 0, 0, 0, 0, 0, 0],
...                    [0, 1, 1, 1, 0, 0, 0, 0, 0],
...                    [0, 1, 1, 1, 0, 0, 0, 1, 0],
...                    [0, 1, 1, 1, 0, 0, 0, 0, 0],
...                    [0, 0, 0, 0, 0, 0, 0, 0, 0]])
"""
_NOISY_EDGE = f"""{_SETUP}\
>>> is_red = np.array([[1, 1, 1, 1, 1, 0, 0, 0, 0, 0],
...                    [1, 1, 1, 1, 1, 0, 0, 0, 0, 0],
...                    [1, 1, 0, 1, 1, 0, 0, 1, 0, 0],
...                    [1, 1, 1, 1, 1, 0, 0, 0, 0, 0],
...                    [1, 1, 1, 1, 1, 0, 0, 0, 0, 0]])
>>> image = np.uint8([grey, red])[is_red]"""
_PARTS = {
    "{2-D or 3-D footprint}": _FOOTPRINT_IN_3D,
    "{colours}": (
        "array like ``image``\n"
        "    The filtered image. Only the orders `LES` and `Marginal` can give it new colours."
    ),
    "{own colours}": "array like ``image``\n    The filtered image, which has no new colours.",
    "{differences}": (
        "(..., H, W) float32 array\n"
        '    The difference at each pixel. With ``residue="channels"``, an array like ``image``.'
    ),
    "{noisy edge}": _NOISY_EDGE,
    "{red on grey}": _SHAPES + ">>> image = np.uint8([grey, red])[shapes]  # red shapes on grey",
    "{grey on red}": _SHAPES + ">>> image = np.uint8([red, grey])[shapes]  # grey shapes on red",
}
_HEADING = "Parameters\n----------\n"


def _entries(text: str) -> dict[str, str]:
    """Split a list of parameters into each one's lines, by its name."""
    return {found[1]: found[0] for found in re.finditer(r"(?m)^(\w+) : .*(\n    .*)*", text)}


_SHARED = _entries(_PARAMETERS)


def completed(function: Function) -> Function:
    """Add the shared parameters to those that a docstring lists, and fill in its ``{parts}``."""
    if function.__doc__ is None:  # under python -OO
        return function
    text = inspect.cleandoc(function.__doc__)
    for name, part in _PARTS.items():
        text = text.replace(name, part)
    start, heading, end = text.partition("Returns\n---")
    summary, _, own = start.partition(_HEADING)
    entries = _SHARED | _entries(own)
    listed = "\n".join(entries[name] for name in inspect.signature(function).parameters)
    function.__doc__ = f"{summary}{_HEADING}{listed}\n\n{heading}{end}"
    return function
