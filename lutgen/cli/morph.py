"""``lutgen morph``."""

from pathlib import Path
from typing import Annotated

import typer

from lutgen.base.options import Options
from lutgen.cli import batches, console, flags
from lutgen.pipeline.morph import OPTIONS, planned
from lutgen.pipeline.operators import OPERATORS
from lutgen.pipeline.operators import OPTIONS as OPERATOR_OPTIONS
from lutgen.pipeline.pipes import PIPE


def _operators(incomplete: str) -> list[str]:
    done, comma, _ = incomplete.rpartition(",")
    return [f"{done}{comma}{name}" for name in OPERATORS]


@flags.with_options(
    {"Operators": OPERATOR_OPTIONS, "Options": OPTIONS, **flags.recipe_panels("weight")}
)
def morph(
    options: Options,
    operators: Annotated[
        str,
        typer.Argument(
            help=f"One or more, with commas between: {', '.join(OPERATORS)}.",
            autocompletion=_operators,
        ),
    ],
    images: Annotated[
        list[Path], typer.Argument(help="Image files, folders of them, or - for a pipe.")
    ],
    output: Annotated[str | None, flags.output("An image file, a folder, or - for a pipe.")] = None,
) -> None:
    """Erode, dilate, select and otherwise filter images."""
    with planned(operators, images, output, options) as batch:
        prints_rows = PIPE in (options.get("measure"), options.get("objects"))
        batches.run(batch, output, conclude=console.say if prints_rows else console.result)
    batches.exit_if_failed(batch)
