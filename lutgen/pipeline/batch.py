"""Run one job on many files, so that no input is lost and a bad file stops no other."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from lutgen.cluster import connected
from lutgen.errors import OptionError, cause
from lutgen.files import check_writable
from lutgen.images.frame import Frame
from lutgen.images.regions import Regions
from lutgen.pipeline import paths
from lutgen.pipeline.job import Job
from lutmorph.internal import progress

# A larger image is never in memory beside another.
_MOST_PIXELS_BESIDE = 64_000_000

Found = list[Frame] | Regions


class Failure(NamedTuple):
    source: Path
    error: Exception

    def __str__(self) -> str:
        return cause(self.error, self.source)


@dataclass(frozen=True)
class Batch:
    job: Job
    pairs: list[tuple[Path, Path]]  # each source and its target
    also_read: list[object]  # options, of which some name files
    overwrite: bool
    scheduler: str | None

    def run(
        self,
        on_start: Callable[[int, Path], None] = lambda number, source: None,
        on_failure: Callable[[Failure], None] = lambda failure: None,
    ) -> list[Failure]:
        """While one file is filtered, the next is read and the last is written."""
        failures: list[Failure] = []
        refusals = self._refusals()

        @contextmanager
        def noting(source: Path) -> Iterator[None]:
            try:
                yield
            except OptionError:
                raise
            except Exception as error:
                failures.append(Failure(source, error))
                on_failure(failures[-1])

        def read(number: int, job: Job) -> Found:
            if refusals[number]:
                raise ValueError(refusals[number])
            source, target = self.pairs[number]
            check_writable(target)
            return job.read(source, target)

        modest = replace(self.job, max_pixels=min(self.job.max_pixels, _MOST_PIXELS_BESIDE))
        ahead: dict[int, Future[Found]] = {}
        writing: list[tuple[Path, Future[None]]] = []

        def finish_writing() -> None:
            while writing:
                earlier, written = writing.pop()
                with noting(earlier):
                    written.result()

        def take(number: int) -> Found:
            early = ahead.pop(number, None)
            if early is not None and early.exception() is None:
                return early.result()
            finish_writing()
            return read(number, self.job)

        with connected(self.scheduler), ThreadPoolExecutor(2) as helpers:
            for number, (source, target) in enumerate(self.pairs):
                on_start(number + 1, source)
                with noting(source), progress.stage(f"{self.job.chain} {source.name}"):
                    found = take(number)
                    overlaps = number + 1 < len(self.pairs) and _is_small(found)
                    if overlaps:
                        ahead[number + 1] = helpers.submit(read, number + 1, modest)
                    replaces_input = paths.identity(target) == paths.identity(source)
                    frames = self.job.filter(found, source, target, replaces_input)
                    finish_writing()
                    if overlaps:
                        written = helpers.submit(self.job.write, frames, target, replaces_input)
                        writing.append((source, written))
                    else:
                        self.job.write(frames, target, replaces_input)
                    del found, frames
            finish_writing()
        return failures

    def _refusals(self) -> list[str]:
        """For each pair, why its target must not be written; or nothing."""
        inputs = paths.identities([*self.also_read, *(source for source, _ in self.pairs)])
        taken: dict[str, Path] = {}
        refusals = []
        for source, target in self.pairs:
            # Some file systems ignore case, so names that differ only in it collide.
            earlier = taken.setdefault(str(target.resolve()).casefold(), source)
            if earlier != source:
                refusals.append(f"{target} is the output of {earlier} already")
            elif paths.identity(target) not in inputs:
                refusals.append("")
            elif paths.identity(target) != paths.identity(source):
                refusals.append(f"{target} is another input, so it is not replaced")
            elif self.overwrite:
                refusals.append("")
            else:
                refusals.append(f"{target} is the input itself; pass --overwrite to replace it")
        return refusals


def _is_small(found: Found) -> bool:
    if isinstance(found, Regions):
        return False
    return sum(frame.pixels[..., 0].size for frame in found) <= _MOST_PIXELS_BESIDE
