"""Select the pixels whose colours rank above a threshold."""

import numpy as np

from .._base import native
from .._base.native import view_of
from .._base.pixels import Array, Pixels
from .._base.threads import map_rows
from .._tables.orders import Order, SortingOrder
from .._tables.table import Table
from .keys import by_palette


def write_selected(above: int | None, order: Order, out: Array, pixels: Pixels) -> None:
    """Write the mask of pixels that rank ``above``, or else of the order's own foreground."""
    if not isinstance(order, Table) or above is None:
        assert isinstance(order, SortingOrder)
        coding = by_palette([pixels])
        assert coding.palette is not None
        plane = coding.planes[0]
        out[...] = order.foreground(coding.palette).take(plane.astype(int) - 1) & (plane > 0)
        return

    def fill(rows: slice) -> None:
        out[rows] = order._are_above(pixels.rgb[rows], above) & pixels[rows].visible_mask()

    if native.compiled() and pixels.rgb.dtype == np.uint8:
        views = view_of(pixels), view_of(out)
        native.call("lmi_select", order._lookup.structure, *views, int(above), cost=out.size)
    else:
        map_rows(fill, pixels.shape)
