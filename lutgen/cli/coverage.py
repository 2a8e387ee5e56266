"""The command that compares the gamuts of devices: coverage."""

import json
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from lutgen.cli import console, flags
from lutgen.errors import notice
from lutgen.images.frame import MAX_PIXELS
from lutgen.studies.coverage import REFERENCES
from lutgen.studies.coverage_report import CoverageRequest, Survey, findings, report_of
from lutgen.studies.outside import DIFFUSE_WHITE, MARGIN, describe_hdr

_NARROWEST_NAME = 16


def coverage(
    gamuts: Annotated[
        list[str],
        typer.Argument(
            metavar="GAMUT...",
            help="ICC profiles, measured patches, tables, recipes, or RGB spaces such as "
            "display-p3.",
        ),
    ],
    image: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH",
            help="Also find how much of this image, or of each image in this folder, each gamut "
            "cannot show. Repeatable.",
        ),
    ] = None,
    black_point_compensation: Annotated[
        bool,
        typer.Option(
            "--black-point-compensation",
            help="Map each image's black to the device's black first, as printing software does.",
        ),
    ] = False,
    output: Annotated[
        Path | None, flags.output("Also write a report with figures and CSV to this folder.")
    ] = None,
    as_json: flags.AsJson = False,
    max_pixels: flags.MaxPixels = MAX_PIXELS,
) -> None:
    """Compare devices by gamut volume and by their coverage of the standard colour spaces."""
    request = CoverageRequest.parse(gamuts, image, black_point_compensation, max_pixels, output)
    survey = Survey.of(request, on_failure=console.fail, with_thumbnails=bool(output))
    if as_json:
        for result in survey.images:
            if result.hdr:
                notice(f"{result.file} {describe_hdr(result.hdr, result.tallies[0])}")
        console.result(json.dumps(survey.summary(), indent=2))
    else:
        console.result(_gamut_table(survey))
        if survey.images:
            console.result(f"\n{_image_table(survey)}")
    if output:
        page = report_of(survey).save(output)
        if not as_json:
            console.result(f"\nReport: {page}")
    if survey.failures:
        raise typer.Exit(1)


def _gamut_table(survey: Survey) -> str:
    rows = [["Gamut", "Volume", *REFERENCES.values(), "White x, y", "cd/m²", "Contrast"]]
    for device in survey.devices:
        shares = [f"{device.coverage[space]['volume']:.1%}" for space in REFERENCES]
        facts = device.white_text, device.luminance_text, device.contrast_text
        rows.append([device.name, f"{device.volume:,.0f}", *shares, *facts])
    note = "Volume is in ΔE³ under D50. Coverage is by volume; --json and -o add xy and u′v′."
    notes = [note, *map(_printable, findings.caveats(survey.devices))]
    return "\n".join([_aligned(rows, text_columns=1), "", *notes])


def _image_table(survey: Survey) -> str:
    has_hdr = any(image.hdr for image in survey.images)
    rows = [["Image", "Gamut", "Outside", "Median ΔE", "Brighter than white"]]
    for image, device, tally in survey.pairings():
        share = "<0.1%" if 0 < tally.share < 0.0005 else f"{tally.share:.1%}"
        median = f"{tally.median_distance:.1f}" if tally.outside else "–"
        rows.append([str(image.file), device.name, share, median, image.brighter_text])
    how = "with" if survey.request.compensate else "without"
    note = f"Outside: pixels over {MARGIN:g} ΔE from the gamut, {how} black point compensation."
    if has_hdr:
        note += f"\nIn an HDR image, pixels brighter than {DIFFUSE_WHITE} cd/m² count as outside."
    return f"{_aligned([row if has_hdr else row[:-1] for row in rows], text_columns=2)}\n\n{note}"


def _printable(text: str) -> str:
    """Replace the control characters in a name, which could otherwise drive the terminal."""
    return "".join(c if c.isprintable() else "?" for c in text)


def _aligned(rows: Sequence[Sequence[str]], text_columns: int) -> str:
    """Lay out a table, with its first columns aligned left and the numbers aligned right."""
    cells = [list(map(_printable, row)) for row in rows]
    if sys.stdout.isatty():
        cells = _wrapped(cells, text_columns - 1, shutil.get_terminal_size().columns)
    widths = _widths(cells)

    def padded(cell: str, column: int) -> str:
        space = " " * (widths[column] - _width(cell))
        return cell + space if column < text_columns else space + cell

    return "\n".join("  ".join(map(padded, row, range(len(row)))).rstrip() for row in cells)


def _wrapped(rows: list[list[str]], column: int, line_width: int) -> list[list[str]]:
    """Continue long names on further rows, so that the table fits the terminal if it can."""
    widths = _widths(rows)
    others = sum(widths) - widths[column] + 2 * (len(widths) - 1)
    wrapped = []
    for row in rows:
        lines = textwrap.wrap(row[column], max(line_width - others, _NARROWEST_NAME)) or [""]
        for number, line in enumerate(lines):
            wrapped.append([""] * len(row) if number else list(row))
            wrapped[-1][column] = line
    return wrapped


def _widths(rows: list[list[str]]) -> list[int]:
    return [max(map(_width, column)) for column in zip(*rows, strict=True)]


def _width(text: str) -> int:
    """Count the columns that a terminal uses: two for a CJK character, and none for an accent."""
    spacing = (c for c in text if not unicodedata.category(c).startswith("M"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)
