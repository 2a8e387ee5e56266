"""Run a batch, and print what happens to each file."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import typer

from lutgen.cli import console
from lutgen.images.formats import BY_SUFFIX, format_of
from lutgen.pipeline.batch import Batch, Outcome


def run(
    batch: Batch,
    output: str | None,
    tell: Callable[[str], None] = console.say,
    conclude: Callable[[str], None] = console.result,
    hint_for_jpegs: str = "",
) -> None:
    """Print each file's lines with ``tell``, and the final count with ``conclude``."""
    count = len(batch.tasks)
    hints = [hint_for_jpegs] if hint_for_jpegs else []

    def announce(number: int, source: Path) -> None:
        if count > 1:
            console.say(f"[{number}/{count}] {source}")

    def report(outcome: Outcome) -> None:
        for line in outcome.lines:
            tell(line)
        if outcome.error:
            console.fail(outcome.error, outcome.source)
        elif hints and _is_jpeg(outcome.source, by_content=count == 1):
            console.say(hints.pop())

    try:
        batch.run(announce, report, may_fork=True)
    finally:
        done = len(batch.outcomes) - len(batch.failures)
        if len(batch.outcomes) < count and count > 1:
            console.say(f"stopped after {done} of {count} images")
    if count > 1 and output is not None:
        conclude(f"wrote {done} of {count} images to {output}")


def _is_jpeg(path: Path, by_content: bool) -> bool:
    kind = BY_SUFFIX.get(path.suffix.lower())
    if by_content:  # a pipe has no name to go by
        with suppress(OSError, ValueError):
            kind = format_of(path)
    return kind is not None and kind.name == "JPEG"


def exit_if_failed(batch: Batch) -> None:
    if batch.failures:
        raise typer.Exit(1)
