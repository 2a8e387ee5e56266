"""Tell whoever listens how far the current long call has come."""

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
    token = _stage.set(name)
    try:
        report(0.0)
        yield
    finally:
        _stage.reset(token)


def report(fraction: float) -> None:
    tell = listener()
    if tell:
        tell(_stage.get(), min(fraction, 1.0))


def listener() -> Listener | None:
    return _listener.get()
