"""The commands that write reports: study, compare and sweep."""

import json
from pathlib import Path
from typing import Annotated

import typer

from lutgen import studies
from lutgen.base import parsing
from lutgen.cli import console, flags
from lutgen.errors import OptionError
from lutgen.images.frame import MAX_PIXELS
from lutgen.studies import folder

Picture = Annotated[
    Path | None, typer.Option("--image", metavar="IMAGE", help="Also measure this image.")
]
Subject = Annotated[Path, typer.Argument(help="A table, a recipe, an ICC profile or patches.")]
_MOST_TEMPERATURES = 200


def _check(output: Path | None) -> None:
    if output:
        folder.check(output, (), ())


def _deliver(report: studies.Report, output: Path | None, as_json: bool) -> None:
    lines = list(report.findings)
    if output:
        lines.append(f"Report: {report.save(output)}")
    console.result(json.dumps(report.summary, indent=2) if as_json else "\n".join(lines))


@flags.with_options(flags.recipe_panels("weight"))
def study(
    options: dict[str, object],
    table: Annotated[
        Path | None, typer.Argument(help="A table, a recipe, an ICC profile or patches.")
    ] = None,
    output: Annotated[Path, flags.output("The report's folder.")] = Path("study"),
    image: Picture = None,
    as_json: flags.AsJson = False,
    max_pixels: flags.MaxPixels = MAX_PIXELS,
) -> None:
    """Report on a gamut's volume, coverage and potential, as HTML with figures and CSV."""
    _check(output)
    report = studies.study(table, image=image, max_pixels=max_pixels, **options)
    _deliver(report, output, as_json)


def compare(
    first: Subject,
    second: Subject,
    output: Annotated[Path | None, flags.output("Also write a report to this folder.")] = None,
    image: Picture = None,
    as_json: flags.AsJson = False,
    max_pixels: flags.MaxPixels = MAX_PIXELS,
) -> None:
    """Measure how two gamuts overlap, and how their orders differ."""
    _check(output)
    report = studies.compare(first, second, image=image, max_pixels=max_pixels)
    _deliver(report, output, as_json)


def _each(values: list[str] | None) -> list[str]:
    """Split lists of names at their commas, but not xy numbers or a file's name."""
    found = []
    for value in values or []:
        if parsing.is_numeric(value) or Path(value.partition("#")[0]).is_file():
            found.append(value.strip())
        else:
            found += [part.strip() for part in value.split(",")]
    return found


def _temperatures(text: str) -> list[str]:
    parts = text.upper().replace("K", "").split(":")
    first, last, step = parsing.numbers(parts, 3, "--temperatures FIRST:LAST:STEP")
    if step <= 0 or not 0 <= (last - first) / step < _MOST_TEMPERATURES:
        raise OptionError(f"expected --temperatures to rise in at most {_MOST_TEMPERATURES} steps")
    return [f"{first + i * step:g}K" for i in range(int((last - first) / step + 1e-9) + 1)]


@flags.with_options(flags.recipe_panels("white", "primaries", "icc", "measured", "weight"))
def sweep(
    options: dict[str, object],
    white: Annotated[
        list[str] | None,
        typer.Option("--white", "--whites", metavar="LIST", help="As D65,D50,A. Repeatable."),
    ] = None,
    primaries: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="As rec709,display-p3. Repeatable.")
    ] = None,
    temperatures: Annotated[
        str | None,
        typer.Option(metavar="FIRST:LAST:STEP", help="Whites in kelvin, as 3000:7000:1000."),
    ] = None,
    output: Annotated[Path, flags.output("The report's folder.")] = Path("sweep"),
    scheduler: flags.Scheduler = None,
    as_json: flags.AsJson = False,
) -> None:
    """Compare every pair of whites and primaries. Run it again to resume."""
    lights = _each(white) + (_temperatures(temperatures) if temperatures else [])
    spaces = _each(primaries)
    _check(output)
    report = studies.sweep(white=lights, primaries=spaces, scheduler=scheduler, **options)
    _deliver(report, output, as_json)
