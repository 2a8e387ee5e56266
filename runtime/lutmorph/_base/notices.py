"""Warn that a result is not quite what one might assume."""

import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_INSIDE = ("lutmorph.", "lutgen.", "contextlib")
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


class Notice(UserWarning):
    """The work goes on, but its result is not quite what one might assume."""


@contextmanager
def hearing(listener: Callable[[str], None]) -> Iterator[None]:
    """Send this thread's notices to a listener, and past the process's warning filters."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def notice(text: str) -> None:
    """The warning points at the caller's own line, so Python shows it once for that line."""
    listener = _listener.get()
    if listener:
        listener(text)
        return
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(_INSIDE):
        frame = frame.f_back
        level = level + 1
    warnings.warn(text, Notice, stacklevel=level)
