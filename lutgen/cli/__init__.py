"""The ``lutgen`` command: it parses, calls and prints."""

import importlib
import shlex
import sys
from typing import Annotated

import typer

import lutmorph
from lutgen.base import interrupts
from lutgen.cli import console
from lutgen.errors import OptionError

# Each command's module and function.
COMMANDS = {
    "build": ("tables", "build"),
    "morph": ("morph", "morph"),
    "erase": ("erase", "erase"),
    "info": ("tables", "info"),
    "verify": ("tables", "verify"),
    "list": ("listing", "list_names"),
    "export": ("tables", "export"),
    "hues": ("image_tools", "hues"),
    "weights": ("image_tools", "weights"),
    "coverage": ("coverage", "coverage"),
    "study": ("studies", "study"),
    "compare": ("studies", "compare"),
    "sweep": ("studies", "sweep"),
}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"lutgen {lutmorph.__version__} ({lutmorph.isa()})")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version, and the instruction set in use.",
        ),
    ] = False,
) -> None:
    """Colour morphology that invents no colours."""


def application(chosen: str = "") -> typer.Typer:
    """Build the application. Only the chosen command is set up, since each takes milliseconds."""
    app = typer.Typer(
        add_completion=chosen not in COMMANDS,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    names = [chosen] if chosen in COMMANDS else list(COMMANDS)
    for name in names:
        module, function = COMMANDS[name]
        app.command(name)(getattr(importlib.import_module(f"{__name__}.{module}"), function))
    return app


def _refuse_an_operator(words: list[str]) -> None:
    """Answer ``lutgen dilate ...`` with the command that was meant."""
    if words[0] in COMMANDS or words[0].startswith("-"):
        return
    from lutgen.pipeline.operators import parse_names

    try:
        parse_names(words[0])
    except OptionError:
        return
    meant = shlex.join(["lutgen", "morph", words[0], *(words[1:] or ["IMAGE", "-o", "OUTPUT"])])
    raise OptionError(f"{words[0]} is an operator; run: {meant}")


def run(arguments: list[str] | None = None) -> int:
    """Run a command line, by default the process's own, and return its exit status."""
    words = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    # On Windows typer expands *.png, but only if it takes the arguments from sys.argv itself.
    given = None if arguments is None and sys.argv[1:] else words
    try:
        _refuse_an_operator(words)
        if words[0] == "morph" and {"-h", "--help"} & set(words):
            from lutgen.cli.morph_help import text_for

            console.result(text_for(words[1:]))
            return 0
        with console.session():
            return application(words[0])(given, "lutgen", standalone_mode=False) or 0
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except Exception as error:
        console.fail(error)
        return 2 if isinstance(error, OptionError) else getattr(error, "exit_code", 1)


def main() -> None:
    interrupts.exit_on_signals()
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    sys.exit(run())
