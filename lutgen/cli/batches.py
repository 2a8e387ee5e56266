"""Run a batch, and tell of each file in turn."""

from collections.abc import Callable
from pathlib import Path

import typer

from lutgen.cli import console
from lutgen.pipeline.batch import Batch, Outcome


def run(
    batch: Batch,
    output: str | None,
    tell: Callable[[str], None] = console.say,
    conclude: Callable[[str], None] = console.result,
) -> None:
    count = len(batch.tasks)

    def announce(number: int, source: Path) -> None:
        if count > 1:
            console.say(f"[{number}/{count}] {source}")

    def report(outcome: Outcome) -> None:
        for line in outcome.lines:
            tell(line)
        if outcome.error:
            console.fail(outcome.error, outcome.source)

    try:
        batch.run(announce, report)
    finally:
        done = len(batch.outcomes) - len(batch.failures)
        if len(batch.outcomes) < count and count > 1:
            console.say(f"stopped after {done} of {count} images")
    if count > 1 and output is not None:
        conclude(f"wrote {done} of {count} images to {output}")


def exit_if_failed(batch: Batch) -> None:
    if batch.failures:
        raise typer.Exit(1)
