"""Warn that a result is not quite what one might assume."""

import inspect
import warnings
from contextvars import ContextVar

# A worker's notices wait here, so that those of several files come in order.
held_notices: ContextVar[list[str] | None] = ContextVar("held_notices", default=None)


class Notice(UserWarning):
    """The work goes on, but its result is not quite what one might assume."""


def notice(text: str) -> None:
    """The warning points at the caller's own line, so Python shows it once for that line."""
    held = held_notices.get()
    if held is not None:
        held.append(text)
        return
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("lutmorph.", "lutgen.")):
        frame = frame.f_back
        level = level + 1
    warnings.warn(text, Notice, stacklevel=level)
