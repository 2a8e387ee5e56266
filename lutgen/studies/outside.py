"""The pixels of a picture that a gamut cannot show."""

import os
from typing import NamedTuple

import numpy as np

from lutgen import images
from lutgen.gamut import cielab, profiles
from lutgen.gamut.recipe import describe, resolve_gamut
from lutgen.images.channels import as_pixels
from lutgen.images.reader import only_frame
from lutgen.studies import gamut_shape, on_image
from lutgen.studies import picture_measures as measures
from lutgen.studies.section import Section
from lutgen.studies.solid import Solid
from lutmorph import Gamut
from lutmorph.internal import Array, by_palette, progress

# In ΔE. Without it, rounding would put a space's own rim outside itself.
MARGIN = 1.0
# Colours are measured once for each cell of this size in L*a*b*.
_CELL = 0.05


class Picture(NamedTuple):
    name: str
    pixels: Array
    gamut: Gamut  # its own, or sRGB
    read_as: str


def picture_of(image: object, max_pixels: int) -> Picture:
    """Read a file by its own profile. An array, or a file that has none, is sRGB."""
    name = on_image.name_of(image, "The image")
    own = {}
    if isinstance(image, str | os.PathLike):
        frame = only_frame(image, max_pixels)
        own = profiles.frame_options(frame, image)
        pixels = frame.image
    else:
        pixels = images.as_array(image)
    recipe = resolve_gamut(own)
    read_as = f"by its own profile ({describe(recipe.as_dict())})" if own else "as sRGB"
    return Picture(name, pixels, recipe.build(), read_as)


def distances(picture: Picture, solid: Solid) -> Array:
    """Give each pixel's ΔE from a solid that is under D50, or 0 inside it."""
    coding = by_palette([as_pixels(picture.pixels)])
    lab = picture.gamut.to_lab(np.asarray(coding.palette))
    lab = cielab.carried(lab, picture.gamut.white, cielab.D50)
    cells = np.rint(lab.clip(-5e4, 5e4) / _CELL).astype(np.int64) @ [1 << 42, 1 << 21, 1]
    _, firsts, places = np.unique(cells, return_index=True, return_inverse=True)
    with progress.stage("finding the colours outside"):
        found = solid.distance_outside(lab[firsts])[places]
    return np.append(0, found).astype(np.float32)[coding.planes[0]]


def measured(picture: Picture, solid: Solid) -> tuple[on_image.Numbers, Section, str]:
    gaps = distances(picture, solid.under_d50())
    outside = gaps > MARGIN
    share = int(outside.sum()) / (int(measures.visible(picture.pixels).sum()) or 1)
    finding = (
        f"{picture.name} is read {picture.read_as}; the gamut cannot show {share:.1%} of its pixels"
    )
    finding += f", which lie a median of {np.median(gaps[outside]):.1f} ΔE away." if share else "."
    step = max(gaps.shape) // 1200 + 1
    small = picture.pixels[::step, ::step]
    colours = gamut_shape.on_screen(picture.gamut.to_lab(small[..., :3]))
    shown = np.dstack([colours, measures.visible(small)])
    section = Section(
        "What the gamut cannot show",
        f"A pixel is outside if it lies over {MARGIN:g} ΔE from the solid, with white matched to "
        "white and no compensation for the black.",
        {"outside": ("outside", shown, gaps[::step, ::step], MARGIN)},
    )
    return {"outside_share": share}, section, finding
