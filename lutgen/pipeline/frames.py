"""Apply a run's operators to one frame of a file, or to one block of a large image."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

import lutmorph
from lutgen.images.channels import as_colour
from lutgen.images.details import NEW_VALUES, PALETTE, Details
from lutgen.images.frame import Frame
from lutgen.images.palettes import Palette
from lutgen.orders.common.hues import replace_hue
from lutgen.pipeline import peaks
from lutgen.pipeline.measuring import Selection
from lutgen.pipeline.operations import Operations
from lutmorph import Order
from lutmorph.internal import Array, Selecting, as_masked_array, peak, stretch_part


class Filtered(NamedTuple):
    frame: Frame
    selection: Selection | None = None


def makes_colour_of_grey(order: Order | None) -> bool:
    return isinstance(order, lutmorph.Marginal) and set(order.channels) != set("rgb")


@dataclass(frozen=True)
class FrameFilter:
    operations: Operations
    hue_only: bool = False
    peak: float | None = None  # the value of white, in the file's own numbers
    within: Order | None = None  # only the pixels that this selects are counted
    levels: Array | None = None  # the whole image's histogram, if the frame is only a block of it

    def __call__(self, frame: Frame, order: Order | None, mask: Array | None) -> Filtered:
        if self.peak:
            return self._scaled_to_peak(frame, order, mask)
        palette = frame.details.get(PALETTE)
        if isinstance(palette, Palette) and self._only_sieves and palette.fits(frame.pixels):
            return Filtered(self._by_index(frame, palette, mask))
        chain = self.operations.chain
        pixels = as_colour(frame.pixels) if makes_colour_of_grey(order) else frame.pixels
        image = as_masked_array(pixels, frame.valid)
        selecting = None
        if chain.selector:
            image, selecting = self._prepared_for_selection(image, order)
        result = chain.run(image, order, self.operations.conventions._replace(mask=mask), selecting)
        filtered = self._as_frame(np.asarray(result.pixels), frame, pixels, order)
        if result.selection is None:
            return Filtered(filtered)
        return Filtered(filtered, Selection(result.selection, result.valid))

    @property
    def _only_sieves(self) -> bool:
        return all(operator.name == "sieve" for operator in self.operations.operators)

    def stretches(self, order: Order | None) -> bool:
        """Tell whether the whole image is stretched first, because a learned table expects it."""
        within_stretches = getattr(self.within, "stretches", False)
        is_wanted = self.operations.must_stretch_for(order) or within_stretches
        return self.operations.chain.gives == "a mask" and bool(is_wanted)

    def new_details(self, order: Order | None) -> Details:
        """Return what a writer must know about the results, in addition to the input's details."""
        mixes_channels = isinstance(order, lutmorph.LES | lutmorph.Marginal)
        has_new_values = self.hue_only or self.operations.adds_colours or mixes_channels
        return {NEW_VALUES: True} if has_new_values else {}

    def _prepared_for_selection(self, image: Array, order: Order | None) -> tuple[Array, Selecting]:
        stretched = stretch_part(self.levels, image) if self.stretches(order) else image
        specimen = None
        if self.within:
            seen = stretched if getattr(self.within, "stretches", False) else image
            specimen = np.asarray(lutmorph.select(seen, order=self.within))
        must_stretch = self.operations.must_stretch_for(order)
        if self.operations.chain.gives == "a mask":
            return stretched if must_stretch else image, Selecting(specimen)
        # The result keeps the image's own colours, so only the copy that is searched is stretched.
        return image, Selecting(specimen, stretches=must_stretch)

    def _as_frame(self, result: Array, frame: Frame, pixels: Array, order: Order | None) -> Frame:
        """Give a result the details of its input frame, whose ``pixels`` were filtered."""
        gives = self.operations.chain.gives
        if gives == "a mask":
            return frame.with_values(result * np.uint8(255))
        if gives == "differences":
            if frame.valid is not None:
                result = np.where(frame.valid, result, np.nan)
            return frame.with_values(result)
        if self.hue_only and pixels.shape[2] > 2:
            result = _with_hue_of(frame, result)
        if frame.valid is not None and gives == "channels":
            result = np.where(frame.valid[..., None], result, pixels)
        if frame.is_grey and result.shape[2] > 2 and (result[..., 1:3] == result[..., :1]).all():
            result = result[..., 2:]
        return replace(frame, pixels=result, details={**frame.details, **self.new_details(order)})

    def _scaled_to_peak(self, frame: Frame, order: Order | None, mask: Array | None) -> Filtered:
        assert self.peak
        white = self.peak * (peak(frame.pixels.dtype) / frame.samples.full if frame.samples else 1)
        scaled = replace(frame, pixels=peaks.scaled(frame.pixels, white))
        result, selection = replace(self, peak=None)(scaled, order, mask)
        if self.operations.gives_pixels:
            result = replace(result, pixels=peaks.restored(result.pixels, frame.pixels, white))
        return Filtered(result, selection)

    def _by_index(self, frame: Frame, palette: Palette, mask: Array | None) -> Frame:
        """Sieve a palette image by its indices, since two classes may have the same colour."""
        assert palette.indices is not None
        labels = np.dstack([palette.indices, *np.moveaxis(frame.pixels[..., 3:], 2, 0)])
        sieved = self(Frame(labels, valid=frame.valid), None, mask).frame.pixels
        indices = sieved[..., 0].astype(palette.indices.dtype)
        pixels = np.dstack([palette.colours[indices, :3], sieved[..., 1:]])
        details = {**frame.details, PALETTE: Palette(palette.colours, indices)}
        return replace(frame, pixels=pixels.astype(frame.pixels.dtype), details=details)


def _with_hue_of(frame: Frame, result: Array) -> Array:
    image = as_colour(frame.pixels)
    changed = (result != image).any(axis=2) & ~np.isnan(result).any(axis=2)
    mixed = result.copy()
    mixed[changed, :3] = replace_hue(image[None, changed, :3], result[None, changed, :3])[0]
    return mixed
