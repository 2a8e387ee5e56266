"""Erase inks from an array, and report what was done."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lutgen.errors import Refusal, notice
from lutgen.inks import beneath, names, remains
from lutgen.inks.extent import extent
from lutgen.inks.finding import Ink, find_inks, matching
from lutgen.inks.page import Page, page_of, transmittance_of
from lutmorph.internal import Array, as_image, to_array

GREY_IMAGE = "the image is grey, and an ink can be told from the print only by its hue"
# A warning is given if more than this fraction of an ink remains: overall, and in any one tile.
_MOST_LEFT, _MOST_LEFT_IN_A_PART = 0.05, 0.5


class Erasure(NamedTuple):
    """The result of erasing inks from one page."""

    pixels: Array
    erased: list[Ink]
    changed_fraction: float  # of the pixels
    warnings: list[str]


def described(inks: list[Ink]) -> str:
    """List inks for a message, each with the percentage of the page that it covers."""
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
    if image.shape[2] == 4:
        valid = image[..., 3] > 0 if valid is None else valid & (image[..., 3] > 0)
    return page_of(colours, valid)


def inks_of(image: Array, valid: Array | None = None) -> list[Ink]:
    """Return the coloured inks of an image, the commonest first."""
    return find_inks(_page(image, valid))


def _erase_one(page: Page, ink: Ink, kept: list[Ink], pixels: Array) -> remains.Remainder:
    """Erase one ink from ``pixels`` in place, and return how much of it remains visible."""
    found = extent(page, ink, kept)
    paper = beneath.paper_beside(page, found.zone)
    if found.zone.any():
        beneath.redraw(page, found, paper, pixels)
    after = transmittance_of(page, pixels, paper)
    spots, hairlines = remains.leftover_spots(page, after, ink, found)
    if spots.any():
        beneath.wipe(page, spots, paper, pixels)
        after[:, spots] = 1
    return remains.measure_remainder(page, after, ink, found, hairlines)


def erase_inks(
    image: Array, requests: list[names.InkRequest], valid: Array | None = None
) -> Erasure:
    """Erase the requested inks, with a warning for any that is missing or partly left."""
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
            if names.fits(request, ink.max_transmittance, ink.hue):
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
    """Erase a pen, a stamp, a highlighter or a grid from a page, and keep the print under it.

    The ink's pixels are redrawn in new colours, and all other pixels keep their exact values. If
    the page has no such ink, nothing changes, and a `Notice` lists the inks that it does have.
    A `Notice` also warns if a noticeable part of the ink remains.

    Parameters
    ----------
    image : (H, W, 3) array of uint8, uint16 or float
        The page, in RGB or RGBA.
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
    >>> page[:, 40:42] = 30  # a printed line
    >>> page[20:30, 10:80, 2] //= 4  # a yellow highlighter across it
    >>> page[25, 39:41].tolist()
    [[240, 240, 60], [30, 30, 7]]
    >>> lutgen.erase(page, "yellow")[25, 39:41].tolist()
    [[240, 240, 240], [30, 30, 30]]
    """
    requests = names.parse_inks(ink)
    array = np.asarray(to_array(image))
    if array.ndim == 2 or (array.ndim == 3 and array.shape[2] < 3):
        raise Refusal(GREY_IMAGE)
    if not array.size:
        raise Refusal("the image has no pixels")
    erasure = erase_inks(as_image(array), requests)
    for warning in erasure.warnings:
        notice(warning)
    return erasure.pixels
