"""``lutgen erase``."""

from pathlib import Path
from typing import Annotated

import typer

from lutgen.base.options import Options, take
from lutgen.cli import batches, console, flags
from lutgen.errors import OptionError
from lutgen.inks.names import parse_inks
from lutgen.pipeline.batch import OPTIONS, Batch, paired, tasks_of
from lutgen.pipeline.erase import EraseJob
from lutgen.plan import Plan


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
            help="An everyday name, as blue or pink, or a picked colour. Repeatable.",
        ),
    ] = None,
    output: Annotated[str | None, flags.output("An image file, a folder, or - for a pipe.")] = None,
) -> None:
    """Take a pen, a stamp, a highlighter or a grid off a page.

    The print under the ink stays. Without --ink, it lists the inks of each page.

    Example: lutgen erase scan.jpg --ink blue -o clean.png
    """
    wanted = parse_inks(ink) if ink else []
    if wanted and output is None:
        raise OptionError("give -o, a file or a folder for the cleaned pages")
    if output is not None and not wanted:
        raise OptionError("give --ink, the colour to erase; without -o, the inks are listed")
    own = take(dict(options), OPTIONS)
    with paired(images, output, own.get("format")) as pairs:
        batch = Batch(EraseJob(wanted), tasks_of(Plan(), pairs, output, own))
        batches.run(batch, output, console.say if wanted else console.result)
    batches.exit_if_failed(batch)
