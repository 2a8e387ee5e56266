"""Report the progress of a long call to a listener, such as the command's progress line."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_stage: ContextVar[str] = ContextVar("stage", default="")


@contextmanager
def listen(listener: Listener | None) -> Iterator[None]:
    """Call ``listener(stage, fraction)`` as work goes on in this thread."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Name the work that is done inside the block, for the reports of its progress."""
    token = _stage.set(name)
    try:
        report(0.0)
        yield
    finally:
        _stage.reset(token)


def report(fraction: float) -> None:
    """Tell the listener, if there is one, what fraction of the current stage is done."""
    tell = listener()
    if tell:
        tell(_stage.get(), min(fraction, 1.0))


def listener() -> Listener | None:
    return _listener.get()
