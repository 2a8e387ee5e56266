"""Mathematical morphology for colour images, by table lookup.

An *order* says which of any two colours is higher, and a *table* stores the resulting *rank* of
every 8-bit colour. Most operators look up the ranks of an image, filter them as a greyscale image
with a *footprint* (structuring element), and look the colours back up, so no new colours appear.
Get a table from `load` or ``lutgen.table``, and pass it to an operator as ``order=``.

The names in ``__all__`` are the whole public interface.
"""

from . import _pickles
from ._base.footprints import ball, diamond, disk, line, rectangle, square
from ._base.native import isa
from ._base.notices import Notice
from ._operators.chain import chain
from ._operators.connected import (
    area_closing,
    area_opening,
    closing_by_reconstruction,
    opening_by_reconstruction,
    reconstruction,
)
from ._operators.levels import stretch
from ._operators.ranks import rank_colours
from ._operators.repair import fill, remove, select, sieve
from ._operators.residues import black_tophat, gradient, white_tophat
from ._operators.vectors import despeckle, levelling, vector_median
from ._operators.windows import (
    alternating_sequential,
    closing,
    dilation,
    erosion,
    median,
    opening,
    percentile,
    toggle_contrast,
)
from ._tables.gamut import Gamut
from ._tables.hdf5_file import TableError
from ._tables.loading import load
from ._tables.orders import DLES, LES, Marginal, Order, WhiteDistance
from ._tables.table import Table

__version__ = "0.3.0"
_pickles.keep_loading(globals())

__all__ = [
    "DLES",
    "LES",
    "Gamut",
    "Marginal",
    "Notice",
    "Order",
    "Table",
    "TableError",
    "WhiteDistance",
    "alternating_sequential",
    "area_closing",
    "area_opening",
    "ball",
    "black_tophat",
    "chain",
    "closing",
    "closing_by_reconstruction",
    "despeckle",
    "diamond",
    "dilation",
    "disk",
    "erosion",
    "fill",
    "gradient",
    "isa",
    "levelling",
    "line",
    "load",
    "median",
    "opening",
    "opening_by_reconstruction",
    "percentile",
    "rank_colours",
    "reconstruction",
    "rectangle",
    "remove",
    "select",
    "sieve",
    "square",
    "stretch",
    "toggle_contrast",
    "vector_median",
    "white_tophat",
]
