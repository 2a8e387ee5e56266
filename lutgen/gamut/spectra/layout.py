"""Find the column or the row that holds the wavelengths. A title outweighs the numbers."""

from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut.spectra import units
from lutgen.gamut.spectra.cells import FEWEST_ROWS, Row, rough_value
from lutmorph.internal import Array


class Layout(NamedTuple):
    rows: list[Row]  # transposed, if the wavelengths ran across
    place: int  # the column of the wavelengths
    runs: list[slice]  # the rows of each table
    is_transposed: bool = False


def _runs(keys: Array) -> list[slice]:
    """Find the stretches in which a column rises or falls steadily, ignoring single bad lines."""
    direction = 1 if (np.diff(keys) > 0).sum() >= (np.diff(keys) < 0).sum() else -1

    def continues(last: int, row: int) -> bool:
        if row >= len(keys) or not keys[last] > 0:
            return False
        return bool(-0.1 <= direction * (keys[row] - keys[last]) / keys[last] <= 0.5)

    runs = []
    first = 0
    while first < len(keys):
        last = first
        while continues(last, last + 1) or (last > first and continues(last, last + 2)):
            last += 1 if continues(last, last + 1) else 2
        while last > first and direction * (keys[first + 1] - keys[first]) < 0:
            first += 1
        if last - first + 1 >= FEWEST_ROWS:
            runs.append(slice(first, last + 1))
        first = last + 1
    return runs


def _is_even(keys: Array) -> bool:
    """Tell whether steps are as regular as a spectrometer's, which a lamp's readings seldom are."""
    steps = np.abs(np.diff(keys[np.isfinite(keys)]))
    return bool(steps.max() < 1.5 * steps.min())


def _tables_in(keys: Array) -> list[slice]:
    """Find the stretches of a column that could be wavelengths."""
    found = []
    for run in _runs(keys) if units.could_span(keys) else []:
        is_most = run.stop - run.start > np.isfinite(keys).sum() / 3
        if units.spans(keys[run]) and (is_most or _is_even(keys[run][1:-1])):
            found.append(run)
    return found


def _down(rows: list[Row]) -> Layout | None:
    """Find wavelengths that run down a column."""
    data = [row for row in rows if row.numbers >= 2]
    if len(data) < FEWEST_ROWS:
        return None
    options = []
    for place in range(len(data[len(data) // 2].cells)):
        keys = np.array([rough_value(row.cell(place)) for row in rows])
        runs = [run for run in _tables_in(keys) if rows[run.start + 1].numbers >= 2]
        if not runs:
            continue
        titles = rows[runs[0].start - 1] if runs[0].start else Row(0, [])
        # Spaces split a title into words, which then no longer stand over their column.
        is_aligned = len(titles.cells) == len(rows[runs[0].start].cells)
        is_titled = is_aligned and units.names_wavelengths(titles.cell(place))
        length = sum(run.stop - run.start for run in runs)
        merit = is_titled, round(length / len(data), 1), _is_even(keys[runs[0]][1:-1]), -place
        options.append((merit, Layout(rows, place, runs)))
    return max(options, key=lambda option: option[0])[1] if options else None


def _across(rows: list[Row]) -> Layout | None:
    """Find wavelengths that run along a row, and transpose the table."""
    wide = [row for row in rows if row.numbers >= FEWEST_ROWS]
    titled = [row for row in wide if units.names_wavelengths(row.cell(0))]
    for row in [*titled[:1], *wide[:2]] if len(wide) > 1 else []:
        keys = np.array([rough_value(cell) for cell in row.cells])
        runs = _tables_in(keys)
        if runs and (len(wide) < FEWEST_ROWS or row in titled or _is_even(keys[runs[0]][1:-1])):
            own = [one for one in wide if one.numbers > 0.8 * row.numbers]
            columns = zip_longest(*(one.cells for one in own), fillvalue="")
            transposed = [Row(own[0].line, list(cells)) for cells in columns]
            return (
                Layout(transposed, own.index(row), runs, is_transposed=True)
                if len(own) > 1
                else None
            )
    return None


def layout_of(rows: list[Row]) -> Layout | None:
    """Find where the wavelengths are, or return None if no column and no row holds any."""
    across = _across(rows)
    if across is None:
        return _down(rows)
    # Under a row of wavelengths, only a column before the first of them could be another such.
    margin = across.runs[0].start
    down = _down([Row(row.line, row.cells[: margin + 1]) for row in rows])
    if down is None or down.place >= margin:
        return across
    keys = np.array([rough_value(row.cell(down.place)) for row in rows[down.runs[0]]])
    title = across.rows[down.place].cell(across.place)
    if title and not units.names_wavelengths(title):
        return across
    if _is_even(keys[1:-1]):
        raise Refusal("both a row and a column could hold the wavelengths; keep one spectrum")
    return across
