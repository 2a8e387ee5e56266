"""Filter one file: whole, or chunk by chunk where it is large and can be."""

import math
from dataclasses import dataclass
from pathlib import Path

from lutgen import images
from lutgen.images import side_files
from lutgen.images.formats import TIFF, ZARR, format_for, format_of
from lutgen.images.frame import Frame, Input
from lutgen.images.regions import Regions, regions_of
from lutgen.pipeline.batch import Outcome, Task
from lutgen.pipeline.blocks import Sweep
from lutgen.pipeline.chain import Chain
from lutgen.pipeline.frames import FrameFilter, makes_colour_of_grey
from lutgen.pipeline.order_choice import OrderChoice
from lutmorph import Order
from lutmorph.internal import Array, srgb

# A smaller image is read whole.
WHOLE_PIXELS = 50_000_000


@dataclass(frozen=True)
class Job:
    chain: Chain
    choice: OrderChoice
    mask: Array | None
    bands: tuple[int, ...] | None
    hue_only: bool
    max_pixels: int
    on_cluster: bool

    def __str__(self) -> str:
        return str(self.chain)

    def run(self, task: Task) -> Outcome:
        assert task.target
        found = self._regions(task.source, task.target) or self._read_whole(task)
        if isinstance(found, Regions) and task.admit:
            task.admit(math.inf)
        frames = self.filter(found, task.source, task.target, task.replaces_input)
        self.write(frames, task.target, task.replaces_input)
        return Outcome(task.source)

    def _read_whole(self, task: Task) -> list[Frame]:
        return images.frames_of(Input(task.source, self.max_pixels, self.bands, admit=task.admit))

    def _regions(self, source: Path, target: Path) -> Regions | None:
        regions = None
        if format_for(target) in (TIFF, ZARR) and not self.choice.measured and self.chain.reach:
            regions = regions_of(Input(source, self.max_pixels, self.bands))
        if regions and not self._can_run_on(regions, target):
            regions = None
        if self.on_cluster and not regions:
            raise ValueError(
                "--scheduler needs a Zarr array or a TIFF of one image, a Zarr or TIFF output, "
                "and operators and an order that do not depend on the whole image"
            )
        if regions is None or self.on_cluster:
            return regions
        is_small = regions.shape[0] * regions.shape[1] <= min(WHOLE_PIXELS, self.max_pixels)
        return None if is_small else regions

    def _can_run_on(self, regions: Regions, target: Path) -> bool:
        sample = regions.sample_frame()
        # Only the whole image shows whether grey has stayed grey.
        if sample.is_grey and makes_colour_of_grey(self.choice.without_table):
            return False
        gives_pixels = self.chain.gives_pixels
        if gives_pixels and format_for(target) is format_of(regions.path):
            return True
        return len(regions.bands.groups) == 1 and not (gives_pixels and sample.samples)

    def _filter_for(
        self, frame: Frame, source: Path, size: tuple[int, ...]
    ) -> tuple[FrameFilter, Order | None]:
        if self.mask is not None and self.mask.shape != size:
            sizes = [f"{one[1]}×{one[0]}" for one in (self.mask.shape, size)]
            raise ValueError(f"the mask is {sizes[0]} pixels, but the image is {sizes[1]}")
        order = self.choice.order(frame, source) if self.chain.uses_order else None
        in_lab = self.chain.options.get("metric") == "delta-e"
        gamut = self.choice.gamut(frame, source) if in_lab else srgb()
        return FrameFilter(self.chain, gamut, self.hue_only), order

    def filter(
        self, found: list[Frame] | Regions, source: Path, target: Path, replaces_input: bool
    ) -> list[Frame]:
        """The frames to write; none if they were written chunk by chunk."""
        if not replaces_input:
            side_files.say_unused(
                source, (found if isinstance(found, Regions) else found[0]).details
            )
        if isinstance(found, Regions):
            from lutgen.pipeline.chunks import ChunkedJob

            function, order = self._filter_for(found.sample_frame(), source, found.shape[:2])
            sweep = Sweep(found, self.chain.reach or (0, 0), self.max_pixels)
            replaced = self._replaced(target, replaces_input)
            ChunkedJob(sweep, function, order, self.mask, self.on_cluster, replaced).run(target)
            return []
        if self.chain.gives_pixels:
            images.check_fit(found, target)
        for i, frame in enumerate(found):
            function, order = self._filter_for(frame, source, frame.pixels.shape[:2])
            found[i] = function(frame, order, self.mask)
        return found

    def _replaced(self, target: Path, replaces_input: bool) -> Input | None:
        return Input(target, self.max_pixels, self.bands) if replaces_input else None

    def write(self, frames: list[Frame], target: Path, replaces_input: bool) -> None:
        if not frames:
            return
        replaced = self._replaced(target, replaces_input)
        if self.chain.gives != "differences":
            images.write(target, frames, replaced)
            return
        unit = "a share of the ranks of" if self.chain.options.get("residue") == "rank" else "ΔE"
        scale = self.chain.options.get("scale")
        images.write_differences(target, frames, unit, scale, replaced)
