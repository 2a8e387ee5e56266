"""Apply a chain to one frame of a file."""

import functools
from dataclasses import dataclass, replace

import numpy as np

import lutmorph
from lutgen.images.channels import as_colour
from lutgen.images.details import NEW_VALUES, PALETTE, SELECTION, Details
from lutgen.images.frame import Frame
from lutgen.images.palettes import Palette
from lutgen.orders.common.hues import replace_hue
from lutgen.pipeline import peaks
from lutgen.pipeline.chain import Chain, hiding
from lutgen.pipeline.measuring import Selection
from lutmorph import Gamut, Order
from lutmorph.internal import Array, peak, stretch_by


def makes_colour_of_grey(order: Order | None) -> bool:
    return isinstance(order, lutmorph.Marginal) and set(order.channels) != set("rgb")


@dataclass(frozen=True)
class FrameFilter:
    chain: Chain
    gamut: Gamut
    hue_only: bool
    peak: float | None = None  # the value of white, in the file's own numbers
    within: Order | None = None  # only what this selects counts
    levels: Array | None = None  # to stretch by, where a frame is only a part of its image

    def __call__(self, frame: Frame, order: Order | None, mask: Array | None) -> Frame:
        if self.peak:
            return self._under_peak(frame, order, mask)
        palette = frame.details.get(PALETTE)
        only_sieves = set(self.chain.operators) == {"sieve"}
        if only_sieves and isinstance(palette, Palette) and palette.fits(frame.pixels):
            return self._by_index(frame, palette, mask)
        image = as_colour(frame.pixels) if makes_colour_of_grey(order) else frame.pixels
        given = hiding(image, frame.valid)
        counted = _counted(frame, mask) if self.chain.selector else None
        stretched = stretch_by(self.levels, given) if self.stretches(order) else given
        if self.within:
            seen = stretched if getattr(self.within, "stretches", False) else given
            specimen = np.asarray(lutmorph.select(seen, order=self.within))
            counted = specimen if counted is None else counted & specimen
        if self.chain.stretches_for(order):
            given = stretched
        result, taken = self.chain.apply(given, order, self.gamut, mask, counted)
        result = np.asarray(result)
        if taken is not None:
            frame = replace(frame, details={**frame.details, SELECTION: Selection(taken, counted)})
        if self.chain.gives == "a mask":
            return frame.with_values(result * np.uint8(255))
        if self.chain.gives == "differences":
            if frame.valid is not None:
                result = np.where(frame.valid, result, np.nan)
            return frame.with_values(result)
        if self.hue_only and image.shape[2] > 2:
            result = _with_hue_of(frame, result)
        if frame.valid is not None and self.chain.gives == "channels":
            result = np.where(frame.valid[..., None], result, image)
        if frame.is_grey and result.shape[2] > 2 and (result[..., 1:3] == result[..., :1]).all():
            result = result[..., 2:]
        return replace(frame, pixels=result, details={**frame.details, **self.marks(order)})

    def stretches(self, order: Order | None) -> bool:
        """Tell whether a table needs each image stretched before it selects."""
        is_wanted = self.chain.stretches_for(order) or getattr(self.within, "stretches", False)
        return self.chain.gives == "a mask" and bool(is_wanted)

    def _under_peak(self, frame: Frame, order: Order | None, mask: Array | None) -> Frame:
        assert self.peak
        white = self.peak * (peak(frame.pixels.dtype) / frame.samples.full if frame.samples else 1)
        seen = replace(frame, pixels=peaks.scaled(frame.pixels, white))
        result = replace(self, peak=None)(seen, order, mask)
        if not self.chain.gives_pixels:
            return result
        return replace(result, pixels=peaks.restored(result.pixels, frame.pixels, white))

    def marks(self, order: Order | None) -> Details:
        """What a writer must know of the results."""
        brings_colours = self.hue_only or self.chain.options.keys() & {"seed", "marker"}
        mixes = self.chain.gives == "channels" or isinstance(
            order, lutmorph.LES | lutmorph.Marginal
        )
        return {NEW_VALUES: True} if brings_colours or mixes else {}

    def _by_index(self, frame: Frame, palette: Palette, mask: Array | None) -> Frame:
        """Two classes of a label map may have one colour."""
        assert palette.indices is not None
        labels = np.dstack([palette.indices, *np.moveaxis(frame.pixels[..., 3:], 2, 0)])
        found = self(Frame(labels, valid=frame.valid), None, mask).pixels
        indices = found[..., 0].astype(palette.indices.dtype)
        pixels = np.dstack([palette.colours[indices, :3], found[..., 1:]]).astype(
            frame.pixels.dtype
        )
        details = {**frame.details, PALETTE: Palette(palette.colours, indices)}
        return replace(frame, pixels=pixels, details=details)


def _counted(frame: Frame, mask: Array | None) -> Array | None:
    """The pixels that take part; None if all do."""
    parts = [one for one in (frame.valid, mask) if one is not None]
    if frame.has_alpha:
        parts.append(frame.pixels[..., -1] != 0)
    if frame.pixels.dtype.kind == "f" and np.isnan(frame.pixels.max()):
        parts.append(np.asarray(~np.isnan(frame.pixels).any(axis=2)))
    return functools.reduce(np.logical_and, parts) if parts else None


def _with_hue_of(frame: Frame, result: Array) -> Array:
    image = as_colour(frame.pixels)
    changed = (result != image).any(axis=2) & ~np.isnan(result).any(axis=2)
    mixed = result.copy()
    mixed[changed, :3] = replace_hue(image[None, changed, :3], result[None, changed, :3])[0]
    return mixed
