"""Work on many small files in forked processes, since threads would mostly wait for the GIL.

The processes handle only the ordinary case. They all stop at the first file that fails, is large,
or needs a new table, and the caller does the remaining files with threads.
"""

import os
import signal
import sys
import time
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar

from lutgen.base import interrupts
from lutgen.pipeline.workers import FOR_ONE_THREAD, MOST_PIXELS, Admit
from lutmorph.internal import native, progress, redirect_notices, threads

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Result = TypeVar("Result")

_FEWEST_FILES = 64
_MOST_PROCESSES = 16
_SECONDS_BETWEEN_REPORTS = 0.1
_is_worker = False


class _LeftToTheParent(BaseException):
    pass


def leave_to_the_parent() -> None:
    """In a worker process, give up the current file. Call this before changing shared state."""
    if _is_worker:
        raise _LeftToTheParent


def can_help(files: int) -> bool:
    """Tell whether forking is worthwhile, and safe: no library may have a thread running."""
    if sys.platform != "linux" or files < _FEWEST_FILES or threads() < 2:
        return False
    with suppress(OSError):
        return len(os.listdir("/proc/self/task")) == 1
    return False


def finished(
    work: Callable[[int, Admit], Result],
    numbers: range,
    keep: Callable[[int, list[str], Result], None],
    waits_for_disk: bool,
) -> Generator[int, None, None]:
    """Run ``work(number, admit)``, and yield the numbers in order up to the first unfinished one.

    Every result is passed to ``keep(number, warnings, result)``, even if the run is interrupted.
    """
    import multiprocessing.connection

    context = multiprocessing.get_context("fork")
    count = min(threads() + waits_for_disk, _MOST_PROCESSES)
    kept: set[int] = set()
    pipes: list[Any] = []
    workers = []

    def receive(pipe: "Connection") -> None:
        try:
            for number, warnings, result in pipe.recv():
                keep(number, warnings, result)
                kept.add(number)
        except (EOFError, OSError):  # the worker has ended
            pipes.remove(pipe)
            pipe.close()

    try:
        queue = _Queue(numbers, context)
    except OSError:  # this system has no shared memory
        return
    try:
        with interrupts.deferred(), suppress(OSError):  # the number of processes may be limited
            for _ in range(count):
                pipe, theirs = context.Pipe(duplex=False)
                pipes.append(pipe)
                with theirs:
                    worker = context.Process(
                        target=_serve, args=(work, queue, count, theirs, pipes)
                    )
                    worker.start()
                workers.append(worker)
        for number in numbers:
            while pipes and number not in kept:
                ready: list[Any] = multiprocessing.connection.wait(pipes)
                with interrupts.deferred():
                    for pipe in ready:
                        receive(pipe)
            if number not in kept:
                return
            yield number
    finally:
        with interrupts.deferred():
            queue.close()
            while pipes:
                receive(pipes[0])
            for worker in workers:
                worker.join()


class _Queue:
    """The numbers that no process has taken yet, in shared memory."""

    def __init__(self, numbers: range, context: Any) -> None:
        self._end = numbers.stop
        self._next = context.Value("q", numbers.start)
        self._is_closed = context.RawValue("b", False)

    def take(self) -> int | None:
        with self._next.get_lock():
            number = int(self._next.value)
            self._next.value = number + 1
        return None if number >= self._end or self._is_closed.value else number

    def close(self) -> None:
        self._is_closed.value = True

    def stop_if_closed(self, *_: object) -> None:
        if self._is_closed.value:
            raise _LeftToTheParent


def _serve(
    work: Callable[[int, Admit], object],
    queue: _Queue,
    count: int,
    pipe: "Connection",
    parents_ends: list["Connection"],
) -> None:
    """Work through files in a new process, and report on them to the parent now and then."""
    global _is_worker
    _is_worker = True
    for number in interrupts.SIGNALS:  # the parent decides when to stop
        signal.signal(number, signal.SIG_IGN)
    for end in parents_ends:  # so that a report fails, and this process ends, if the parent dies
        end.close()
    native.on_one_thread.set(True)

    def admit(pixels: float) -> None:
        if pixels > min(FOR_ONE_THREAD, MOST_PIXELS / count):
            raise _LeftToTheParent

    reports: list[tuple[int, list[str], object]] = []
    warnings: list[str] = []
    reported = time.monotonic()
    try:
        with progress.listen(queue.stop_if_closed), redirect_notices(warnings.append):
            for number in iter(queue.take, None):
                result = work(number, admit)
                reports.append((number, warnings.copy(), result))
                warnings.clear()
                if time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
                    pipe.send(reports)
                    reports.clear()
                    reported = time.monotonic()
    except BaseException:  # the parent will try this file again, and report any error
        queue.close()
    with suppress(OSError):
        pipe.send(reports)
