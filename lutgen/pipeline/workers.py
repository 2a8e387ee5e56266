"""Work on several files at once in threads, with few in memory, and get the results in order."""

import contextvars
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from lutgen.base import interrupts
from lutgen.errors import notice
from lutmorph.internal import native, progress, redirect_notices, threads

Result = TypeVar("Result")
Admit = Callable[[float], None]

# The images in memory at one time have no more pixels than this, unless there is just one.
MOST_PIXELS = 40_000_000
# A smaller image is not worth sharing among cores that have their own.
FOR_ONE_THREAD = 4_000_000
# Waking for each small file would take the GIL from the workers, so several finish in one nap.
_NAP = 0.02  # seconds
_AHEAD = 32  # files for each worker


class _Room:
    """Limit the pixels that the workers hold in memory at one time."""

    def __init__(self, items: int) -> None:
        # Where every core can have an image of its own, sharing one only costs.
        for_each_core = MOST_PIXELS / threads() if items >= 2 * threads() else 0
        self.for_one_thread = max(FOR_ONE_THREAD, for_each_core)
        self.changed = threading.Condition()
        self.pixels: dict[int, float] = {}  # of each item that is inside
        self.is_closed = False

    def stop_if_closed(self, *_: object) -> None:
        if self.is_closed:
            raise KeyboardInterrupt

    def admit(self, number: int, pixels: float) -> None:
        def fits() -> bool:
            if number in self.pixels or not self.pixels or self.is_closed:
                return True
            return sum(self.pixels.values()) + pixels <= MOST_PIXELS

        with self.changed:
            self.changed.wait_for(fits)
            self.pixels[number] = max(pixels, self.pixels.get(number, 0))
            native.on_one_thread.set(self.pixels[number] < self.for_one_thread)
        self.stop_if_closed()

    def leave(self, number: int) -> None:
        with self.changed:
            self.pixels.pop(number, None)
            self.changed.notify_all()

    def close(self) -> None:
        with self.changed:
            self.is_closed = True
            self.changed.notify_all()


def in_order(
    work: Callable[[int, Admit], Result], numbers: range, waits_for_disk: bool = False
) -> Generator[Result, None, None]:
    """Run ``work(number, admit)`` on all cores, and yield each result after its warnings.

    Closing the iterator stops the work, and waits for any file that is being written. If the work
    ``waits_for_disk``, one more thread keeps the cores busy.
    """
    room = _Room(len(numbers))
    count = threads() + waits_for_disk

    def work_quietly(number: int) -> tuple[list[str], Result]:
        notices: list[str] = []
        try:
            with progress.listen(room.stop_if_closed), redirect_notices(notices.append):
                return notices, work(number, lambda pixels: room.admit(number, pixels))
        finally:
            room.leave(number)

    pool = ThreadPoolExecutor(count)
    waiting: deque[Future[tuple[list[str], Result]]] = deque()
    unstarted = iter(numbers)
    try:
        for _ in numbers:
            while len(waiting) < _AHEAD * count and (number := next(unstarted, None)) is not None:
                waiting.append(pool.submit(contextvars.Context().run, work_quietly, number))
            if not waiting[0].done():
                time.sleep(_NAP)
            notices, result = waiting[0].result()
            for text in notices:
                notice(text)
            waiting.popleft()
            yield result
    finally:
        with interrupts.deferred():
            room.close()
            pool.shutdown(cancel_futures=True)
            for late in (one for one in waiting if not one.cancelled() and not one.exception()):
                for text in late.result()[0]:
                    notice(text)
