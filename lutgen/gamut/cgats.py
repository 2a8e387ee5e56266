"""Read the first table of a CGATS file, as instruments write it or as spreadsheets save it."""

import csv
import re
import unicodedata
from typing import NamedTuple

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut import column_titles
from lutgen.gamut.spectra.cells import Row, tidy_cell, values_of
from lutmorph.internal import Array

# A spreadsheet's errors also start with #, and must not make their row vanish.
_COMMENT = re.compile(r'[ \t"]*(?:#(?!DIV/0!|N/A|NAME\?|NUM!|REF!|VALUE!)|```)')
_WORD = re.compile(r'"[^"]*"|\S+')


class Sheet(NamedTuple):
    """A table whose cells are still text, with the header above it."""

    fields: list[str]  # in capitals
    rows: list[Row]
    delimiter: str
    header: list[str]  # the lines before the data

    def column(self, field: str) -> Array:
        """Return the numbers in the column of one field."""
        if self.fields.count(field) > 1:
            raise Refusal(f"two columns are titled {field}")
        return values_of(self.rows, self.fields.index(field), self.delimiter)

    def columns(self, *fields: str) -> Array | None:
        """Return those columns side by side, or None if any of them is missing."""
        if not set(fields) <= set(self.fields):
            return None
        return np.column_stack([self.column(field) for field in fields])

    @property
    def identifier(self) -> str:
        """The file's first word, such as CTI3."""
        return next(iter(_words(self.header[0])), "") if self.header else ""

    def keyword(self, name: str) -> str:
        """Return the first value of a keyword in the header, or an empty string."""
        return next(iter(self.values(name)), "")

    def values(self, name: str) -> list[str]:
        """Return the value on each line of the header that starts with a keyword."""
        pattern = re.compile(rf"(?i)[\s\"']*{name}(?:[\s,;|:=\"']+(.*))?")
        found = (pattern.fullmatch(line) for line in self.header)
        return [(one[1] or "").rstrip(" \t,;|\"'") for one in found if one]


def _words(line: str) -> list[str]:
    """Split a line into words in capitals, whichever delimiter it uses."""
    return re.findall(r"[^\s,;|\"']+", line.upper())


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.strip().rstrip(",;|\t")
        if re.fullmatch(r'"(?:[^"]|"")*"', line):  # a spreadsheet took the line for one cell
            line = line[1:-1].replace('""', '"')
        parts = _WORD.findall(line)
    else:
        parts = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [tidy_cell(part) for part in parts]


def _rows(lines: list[tuple[int, str]], width: int) -> tuple[list[Row], str]:
    """Split the data by the delimiter that gives each line as many cells as there are fields."""
    nearest: list[Row] = []
    for delimiter in (one for one in "\t;|, " if one == " " or one in lines[0][1]):
        rows = [Row(number, _cells(line, delimiter)) for number, line in lines]
        # A spreadsheet may add empty columns.
        used = sorted({place for row in rows for place, cell in enumerate(row.cells) if cell})
        if len(used) == width and all(len(row.cells) > used[-1] for row in rows):
            rows = [Row(row.line, [row.cells[place] for place in used]) for row in rows]
        odd = [row for row in rows if len(row.cells) < width or any(row.cells[width:])]
        if not odd:
            return rows, delimiter
        nearest = min(nearest or odd, odd, key=len)
    cells = [Row(row.line, [cell]) for row in rows for cell in row.cells]
    are_all_short = len(nearest) == len(rows) and all(len(row.cells) < width for row in rows)
    if are_all_short and len(cells) % width == 0:  # each set is wrapped over several lines
        sets = (cells[start : start + width] for start in range(0, len(cells), width))
        return [Row(one[0].line, [part.cells[0] for part in one]) for one in sets], " "
    found = sum(map(bool, nearest[0].cells))
    hint = "; if commas are also decimal marks, save it with semicolons" * (found > width)
    raise Refusal(f"line {nearest[0].line}: expected {width} values; got {found}{hint}")


def sheet_of(text: str, most_rows: int) -> Sheet:
    """Split a CGATS file, or a plain table with a row of titles, into its fields and rows."""
    text = unicodedata.normalize("NFKC", text.replace("\0", ""))
    text = re.sub(r"(?i)\b(RGB|XYZ|LAB|SAMPLE) (?=(?:[RGBXYZLA]|ID)\b)", r"\1_", text)
    if "BEGIN_DATA_FORMAT" not in text.upper():
        text = column_titles.uncommented(text)
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t,;|"') and not _COMMENT.match(line)
    ]
    starts = [_words(line[:40])[:1] for _, line in lines]

    def place_of(keyword: str, first: int = 0) -> int:
        try:
            return starts.index([keyword], first)
        except ValueError:
            raise Refusal(f"the CGATS file is cut short or damaged: it has no {keyword}") from None

    if ["BEGIN_DATA_FORMAT"] in starts:
        titles = lines[place_of("BEGIN_DATA_FORMAT") : place_of("END_DATA_FORMAT")]
        words = re.findall(r"[^\s,;|\"']+", " ".join(line for _, line in titles))
        fields = column_titles.standard_names(words[1:])
        first = place_of("BEGIN_DATA") + 1
        data = lines[first : place_of("END_DATA", first)]
    else:
        first = next((i + 1 for i, one in enumerate(lines) if column_titles.has_rgb(one[1])), 0)
        if not first:
            raise Refusal(f"this is not a file of patches: {column_titles.EXPECTED}")
        fields = column_titles.fields_of(lines[first - 1][1], lines[-1][1])
        has_units_row = len(lines) > first and not re.search(r"(?<![\w^])\d", lines[first][1])
        data = lines[first + has_units_row :]
    if len(data) > most_rows:
        raise Refusal(f"its {len(data):,} patches are over the limit of {most_rows:,}")
    if not data or not fields:
        raise Refusal("the file holds no patches")
    try:
        rows, delimiter = _rows(data, len(fields))
    except csv.Error as error:
        raise Refusal(f"the file is damaged: {error}") from None
    return Sheet(fields, rows, delimiter, [line for _, line in lines[:first]])
