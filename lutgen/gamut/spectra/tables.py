"""Find the tables of wavelengths in a text, among headers and footers that hold numbers too."""

import unicodedata

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut.spectra import units
from lutgen.gamut.spectra.candidates import Candidate
from lutgen.gamut.spectra.cells import (
    FEWEST_ROWS,
    Row,
    is_number,
    rough_value,
    splits_of,
    values_of,
)
from lutgen.gamut.spectra.layout import Layout, layout_of
from lutmorph.internal import Array

# Of a longer header, only so many lines at each end are searched for words.
_HEADER_LINES = 100


def _without_readings(rows: list[Row], run: slice, place: int) -> slice:
    """Drop a first or last line that belongs to the header or footer, such as ``360 830``.

    Such a line breaks the table's even step, and does not resemble its other rows.
    """
    keys = [rough_value(row.cell(place)) for row in rows[run]]
    steps = np.diff(keys)
    inner = rows[run][1:-1]
    if not np.allclose(steps[1:-1], steps[1]):
        return run
    highest = np.fmax.reduce([rough_value(row.cell(place + 1)) for row in inner])

    def is_reading(row: Row, step: float) -> bool:
        is_alike = row.numbers == inner[0].numbers and rough_value(row.cell(place + 1)) <= highest
        return not np.isclose(step, steps[1]) and not (is_alike and step * steps[1] > 0)

    first = run.start + is_reading(rows[run.start], steps[0])
    return slice(first, run.stop - is_reading(rows[run.stop - 1], steps[-1]))


def _columns(body: list[Row], titles: Row, delimiter: str) -> dict[int, Array]:
    columns = {}
    for place in range(max(len(row.cells) for row in body)):
        cells = [row.cell(place) for row in body]
        if sum(map(is_number, cells)) > len(cells) / 2:
            columns[place] = values_of(body, place, delimiter)
        elif delimiter == "," and place >= len(titles.cells) and any(map(str.isdecimal, cells)):
            raise Refusal(
                "commas seem to separate both the columns and the decimals; use semicolons"
            )
    return columns


def _candidates(
    body: list[Row], place: int, titles: Row, header: list[str], delimiter: str
) -> list[Candidate]:
    columns = _columns(body, titles, delimiter)
    wavelengths = units.in_nanometres(columns.pop(place), header)
    if wavelengths is None:
        return []
    found = []
    header = header[:_HEADER_LINES] + header[_HEADER_LINES:][-_HEADER_LINES:]
    for column, values in columns.items():
        is_counter = column < place and (np.diff(values) == 1).all()
        if not is_counter:
            title = titles.cell(column)
            # Spaces split a title into words, which then no longer stand over their column.
            about = " ".join(titles.cells) if len(columns) == 1 and not titles.numbers else title
            in_photons = units.counts_photons(about, header)
            surface = units.surface_quantity(title if delimiter != " " else "", header)
            line = body[0].line
            found.append(
                Candidate(wavelengths, values, column + 1, title, line, in_photons, surface)
            )
    if not found:
        raise Refusal("found wavelengths but no values")
    return found


def _of_layout(layout: Layout, lines: list[str], delimiter: str) -> list[Candidate]:
    rows, place, runs, _ = layout
    found: list[Candidate] = []
    last_line = 0
    for rough in runs:
        run = _without_readings(rows, rough, place)
        body = rows[run]
        header = [line for line in lines[last_line : body[0].line - 1] if line.strip()]
        titles = rows[run.start - 1] if run.start else Row(0, [])
        found += _candidates(body, place, titles, header, delimiter)
        last_line = body[-1].line
    return found


def candidates_of(text: str) -> tuple[list[Candidate], str, str]:
    """Return every spectrum in a text, the delimiter, and whether each is a column or a row."""
    text = unicodedata.normalize("NFKC", text.replace("\0", "")).replace("\u2212", "-")
    lines = text.split("\n")
    data: list[Row] = []
    for rows, delimiter in splits_of(lines):
        layout = layout_of(rows)
        found = _of_layout(layout, lines, delimiter) if layout else []
        if layout and found:
            return found, delimiter, "row" if layout.is_transposed else "column"
        data = max(data, [row for row in rows if row.numbers >= 2], key=len)
    if len(data) < FEWEST_ROWS:
        raise Refusal("found no table of wavelengths and values")
    first_column = np.array([rough_value(row.cell(0)) for row in data[len(data) // 8 :]])
    raise units.refusal(lines[: data[0].line], first_column)
