"""Filter one file: whole, or chunk by chunk where it is large and can be."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from lutgen import images
from lutgen.errors import Refusal, notice
from lutgen.images import side_files
from lutgen.images.commit import Place
from lutgen.images.details import ICC, Details
from lutgen.images.formats import TIFF, ZARR, format_for, format_of
from lutgen.images.frame import Frame, Input
from lutgen.images.masks import Mask
from lutgen.images.regions import Regions, regions_of
from lutgen.pipeline.batch import Outcome, Task
from lutgen.pipeline.blocks import Sweep
from lutgen.pipeline.frames import FrameFilter, makes_colour_of_grey
from lutgen.pipeline.measuring import Tally
from lutgen.pipeline.operations import Operations
from lutgen.pipeline.order_choice import OrderChoice
from lutgen.pipeline.records import Records
from lutmorph import Order
from lutmorph.internal import Array

# A smaller image is read whole.
WHOLE_PIXELS = 50_000_000


@dataclass(frozen=True)
class Job:
    operations: Operations
    scale: float | None
    choice: OrderChoice
    mask_for: Callable[[Path], Mask | None]
    within: Order | None
    bands: tuple[int, ...] | None
    hue_only: bool
    peak: float | None
    on_cluster: bool
    records: Records

    def __str__(self) -> str:
        return str(self.operations)

    def run(self, task: Task) -> Outcome:
        if self.bands:
            task = task._replace(source=replace(task.source, bands=self.bands))
        source = task.source.path
        found = self._regions(task.source, task.target) or self._read_whole(task)
        if task.place and not task.place.replaced:
            first = found if isinstance(found, Regions) else found[0]
            side_files.warn_if_unused(source, task.source.side_files(), first.details)
        return (
            self._in_chunks(found, task) if isinstance(found, Regions) else self._whole(found, task)
        )

    def _outcome(self, source: Path, tallies: list[Tally], details: Details) -> Outcome:
        """Record what was selected. This comes first, so that no result is left uncounted."""
        lines = []
        for number, tally in enumerate(tallies, 1):
            label = f"{source}, frame {number}" if len(tallies) > 1 else str(source)
            lines.append(
                tally.said(label, str(self.operations.chain.selector), self.within is not None)
            )
        return Outcome(source, lines, self.records.add(source, tallies, details))

    def _read_whole(self, task: Task) -> list[Frame]:
        return images.frames_of(task.source)

    def _regions(self, source: Input, target: Path | None) -> Regions | None:
        regions = None
        takes_chunks = target is None or format_for(target) in (TIFF, ZARR)
        # The levels by which chunks are stretched are counted in the file's own numbers.
        takes_chunks &= not (self.peak and self.operations.chain.selector)
        if takes_chunks and not self.choice.measured and self.operations.can_run_in_chunks:
            few = 0 if self.on_cluster else min(WHOLE_PIXELS, source.limit)
            regions = regions_of(replace(source, admit=None), few)
        if regions and not self._can_run_on(regions, target):
            regions = None
        if self.on_cluster and not regions:
            raise Refusal(
                "--scheduler needs a Zarr array or a TIFF of one image, a Zarr or TIFF output, "
                "and operators and an order that do not depend on the whole image"
            )
        if regions is None or self.on_cluster:
            return regions
        is_small = regions.shape[0] * regions.shape[1] <= min(WHOLE_PIXELS, source.limit)
        return None if is_small else regions

    def _can_run_on(self, regions: Regions, target: Path | None) -> bool:
        sample = regions.sample_frame()
        # Only the whole image shows whether grey has stayed grey.
        if sample.is_grey and makes_colour_of_grey(self.choice.without_table):
            return False
        gives_pixels = self.operations.gives_pixels
        if target and gives_pixels and format_for(target) is format_of(regions.path):
            return True
        return len(regions.bands.groups) == 1 and not (gives_pixels and sample.samples)

    def _prepared(
        self, frame: Frame, source: Path, size: tuple[int, ...], marks: Mask | None
    ) -> tuple[FrameFilter, Order | None, Array | None]:
        """For an image of that size, of which the frame is all or a sample."""
        pixels = frame.pixels if frame.pixels.shape[:2] == size else None
        mask = marks.marked_pixels(pixels, size) if marks else None
        order = (
            self.choice.order(frame, source, math.prod(size))
            if self.operations.chain.uses_order
            else None
        )
        if self.operations.must_stretch_for(order) and not self.operations.chain.selector:
            notice("the table expects stretched images; put the operator stretch first")
        operations = self.operations
        if operations.needs_gamut:
            operations = replace(operations, gamut=self.choice.gamut(frame, source))
        return FrameFilter(operations, self.hue_only, self.peak, self.within), order, mask

    def _place(self, task: Task) -> Place | None:
        """A result is read back by the bands that its input was read by."""
        if task.place and task.place.replaced:
            return task.place._replace(replaced=task.source)
        return task.place

    def _in_chunks(self, regions: Regions, task: Task) -> Outcome:
        from lutgen.pipeline.chunks import ChunkedJob

        source = task.source.path
        if task.source.admit:
            task.source.admit(math.inf)
        marks = self.mask_for(source)
        prepared = self._prepared(regions.sample_frame(), source, regions.shape[:2], marks)
        sweep = Sweep(regions, self.operations.chain.reach or (0, 0), task.source.limit)
        tally = self.records.tally(task.source, regions.details, regions.shape)
        tallies = [tally] if self.operations.chain.selector else []
        outcomes = []
        job = ChunkedJob(sweep, *prepared, self.on_cluster, self._place(task), tally)
        job.run(
            task.target, lambda: outcomes.append(self._outcome(source, tallies, regions.details))
        )
        return outcomes[0]

    def _whole(self, frames: list[Frame], task: Task) -> Outcome:
        source = task.source.path
        if task.target and self.operations.gives_pixels:
            images.check_format_can_hold(frames, task.target)
        marks = self.mask_for(source)
        profile = {ICC: frames[0].details.get(ICC)}
        tallies = []
        for i, frame in enumerate(frames):
            function, order, mask = self._prepared(frame, source, frame.pixels.shape[:2], marks)
            frames[i], selection = function(frame, order, mask)
            if selection is not None:
                tallies.append(self.records.tally(task.source, frame.details, frame.pixels.shape))
                tallies[-1].add(selection, frame)
        del frame, selection
        outcome = self._outcome(source, tallies, profile)
        place = self._place(task)
        if task.target and place:
            self._write(frames, task.target, place)
        return outcome

    def _write(self, frames: list[Frame], target: Path, place: Place) -> None:
        if self.operations.chain.gives != "differences":
            images.write(target, frames, place)
            return
        unit = "a share of the ranks of" if self.operations.gives_rank_differences else "ΔE"
        scale = self.scale
        images.write_differences(target, frames, place, unit, scale)
