"""``lutgen morph``."""

from pathlib import Path
from typing import Annotated

import typer

from lutgen.base.options import Options
from lutgen.cli import batches, console, flags
from lutgen.pipeline.morph import planned
from lutgen.pipeline.operators import OPERATORS
from lutgen.pipeline.operators import OPTIONS as OPERATOR_OPTIONS
from lutgen.pipeline.request import OPTIONS, MorphRequest

_LEVELS_HINT = (
    "hint: for photographs, add --levels 8, which makes the order less sensitive to noise"
)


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
    request = MorphRequest.parse(operators, images, output, options)
    conclude = console.say if request.records.printed else console.result
    hint = _LEVELS_HINT if request.uses_default_order else ""
    with planned(request) as batch:
        batches.run(batch, request.files.output, conclude=conclude, hint_for_jpegs=hint)
    batches.exit_if_failed(batch)
