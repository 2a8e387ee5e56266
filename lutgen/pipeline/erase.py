"""Erase inks from image files, or list the inks that they have."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from lutgen import images
from lutgen.base.options import Options
from lutgen.errors import OptionError, Refusal, notice
from lutgen.images import side_files
from lutgen.images.details import NEW_VALUES, PALETTE
from lutgen.images.frame import Frame
from lutgen.inks import erasing
from lutgen.inks.names import InkRequest, parse_inks
from lutgen.pipeline import pipes
from lutgen.pipeline.batch import Batch, Outcome, Task, tasks_of
from lutgen.pipeline.overlays import is_overlay
from lutgen.pipeline.paths import Files
from lutgen.plan import Plan


@dataclass(frozen=True)
class EraseRequest:
    files: Files
    inks: tuple[InkRequest, ...]  # without any, the inks are listed

    @classmethod
    def parse(
        cls, images: Sequence[Path], inks: Sequence[str], output: str | None, keywords: Options
    ) -> Self:
        return cls(Files.parse(images, output, keywords), tuple(parse_inks(inks) if inks else ()))

    def __post_init__(self) -> None:
        if self.inks and self.files.output is None:
            raise OptionError("give -o, a file or a folder for the cleaned pages")
        if self.files.output is not None and not self.inks:
            raise OptionError("give --ink, the colour to erase; without -o, the inks are listed")


@contextmanager
def planned(request: EraseRequest) -> Iterator[Batch]:
    """Check every file that the request reads and writes, and yield the batch that is to run."""
    with pipes.spooled(request.files) as files:
        plan = Plan(folders=files.input_folders)
        tasks = tasks_of(plan, files, files.pairs(files.output_folders))
        for folder in files.output_folders:
            plan.check_nested_folder(folder, is_overlay)
        yield Batch(EraseJob(list(request.inks)), tasks)


@dataclass(frozen=True)
class EraseJob:
    requests: list[InkRequest]

    def __str__(self) -> str:
        return "erase"

    def run(self, task: Task) -> Outcome:
        frames = images.frames_of(task.source)
        source = task.source.path
        are_grey = [erasing.is_grey(frame.pixels) for frame in frames]
        if all(are_grey):
            raise Refusal(erasing.GREY_IMAGE)
        if task.target:
            images.check_format_can_hold(frames, task.target)
        lines = []
        for number, frame in enumerate(frames):
            label = f"{source}, page {number + 1}" if len(frames) > 1 else str(source)
            if are_grey[number]:
                lines.append(f"{label}: grey, with no ink to tell from the print")
            elif task.target is None:
                lines += _listing(frame, label)
            else:
                frames[number], line = self._erased(frame, label)
                lines.append(line)
        if task.target and task.place:
            if not task.place.replaced:
                side_files.warn_if_unused(source, task.source.side_files(), frames[0].details)
            images.write(task.target, frames, task.place)
        return Outcome(source, lines)

    def _erased(self, frame: Frame, label: str) -> tuple[Frame, str]:
        erasure = erasing.erase_inks(frame.pixels, self.requests, frame.valid)
        for warning in erasure.warnings:
            notice(f"{label}: {warning}")
        if not erasure.erased:
            return frame, f"{label}: nothing has changed"
        # The new colours are in no palette, and that is no loss.
        details = {**frame.without(PALETTE).details, NEW_VALUES: True}
        inks = " and ".join(map(str, erasure.erased))
        line = f"{label}: erased {inks}; {erasure.changed_fraction:.2%} of the page changed"
        return replace(frame, pixels=erasure.pixels, details=details), line


def _listing(frame: Frame, label: str) -> list[str]:
    inks = erasing.inks_of(frame.pixels, frame.valid)
    rows = [f"  {ink.name:<7} {ink.hex}  {ink.share:6.2%} of the page" for ink in inks]
    return [f"{label}:", *rows] if rows else [f"{label}: no coloured ink"]
