"""Run one job on many files, so that no input is lost and a bad file stops no other."""

import errno
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol

from lutgen import options as parsers
from lutgen.cluster import connected
from lutgen.errors import OptionError, Refusal, cause
from lutgen.files import check_writable
from lutgen.images.formats import BY_SUFFIX
from lutgen.images.frame import MAX_PIXELS
from lutgen.options import Option
from lutgen.pipeline import paths, pipes, workers
from lutgen.pipeline.workers import Admit
from lutmorph.internal import progress

# Those of every command that goes through files.
OPTIONS = (
    Option(
        "format",
        "In a folder or a pipe, write this format, as png.",
        "SUFFIX",
        parsers.one_of(*(suffix[1:] for suffix in BY_SUFFIX)),
    ),
    Option("overwrite", "Let a result replace its input.", parse=parsers.switch),
    Option(
        "max_pixels",
        "Refuse an image of more pixels than this.",
        "N",
        parsers.whole_number(1),
        MAX_PIXELS,
    ),
)
# After one of these, the next file would fail too.
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

Pair = tuple[Path, Path | None]


class Task(NamedTuple):
    source: Path
    target: Path | None  # None if the file is only measured
    replaces_input: bool
    admit: Admit | None


class Outcome(NamedTuple):
    source: Path
    lines: Sequence[str] = ()  # what the command says of the file
    rows: Sequence[object] = ()  # what the job has measured
    error: Exception | None = None

    @property
    def stops_all(self) -> bool:
        return isinstance(self.error, OSError) and self.error.errno in _NO_ROOM

    def __str__(self) -> str:
        return cause(self.error, self.source) if self.error else str(self.source)


class Job(Protocol):
    """Its text says what it does. Several threads may run it at once."""

    def run(self, task: Task) -> Outcome: ...


@dataclass(frozen=True)
class Batch:
    job: Job
    pairs: Sequence[Pair]  # each source and its target
    also_read: Sequence[object] = ()  # options, of which some name files
    overwrite: bool = False
    scheduler: str | None = None
    outcomes: list[Outcome] = field(default_factory=list)  # of the files so far

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.error]

    def run(
        self,
        before: Callable[[int, Path], None] = lambda number, source: None,
        after: Callable[[Outcome], None] = lambda outcome: None,
    ) -> None:
        """A file's notices come between those two calls."""
        refusals = self._refusals()

        def work(number: int, admit: Admit | None = None) -> Outcome:
            source, target = self.pairs[number]
            try:
                if refusals[number]:
                    raise Refusal(refusals[number])
                if target and (number == 0 or target.parent != self._folder_of(number - 1)):
                    check_writable(target)
                replaces_input = bool(target) and paths.identity(target) == paths.identity(source)
                return self.job.run(Task(source, target, replaces_input, admit))
            except OptionError:
                raise
            except Exception as error:
                return Outcome(source, error=_without_arrays(error))

        # The first file goes alone, as it may build a table; and a cluster is busy with one.
        alone = len(self.pairs) if self.scheduler else 1
        others = workers.in_order(work, range(alone, len(self.pairs)))
        with connected(self.scheduler), closing(others):
            for number, (source, _) in enumerate(self.pairs):
                before(number + 1, source)
                with progress.stage(f"{self.job} {source.name}"):
                    self.outcomes.append(work(number) if number < alone else next(others))
                after(self.outcomes[-1])
                if self.outcomes[-1].stops_all:
                    return

    def _folder_of(self, number: int) -> Path | None:
        target = self.pairs[number][1]
        return target.parent if target else None

    def _refusals(self) -> list[str]:
        """For each pair, why its target must not be written; or nothing."""
        inputs = paths.identities([*self.also_read, *(source for source, _ in self.pairs)])
        taken: dict[str, Path] = {}
        refusals = []
        for source, target in self.pairs:
            if target is None:
                refusals.append("")
                continue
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


def _without_arrays(error: Exception) -> Exception:
    """Its traceback would keep the file's pixels in memory until the batch ends."""
    link: BaseException | None = error
    while link:
        traceback.clear_frames(link.__traceback__)
        link = link.__cause__ or link.__context__
    return error


@contextmanager
def paired(inputs: list[Path], output: str | None, suffix: object) -> Iterator[Sequence[Pair]]:
    """Files, folders and pipes, as pairs of files. ``suffix`` is that of the option --format."""
    if suffix and output is None:
        raise OptionError("--format goes with -o")
    with pipes.as_files(inputs, output, f".{suffix}" if suffix else None) as (files, named, own):
        if named is None:
            yield [(source, None) for source in dict(paths.images_among(files))]
        else:
            yield paths.pair_up(files, named, own)
