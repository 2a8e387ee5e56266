"""Colour morphology by table look-up. The names in ``__all__`` are the whole interface."""

from ._footprints import diamond, disk, line, rectangle, square
from ._format import TableError
from ._gamut import Gamut
from ._native import isa
from ._operators import (
    alternating_sequential,
    area_closing,
    area_opening,
    black_tophat,
    chain,
    closing,
    closing_by_reconstruction,
    dilation,
    erosion,
    gradient,
    median,
    opening,
    opening_by_reconstruction,
    percentile,
    reconstruction,
    toggle_contrast,
    white_tophat,
)
from ._orders import DLES, LES, Marginal, Order, WhiteDistance
from ._table import Table, load
from ._vector_operators import levelling, vector_median

__version__ = "0.1.0"

__all__ = [
    "DLES",
    "LES",
    "Gamut",
    "Marginal",
    "Order",
    "Table",
    "TableError",
    "WhiteDistance",
    "alternating_sequential",
    "area_closing",
    "area_opening",
    "black_tophat",
    "chain",
    "closing",
    "closing_by_reconstruction",
    "diamond",
    "dilation",
    "disk",
    "erosion",
    "gradient",
    "isa",
    "levelling",
    "line",
    "load",
    "median",
    "opening",
    "opening_by_reconstruction",
    "percentile",
    "reconstruction",
    "rectangle",
    "square",
    "toggle_contrast",
    "vector_median",
    "white_tophat",
]
