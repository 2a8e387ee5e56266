"""``lutgen erase``."""

from pathlib import Path
from typing import Annotated

import typer

from lutgen.base.options import Options
from lutgen.cli import batches, console, flags
from lutgen.pipeline.erase import EraseRequest, planned
from lutgen.pipeline.paths import OPTIONS


@flags.with_options({"Options": OPTIONS})
def erase(
    options: Options,
    images: Annotated[
        list[Path], typer.Argument(help="Image files, folders of them, or - for a pipe.")
    ],
    ink: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLOUR",
            help="The ink to erase: a name such as blue or pink, or a colour such as '#3050c0'. "
            "Repeatable.",
        ),
    ] = None,
    output: Annotated[str | None, flags.output("An image file, a folder, or - for a pipe.")] = None,
) -> None:
    """Erase coloured pen, stamps, highlighter or grid lines from a scanned page.

    The print under the ink is kept. Without --ink, the inks on each page are listed.

    Example: lutgen erase scan.jpg --ink blue -o clean.png
    """
    request = EraseRequest.parse(images, ink or [], output, options)
    with planned(request) as batch:
        batches.run(batch, request.files.output, console.say if request.inks else console.result)
    batches.exit_if_failed(batch)
