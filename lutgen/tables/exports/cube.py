"""A grey 3D LUT of the ranks, for viewing an order in grading tools."""

from pathlib import Path

import numpy as np

from lutgen.errors import OptionError, notice
from lutgen.gamut.recipe import describe
from lutgen.tables.exports.common import SIZE_RULE, ExportFormat, check_full, warn_of_lost_threshold
from lutmorph import Table
from lutmorph.internal import COLOURS, replacing

_DEFAULT_SIZE = 65
_MOST_FOR_OCIO = 129


def _header(table: Table, size: int) -> str:
    title = f"lutgen ranks: {table.recipe.get('order')}, {describe(table.recipe)}"
    title = "".join(c if " " <= c <= "~" and c not in '"#\\' else "_" for c in title)[:200]
    comment = "# Stretch first: the 2nd and 98th percentiles of a channel to 30 and 230.\n"
    return f'{comment if table.stretches else ""}TITLE "{title}"\nLUT_3D_SIZE {size}\n'


def write(table: Table, path: Path, size: int | None) -> Table:
    from scipy.ndimage import map_coordinates

    check_full(table, "cube")
    size = _DEFAULT_SIZE if size is None else size
    if not 2 <= size <= 256:
        raise OptionError(SIZE_RULE)
    if size > _MOST_FOR_OCIO:
        notice(f"OpenColorIO refuses a cube of more than {_MOST_FOR_OCIO} nodes a side")
    warn_of_lost_threshold(table, "cube")
    if table.stretches:
        notice("the table expects stretched images, which a cube can only say in a comment")
    # Most nodes lie between 8-bit values. Red varies fastest.
    nodes = np.indices((size,) * 3)[::-1] * 255 / (size - 1)
    greys = map_coordinates(table.rank, nodes, np.float64, order=1, mode="nearest") / (COLOURS - 1)
    with replacing(path) as file:
        file.write(_header(table, size).encode())
        for plane in greys:
            lines = (f"{grey:.8f} {grey:.8f} {grey:.8f}\n" for grey in plane.ravel().tolist())
            file.write("".join(lines).encode())
    return table


FORMAT = ExportFormat("cube", ".cube", rb'(#[^\n]*\n)?TITLE "lutgen ranks', write)
