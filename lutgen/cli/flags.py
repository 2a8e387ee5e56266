"""Flags that several commands share, and flags made from declared options."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from lutgen import orders
from lutgen.base.options import Option
from lutgen.base.parsing import as_flag
from lutgen.gamut import recipe as gamut_recipe

Command = Callable[..., None]
# Options under the title of their panel in the help.
Panels = Mapping[str, Iterable[Option]]

MaxPixels = Annotated[
    int, typer.Option(min=1, metavar="N", help="Refuse an image of more pixels than this.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
TableFile = Annotated[
    Path, typer.Argument(help="A table: an HDF5 file, or any export that can be read back.")
]


def output(text: str) -> Any:
    return typer.Option("--output", "-o", metavar="PATH", help=text)


def recipe_panels(*left_out: str) -> dict[str, list[Option]]:
    """Return the options of a recipe under their titles in the help, except those named."""
    panels = {"Gamut": gamut_recipe.OPTIONS, "Order": orders.all_options()}
    return {
        title: [option for option in options if option.name not in left_out]
        for title, options in panels.items()
    }


def _parameter(option: Option, panel: str) -> inspect.Parameter:
    """Return the Typer parameter of an option. Its value stays text, for the option's parser."""
    kind: type = str if option.metavar else bool
    if option.repeats:
        kind = list[str]
    flag = typer.Option(
        as_flag(option.name),
        metavar=option.metavar or None,
        help=option.full_help,
        rich_help_panel=panel,
    )
    annotation = Annotated[kind | None, flag]  # type: ignore[valid-type]
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def with_options(panels: Panels) -> Callable[[Command], Command]:
    """Add flags to a command, which receives the ones that were given as ``options``."""
    added = []
    for title, options in panels.items():
        added += [_parameter(option, title) for option in options if not option.follows]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**arguments: object) -> None:
            given = {one.name: arguments.pop(one.name) for one in added}
            options = {name: value for name, value in given.items() if value not in (None, [])}
            command(options=options, **arguments)

        own = inspect.signature(command).parameters.values()
        parameters = [one for one in own if one.name != "options"] + added
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {one.name: one.annotation for one in parameters}
        return wrapper

    return decorate
