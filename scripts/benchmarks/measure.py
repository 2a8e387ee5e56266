"""Time calls and commands, and print a row for each. Memory is read from Linux's /proc."""

import ctypes
import re
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
from PIL import Image
from skimage import data

import lutgen
import lutmorph

LUTGEN = [sys.executable, "-m", "lutgen"]
# A child's peak memory counts its parent's, so a small process stands between.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
done = subprocess.run(sys.argv[1:], capture_output=True, text=True)
if done.returncode: sys.exit(done.stderr)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024)
"""


class Cost(NamedTuple):
    seconds: float
    memory: float = 0

    def times(self, factor: float) -> "Cost":
        return Cost(self.seconds * factor, self.memory)


def _resident(field: str) -> int:
    status = Path("/proc/self/status").read_text()
    return int(re.findall(rf"{field}:\s+(\d+)", status)[0]) * 1024


def call(function: Callable[[], object], repeats: int = 9, warm: bool = True) -> Cost:
    """Return a call's median time, and the peak memory that it added to the process."""
    if warm:
        function()
    ctypes.CDLL(None).malloc_trim(0)  # or a call could reuse freed memory, and seem to take none
    Path("/proc/self/clear_refs").write_text("5")
    before = _resident("VmRSS")
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return Cost(median(times), max(_resident("VmHWM") - before, 1))


def duel(
    ours: Callable[[], object], theirs: Callable[[], object], rounds: int
) -> tuple[Cost, Cost]:
    """Time two calls in turn, so that a busy moment on the machine affects both."""
    pairs = [(call(ours, 3), call(theirs, 3)) for _ in range(rounds)]
    first, second = (
        Cost(median(cost.seconds for cost in side), max(cost.memory for cost in side))
        for side in zip(*pairs, strict=True)
    )
    return first, second


def command(*words: object, repeats: int = 3) -> Cost:
    """Return a command's median time from start to exit, and its peak memory."""
    launch = [sys.executable, "-c", LAUNCHER, *map(str, words)]
    runs = [subprocess.check_output(launch).split() for _ in range(repeats)]
    return Cost(median(float(run[0]) for run in runs), max(int(run[1]) for run in runs))


def in_turn(
    ours: Callable[[], Cost], theirs: Callable[[], Cost], rounds: int = 5
) -> tuple[Cost, Cost]:
    pairs = [(ours(), theirs()) for _ in range(rounds)]
    first, second = (sorted(side)[rounds // 2] for side in zip(*pairs, strict=True))
    return first, second


def commands_in_turn(
    ours: list[object], theirs: list[object], rounds: int = 5
) -> tuple[Cost, Cost]:
    return in_turn(*(partial(command, *words, repeats=1) for words in (ours, theirs)), rounds)


def _time(seconds: float) -> str:
    return f"{seconds * 1e3:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def _size(memory: float) -> str:
    return f"{memory / 1e6:.0f} MB" if memory else ""


def row(
    work: str,
    ours: Cost,
    peer: str,
    theirs: Cost,
    at_most: float = 0,
    faster: float = 0,
    under: float = 0,
    of_memory: bool = False,
) -> None:
    """Print one row of the results, with a verdict for each target that is given.

    `at_most` limits our cost divided by the peer's, `faster` is the least speed-up, and `under`
    limits our peak memory, in GB.
    """
    ratio = ours.memory / theirs.memory if of_memory else ours.seconds / theirs.seconds
    targets = [
        (at_most, "at most {:g}×", ratio <= at_most),
        (faster, "{:g}× faster", 1 / ratio >= faster),
        (under, "under {:g} GB", ours.memory < under * 1e9),
    ]
    verdicts = [
        f"{text.format(bound)}: {'met' if met else '**missed**'}"
        for bound, text, met in targets
        if bound
    ]
    figure = _size(theirs.memory) if of_memory else _time(theirs.seconds)
    said = f"{1 / ratio:.1f}× faster" if faster else f"{ratio:.2f}×"
    cells = (
        work,
        _time(ours.seconds) if ours.seconds else "",
        _size(ours.memory),
        peer,
        figure,
        said,
        "; ".join(verdicts),
    )
    print(f"| {' | '.join(cells)} |", flush=True)


@dataclass
class Bench:
    folder: Path
    table: lutmorph.Table
    photos: Path | None = None
    earlier_python: str | None = None
    scan: Path | None = None
    devices: Sequence[Path] = ()

    @cached_property
    def with_levels(self) -> lutmorph.Table:
        with warnings.catch_warnings(action="ignore"):
            return lutgen.table(levels=8)

    @cached_property
    def images(self) -> dict[str, np.ndarray]:
        """Return the photographs at their own resolution, cropped or tiled to 4000 x 3000."""
        found = {}
        for path in sorted(self.photos.iterdir()) if self.photos else []:
            if path.suffix.lower() in Image.registered_extensions():
                photo = np.asarray(Image.open(path).convert("RGB"))
                times = -(-3000 // photo.shape[0]), -(-4000 // photo.shape[1]), 1
                found[path.stem] = np.ascontiguousarray(np.tile(photo, times)[:3000, :4000])
        return found or {"mosaic": self.mosaic}

    @cached_property
    def mosaic(self) -> np.ndarray:
        """Return a 4000 x 3000 image, tiled from scikit-image's colour photographs."""
        names = "astronaut coffee chelsea rocket immunohistochemistry hubble_deep_field retina"
        photos = [getattr(data, name)() for name in names.split()] + [data.stereo_motorcycle()[0]]
        cells = [np.tile(photo, (2, 2, 1))[:500, :500] for photo in photos[:-2]]
        cells += [photos[-2][450:950, 450:950], photos[-1][:500, :500]]
        return np.vstack([np.hstack(cells[i:] + cells[:i]) for i in range(6)])

    @cached_property
    def noise(self) -> np.ndarray:
        return np.random.default_rng(0).integers(0, 256, (3000, 4000, 3), np.uint8)

    @cached_property
    def build(self) -> Cost:
        return command(*LUTGEN, "build", "-o", self.folder / "built.h5")
