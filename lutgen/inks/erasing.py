"""Erase inks from an array, and say what was done."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lutgen.errors import Refusal, notice
from lutgen.inks import beneath, names, remains
from lutgen.inks.extent import extent
from lutgen.inks.finding import Ink, find_inks, matching
from lutgen.inks.page import Page, clear_of, page_of
from lutmorph.internal import Array, as_image, from_any

GREY_IMAGE = "the image is grey, so no ink has a hue by which to tell it from the print"
# More than a little: of all of an ink, and of what lies in one part of the page.
_MOST_LEFT, _MOST_LEFT_IN_A_PART = 0.05, 0.5


class Erasure(NamedTuple):
    pixels: Array
    erased: list[Ink]
    changed_fraction: float  # of the pixels
    warnings: list[str]


def described(inks: list[Ink]) -> str:
    return ", ".join(f"{ink} on {ink.share:.2%}" for ink in inks) or "no coloured ink"


def is_grey(image: Array) -> bool:
    if image.shape[2] < 3:
        return True
    # A few rows nearly always show a colour, which spares a pass over the page.
    return all((rows[..., 1:3] == rows[..., :1]).all() for rows in (image[::32], image))


def _page(image: Array, valid: Array | None) -> Page:
    colours = image[..., :3]
    if is_grey(image):
        raise Refusal(GREY_IMAGE)
    shown = valid
    if image.shape[2] == 4:
        shown = image[..., 3] > 0 if valid is None else valid & (image[..., 3] > 0)
    return page_of(colours, shown)


def inks_of(image: Array, valid: Array | None = None) -> list[Ink]:
    return find_inks(_page(image, valid))


def _erase_one(page: Page, ink: Ink, kept: list[Ink], pixels: Array) -> remains.Left:
    found = extent(page, ink, kept)
    paper = beneath.paper_beside(page, found.zone)
    if found.zone.any():
        beneath.redraw(page, found, paper, pixels)
    after = clear_of(page, pixels, paper)
    spots, hairlines = remains.spots_of(page, after, ink, found)
    if spots.any():
        beneath.wipe(page, spots, paper, pixels)
        after[:, spots] = 1
    return remains.left_of(page, after, ink, found, hairlines)


def erase_inks(
    image: Array, requests: list[names.InkRequest], valid: Array | None = None
) -> Erasure:
    page = _page(image, valid)
    inks = find_inks(page)
    chosen: list[Ink] = []
    warnings = []
    for request in requests:
        found = matching(request, inks)
        chosen += [ink for ink in found if ink not in chosen]
        if not found:
            warnings.append(
                f"the page has no {request.text} ink; it has {described(inks)}. "
                "A mark too faint or too dark to be found is left whole"
            )
    kept = [ink for ink in inks if ink not in chosen]
    for request in requests:
        for ink in kept:
            if names.fits(request, ink.palest, ink.hue):
                warnings.append(f"an ink near to {request.text} is left: {described([ink])}")
    result = image.copy()
    for number, ink in enumerate(chosen):
        left = _erase_one(page, ink, kept + chosen[number + 1 :], result[..., :3])
        if left.on_the_page > _MOST_LEFT or left.at_worst > _MOST_LEFT_IN_A_PART:
            warnings.append(
                f"up to {left.on_the_page:.0%} of the {ink.name} ink is left, in colour or as grey "
                f"marks, and {left.at_worst:.0%} in one part of the page; look at the result"
            )
    unequal = result != image
    changed = unequal[..., 0] | unequal[..., 1] | unequal[..., 2]
    return Erasure(result, chosen, np.count_nonzero(changed) / changed.size, warnings)


def erase(image: ArrayLike, ink: object) -> Array:
    """Take a pen, a stamp, a highlighter or a grid off a page, and keep the print under it.

    The pixels of the ink are redrawn, in new colours; all others keep their exact values. If the
    page has no such ink, nothing changes, and a `Notice` lists those that it has. Another says
    how much of an ink is left, if that is more than a little.

    Parameters
    ----------
    image : (H, W, 3) array of uint8, uint16 or float
        RGB, or RGBA.
    ink : colour, or list of colours
        An everyday name such as ``"blue"`` or ``"pink"``, or a colour picked from the page.

    Returns
    -------
    array like ``image``
        The page without that ink.

    Examples
    --------
    >>> import lutgen, numpy as np
    >>> page = np.full((60, 90, 3), 240, np.uint8)
    >>> page[:, 40:42] = 30
    >>> page[20:30, 10:80, 2] //= 4
    >>> lutgen.erase(page, "yellow")[25, 39:41].tolist()
    [[240, 240, 240], [30, 30, 30]]
    """
    requests = names.parse_inks(ink)
    array = np.asarray(from_any(image))
    if array.ndim == 2 or (array.ndim == 3 and array.shape[2] < 3):
        raise Refusal(GREY_IMAGE)
    if not array.size:
        raise Refusal("the image has no pixels")
    erasure = erase_inks(as_image(array), requests)
    for warning in erasure.warnings:
        notice(warning)
    return erasure.pixels
