"""Recover the print under an ink.

An ink acts as a colour filter, so the print still shows in the channel that it absorbs least.
"""

import numpy as np

from lutgen.inks import grids
from lutgen.inks.extent import Extent
from lutgen.inks.grids import highest, lowest, saturation
from lutgen.inks.page import Page, without_cast
from lutgen.inks.regions import connected_to
from lutmorph.internal import Array, peak

_BINS = 24  # of saturation
_MIDDLES = (np.arange(_BINS) + 0.5) / _BINS
_MOST_SAMPLES = 100_000
_MOST_LIFT = 5 / 255  # how much brighter than its surroundings redrawn paper may be
_GRAIN = 48  # the side of the patch of paper whose texture is copied


def paper_beside(page: Page, zone: Array) -> Array:
    """Estimate the paper's colour in each cell from outside the zone, where no ink affects it."""
    paper = page.paper
    is_marked = (lowest(page.transmittance) < 0.8) | (page.strength > 0.06)
    # The blur of print darkens the paper beside it.
    is_bare = page.is_usable & ~zone & ~grids.dilated(is_marked, 1)
    weights = grids.box_sums(is_bare, paper.block) / paper.block**2
    weights *= weights > 0.3
    colours = paper.colours
    if weights.sum() >= 4:
        means = grids.box_sums(page.colours * is_bare, paper.block)
        means /= np.maximum(grids.box_sums(is_bare, paper.block), 1)
        beside = highest(colours) * grids.spread(means / highest(colours) * weights, weights)
        # Paper looks slightly brighter than its mean, so move a little towards the first estimate.
        lift = (highest(colours) - highest(beside)).clip(0, _MOST_LIFT)
        colours = beside * (1 + lift / np.maximum(highest(beside), 1e-6))
    return grids.enlarged(colours, paper.block, zone.shape)


def _thickest(transmittance: Array) -> tuple[int, float, float]:
    """Return the channel that an ink absorbs least, and its value and saturation where thickest."""
    strengths = highest(transmittance) - lowest(transmittance)
    thick = transmittance[:, strengths >= 0.8 * np.percentile(strengths, 97)]
    channel = int(thick.mean(axis=1).argmax())
    thick = thick[:, thick[channel] >= np.percentile(thick[channel], 30)]  # without any print
    return channel, float(np.median(thick[channel])), float(np.median(saturation(thick)))


def _over_bare_paper(
    saturations: Array, values: Array, thick_value: float, thick_saturation: float, is_marker: bool
) -> tuple[Array, Array]:
    """Return the ink's usual value over bare paper, and its spread, for each saturation bin.

    Black print lowers a value but leaves the saturation, so it lies in each bin's lower tail.
    However, JPEG smears colour over print, and the highest bins may then hold only print. No bin is
    therefore allowed to be darker than a thicker layer of the ink would be, by the Beer-Lambert
    law.
    """
    power = np.log(np.clip(thick_value, 0.05, 1)) / np.log(1 - np.clip(thick_saturation, 0.05, 0.9))
    headroom = 0.03 if is_marker else 0.2  # of saturation, beyond that of the thick parts
    least = 0.95 * (1 - _MIDDLES.clip(0, min(thick_saturation + headroom, 0.9))) ** power
    if is_marker:  # a marker's edge dries darker
        least[thick_saturation > _MIDDLES] *= 0.92
    else:  # chroma subsampling makes the middle of a thin stroke dark but unsaturated
        least[thick_saturation > _MIDDLES] = 0.95 * min(thick_value, 1)
    bins = (saturations * _BINS).astype(np.intp).clip(0, _BINS - 1)
    usual = np.ones(_BINS)
    spread = np.full(_BINS, 0.03)
    for number in range(_BINS):
        own = values[bins == number]
        previous = max(number - 1, 0)
        usual[number] = usual[previous]
        spread[number] = spread[previous]
        if len(own) < max(10, len(values) / 400):
            continue
        top = np.percentile(own, 90)
        middle = np.median(own[own >= 0.6 * top])
        usual[number] = min(max(middle, least[number]), usual[previous] + 0.02)
        if middle >= least[number]:
            spread[number] = (top - middle) / middle
    return usual, spread


def _grain(page: Page, pixels: Array, rows: Array, columns: Array) -> Array:
    """Return the texture of the page's barest patch, so that redrawn paper does not look flat."""
    side = max(_GRAIN // page.step, 1)
    is_bare = (np.abs(lowest(page.transmittance) - 1) < 0.08) & page.is_usable
    shares = grids.box_sums(is_bare, side)[: len(is_bare) // side, : is_bare.shape[1] // side]
    if not shares.size or shares.max() < 0.95 * side**2:
        return np.ones(len(rows), np.float32)
    # Of equally bare patches, one in the middle of the ink's rows has the likeliest light.
    places = np.argwhere(shares >= 0.98 * shares.max()) * side * page.step
    gaps = np.abs(places - (rows[len(rows) // 2], np.mean(columns))).sum(axis=1)
    top, left = places[gaps.argmin()]
    size = side * page.step
    patch = pixels[top : top + size, left : left + size].mean(axis=2, dtype=np.float32)
    grain = patch / np.maximum(grids.blurred(patch, 12), 1e-6)
    # Leave out any line or speck in the patch.
    grain[np.abs(grain - 1) > min(4 * np.median(np.abs(grain - 1)), 0.05)] = 1
    return grain[rows % grain.shape[0], (columns + 17 * (rows // size)) % grain.shape[1]]


def _print_beside(page: Page, extent: Extent) -> Array | None:
    """Return the colour of the print near the ink, relative to the paper, or None."""
    around = extent.near & ~extent.zone & page.is_usable
    is_print = around & (page.strength < 0.15) & (page.transmittance[1] < 0.75)
    colours = page.transmittance[:, is_print]
    if colours.shape[1] < 30:
        return None
    darkest = colours[:, colours[1] <= np.percentile(colours[1], 40)]
    return np.median(darkest, axis=1) * (1 - page.cast) + page.cast


def _is_print(shade: Array, margin: Array, rows: Array, columns: Array, reach: int) -> Array:
    """Return which pixels are print. Faint shades count only next to definite print.

    Otherwise the ink would leave a grey ghost.
    """
    place = rows - rows.min(), columns - columns.min()
    likely = np.zeros((place[0].max() + 1, place[1].max() + 1), bool)
    sure = likely.copy()
    likely[place] = shade < 1 - margin
    sure[place] = shade < 0.88 - margin
    return grids.dilated(connected_to(sure, likely), reach)[place]


def _in_print_colour(shade: Array, beside: Array | None) -> Array:
    """Turn grey shades into (3, n) colours between the paper and the nearby print."""
    dark = shade[shade < 0.75]
    if beside is None or len(dark) < 30:
        return shade[None]
    depth = 1 - beside.mean()
    gain = np.clip(depth / (1 - np.percentile(dark, 20)), 1, 1.4)
    return 1 - ((1 - beside) / depth * gain).astype(np.float32)[:, None] * (1 - shade)


def _pixels_of(page: Page, cells: Array, pixels: Array) -> tuple[Array, Array, Array]:
    """Return the row, the column and the cell index of each pixel in these cells."""
    rows, columns = np.divmod(
        np.flatnonzero(grids.repeated(cells, page.step, pixels.shape)), pixels.shape[1]
    )
    return rows, columns, rows // page.step * cells.shape[1] + columns // page.step


def _paper_at(paper: Array, cells: Array, pixels: Array) -> Array:
    return paper.reshape(3, -1).take(cells, axis=1) * np.float32(peak(pixels.dtype))


def _paint(page: Page, colours: Array, rows: Array, columns: Array, pixels: Array) -> None:
    grained = (colours * _grain(page, pixels, rows, columns)).T.clip(0, peak(pixels.dtype))
    pixels[rows, columns] = grained if pixels.dtype.kind == "f" else np.rint(grained)


def wipe(page: Page, spots: Array, paper: Array, pixels: Array) -> None:
    """Overwrite these cells with bare paper."""
    rows, columns, cells = _pixels_of(page, spots, pixels)
    _paint(page, _paper_at(paper, cells, pixels), rows, columns, pixels)


def redraw(page: Page, extent: Extent, paper: Array, pixels: Array) -> None:
    """Overwrite the zone's pixels with an estimate of the page without the ink."""
    rows, columns, cells = _pixels_of(page, extent.zone, pixels)
    paper = _paper_at(paper, cells, pixels)
    transmittance = without_cast(pixels[rows, columns].T / paper, page.cast)

    skip = max(len(cells) // _MOST_SAMPLES, 1)
    is_body = extent.body.take(cells[::skip])
    channel, value, thick_saturation = _thickest(
        transmittance[:, ::skip][:, is_body] if is_body.any() else transmittance
    )
    values = np.maximum(
        transmittance[channel], 1e-3
    )  # what is darker than the print's cast is below 0
    saturations = saturation(transmittance).clip(0, 1)
    is_marker = extent.is_marker
    usual, spread = _over_bare_paper(
        saturations[::skip], values[::skip], value, thick_saturation, is_marker
    )
    shade = (values / np.interp(saturations, _MIDDLES, usual)).astype(np.float32)
    margins = (2.5 * spread).clip(0.15, 0.2 if is_marker else 0.45)
    margin = np.interp(saturations, _MIDDLES, margins)
    shade = np.where(_is_print(shade, margin, rows, columns, page.step), shade.clip(0, 1), 1)

    shares = _in_print_colour(shade, _print_beside(page, extent))
    _paint(page, paper * shares, rows, columns, pixels)
