"""Find the pixels of an image that a gamut cannot show."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lutgen import images
from lutgen.gamut import cielab, profiles
from lutgen.gamut.recipe import describe
from lutgen.images.channels import as_pixels
from lutgen.images.details import CICP
from lutgen.images.frame import Frame
from lutgen.images.reader import only_frame
from lutgen.studies import gamut_shape, on_image
from lutgen.studies import image_measures as measures
from lutgen.studies.solid import Solid
from lutmorph import Gamut
from lutmorph.internal import Array, by_palette, map_blocks, peak, srgb

# A pixel is outside if it is more than this many ΔE from the gamut. Without a margin, rounding
# would put the surface of a colour space outside that same space.
MARGIN = 1.0
# In cd/m²: the luminance of diffuse white in an HDR image (ITU-R BT.2408).
DIFFUSE_WHITE = 203
_HDR_CURVES = {"ST 2084": "PQ", "ARIB STD-B67": "HLG"}
# ITU-R BT.2100: the peak of PQ, and the peak and the system gamma of HLG's reference display.
_PQ_PEAK, _HLG_PEAK, _HLG_GAMMA = 10_000, 1000, 1.2
# Half a step of 10-bit PQ, so that the code nearest to diffuse white does not count as brighter.
_WHITE_TOLERANCE = 1.005
# Colours in one cubic cell of L*a*b* share one measurement. The fine cells serve near the surface.
_COARSE_CELL, _FINE_CELL = 0.5, 0.05


class LoadedImage(NamedTuple):
    """An image, with the colour space that its values are read in."""

    name: str
    pixels: Array
    gamut: Gamut  # the image's own, or sRGB
    read_as: str
    hdr: str = ""  # "PQ", "HLG", or empty for an ordinary image


def read_image(image: object, max_pixels: int) -> LoadedImage:
    """Read an image file of one frame, or take an array as sRGB."""
    name = on_image.name_of(image, "The image")
    if isinstance(image, str | os.PathLike):
        return image_of_frame(only_frame(image, max_pixels), image, name)
    return LoadedImage(name, images.as_array(image), srgb(), "as sRGB")


def image_of_frame(frame: Frame, path: object, name: str) -> LoadedImage:
    """Pair a frame with the colour space that it declares, or with sRGB if it declares none."""
    frame = _in_full_range(frame)
    own = profiles.frame_gamut(frame, path)
    if own is None:
        return LoadedImage(name, frame.image, srgb(), "as sRGB")
    read_as = f"by its own profile ({describe(own.as_dict())})"
    return LoadedImage(
        name, frame.image, own.build(), read_as, _HDR_CURVES.get(str(own.transfer), "")
    )


def _in_full_range(frame: Frame) -> Frame:
    """Expand values that have the narrow range of video, which is 16 to 235 at 8 bits."""
    codes = frame.details.get(CICP)
    if not isinstance(codes, bytes) or codes[3] or frame.pixels.dtype.kind != "u":
        return frame
    full = int(peak(frame.pixels.dtype))
    eight_bit = np.arange(full + 1) * 256 / (full + 1)
    expanded = np.rint(((eight_bit - 16) / 219).clip(0, 1) * full).astype(frame.pixels.dtype)
    pixels = frame.pixels.copy()
    channels = 1 if frame.is_grey else 3
    pixels[..., :channels] = expanded[pixels[..., :channels]]
    return replace(frame, pixels=pixels, details={**frame.details, CICP: codes[:3] + b"\1"})


def _to_xyz(loaded: LoadedImage, values: Array) -> Array:
    """Convert some of an image's RGB values to XYZ under D50, with Y = 1 for diffuse white."""
    gamut = loaded.gamut
    xyz = cielab.to_xyz(gamut.to_lab(values), gamut.white)
    if loaded.hdr == "PQ":
        xyz *= _PQ_PEAK / DIFFUSE_WHITE
    elif loaded.hdr == "HLG":
        xyz *= xyz[..., 1:2].clip(0) ** (_HLG_GAMMA - 1) * _HLG_PEAK / DIFFUSE_WHITE
    return xyz @ cielab.bradford(gamut.white, cielab.D50).T


def preview(loaded: LoadedImage, step: int) -> Array:
    """Return every ``step``-th pixel as sRGB with alpha, from 0 to 1."""
    small = loaded.pixels[::step, ::step]
    xyz = _to_xyz(loaded, small[..., :3]) @ cielab.bradford(cielab.D50, srgb().white).T
    return np.dstack([gamut_shape.xyz_on_screen(xyz), measures.visible(small)])


@dataclass(frozen=True, eq=False)
class Colours:
    """The distinct colours of an image. They are found once, and measured against each gamut."""

    xyz: Array  # (n, 3), under D50
    counts: Array  # the number of pixels of each colour
    is_brighter: Array  # than diffuse white; true only in an HDR image
    keys: Array  # for each pixel, its colour's index plus 1, or 0 if it is transparent

    @classmethod
    def of(cls, loaded: LoadedImage) -> "Colours":
        """Find the distinct colours of an image."""
        coding = by_palette([as_pixels(loaded.pixels)])
        palette, keys = np.asarray(coding.palette), coding.planes[0]
        xyz = np.empty(palette.shape)

        def fill(block: slice) -> None:
            xyz[block] = _to_xyz(loaded, palette[block])

        map_blocks(fill, len(palette))
        counts = np.bincount(keys.ravel(), minlength=len(palette) + 1)[1:]
        return cls(xyz, counts, (xyz[:, 1] > _WHITE_TOLERANCE) & bool(loaded.hdr), keys)

    @classmethod
    def joined(cls, frames: Sequence["Colours"]) -> "Colours":
        """Pool the colours of several frames. `per_pixel` then describes the first."""
        if len(frames) == 1:
            return frames[0]
        xyz = np.concatenate([frame.xyz for frame in frames])
        counts = np.concatenate([frame.counts for frame in frames])
        is_brighter = np.concatenate([frame.is_brighter for frame in frames])
        return cls(xyz, counts, is_brighter, frames[0].keys)

    def pixels(self, chosen: Array | slice = slice(None)) -> int:
        """Count the pixels of the chosen colours, or all that are not transparent."""
        return int(self.counts[chosen].sum())

    def per_pixel(self, values: Array, step: int = 1) -> Array:
        """Spread one value for each colour over the image. Transparent pixels get 0."""
        return np.insert(values, 0, 0)[self.keys[::step, ::step]]

    def distances(self, solid: Solid, compensate: bool = False) -> Array:
        """Return each colour's ΔE from a solid that `Solid.for_images` gave, or 0 inside it.

        With ``compensate``, black point compensation first maps the image's black to the solid's.
        """
        black = solid.black if compensate else np.zeros(3)

        def find_outside(block: slice) -> tuple[Array, Array]:
            lab = cielab.to_lab(black + self.xyz[block] * (1 - black / cielab.D50), cielab.D50)
            places = np.flatnonzero(~solid.holds(lab))
            return places + block.start, lab[places]

        places, lab = map(
            np.concatenate, zip(*map_blocks(find_outside, len(self.xyz)), strict=True)
        )
        found = _distances_by_cell(solid, lab, _COARSE_CELL)
        is_near = found < MARGIN + _COARSE_CELL * np.sqrt(3)
        found[is_near] = _distances_by_cell(solid, lab[is_near], _FINE_CELL)
        distances = np.zeros(len(self.xyz), np.float32)
        distances[places] = found
        # A highlight is clipped however little it exceeds white, so the margin does not apply.
        return np.where(self.is_brighter, distances.clip(1.001 * MARGIN), distances)


def _distances_by_cell(solid: Solid, lab: Array, side: float) -> Array:
    """Measure the distance of one point in each cubic cell, and give it to all in that cell."""
    cells = np.rint(lab.clip(-5e4, 5e4) / side).astype(np.int64) @ [1 << 42, 1 << 21, 1]
    _, firsts, places = np.unique(cells, return_index=True, return_inverse=True)
    return solid.distance_outside(lab[firsts])[places]


@dataclass(frozen=True)
class Tally:
    """How many of an image's pixels a gamut cannot show. Transparent pixels are not counted."""

    pixels: int
    outside: int
    darker: int  # those outside that are darker than the device's black
    brighter: int  # those outside that are brighter than diffuse white, in an HDR image
    median_distance: float  # the ΔE of those outside, or NaN if there are none

    @classmethod
    def of(cls, colours: Colours, distances: Array, black: float = 0) -> "Tally":
        """Count the pixels, given each colour's distance and the Y of the device's black."""
        is_outside = distances > MARGIN
        outside = colours.pixels(is_outside)
        median = np.nan
        if outside:
            weights = colours.counts[is_outside]
            median = np.quantile(distances[is_outside], 0.5, method="inverted_cdf", weights=weights)
        darker = colours.pixels(is_outside & (colours.xyz[:, 1] < black))
        brighter = colours.pixels(colours.is_brighter)
        return cls(colours.pixels(), outside, darker, brighter, float(median))

    @property
    def share(self) -> float:
        """Return the fraction of the pixels that are outside."""
        return self.outside / (self.pixels or 1)

    @property
    def darker_share(self) -> float:
        """Return the fraction of the pixels that are outside and darker than the black."""
        return self.darker / (self.pixels or 1)


def describe_hdr(curve: str, tally: Tally) -> str:
    """Say how an HDR image was read, in words that follow the image's name."""
    reading = f"is an HDR image ({curve}), read with diffuse white at {DIFFUSE_WHITE} cd/m²"
    if not tally.brighter:
        return f"{reading}; none of its pixels is brighter"
    return (
        f"{reading}; {tally.brighter:,} of its {tally.pixels:,} pixels "
        f"({tally.brighter / tally.pixels:.1%}) are brighter, and count as outside"
    )
