"""Filter one file: whole, or chunk by chunk where it is large and can be."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

from lutgen import images
from lutgen.errors import Refusal, notice
from lutgen.images import side_files
from lutgen.images.commit import Place
from lutgen.images.details import SELECTION, Details
from lutgen.images.formats import TIFF, ZARR, format_for, format_of
from lutgen.images.frame import Frame, Input
from lutgen.images.masks import Mask
from lutgen.images.regions import Regions, regions_of
from lutgen.pipeline.batch import Outcome, Task
from lutgen.pipeline.blocks import Sweep
from lutgen.pipeline.chain import Chain
from lutgen.pipeline.frames import FrameFilter, makes_colour_of_grey
from lutgen.pipeline.measuring import Selection, Tally
from lutgen.pipeline.order_choice import OrderChoice
from lutmorph import Order
from lutmorph.internal import Array, srgb

# A smaller image is read whole.
WHOLE_PIXELS = 50_000_000


@dataclass(frozen=True)
class Job:
    chain: Chain
    choice: OrderChoice
    mask: Mask | None
    bands: tuple[int, ...] | None
    hue_only: bool
    peak: float | None
    on_cluster: bool
    measure: Path | None  # where the counts go

    def __str__(self) -> str:
        return str(self.chain)

    def run(self, task: Task) -> Outcome:
        task = task._replace(source=replace(task.source, bands=self.bands))
        source = task.source.path
        found = self._regions(task.source, task.target) or self._read_whole(task)
        if task.place and not task.place.replaced:
            first = found if isinstance(found, Regions) else found[0]
            side_files.say_unused(source, task.source.side_files(), first.details)
        tallies = (
            self._in_chunks(found, task) if isinstance(found, Regions) else self._whole(found, task)
        )
        lines = []
        rows = []
        for number, (tally, details) in enumerate(tallies, 1):
            label = f"{source}, frame {number}" if len(tallies) > 1 else str(source)
            lines.append(tally.said(label, str(self.chain.selector)))
            rows.append(tally.row(source, number, details))
        return Outcome(source, lines, rows)

    def _read_whole(self, task: Task) -> list[Frame]:
        return images.frames_of(task.source)

    def _regions(self, source: Input, target: Path | None) -> Regions | None:
        regions = None
        takes_chunks = target is None or format_for(target) in (TIFF, ZARR)
        # The levels by which chunks are stretched are counted in the file's own numbers.
        takes_chunks &= not (self.peak and self.chain.selector)
        if takes_chunks and not self.choice.measured and self.chain.reach:
            regions = regions_of(replace(source, admit=None))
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
        gives_pixels = self.chain.gives_pixels
        if target and gives_pixels and format_for(target) is format_of(regions.path):
            return True
        return len(regions.bands.groups) == 1 and not (gives_pixels and sample.samples)

    def _prepared(
        self, frame: Frame, source: Path, size: tuple[int, ...]
    ) -> tuple[FrameFilter, Order | None, Array | None]:
        """For an image of that size, of which the frame is all or a sample."""
        pixels = frame.pixels if frame.pixels.shape[:2] == size else None
        mask = self.mask.on(pixels, size) if self.mask else None
        order = self.choice.order(frame, source, math.prod(size)) if self.chain.uses_order else None
        if self.chain.stretches_for(order) and not self.chain.selector:
            notice("the table expects stretched images; put the operator stretch first")
        in_lab = self.chain.options.get("metric") == "delta-e"
        gamut = self.choice.gamut(frame, source) if in_lab else srgb()
        return FrameFilter(self.chain, gamut, self.hue_only, self.peak), order, mask

    def _tally(self) -> Tally:
        return Tally(self.chain.options.get("connectivity", 8) if self.measure else None)

    def _place(self, task: Task) -> Place | None:
        """A result is read back by the bands that its input was read by."""
        if task.place and task.place.replaced:
            return task.place._replace(replaced=task.source)
        return task.place

    def _in_chunks(self, regions: Regions, task: Task) -> list[tuple[Tally, Details]]:
        from lutgen.pipeline.chunks import ChunkedJob

        if task.source.admit:
            task.source.admit(math.inf)
        prepared = self._prepared(regions.sample_frame(), task.source.path, regions.shape[:2])
        sweep = Sweep(regions, self.chain.reach or (0, 0), task.source.limit)
        tally = self._tally()
        ChunkedJob(sweep, *prepared, self.on_cluster, self._place(task), tally).run(task.target)
        return [(tally, regions.details)] if self.chain.selector else []

    def _whole(self, frames: list[Frame], task: Task) -> list[tuple[Tally, Details]]:
        if task.target and self.chain.gives_pixels:
            images.check_fit(frames, task.target)
        tallies = []
        for i, frame in enumerate(frames):
            function, order, mask = self._prepared(frame, task.source.path, frame.pixels.shape[:2])
            result = function(frame, order, mask)
            frames[i] = result.without(SELECTION)
            selection = result.details.get(SELECTION)
            if isinstance(selection, Selection):
                tallies.append((self._tally(), frames[i].details))
                tallies[-1][0].add(selection)
        del frame, result, selection
        place = self._place(task)
        if task.target and place:
            self._write(frames, task.target, place)
        return tallies

    def _write(self, frames: list[Frame], target: Path, place: Place) -> None:
        if self.chain.gives != "differences":
            images.write(target, frames, place)
            return
        unit = "a share of the ranks of" if self.chain.options.get("residue") == "rank" else "ΔE"
        scale = self.chain.options.get("scale")
        images.write_differences(target, frames, place, unit, scale)
