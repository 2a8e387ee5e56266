"""Print progress, warnings and errors, all on standard error."""

import logging
import os
import re
import sys
import time
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from lutgen.errors import Notice, cause
from lutmorph.internal import progress, redirect_notices

if TYPE_CHECKING:
    import rich.progress

# Shorter work shows no bar, and so never pays for importing rich.
_QUIET_SECONDS = 0.4
_SECONDS_BETWEEN_LINES = 2
_SECONDS_PER_FRAME = 0.1


class _Bar:
    """Show progress as a bar on a terminal, and as occasional lines in a log."""

    def __init__(self) -> None:
        self.started = self.printed = time.monotonic()
        self.is_on_terminal = sys.stderr.isatty()
        self.stage = ""
        self.live: rich.progress.Progress | None = None

    def __call__(self, stage: str, fraction: float) -> None:
        now = time.monotonic()
        if not stage:
            return
        if self.is_on_terminal:
            if now - self.started >= _QUIET_SECONDS and now - self.printed >= _SECONDS_PER_FRAME:
                self.printed = now
                self._draw(stage, fraction)
            return
        # In a log, only a stage that lasts is worth a line, and only once it has come some way.
        if stage != self.stage:
            self.stage = stage
            self.printed = now
        if now - self.printed > _SECONDS_BETWEEN_LINES and 0.01 <= fraction < 1:
            self.printed = now
            say(f"{stage}: {fraction:.0%}")

    def _draw(self, stage: str, fraction: float) -> None:
        if self.live is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

            label = TextColumn("{task.description}", markup=False)
            columns = label, BarColumn(), TaskProgressColumn()
            terminal = Console(stderr=True)
            # A thread that redrew the bar would keep a batch from forking its workers.
            self.live = Progress(
                *columns,
                console=terminal,
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
            )
            self.live.add_task("", total=1.0)
            self.live.start()
        self.live.update(self.live.task_ids[0], description=_one_line(stage), completed=fraction)
        self.live.refresh()

    def clear(self) -> None:
        """Remove the bar. It returns only if nothing more is printed for a while."""
        self.started = time.monotonic()
        if self.live is not None:
            self.live.stop()
            self.live = None


def _one_line(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def _without_spools(text: str) -> str:
    """Show the temporary files that stand for pipes as stdin and stdout."""
    if "lutgen-pipe-" not in text:
        return text
    return re.sub(r"(?<!\S)\S*lutgen-pipe-\w+[/\\](std(?:in|out))\.?\w*", r"\1", text)


def _clear_bar() -> None:
    bar = progress.listener()
    if isinstance(bar, _Bar):
        bar.clear()


def say(text: str) -> None:
    """Print one line to standard error."""
    _clear_bar()  # redrawing it under each line would take longer than filtering a small image
    print(f"{_one_line(_without_spools(text))}\n", end="", file=sys.stderr, flush=True)


def result(text: str) -> None:
    """Print to standard output, once the bar is out of the way."""
    _clear_bar()
    print(_without_spools(text), flush=True)


def fail(error: BaseException, about: object = "") -> None:
    if os.environ.get("LUTGEN_TRACEBACK"):
        traceback.print_exception(error)
    say(f"error: {cause(error, about)}")


@contextmanager
def session() -> Iterator[None]:
    """Show progress, print each warning once, and silence the libraries' own messages."""
    said: set[str] = set()

    def tell(text: str) -> None:
        if text not in said:
            said.add(text)
            say(f"notice: {text}")

    def show(message: object, *_: object, **__: object) -> None:
        if isinstance(message, Notice) or str(message).startswith("the C kernels"):
            tell(str(message))

    bar = _Bar()
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings(), progress.listen(bar), redirect_notices(tell):
            warnings.simplefilter("always", Notice)
            warnings.filterwarnings("always", "the C kernels")
            warnings.showwarning = show
            yield
    finally:
        bar.clear()
        logging.disable(logging.NOTSET)
