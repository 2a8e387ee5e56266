"""Split text into rows of cells, and read columns of numbers in any locale."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lutgen.errors import Refusal
from lutmorph.internal import Array

FEWEST_ROWS = 7
_LONGEST_NUMBER = 80
_NUMBER = re.compile(r"[-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?")
_WITH_UNIT = re.compile(r"[^\d]*?([\d.,]+)\s*[\[(]?nm[\])]?", re.IGNORECASE)
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})+"


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def numbers(self) -> int:
        return sum(map(is_number, self.cells))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def tidy_cell(text: str) -> str:
    """Remove the quotes, the unit nm and any spaces between thousands from a cell."""
    text = text.strip().strip("\"'").strip()
    if len(text) > _LONGEST_NUMBER or is_number(text):
        return text
    text = text.replace("\u2212", "-")
    text = re.sub(r"(?<=\d)['’](?=\d{3})", "", text)
    if re.fullmatch(_GROUPED % " " + r"(?:[.,]\d+)?", text):
        text = text.replace(" ", "")
    with_unit = _WITH_UNIT.fullmatch(text)
    return with_unit[1] if with_unit else text


def _split(lines: list[str], delimiter: str) -> list[Row]:
    rows = []
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("#"):
            continue
        if delimiter == " ":
            parts = re.sub(r"(?<=\d)\s+nm\b", "", line).split()
        elif '"' not in line:
            parts = line.split(delimiter)
        else:
            parts = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))
        cells = [tidy_cell(part) for part in parts]
        if any(cells):
            rows.append(Row(number, cells))
    return rows


def splits_of(lines: list[str]) -> Iterator[tuple[list[Row], str]]:
    """Split the lines by each delimiter in turn. The comma is last, as it may mark decimals."""
    for delimiter in "\t;| ,":
        if delimiter != " " and not any(delimiter in line for line in lines):
            continue
        rows = _split(lines, delimiter)
        with_commas = sum(any(cell.endswith(",") for cell in row.cells) for row in rows)
        if delimiter != " " or with_commas <= len(rows) / 2:
            yield rows, delimiter


def _decimal_mark(cells: list[str], lines: list[int], delimiter: str) -> str:
    sure = Counter[str]()
    marked = []
    used = set()
    for line, cell in zip(lines, cells, strict=True):
        marks = re.findall(r"[.,]", cell)
        if not marks:
            continue
        marked.append((line, cell))
        used.update(marks)
        if len(set(marks)) == 2 or not re.fullmatch(_GROUPED % r"[.,]", cell):
            sure[marks[-1]] += 1
    if sure:
        return sure.most_common(1)[0][0]
    if used <= {"."} and delimiter != ";":
        return "."
    if len(used) < 2 and len(marked) in (0, len(cells)):
        return str(min(used, default="."))  # either reading scales all alike, and gives one white
    line, cell = marked[0]
    raise Refusal(
        f"line {line}: {cell!r} is ambiguous, as its mark may separate decimals or "
        "thousands; save the numbers without thousands separators, or with more decimals"
    )


def values_of(rows: list[Row], column: int, delimiter: str) -> Array:
    """Read a column of numbers. All must use one decimal mark, and an ambiguous one is refused."""
    cells = [row.cell(column) for row in rows]
    lines = [row.line for row in rows]
    for line, cell in zip(lines, cells, strict=True):
        if not is_number(cell):
            raise Refusal(f"line {line}: expected a number; got {cell!r}")
    decimal = _decimal_mark(cells, lines, delimiter)
    other = "," if decimal == "." else "."
    values = []
    for line, cell in zip(lines, cells, strict=True):
        whole, _, rest = cell.partition(decimal)
        is_stray = other in whole and not re.fullmatch(_GROUPED % re.escape(other), whole)
        if is_stray or re.search("[.,]", rest):
            raise Refusal(f"line {line}: {cell!r} does not use {decimal!r} as other lines do")
        values.append(float(cell.replace(other, "").replace(decimal, ".")))
    return np.array(values)


def rough_value(cell: str) -> float:
    """Read a number well enough to find where a table starts and ends. Other text gives NaN."""
    if not is_number(cell):
        return np.nan
    if "," not in cell and cell.count(".") < 2:
        return float(cell)
    whole, *rest = re.split(r"[.,]", cell)
    return float(f"{whole}{''.join(rest[:-1])}.{rest[-1]}" if rest else whole)
