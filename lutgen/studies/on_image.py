"""The sections of a study that show what an order does to one image."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

import lutmorph
from lutgen.orders.potential import PotentialKeys
from lutgen.studies import gamut_shape
from lutgen.studies import image_measures as measures
from lutgen.studies.image_measures import NOTICEABLE
from lutgen.studies.section import Columns, Drawing, Finding, Part, Section, columns_of
from lutgen.studies.wording import percent
from lutgen.tables.exact import Exact, exact
from lutgen.tables.recipe import Recipe
from lutgen.tables.weights import weigh
from lutmorph import Gamut, Order
from lutmorph.internal import Array

OPERATORS = ("erosion", "dilation", "opening", "closing")
# The side, in pixels, of the part of an image that the figures show.
_CROP = 480
_GAP_EDGES = np.arange(0, 10.01, 0.25)
# Noise that changes less of a closing than this is not worth a finding.
_NOTABLE_NOISE = 0.01
_NOISE = "Sensitivity to noise"

Numbers = dict[str, object]


def name_of(source: object, otherwise: str) -> str:
    """Return the name of a file, or ``otherwise`` for an object that is in memory."""
    return Path(source).name if isinstance(source, str | os.PathLike) else otherwise


def _crop(image: Array, margin: int = 0) -> tuple[slice, slice]:
    top, left = (max((side - _CROP) // 2 - margin, 0) for side in image.shape[:2])
    side = _CROP + 2 * margin
    return slice(top, min(top + side, len(image))), slice(left, min(left + side, image.shape[1]))


def middle(image: Array, margin: int = 0) -> Array:
    """Return a central part of an image that is small enough to show pixel for pixel."""
    return image[_crop(image, margin)]


def _on_screen(image: Array, gamut: Gamut) -> Array:
    colours = gamut_shape.on_screen(gamut.to_lab(image[..., :3]))
    return np.dstack([colours, measures.visible(image)])


def shown(image: Array, gamut: Gamut) -> Array:
    """Return the central part of an image as RGBA, converted for an sRGB screen."""
    return _on_screen(middle(image), gamut)


def overview(image: Array, name: str, gamut: Gamut) -> Drawing:
    """Return a drawing of the whole image, with the part that other figures show marked."""
    step = max(image.shape[:2]) // 1600 + 1
    caption = (
        f"The whole of {name}, {image.shape[1]} × {image.shape[0]} pixels. The figures that follow "
        "show the framed part, but all numbers refer to the whole image."
    )
    preview = _on_screen(image[::step, ::step], gamut)
    return Drawing(caption, "whole", (preview, image.shape[:2], _crop(image)))


def filtering(image: Array, name: str, recipe: Recipe, order: Order, keys: PotentialKeys) -> Part:
    """Filter an image with an order, and repeat the paper's experiments on it."""
    label = recipe.order.rpartition(":")[2]
    sections = [_weights(image, name, order.gamut, keys.potential), _operators(image, order, label)]
    return (
        Part(sections=sections)
        + invented_colours(image, order, label)
        + _noise(image, name, recipe, order, label)
        + _deciding_keys(image, keys)
    )


def _weights(image: Array, name: str, gamut: Gamut, potential: Callable[[Array], Array]) -> Section:
    weights = weigh(middle(image), gamut, potential)
    figures = {
        "image": overview(image, name, gamut),
        "weight-image": Drawing(
            "The image, and the weight of each pixel.",
            "weight_image",
            (shown(image, gamut), weights),
        ),
    }
    text = (
        "The weight image shows how the potential ranks the pixels (figure 3.6 of the paper). "
        "Vivid colours have low weights and appear dark; a dilation spreads them. Greys and "
        "near-greys appear white; an erosion spreads them."
    )
    return Section("The image and its weights", text, figures, is_appendix=True)


def _operators(image: Array, order: Order, label: str) -> Section:
    gamut = order.gamut
    part = middle(image, 4)
    orders = {label: order, "hls-saturation": exact(order="hls-saturation")}
    results = {
        (operator, name): getattr(lutmorph, operator)(part, order=one)
        for operator in OPERATORS
        for name, one in orders.items()
    }
    panels = {
        f"{operator.capitalize()}, {name}": shown(result, gamut)
        for (operator, name), result in results.items()
    }
    tophats = {
        f"{operator.capitalize()} top-hat,\n{name}": middle(gamut.delta_e(part, result))
        for (operator, name), result in results.items()
        if operator in ("opening", "closing")
    }
    text = (
        f"Each filter is applied with a 5 × 5 square, using the {label} order and, for "
        "comparison, an order by HLS saturation (figures 3.7 to 3.10 of the paper). A top-hat is "
        "the ΔE between the image and its opening or closing, so it shows the small details that "
        "the filter removed."
    )
    figures = {
        "operators": Drawing("The four basic filters.", "gallery", (panels, len(orders))),
        "tophats": Drawing("The two top-hats.", "differences", (tophats,)),
    }
    return Section("The filters on the image", text, figures, is_appendix=True)


def invented_colours(image: Array, order: Order, label: str) -> Part:
    """Measure the colours that appear when R, G and B are dilated separately."""
    count = measures.count_visible(image)
    marginal = lutmorph.dilation(image, order=lutmorph.Marginal())
    new = measures.invented(image, marginal)
    own = measures.invented(image, lutmorph.dilation(image, order=order))
    shares = {"per channel": int(new.sum()) / count, label: int(own.sum()) / count}
    gaps = measures.gap_to_window(image, marginal, order.gamut)[new]
    median = float(np.median(gaps)) if gaps.size else 0.0
    noticeable = int((gaps > NOTICEABLE).sum()) / count
    spread = np.histogram(gaps.clip(0, _GAP_EDGES[-1]), _GAP_EDGES)[0] / count
    text = (
        "Most imaging libraries dilate R, G and B separately, which can produce a colour that was "
        f"not in the pixel's neighbourhood. That happens at {percent(shares['per channel'])} of "
        f"this image's pixels, against {percent(shares[label])} with the {label} order."
    )
    if gaps.size:
        text += (
            f" Half of the invented colours are within {median:.1f} ΔE of a real neighbour. At "
            f"{percent(noticeable)} of all pixels the difference is noticeable (more than "
            f"{NOTICEABLE} ΔE)."
        )
    figures = {
        "invented": Drawing(
            "A 5 × 5 dilation of each channel separately, with the invented colours marked.",
            "invented",
            (shown(marginal, order.gamut), middle(new)),
        ),
        "invented-gaps": Drawing(
            "How far the invented colours are from real ones. The last bar includes all larger "
            "differences.",
            "gaps",
            (_GAP_EDGES, spread, NOTICEABLE),
        ),
    }
    series: dict[str, Columns] = {
        "invented": {"dilation": list(shares), "invented_share": list(shares.values())},
        "invented-gaps": {"delta_e_from": _GAP_EDGES[:-1], "share": spread},
    }
    summary = {
        "invented_share": shares["per channel"],
        "invented_median_delta_e": median,
        "invented_noticeable_share": noticeable,
    }
    title = "Colours invented by per-channel filtering"
    return Part(summary, [], [Section(title, text, figures, series, is_appendix=True)])


def _noise(image: Array, name: str, recipe: Recipe, order: Order, label: str) -> Part:
    """Measure how much of a closing changes with noise, and whether --levels 8 would help."""
    levels = recipe.options.get("levels")
    orders = {f"{label} with --levels {levels}" if levels else label: order}
    if recipe.order == "potential" and not levels:
        steadier = replace(recipe, options={**recipe.options, "levels": 8})
        orders[f"{label} with --levels 8"] = Exact(steadier)
    shares = [measures.moved_by_noise(image, one) for one in orders.values()]
    section = Section(
        _NOISE,
        "A useful filter should give nearly the same result on two nearly identical images. To "
        "test that, we add −1, 0 or +1 (out of 255) to each channel at random, close both images "
        "with a disk of radius 3, and count the pixels whose results are more than 10 ΔE apart."
        "\n\nThe potential order is sensitive near grey, where a trace of chroma can decide "
        "between a dark pixel and a light one. The option --levels 8 groups the weights into "
        "eight bands and lets lightness decide within each band, which suits photographs.",
        series={"steadiness": {"order": list(orders), "moved_share": shares}},
        shown=True,
        headings={"order": "Order", "moved_share": "Pixels that change"},
    )
    findings = []
    if shares[0] > max(_NOTABLE_NOISE, 2 * shares[-1]):
        text = (
            f"Add --levels 8 when you filter images like {name}. Without it, invisible noise "
            f"clearly changes {percent(shares[0])} of the pixels in a closing; with it, "
            f"{percent(shares[-1])}."
        )
        findings.append(Finding(text, _NOISE))
    return Part({"moved_by_noise_share": shares[0]}, findings, [section])


def _deciding_keys(image: Array, keys: PotentialKeys) -> Part:
    counts = measures.level_counts(image, keys.gamut, keys.potential, keys.hue_origin)
    section = Section(
        "How often ties have to be broken",
        "Two colours are compared by weight first, then by lightness, and then by hue. The table "
        "counts which of these decides each comparison that a 5 × 5 filter makes on this image "
        f"(section 3.5 of the paper). Values within {measures.DELTA:f} count as equal. Two "
        "different greys always have the same weight, so they are counted separately.",
        series={"levels": columns_of(counts)},
        shown=True,
        headings={
            "operator": "Filter",
            "comparisons": "Comparisons",
            "first_level": "By weight",
            "identical": "Same colour",
            "grey_pairs": "Two greys",
            "second_level": "By lightness",
            "third_level": "By hue",
            "undecided": "Still tied",
        },
        is_appendix=True,
    )
    return Part({"levels": counts}, [], [section])
