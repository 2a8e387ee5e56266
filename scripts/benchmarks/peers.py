"""Give each peer its best settings, by timing the alternatives before the comparison."""

from collections.abc import Callable, Iterable
from functools import partial

import cv2
import numpy as np
from measure import call, command

Work = Callable[[], object]
Words = list[object]
THREAD_COUNTS = (1, 2)


def _on_threads(count: int, work: Work) -> object:
    if cv2.getNumThreads() != count:
        cv2.setNumThreads(count)
    return work()


def best_opencv(*ways: Work) -> Work:
    """Return the fastest of several equivalent OpenCV calls, on one thread or on two."""
    candidates = [partial(_on_threads, count, way) for way in ways for count in THREAD_COUNTS]
    return min(candidates, key=lambda work: call(work, 3).seconds)


def best_command(candidates: Iterable[Words]) -> Words:
    """Return the fastest of several equivalent command lines."""
    return min(candidates, key=lambda words: command(*words, repeats=2).seconds)


def with_thread_counts(variable: str, words: Words) -> list[Words]:
    """Return a command line once for each thread count, which an environment variable sets."""
    return [["env", f"{variable}={count}", *words] for count in THREAD_COUNTS]


def opencv_scripts(*commands: Words) -> list[Words]:
    """Return equivalent OpenCV scripts, each on one thread and on two."""
    variable = "OPENCV_FOR_THREADS_NUM"
    return [one for words in commands for one in with_thread_counts(variable, words)]


def openings(image: np.ndarray, footprint: np.ndarray) -> list[Work]:
    """Return OpenCV's two ways to open an image. Either can be the faster."""
    return [
        lambda: cv2.morphologyEx(image, cv2.MORPH_OPEN, footprint),
        lambda: cv2.dilate(cv2.erode(image, footprint), footprint),
    ]


def tophats(image: np.ndarray, footprint: np.ndarray) -> list[Work]:
    return [
        lambda: cv2.morphologyEx(image, cv2.MORPH_TOPHAT, footprint),
        lambda: cv2.subtract(image, cv2.dilate(cv2.erode(image, footprint), footprint)),
    ]


def gradients(image: np.ndarray, footprint: np.ndarray) -> list[Work]:
    return [
        lambda: cv2.morphologyEx(image, cv2.MORPH_GRADIENT, footprint),
        lambda: cv2.subtract(cv2.dilate(image, footprint), cv2.erode(image, footprint)),
    ]


def _delta_e(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return ΔE*ab between two sRGB images, by OpenCV's fast conversion to 8-bit L*a*b*."""
    labs = [cv2.cvtColor(image, cv2.COLOR_RGB2Lab) for image in (first, second)]
    difference = cv2.absdiff(*labs)
    squares = cv2.multiply(difference, difference, dtype=cv2.CV_32F)
    # OpenCV stores L* times 2.55.
    return cv2.sqrt(cv2.transform(squares, np.float32([[2.55**-2, 1, 1]])))


def tophats_in_delta_e(image: np.ndarray, footprint: np.ndarray) -> list[Work]:
    """Return OpenCV's ways to do the job of our top-hat: an opening, and then ΔE."""
    return [lambda way=way: _delta_e(image, way()) for way in openings(image, footprint)]
