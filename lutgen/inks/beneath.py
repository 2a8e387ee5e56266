"""What lay beneath an ink. It is a filter, so the print shows in the channel that it spares."""

import numpy as np

from lutgen.inks import grids
from lutgen.inks.extent import Extent
from lutgen.inks.grids import highest, lowest, saturation
from lutgen.inks.page import Page, without_cast
from lutgen.inks.regions import joined_to
from lutmorph.internal import Array, peak

_BINS = 24  # of saturation
_MIDDLES = (np.arange(_BINS) + 0.5) / _BINS
_MOST_SAMPLES = 100_000
_MOST_LIFT = 5 / 255  # of redrawn paper over the mean of that beside it
_GRAIN = 48  # the side of the patch of paper that lends its grain


def paper_beside(page: Page, zone: Array) -> Array:
    """Give the paper's colour in each cell, as it is outside the zone, where no ink can sway it."""
    paper = page.paper
    is_marked = (lowest(page.clear) < 0.8) | (page.strength > 0.06)
    # The blur of print darkens the paper beside it.
    is_bare = page.counts & ~zone & ~grids.grown(is_marked, 1)
    weights = grids.box_sums(is_bare, paper.block) / paper.block**2
    weights *= weights > 0.3
    colours = paper.colours
    if weights.sum() >= 4:
        means = grids.box_sums(page.colours * is_bare, paper.block)
        means /= np.maximum(grids.box_sums(is_bare, paper.block), 1)
        beside = highest(colours) * grids.spread(means / highest(colours) * weights, weights)
        # The first estimate leans to the brightest grains, and so does the eye, but only a little.
        lift = (highest(colours) - highest(beside)).clip(0, _MOST_LIFT)
        colours = beside * (1 + lift / np.maximum(highest(beside), 1e-6))
    return grids.enlarged(colours, paper.block, zone.shape)


def _thickest(clear: Array) -> tuple[int, float, float]:
    """Of an ink's own colours: the channel that it spares, its value there, and its saturation."""
    strengths = highest(clear) - lowest(clear)
    thick = clear[:, strengths >= 0.8 * np.percentile(strengths, 97)]
    channel = int(thick.mean(axis=1).argmax())
    thick = thick[:, thick[channel] >= np.percentile(thick[channel], 30)]  # without any print
    return channel, float(np.median(thick[channel])), float(np.median(saturation(thick)))


def _over_bare_paper(
    saturations: Array, values: Array, thick_value: float, thick_saturation: float, is_marker: bool
) -> tuple[Array, Array]:
    """For each bin of saturation: the ink's usual value, and how far its own values stray.

    Black print lowers a value and leaves the saturation, so it lies in each bin's lower tail.
    But JPEG smears colour over print, which then fills the highest bins alone. So no bin may be
    darker than more of the same ink would be, by the law of Beer and Lambert.
    """
    power = np.log(np.clip(thick_value, 0.05, 1)) / np.log(1 - np.clip(thick_saturation, 0.05, 0.9))
    headroom = 0.03 if is_marker else 0.2  # of saturation, beyond that of the thick parts
    least = 0.95 * (1 - _MIDDLES.clip(0, min(thick_saturation + headroom, 0.9))) ** power
    if is_marker:  # whose edge dries darker
        least[thick_saturation > _MIDDLES] *= 0.92
    else:  # where colour is coarser than a stroke, its middle is dark and yet pale
        least[thick_saturation > _MIDDLES] = 0.95 * min(thick_value, 1)
    bins = (saturations * _BINS).astype(np.intp).clip(0, _BINS - 1)
    usual = np.ones(_BINS)
    stray = np.full(_BINS, 0.03)
    for number in range(_BINS):
        own = values[bins == number]
        previous = max(number - 1, 0)
        usual[number] = usual[previous]
        stray[number] = stray[previous]
        if len(own) < max(10, len(values) / 400):
            continue
        top = np.percentile(own, 90)
        middle = np.median(own[own >= 0.6 * top])
        usual[number] = min(max(middle, least[number]), usual[previous] + 0.02)
        if middle >= least[number]:
            stray[number] = (top - middle) / middle
    return usual, stray


def _grain(page: Page, pixels: Array, rows: Array, columns: Array) -> Array:
    """That of the barest patch of the page, so that redrawn paper is no flatter than the rest."""
    side = max(_GRAIN // page.step, 1)
    is_bare = (np.abs(lowest(page.clear) - 1) < 0.08) & page.counts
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
    # A line or a speck in the patch is no grain.
    grain[np.abs(grain - 1) > min(4 * np.median(np.abs(grain - 1)), 0.05)] = 1
    return grain[rows % grain.shape[0], (columns + 17 * (rows // size)) % grain.shape[1]]


def _print_beside(page: Page, extent: Extent) -> Array | None:
    """The colour of the print next to the ink, as a share of the paper; if there is any."""
    around = extent.near & ~extent.zone & page.counts
    is_print = around & (page.strength < 0.15) & (page.clear[1] < 0.75)
    colours = page.clear[:, is_print]
    if colours.shape[1] < 30:
        return None
    darkest = colours[:, colours[1] <= np.percentile(colours[1], 40)]
    return np.median(darkest, axis=1) * (1 - page.cast) + page.cast


def _is_print(shade: Array, margin: Array, rows: Array, columns: Array, reach: int) -> Array:
    """Only around what is surely print does a shade count, so that the ink leaves no ghost."""
    place = rows - rows.min(), columns - columns.min()
    likely = np.zeros((place[0].max() + 1, place[1].max() + 1), bool)
    sure = likely.copy()
    likely[place] = shade < 1 - margin
    sure[place] = shade < 0.88 - margin
    return grids.grown(joined_to(sure, likely), reach)[place]


def _in_print(shade: Array, beside: Array | None) -> Array:
    """(3, n) shares of the paper, on the ramp from it to the print beside the ink."""
    dark = shade[shade < 0.75]
    if beside is None or len(dark) < 30:
        return shade[None]
    depth = 1 - beside.mean()
    gain = np.clip(depth / (1 - np.percentile(dark, 20)), 1, 1.4)
    return 1 - ((1 - beside) / depth * gain).astype(np.float32)[:, None] * (1 - shade)


def _pixels_of(page: Page, cells: Array, pixels: Array) -> tuple[Array, Array, Array]:
    """Give the rows and columns of the pixels in these cells, and the index of each one's cell."""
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
    """Overwrite the zone's pixels with what they would be without the ink."""
    rows, columns, cells = _pixels_of(page, extent.zone, pixels)
    paper = _paper_at(paper, cells, pixels)
    clear = without_cast(pixels[rows, columns].T / paper, page.cast)

    skip = max(len(cells) // _MOST_SAMPLES, 1)
    is_body = extent.body.take(cells[::skip])
    channel, value, thick_saturation = _thickest(
        clear[:, ::skip][:, is_body] if is_body.any() else clear
    )
    values = np.maximum(clear[channel], 1e-3)  # what is darker than the print's cast is below 0
    saturations = saturation(clear).clip(0, 1)
    is_marker = extent.is_marker
    usual, stray = _over_bare_paper(
        saturations[::skip], values[::skip], value, thick_saturation, is_marker
    )
    shade = (values / np.interp(saturations, _MIDDLES, usual)).astype(np.float32)
    margins = (2.5 * stray).clip(0.15, 0.2 if is_marker else 0.45)
    margin = np.interp(saturations, _MIDDLES, margins)
    shade = np.where(_is_print(shade, margin, rows, columns, page.step), shade.clip(0, 1), 1)

    shares = _in_print(shade, _print_beside(page, extent))
    _paint(page, paper * shares, rows, columns, pixels)
