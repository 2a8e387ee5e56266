"""Warn the user that a result may not be what they expect."""

import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_OUR_MODULES = ("lutmorph.", "lutgen.", "contextlib")
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


class Notice(UserWarning):
    """The category of the warnings that lutmorph and lutgen give.

    The work continues, but its result may not be what you expect. The message says why.
    """


@contextmanager
def redirect_notices(listener: Callable[[str], None]) -> Iterator[None]:
    """Send this thread's warnings to a listener, bypassing the process's warning filters."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def notice(text: str) -> None:
    """Issue a `Notice` that points at the user's own line, so Python shows it once per line."""
    listener = _listener.get()
    if listener:
        listener(text)
        return
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(_OUR_MODULES):
        frame = frame.f_back
        level = level + 1
    warnings.warn(text, Notice, stacklevel=level)
