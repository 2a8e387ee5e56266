"""The commands on tables: build, info, verify and export."""

import json
import time
from pathlib import Path
from typing import Annotated

import typer

from lutgen import orders
from lutgen.base.inputs import InputFile
from lutgen.base.options import Options
from lutgen.cli import console, flags
from lutgen.errors import OptionError
from lutgen.gamut.recipe import describe, describe_fit
from lutgen.tables import builder, exports, recipe_file
from lutgen.tables.either_kind import compact_of
from lutgen.tables.recipe import unusual_options
from lutgen.tables.targets import plan_command
from lutmorph import Table
from lutmorph.internal import progress, version_for


@flags.with_options(flags.recipe_panels())
def build(
    options: Options,
    recipes: Annotated[
        list[Path] | None,
        typer.Argument(help="TOML recipe files. Options on the command line override them."),
    ] = None,
    output: Annotated[
        str | None,
        flags.output(
            "The file or folder to write. Default: beside the recipe, or luts/PRIMARIES-WHITE.h5."
        ),
    ] = None,
    compress: Annotated[
        bool,
        typer.Option(
            "--compress",
            help="Write a file of about a quarter of the size, which is slower to load.",
        ),
    ] = False,
    max_recipe_size: Annotated[
        int, typer.Option(min=1, metavar="BYTES", help="Refuse a recipe file larger than this.")
    ] = recipe_file.MAX_BYTES,
) -> None:
    """Rank all 256³ colours under an order, and save the ranks as a table."""
    keywords = {**options, "output": output, "compress": compress or None}
    requests = plan_command(recipes or [], keywords, max_recipe_size)
    for request in requests.values():
        _ = request.recipe  # a bad recipe fails before any table is built
    for target, request in requests.items():
        start = time.monotonic()
        table = request.table(builder.table_of)
        with progress.stage("writing"):
            table.save(target, compress=request.compress)
        console.result(f"{_summary(table, target)}\n  built in   {time.monotonic() - start:.1f} s")
        for line in request.options.order.trial(table.gamut):
            console.result(f"  {line}")


def _summary(table: Table, path: Path) -> str:
    recipe = table.recipe
    rows = {"order": recipe.get("order"), "gamut": describe(recipe)}
    remark = orders.remark(str(recipe.get("order")), recipe)
    unusual = unusual_options(recipe)
    if remark:
        rows["model"] = remark
    elif unusual:
        rows["options"] = ", ".join(unusual)
    if "fit_error" in recipe:
        rows["fit"] = describe_fit(recipe["fit_error"])
    if table.extrema:
        chroma = table.extrema.chroma
        rows["extrema"] = f"C* from {chroma.min():.1f} to {chroma.max():.1f}"
    if compact_of(table):
        rows |= _compact_rows(table)
    else:
        rows["ranks"] = f"#{table.colour[0]:06x} lowest, #{table.colour[-1]:06x} highest"
    if table.threshold is not None:
        rows["threshold"] = f"the foreground ranks above {table.threshold}"
    if table.stretches:
        rows["stretch"] = "images must be stretched first; morph does so before select"
    rows["digest"] = table.digest
    return _listing(path, rows)


def _compact_rows(table: Table) -> dict[str, str]:
    from lutgen.tables.compact import describe_agreement

    compact = compact_of(table)
    if compact is None:
        return {}
    agreement = describe_agreement(compact.about.get("agreement"))
    return {"compact": f"{len(compact.nodes)} nodes a side", "agreement": agreement}


def _listing(path: Path, rows: Options) -> str:
    size = path.stat().st_size
    amount = f"{size / 1e6:.0f} MB" if size >= 1e7 else f"{size / 1e3:.0f} KB"
    lines = [f"  {name:<10} {value}" for name, value in rows.items()]
    return "\n".join([f"{path} ({amount})", *lines])


def info(
    file: flags.TableFile,
    as_json: flags.AsJson = False,
    recipe: Annotated[
        bool,
        typer.Option("--recipe", "--toml", help="Print the TOML recipe that rebuilds the table."),
    ] = False,
) -> None:
    """Describe a table: its order, gamut, options and digest."""
    if as_json and recipe:
        raise OptionError("give --json or --recipe, not both")
    table = exports.load(file)
    if recipe:
        console.result(recipe_file.to_toml(table).rstrip())
    elif as_json:
        compact = compact_of(table)
        version = compact.version if compact else version_for(table.recipe)
        about = {"file": str(file), "bytes": file.stat().st_size, "format_version": version}
        about |= {"digest": table.digest, "recipe": table.recipe}
        if compact:
            about |= {"size": len(compact.nodes)}
            about |= {name: compact.about.get(name) for name in ("source", "agreement")}
        console.result(json.dumps(about | {"has_weight": table.weight is not None}, indent=2))
    else:
        console.result(_summary(table, file))


def verify(files: Annotated[list[Path], typer.Argument(help="The table files to check.")]) -> None:
    """Check each table's digest, and that its ranks are a permutation."""
    failed = False
    for file in files:
        try:
            exports.load(file).verify()
        except (ValueError, OSError) as error:
            console.fail(error, file)
            failed = True
        else:
            console.result(f"{file}: ok")
    raise typer.Exit(int(failed))


def export(
    file: flags.TableFile,
    output: Annotated[
        Path | None,
        flags.output("The file to write. Default: the table's name, with the format's suffix."),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help=f"One of {', '.join(exports.SUFFIXES)}. Default: by the suffix of -o.",
        ),
    ] = None,
    size: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Nodes along each axis of a compact table or a cube. Default: as many as fit in "
            "600 KB; 65 for a cube.",
        ),
    ] = None,
) -> None:
    """Write a table for apps, NumPy, GPUs or grading tools."""
    request = exports.ExportRequest.plan(InputFile(str(file)), output, format, size)
    console.result(_listing(request.target, _compact_rows(request.run())))
