"""The commands that write reports: study, compare and sweep."""

import json
from pathlib import Path
from typing import Annotated

import typer

from lutgen.base import parsing
from lutgen.cli import console, flags
from lutgen.errors import OptionError, notice
from lutgen.images.frame import MAX_PIXELS
from lutgen.studies import comparison, gamut_study, sweeping
from lutgen.studies.report import Report
from lutgen.studies.requests import CompareRequest, StudyRequest, SweepRequest

_SUBJECT = "An ICC profile, measured patches, a table, a recipe, or a space such as display-p3."
_MOST_TEMPERATURES = 200
Subject = Annotated[Path, typer.Argument(help=_SUBJECT)]


def _last_image(given: list[Path] | None) -> Path | None:
    """Return the last --image, with a warning if there are others."""
    if given and len(given) > 1:
        notice(
            f"only the last --image, {given[-1]}, is used; to check several images against a "
            "gamut, use lutgen coverage, which takes --image more than once"
        )
    return given[-1] if given else None


def _print(report: Report, output: Path | None, as_json: bool) -> None:
    """Save a report if it has a folder, and print its findings or its numbers."""
    lines = list(report.findings)
    if output:
        lines.append(f"Report: {report.save(output)}")
    console.result(json.dumps(report.summary, indent=2) if as_json else "\n".join(lines))


@flags.with_options(flags.recipe_panels("weight"))
def study(
    options: dict[str, object],
    table: Annotated[Path | None, typer.Argument(help=_SUBJECT)] = None,
    output: Annotated[Path, flags.output("Write the report to this folder.")] = Path("study"),
    image: Annotated[
        list[Path] | None,
        typer.Option(
            "--image",
            metavar="IMAGE",
            help="Also find this image's out-of-gamut pixels, and show what the filters do to it.",
        ),
    ] = None,
    as_json: flags.AsJson = False,
    max_pixels: flags.MaxPixels = MAX_PIXELS,
) -> None:
    """Write a report on one gamut: its coverage, its volume and whether it needs its own table."""
    request = StudyRequest.parse(table, options, _last_image(image), max_pixels, output)
    _print(gamut_study.run(request), request.output, as_json)


def compare(
    first: Subject,
    second: Subject,
    output: Annotated[Path | None, flags.output("Also write a report to this folder.")] = None,
    image: Annotated[
        list[Path] | None,
        typer.Option(
            "--image",
            metavar="IMAGE",
            help="Also filter this image with both tables, and measure how the results differ.",
        ),
    ] = None,
    as_json: flags.AsJson = False,
    max_pixels: flags.MaxPixels = MAX_PIXELS,
) -> None:
    """Measure how two gamuts overlap, and how their orders differ."""
    request = CompareRequest.parse(first, second, _last_image(image), max_pixels, output)
    _print(comparison.run(request), request.output, as_json)


def _each(values: list[str] | None) -> list[str]:
    """Split comma-separated lists of names, but leave xy numbers and file names whole."""
    found = []
    for value in values or []:
        if parsing.is_numeric(value) or Path(value.partition("#")[0]).is_file():
            found.append(value.strip())
        else:
            found += [part.strip() for part in value.split(",")]
    return found


def _temperatures(text: str) -> list[str]:
    """Expand FIRST:LAST:STEP into a list of temperatures, such as 3000K."""
    parts = text.upper().replace("K", "").split(":")
    first, last, step = parsing.numbers(parts, 3, "--temperatures FIRST:LAST:STEP")
    if step <= 0 or not 0 <= (last - first) / step < _MOST_TEMPERATURES:
        raise OptionError(
            f"expected --temperatures to increase, in at most {_MOST_TEMPERATURES} steps"
        )
    return [f"{first + i * step:g}K" for i in range(int((last - first) / step + 1e-9) + 1)]


@flags.with_options(flags.recipe_panels("white", "primaries", "icc", "measured", "weight"))
def sweep(
    options: dict[str, object],
    white: Annotated[
        list[str] | None,
        typer.Option(
            "--white",
            "--whites",
            metavar="LIST",
            help="The lights to compare, such as D65,FL2,lamp.csv. May be repeated.",
        ),
    ] = None,
    primaries: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LIST", help="The RGB spaces, such as rec709,display-p3. May be repeated."
        ),
    ] = None,
    temperatures: Annotated[
        str | None,
        typer.Option(
            metavar="FIRST:LAST:STEP",
            help="Add a range of whites in kelvin, such as 3000:7000:1000.",
        ),
    ] = None,
    output: Annotated[Path, flags.output("Write the report to this folder.")] = Path("sweep"),
    scheduler: flags.Scheduler = None,
    as_json: flags.AsJson = False,
) -> None:
    """Compare several lights or RGB spaces. If it is interrupted, run it again to resume."""
    lights = _each(white) + (_temperatures(temperatures) if temperatures else [])
    request = SweepRequest.parse(lights, _each(primaries), options, scheduler, output)
    _print(sweeping.run(request), request.output, as_json)
