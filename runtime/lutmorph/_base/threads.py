"""Run NumPy work in blocks that fit the cache, on several threads."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from . import native, progress

Item = TypeVar("Item")
Result = TypeVar("Result")

BLOCK = 1 << 16


def map_threads(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Return ``function(item)`` for each item, computed in parallel, and report progress."""
    if len(items) < 2 or native.on_one_thread.get():
        return [function(item) for item in items]
    results = []
    pool = ThreadPoolExecutor(native.threads())
    try:
        for result in pool.map(function, items):
            results.append(result)
            progress.report(len(results) / len(items))
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def map_blocks(function: Callable[[slice], Result], count: int, size: int = BLOCK) -> list[Result]:
    """Call a function on consecutive slices of ``range(count)``, in parallel.

    The slices do not depend on the number of threads, so neither does the result.
    """
    return map_threads(function, [slice(i, min(i + size, count)) for i in range(0, count, size)])


def map_rows(function: Callable[[slice], Result], shape: tuple[int, ...]) -> list[Result]:
    """Call a function on bands of the rows of an image of that shape, in parallel."""
    return map_blocks(function, shape[0], max(1, BLOCK // max(shape[1], 1)))
