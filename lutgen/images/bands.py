"""Split a stored array's bands into frames, and put the filtered frames back in their bands."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lutgen.errors import Refusal, notice
from lutgen.images.details import NEW_VALUES, PALETTE, Details, Output
from lutgen.images.frame import Frame, Input
from lutgen.images.palettes import Palette
from lutgen.images.samples import from_samples, premultiply, rescale, straighten
from lutmorph.internal import Array, peak

OTHER_BANDS = "channels other than colour and alpha"


def _negative(greys: Array) -> Array:
    """Return the negative of a grey image, leaving any alpha unchanged."""
    return np.dstack([peak(greys.dtype) - greys[..., :1], greys[..., 1:]])


@dataclass(frozen=True, eq=False)
class Bands:
    """The meaning of each band along the last axis of an (H, W, bands) array."""

    groups: tuple[tuple[int, ...], ...]  # each is one grey band, or red, green and blue
    alpha: int | None = None
    full: int | None = None  # a channel's maximum, if that is not the maximum of its type
    nodata: tuple[float, ...] = ()  # used where no mask says which pixels are valid
    premultiplied: bool = False
    white_is_zero: bool = False
    palette: Array | None = None

    def _with_alpha_band(self, group: tuple[int, ...]) -> list[int]:
        """Return the bands of a group, followed by the alpha band if there is one."""
        return [*group] if self.alpha is None else [*group, self.alpha]

    def _raw_frame(self, stored: Array, group: tuple[int, ...]) -> Frame:
        """Return a group's bands as a frame, without applying a palette or dividing by alpha."""
        used = self._with_alpha_band(group)
        chosen = stored if used == list(range(stored.shape[2])) else stored[..., used]
        pixels, samples = from_samples(chosen, self.full)
        return Frame(pixels, samples=samples)

    def cut(self, stored: Array, details: Details, valid: Array | None = None) -> Iterator[Frame]:
        """Yield one frame for each group of bands.

        ``valid`` has the shape of ``stored``, or a single band that applies to all bands.
        """
        used = {band for group in self.groups for band in self._with_alpha_band(group)}
        if len(used) < stored.shape[2]:
            details = {**details, OTHER_BANDS: self}
        for group in self.groups:
            yield self._frame(stored, group, details, self.valid_in(group, stored, valid))

    def valid_in(self, group: tuple[int, ...], stored: Array, valid: Array | None) -> Array | None:
        """Return where a group has data, or None if nothing marks missing data.

        As in GDAL, a colour has data wherever any of its bands has.
        """

        def has_data(band: int) -> Array:
            found = [stored[..., band] != value for value in self.nodata]
            if valid is not None:
                found.append(valid[..., band if valid.shape[2] > 1 else 0])
            return functools.reduce(np.logical_and, found)

        if valid is None and not self.nodata:
            return None
        return functools.reduce(np.logical_or, map(has_data, group))

    def _frame(
        self, stored: Array, group: tuple[int, ...], details: Details, valid: Array | None
    ) -> Frame:
        plain = self._raw_frame(stored, group)
        pixels = plain.pixels
        if self.palette is not None:
            indices = stored[..., group[0]].astype(np.intp)
            colours = self.palette[indices]
            alpha = rescale(pixels[..., 1:], peak(pixels.dtype), colours.dtype, peak(colours.dtype))
            details = {**details, PALETTE: Palette(self.palette, stored[..., group[0]])}
            return Frame(np.dstack([colours, alpha]), details, None, valid)
        if self.white_is_zero:
            pixels = _negative(pixels)
        if self.premultiplied:
            pixels = straighten(pixels)
        return Frame(pixels, details, plain.samples, valid)

    def restored(self, stored: Array, frames: Sequence[Frame]) -> Array | None:
        """Return ``stored`` with its bands replaced by the frames, one for each group.

        Return None if a frame no longer fits, as when a colour is missing from the palette.
        """
        if self._is_as_stored(stored, frames):
            return frames[0].pixels
        result = stored.copy()
        for group, frame in zip(self.groups, frames, strict=True):
            used = self._with_alpha_band(group)
            pixels = frame.pixels
            if self.palette is not None:
                palette = frame.details.get(PALETTE)
                if not isinstance(palette, Palette):
                    return None
                indices = palette.indices_of(pixels[..., :3])
                if indices is None:
                    return None
                result[..., group[0]] = indices
                used = used[1:]
                pixels = pixels[..., 3:]
            if pixels.shape[2] != len(used):
                return None
            if self.premultiplied:
                pixels = premultiply(pixels, self._raw_frame(stored, group).pixels)
            if self.white_is_zero:
                pixels = _negative(pixels)
            if stored.dtype.kind != "f":
                full = 1 if stored.dtype.kind == "b" else self.full or np.iinfo(stored.dtype).max
                if full != peak(pixels.dtype) or pixels.dtype.kind == "f":
                    pixels = rescale(pixels, peak(pixels.dtype), stored.dtype, full)
            if used == list(range(stored.shape[2])):
                result[...] = pixels
            else:
                result[..., used] = pixels
            if self.nodata and frame.valid is not None and NEW_VALUES in frame.details:
                self._move_off_nodata(result, group, frame.valid)
        return result

    def _is_as_stored(self, stored: Array, frames: Sequence[Frame]) -> bool:
        """Return whether one frame's pixels can be written as they are, which avoids a copy."""
        pixels = frames[0].pixels
        is_whole = len(frames) == 1 and self._with_alpha_band(self.groups[0]) == list(
            range(stored.shape[2])
        )
        is_coded = self.premultiplied or self.white_is_zero or self.palette is not None
        is_alike = pixels.shape == stored.shape and pixels.dtype == stored.dtype
        is_scaled = stored.dtype.kind != "f" and self.full not in (None, peak(stored.dtype))
        return is_whole and is_alike and not (is_coded or is_scaled or self.nodata)

    def _move_off_nodata(self, result: Array, group: tuple[int, ...], valid: Array) -> None:
        """Nudge valid pixels that equal the nodata value, since no mask marks them as valid."""
        for value in self.nodata:
            lost = valid & (result[..., group] == value).all(axis=2)
            if not lost.any():
                continue
            if result.dtype.kind == "f":
                nearest = np.nextafter(result.dtype.type(value), result.dtype.type(value <= 0))
            else:
                nearest = value + 1 if value <= 0 else value - 1
            result[lost, group[0]] = nearest
            notice(f"{value:g} means no data, so a result of {value:g} is written as {nearest:g}")


def choose_groups(
    source: Input, count: int, alpha: int | None = None, colour: Sequence[int] | None = None
) -> tuple[tuple[int, ...], ...]:
    """Decide which bands are filtered together as a colour.

    Exactly three bands form a colour, as do the bands that the file labels as one. Otherwise each
    band is filtered separately.
    """
    if source.bands is not None:
        if max(source.bands) >= count or alpha in source.bands:
            but = "" if alpha is None else f", of which {alpha + 1} is alpha"
            raise Refusal(f"--bands does not fit the image's {count} bands{but}")
        return (source.bands,)
    bands = [band for band in range(count) if band != alpha]
    if colour is not None and len(bands) > 3:
        named = ",".join(str(band + 1) for band in colour)
        source.warn(
            f"of {count} bands, {named} are filtered as a colour "
            "and the rest are kept; --bands chooses others"
        )
    if colour is not None or len(bands) == 3:
        return (tuple(colour or bands),)
    if len(bands) > 1:
        hint = "; --bands takes three as a colour" if len(bands) > 3 else ""
        source.warn(f"its {len(bands)} channels are filtered one by one{hint}")
    return tuple((band,) for band in bands)


def take_bands(output: Output, count: int) -> None:
    """Mark the extra bands and palettes as written, once all frames are back in their bands."""
    for frame in range(count):
        output.take(OTHER_BANDS, Bands, frame)
        output.take(PALETTE, Palette, frame)
