"""Count what `select` or `remove` took, and write the counts as CSV."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lutgen.errors import notice
from lutgen.files import write_text
from lutgen.images.details import RESOLUTION, SCALE, SCREEN_DOTS, Details, Resolution, Scale
from lutgen.pipeline.pipes import PIPE
from lutmorph.internal import Array

_NEARLY_NONE, _NEARLY_ALL = 1e-4, 0.95
_BAND_PIXELS = 1 << 23


class Selection(NamedTuple):
    taken: Array
    counted: Array | None  # the pixels that take part, unless all do


class Row(NamedTuple):
    """Its fields are the columns."""

    file: str
    frame: int
    pixels: int
    selected: int
    share: str
    objects: int
    area: str
    unit: str


def _scale(details: Details) -> Scale | None:
    scale = details.get(SCALE)
    dots = details.get(RESOLUTION)
    if SCALE in details:
        return scale if isinstance(scale, Scale) else None
    if isinstance(dots, Resolution) and dots.per_inch and round(dots.x) not in SCREEN_DOTS:
        return Scale(1 / (dots.x * dots.y), "in")
    return None


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts as a formula does."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


class Tally:
    """Of one frame, whose rows may come in several bands. Objects need a ``connectivity``."""

    def __init__(self, connectivity: int | None) -> None:
        self.pixels = 0
        self.selected = 0
        self.objects = 0
        self._connectivity = connectivity
        self._last_row: Array | None = None  # numbered by the objects that its pixels are of

    def add(self, selection: Selection) -> None:
        taken, counted = selection
        self.pixels += taken.size if counted is None else int(np.count_nonzero(counted))
        self.selected += int(np.count_nonzero(taken))
        rows = max(_BAND_PIXELS // taken.shape[1], 1)
        for top in range(0, len(taken), rows) if self._connectivity else []:
            self._count_objects(taken[top : top + rows])

    def _count_objects(self, band: Array) -> None:
        from scipy import ndimage

        shape = ndimage.generate_binary_structure(2, 2 if self._connectivity == 8 else 1)
        above = self._last_row
        if above is None:
            labels, self.objects = ndimage.label(band, shape)
            self._last_row = labels[-1]
            return
        from scipy.sparse import coo_array, csgraph

        # The last row is labelled again with this band, and each of its pixels joins two labels.
        labels, count = ndimage.label(np.vstack([above > 0, band]), shape)
        earlier, places = np.unique(above[above > 0], return_inverse=True)
        ends = labels[0][above > 0], places + count + 1
        size = count + 1 + len(earlier)
        links = coo_array((np.ones(len(places), bool), ends), (size, size))
        groups, group_of = csgraph.connected_components(links, directed=False)
        self.objects += groups - 1 - len(earlier)
        self._last_row = np.where(labels[-1] > 0, group_of[labels[-1]] + 1, 0)

    @property
    def share(self) -> float:
        return self.selected / max(self.pixels, 1)

    def said(self, label: str, operator: str) -> str:
        """The line that tells of it, after a notice if that is due."""
        if not _NEARLY_NONE <= self.share <= _NEARLY_ALL:
            amount = "all" if self.share > _NEARLY_ALL else "none"
            notice(
                f"{label}: {operator} took nearly {amount} of the image; "
                "check that the examples show both classes as they look here"
            )
        return f"{label}: {operator} took {self.share:.2%} of {self.pixels:,} pixels"

    def row(self, source: Path, frame: int, details: Details) -> Row:
        scale = _scale(details)
        return Row(
            file=_as_text(
                "stdin" if source.parent.name.startswith("lutgen-pipe-") else str(source)
            ),
            frame=frame,
            pixels=self.pixels,
            selected=self.selected,
            share=f"{self.share:.6f}",
            objects=self.objects,
            area=f"{self.selected * scale.area:.10g}" if scale else "",
            unit=_as_text(f"{scale.unit}^2") if scale else "",
        )


def write_rows(path: Path, rows: Iterable[object]) -> None:
    text = io.StringIO()
    csv.writer(text).writerows([Row._fields, *(row for row in rows if isinstance(row, Row))])
    if path == Path(PIPE):
        lines = text.getvalue().replace("\r\n", "\n")
        print(lines.encode(errors="backslashreplace").decode(), end="", flush=True)
    else:
        write_text(path, text.getvalue())
