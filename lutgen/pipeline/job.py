"""Filter one file: whole, or in chunks if it is large and the operators allow it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from lutgen import images
from lutgen.errors import OptionError, Refusal, notice
from lutgen.images import side_files
from lutgen.images.commit import Place
from lutgen.images.details import ICC, Details
from lutgen.images.formats import TIFF, ZARR, format_for, format_of
from lutgen.images.frame import Frame, Input
from lutgen.images.masks import Mask
from lutgen.images.option_values import FileOrFolder
from lutgen.images.regions import Regions, regions_of
from lutgen.orders.common.pairing import partners_in
from lutgen.pipeline.batch import Outcome, Task
from lutgen.pipeline.frames import FrameFilter, makes_colour_of_grey
from lutgen.pipeline.measuring import Tally
from lutgen.pipeline.order_source import FromFile, PerImage
from lutgen.pipeline.paths import Pair
from lutgen.pipeline.records import Records
from lutgen.pipeline.request import MorphRequest
from lutgen.tables.absent_colours import warn_of_absent_colours
from lutmorph import Order
from lutmorph.internal import Array, checked_threshold

# A smaller image is read whole.
WHOLE_PIXELS = 50_000_000


@dataclass(frozen=True)
class Job:
    """A request, with all that its images share."""

    request: MorphRequest
    filter: FrameFilter
    mask_for: Callable[[Path], Mask | None]
    records: Records

    @classmethod
    def load(cls, request: MorphRequest, pairs: Sequence[Pair], records: Records) -> Self:
        """Read the tables and the mask, and refuse an order that the operators cannot use."""
        operations = request.operations
        with images.limited_to(request.files.max_pixels):
            request.order.load()
            order = request.order.fixed
            within = _within(request)
        try:
            operations.chain.check(order, operations.conventions)
        except ValueError as error:
            raise OptionError(str(error)) from None
        filter = FrameFilter(operations, request.hue_only, request.peak, within)
        return cls(request, filter, _masks(request, pairs), records)

    def __str__(self) -> str:
        return str(self.request.operations)

    def run(self, task: Task) -> Outcome:
        if self.request.bands:
            task = task._replace(source=replace(task.source, bands=self.request.bands))
        found = self._regions(task.source, task.target) or self._read_whole(task)
        if task.place and not task.place.replaced:
            first = found if isinstance(found, Regions) else found[0]
            side_files.warn_if_unused(task.source.path, task.source.side_files(), first.details)
        if isinstance(found, Regions):
            return self._in_chunks(found, task)
        return self._whole(found, task)

    def _read_whole(self, task: Task) -> list[Frame]:
        return images.frames_of(task.source)

    def _whole(self, frames: list[Frame], task: Task) -> Outcome:
        source = task.source.path
        if task.target and self.request.operations.gives_pixels:
            images.check_format_can_hold(frames, task.target)
        marks = self.mask_for(source)
        profile = {ICC: frames[0].details.get(ICC)}
        tallies = []
        for i, frame in enumerate(frames):
            filter, order, mask = self._prepared(frame, source, frame.pixels.shape[:2], marks)
            if i == 0:
                warn_of_absent_colours(order, (one.image for one in frames), source)
            frames[i], selection = filter(frame, order, mask)
            if selection is not None:
                tallies.append(self.records.tally(task.source, frame.details, frame.pixels.shape))
                tallies[-1].add(selection, frame)
        del frame, selection
        outcome = self._outcome(source, tallies, profile)
        place = _place_of(task)
        if task.target and place:
            self._write(frames, task.target, place)
        return outcome

    def _prepared(
        self, frame: Frame, source: Path, size: tuple[int, ...], marks: Mask | None
    ) -> tuple[FrameFilter, Order | None, Array | None]:
        """Return the filter, order and mask for an image. The frame may be a sample of it."""
        operations = self.request.operations
        pixels = frame.pixels if frame.pixels.shape[:2] == size else None
        mask = marks.marked_pixels(pixels, size) if marks else None
        order = None
        if operations.chain.uses_order:
            order = self.request.order.order_for(frame, source, math.prod(size))
        if not operations.chain.selector and operations.must_stretch_for(order):
            notice("the table expects stretched images; put the operator stretch first")
        if not operations.needs_gamut:
            return self.filter, order, mask
        operations = replace(operations, gamut=self.request.order.gamut_for(frame, source))
        return replace(self.filter, operations=operations), order, mask

    def _outcome(self, source: Path, tallies: list[Tally], details: Details) -> Outcome:
        """Record what was selected. Call this before writing, so that no result goes uncounted."""
        if not tallies:
            return Outcome(source)
        selector = str(self.request.operations.chain.selector)
        lines = []
        for number, tally in enumerate(tallies, 1):
            label = f"{source}, frame {number}" if len(tallies) > 1 else str(source)
            lines.append(tally.summary(label, selector, self.request.within is not None))
        return Outcome(source, lines, self.records.add(source, tallies, details))

    def _write(self, frames: list[Frame], target: Path, place: Place) -> None:
        operations = self.request.operations
        if operations.chain.gives != "differences":
            images.write(target, frames, place)
            return
        unit = "a share of the ranks of" if operations.gives_rank_differences else "ΔE"
        images.write_differences(target, frames, place, unit, operations.scale)

    def _regions(self, source: Input, target: Path | None) -> Regions | None:
        """Open the image to be read in chunks, or return None if it is to be read whole."""
        request = self.request
        most_whole = 0 if request.scheduler else min(WHOLE_PIXELS, source.limit)
        regions = None
        if (target is None or format_for(target) in (TIFF, ZARR)) and self._allows_chunks:
            regions = regions_of(replace(source, admit=None), most_whole)
        if regions and math.prod(regions.shape[:2]) > most_whole and self._suits(regions, target):
            return regions
        if request.scheduler:
            raise Refusal(
                "--scheduler needs a Zarr array or a TIFF of one image, a Zarr or TIFF output, "
                "and operators and an order that do not depend on the whole image"
            )
        return None

    @property
    def _allows_chunks(self) -> bool:
        request = self.request
        # The histogram by which chunks are stretched is of the file's own numbers.
        may_stretch_scaled = request.peak and request.operations.chain.selector
        is_per_image = isinstance(request.order, PerImage)
        return not (may_stretch_scaled or is_per_image) and request.operations.can_run_in_chunks

    def _suits(self, regions: Regions, target: Path | None) -> bool:
        """Tell whether this image's result can be written in chunks."""
        sample = regions.sample_frame()
        # Only the whole image shows whether grey has stayed grey.
        if sample.is_grey and makes_colour_of_grey(self.request.order.fixed):
            return False
        gives_pixels = self.request.operations.gives_pixels
        if target and gives_pixels and format_for(target) is format_of(regions.path):
            return True
        return len(regions.bands.groups) == 1 and not (gives_pixels and sample.samples)

    def _in_chunks(self, regions: Regions, task: Task) -> Outcome:
        from lutgen.pipeline.blocks import Sweep
        from lutgen.pipeline.chunks import ChunkedJob

        source = task.source.path
        chain = self.request.operations.chain
        if task.source.admit:
            task.source.admit(math.inf)
        marks = self.mask_for(source)
        prepared = self._prepared(regions.sample_frame(), source, regions.shape[:2], marks)
        sweep = Sweep(regions, chain.reach or (0, 0), task.source.limit)
        warn_of_absent_colours(prepared[1], (one.image for one in sweep.frames()), source)
        tally = self.records.tally(task.source, regions.details, regions.shape)
        tallies = [tally] if chain.selector else []
        outcomes = []
        job = ChunkedJob(sweep, *prepared, bool(self.request.scheduler), _place_of(task), tally)
        job.run(
            task.target, lambda: outcomes.append(self._outcome(source, tallies, regions.details))
        )
        return outcomes[0]


def _place_of(task: Task) -> Place | None:
    """Return the task's place, set to verify an overwrite by the bands that were read."""
    if task.place and task.place.replaced:
        return task.place._replace(replaced=task.source)
    return task.place


def _within(request: MorphRequest) -> Order | None:
    if request.within is None:
        return None
    table = FromFile(request.within).fixed
    try:
        checked_threshold(table, None)
    except Refusal:
        raise OptionError("--within needs a learned table, which has a foreground") from None
    return table


def _masks(request: MorphRequest, pairs: Sequence[Pair]) -> Callable[[Path], Mask | None]:
    """Return a function from each image to its mask. A folder of masks is paired by name."""
    mask = request.mask
    classes, max_pixels = request.mask_classes, request.files.max_pixels
    if not (isinstance(mask, FileOrFolder) and mask.is_folder):
        only = None if mask is None else Mask(mask, classes, max_pixels)
        return lambda source: only
    partners = partners_in(mask, {pair.source: pair.name for pair in pairs})

    def mask_for(source: Path) -> Mask:
        if source not in partners:
            raise Refusal(f"{source}: {mask} holds no mask of its name")
        return Mask(partners[source], classes, max_pixels)

    return mask_for
