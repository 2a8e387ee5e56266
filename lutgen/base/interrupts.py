"""Stop cleanly on Ctrl-C, on SIGTERM, and when the terminal closes."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_HANG_UP = getattr(signal, "SIGHUP", None)  # Windows has none
_STOPS = [number for number in (signal.SIGTERM, _HANG_UP) if number]
SIGNALS = (signal.SIGINT, *_STOPS)


def exit_on_signals() -> None:
    """Make SIGTERM and SIGHUP unwind as Ctrl-C does, which removes half-written files."""

    def stop(number: int, frame: object) -> None:
        if _HANG_UP:  # a closing terminal sends it twice, and the second must not cut this short
            signal.signal(_HANG_UP, signal.SIG_IGN)
        sys.exit(128 + number)

    for number in _STOPS:
        if number != _HANG_UP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, stop)


@contextmanager
def deferred() -> Iterator[None]:
    """Let a short step finish before an interrupt or a termination signal takes effect."""
    if threading.current_thread() is not threading.main_thread():  # no signal reaches it
        yield
        return
    caught: list[int] = []
    handlers = {number: signal.getsignal(number) for number in SIGNALS}
    handlers = {number: handler for number, handler in handlers.items() if callable(handler)}
    for number in handlers:
        signal.signal(number, lambda number, frame: caught.append(number))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
