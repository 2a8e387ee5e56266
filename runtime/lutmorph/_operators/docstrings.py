"""The parts of docstrings that operators share, so that each one's help stands alone."""

import inspect
import re
from collections.abc import Callable
from typing import TypeVar

Function = TypeVar("Function", bound=Callable[..., object])

_PARAMETERS = """\
image : (..., H, W, 3) array of uint8, uint16 or float
    Or 4 channels with alpha, or grey as (H, W). Leading axes are a batch. Floats run from
    0 to 1. A Dask array gives a lazy result, unless the operator needs the whole image.
footprint : 2-D mask, int or (rows, columns), optional
    Or scikit-image's decomposed sequence. Its origin is at ``shape // 2``. The default is
    a 5x5 square.
order : Table, DLES, LES, Marginal or WhiteDistance
    A table comes from ``lutmorph.load`` or ``lutgen.table``.
iterations : int
    Repeat each erosion and dilation, as OpenCV does: with 2, an opening erodes twice and
    then dilates twice.
residue : {"delta-e", "rank", "channels"}
    ΔE*ab, the difference of ranks as a share of all, or that of each channel.
area_threshold : int
    Regions of fewer pixels go.
connectivity : {4, 8}
    How many neighbours a pixel has.
above : int, optional
    Take the ranks above this. The default is a learned table's own ``threshold``.
out : array, optional
    Where to write. It may be the image.
bgr : bool
    The channels are blue first, as OpenCV's.
mask : (H, W) bool array, optional
    Pixels outside it take no part and do not change. Nor do those of alpha 0, those with
    NaN, and the masked ones of a ``numpy.ma`` array.
mode : {"ignore", "nearest", "reflect", "wrap"}
    What lies outside the image: nothing, or as in ``scipy.ndimage``.
channel_axis : int or None
    1 for (batch, 3, H, W), and None for a stack of grey images.
alpha : {"keep", "move"}
    With "move", alpha is the first key and travels with its colour.
"""
_PARTS = {
    "{colours}": "array like ``image``\n    Each of its colours is one of the image's.",
    "{differences}": (
        '(H, W) float32 array\n    With ``residue="channels"``, an array like ``image``.'
    ),
    "{row}": """\
>>> import lutmorph, numpy as np
>>> order = lutmorph.WhiteDistance()  # or a table; here gold is higher than navy
>>> navy, gold = [0, 0, 90], [255, 200, 0]
>>> image = np.uint8([[navy, navy, gold, navy, navy, navy, gold, gold, gold, navy, gold]])
>>> image[0, :, 0].tolist()
[0, 0, 255, 0, 0, 0, 255, 255, 255, 0, 255]""",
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
    start, heading, end = inspect.cleandoc(function.__doc__).partition("Returns\n---")
    summary, _, own = start.partition(_HEADING)
    entries = _SHARED | _entries(own)
    listed = "\n".join(entries[name] for name in inspect.signature(function).parameters)
    text = f"{summary}{_HEADING}{listed}\n\n{heading}{end}"
    for name, part in _PARTS.items():
        text = text.replace(name, part)
    function.__doc__ = text
    return function
