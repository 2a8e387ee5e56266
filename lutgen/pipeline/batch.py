"""Run one job on many files, so that no input is lost and a bad file stops no other."""

import errno
import itertools
import traceback
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Protocol

from lutgen.base.cluster import connected
from lutgen.base.files import Syncer
from lutgen.base.interrupts import deferred
from lutgen.errors import OptionError, RunError, cause, notice
from lutgen.images import limited_to
from lutgen.images.commit import Place
from lutgen.images.frame import Input
from lutgen.pipeline import processes, workers
from lutgen.pipeline.paths import Files, Pair
from lutgen.pipeline.sheets import Rows
from lutgen.pipeline.workers import Admit
from lutgen.plan import Plan, SharedName
from lutmorph.internal import progress

# After one of these, the next file would fail too.
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Task(NamedTuple):
    source: Input
    target: Path | None  # None if the file is only measured
    place: Place | None = None
    refusal: Exception | None = None  # why its result cannot be written


class Outcome(NamedTuple):
    source: Path
    lines: Sequence[str] = ()  # what the command prints about the file
    rows: Mapping[str, Sequence[Rows]] | None = None  # its measurements, for each sheet
    error: Exception | None = None

    @property
    def stops_all(self) -> bool:
        return isinstance(self.error, OSError) and self.error.errno in _NO_ROOM

    def __str__(self) -> str:
        return cause(self.error, self.source) if self.error else str(self.source)


class _Report(NamedTuple):
    """What a worker process sends back about a file that it has finished."""

    lines: Sequence[str]
    rows: Mapping[str, Sequence[Rows]] | None
    needs_sync: bool


class Job(Protocol):
    """The work on one file. Several threads may run it at once, and its ``str`` names it."""

    def run(self, task: Task) -> Outcome: ...


def tasks_of(plan: Plan, files: Files, pairs: Sequence[Pair]) -> list[Task]:
    """Add each image and its result to the plan, and return a task for each."""
    limit = files.max_pixels
    sources = [Input(path, limit, beside=plan.reads(path, "an image")) for path, _, _ in pairs]
    tasks = []
    for source, (_, target, _) in zip(sources, pairs, strict=True):
        try:
            is_typed = len(pairs) == 1 and target == Path(str(files.output))
            place = plan.writes_image(target, source, files.overwrite, is_typed) if target else None
            tasks.append(Task(source, target, place))
        except (SharedName, OSError) as error:
            tasks.append(Task(source, target, refusal=error))
    return tasks


@dataclass(frozen=True)
class Batch:
    job: Job
    tasks: Sequence[Task]
    scheduler: str | None = None
    _done: dict[int, Outcome] = field(default_factory=dict)
    _warnings: dict[int, list[str]] = field(default_factory=dict)  # from worker processes
    _stops: list[int] = field(default_factory=list)
    _syncer: Syncer = field(default_factory=Syncer)

    @property
    def outcomes(self) -> list[Outcome]:
        """The outcomes of the files that are finished, even if the run was stopped."""
        return [self._done[number] for number in sorted(self._done)]

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.error]

    def run(
        self,
        before: Callable[[int, Path], None] = lambda number, source: None,
        after: Callable[[Outcome], None] = lambda outcome: None,
        may_fork: bool = False,
    ) -> None:
        """Work through the files. A file's warnings come between ``before`` and ``after``."""
        outcomes = self._in_order(may_fork)
        name = str(self.job)
        with connected(self.scheduler), closing(self._syncer), closing(outcomes):
            for number, task in enumerate(self.tasks, 1):
                before(number, task.source.path)
                with progress.stage(f"{name} {task.source.path.name}"):
                    outcome = next(outcomes)
                after(outcome)
                self._syncer.keep_up()
                if outcome.stops_all:
                    return

    def _in_order(self, may_fork: bool) -> Generator[Outcome, None, None]:
        # The first file runs alone, since it may build a table. A cluster takes one at a time.
        start = len(self.tasks) if self.scheduler else 1
        for number in range(start):
            yield self._work(number)
        rest = range(start, len(self.tasks))
        places = [task.place for task in self.tasks if task.place]
        waits_for_disk = any(place.exists for place in places)
        # What a process leaves unfinished is done again, which must not filter an image twice.
        may_fork &= not any(place.replaced for place in places)
        try:
            if may_fork and processes.can_help(len(rest)):
                finished = processes.finished(self._work_forked, rest, self._keep, waits_for_disk)
                with closing(finished):
                    for number in finished:
                        start += 1
                        yield self._work(number)
            yield from workers.in_order(self._work, range(start, len(self.tasks)), waits_for_disk)
        finally:
            for text in itertools.chain(*self._warnings.values()):
                notice(text)

    def _work(self, number: int, admit: Admit | None = None) -> Outcome:
        source = self.tasks[number].source
        if number in self._done:  # by a worker process
            for text in self._warnings.pop(number):
                notice(text)
            return self._done[number]
        if any(number > stop for stop in self._stops):  # the run ends before it comes to this file
            return Outcome(source.path)
        # From the rename until the file is counted, an interrupt waits.
        with ExitStack() as held:
            try:
                outcome = self._run(number, admit, lambda: held.enter_context(deferred()))
            except (OptionError, RunError):
                raise
            except Exception as error:
                outcome = Outcome(source.path, error=_without_arrays(error))
            self._done[number] = outcome
            if outcome.stops_all:
                self._stops.append(number)
        return outcome

    def _run(
        self, number: int, admit: Admit | None, before_rename: Callable[[], object]
    ) -> Outcome:
        source, target, place, refusal = self.tasks[number]
        if refusal:
            raise refusal
        if place:
            place = place._replace(before_rename=before_rename, unsynced=self._syncer.unsynced)
        with limited_to(source.limit):
            return self.job.run(Task(replace(source, admit=admit), target, place))

    def _work_forked(self, number: int, admit: Admit) -> _Report:
        self._syncer.unsynced.clear()
        outcome = self._run(number, admit, lambda: None)
        return _Report(outcome.lines, outcome.rows, bool(self._syncer.unsynced))

    def _keep(self, number: int, warnings: list[str], report: _Report) -> None:
        source, target, _, _ = self.tasks[number]
        self._done[number] = Outcome(source.path, report.lines, report.rows)
        self._warnings[number] = warnings
        if target and report.needs_sync:
            self._syncer.unsynced.append(target)


def _without_arrays(error: Exception) -> Exception:
    """Clear an error's frames, which would keep the file's pixels in memory until the run ends."""
    link: BaseException | None = error
    while link:
        traceback.clear_frames(link.__traceback__)
        link = link.__cause__ or link.__context__
    return error
