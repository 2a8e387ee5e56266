"""The sections on what an order does to one picture."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

import lutmorph
from lutgen.studies import gamut_shape
from lutgen.studies import picture_measures as measures
from lutgen.studies.section import Section, columns_of
from lutgen.tables.exact import exact
from lutgen.tables.weights import weigh
from lutmorph import Gamut, Order
from lutmorph.internal import Array

OPERATORS = ("erosion", "dilation", "opening", "closing")
NOTICEABLE = 2.3
_SHOWN = 480
_GAP_EDGES = np.arange(0, 10.01, 0.25)

Numbers = dict[str, object]


def name_of(source: object, otherwise: str) -> str:
    return Path(source).name if isinstance(source, str | os.PathLike) else otherwise


def _crop(image: Array, margin: int = 0) -> tuple[slice, slice]:
    top, left = (max((side - _SHOWN) // 2 - margin, 0) for side in image.shape[:2])
    side = _SHOWN + 2 * margin
    return slice(top, min(top + side, len(image))), slice(left, min(left + side, image.shape[1]))


def middle(image: Array, margin: int = 0) -> Array:
    """A part small enough to show pixel for pixel."""
    return image[_crop(image, margin)]


def _on_screen(image: Array, gamut: Gamut) -> Array:
    colours = gamut_shape.on_screen(gamut.to_lab(image[..., :3]))
    return np.dstack([colours, measures.visible(image)])


def shown(image: Array, gamut: Gamut) -> Array:
    """The middle, as it looks on an sRGB screen."""
    return _on_screen(middle(image), gamut)


def overview(image: Array, name: str, gamut: Gamut) -> Section:
    step = max(image.shape[:2]) // 1600 + 1
    drawing = "whole", _on_screen(image[::step, ::step], gamut), image.shape[:2], _crop(image)
    text = (
        f"{name}, of {image.shape[1]}×{image.shape[0]} pixels. The pictures below show the marked "
        "part; the numbers are of the whole. Windows are 5×5 squares unless said."
    )
    return Section("The image", text, {"image": drawing})


def pictures(
    image: Array, order: Order, label: str, potential: Callable[[Array], Array]
) -> list[Section]:
    gamut = order.gamut
    part = middle(image, 4)
    orders = {label: order, "hls-saturation": exact(order="hls-saturation")}
    results = {
        f"{operator}, {name}": getattr(lutmorph, operator)(part, order=one)
        for name, one in orders.items()
        for operator in OPERATORS
    }
    tophats = {
        f"{operator} top-hat, {name}": middle(gamut.delta_e(part, results[f"{operator}, {name}"]))
        for name in orders
        for operator in OPERATORS[2:]
    }
    panels = {title: shown(result, gamut) for title, result in results.items()}
    weights = weigh(middle(image), gamut, potential)
    return [
        Section(
            "Its weights",
            "Dark is near the gamut's rim; white is at or near grey (the paper's figure 3.6).",
            {"weight-image": ("weight_image", shown(image, gamut), weights)},
        ),
        Section(
            "Operators",
            "Beside an order by HLS saturation (the paper's figures 3.7 to 3.10). A top-hat is "
            "the ΔE between the image and its opening or closing.",
            {"operators": ("gallery", panels, 4), "tophats": ("differences", tophats)},
        ),
    ]


def invented_colours(image: Array, order: Order, label: str) -> tuple[Numbers, Section, str]:
    count = int(measures.visible(image).sum()) or 1
    marginal = lutmorph.dilation(image, order=lutmorph.Marginal())
    new = measures.invented(image, marginal)
    own = measures.invented(image, lutmorph.dilation(image, order=order))
    shares = {"per channel": int(new.sum()) / count, label: int(own.sum()) / count}
    gaps = measures.gap_to_window(image, marginal, order.gamut)[new]
    median = float(np.median(gaps)) if gaps.size else 0.0
    noticeable = int((gaps > NOTICEABLE).sum()) / count
    spread = np.histogram(gaps.clip(0, _GAP_EDGES[-1]), _GAP_EDGES)[0] / count
    finding = (
        f"Dilating R, G and B apart gives {shares['per channel']:.1%} of the pixels a colour that "
        f"their window did not hold. Half of those lie within {median:.1f} ΔE of a real one; "
        f"{noticeable:.1%} of all pixels lie over {NOTICEABLE} ΔE from any."
    )
    section = Section(
        "Invented colours",
        f"{finding} Under {label}, {shares[label]:.1%} are invented. "
        "The last bar holds all that lie further.",
        {
            "invented": ("invented", shown(marginal, order.gamut), middle(new)),
            "invented-gaps": ("gaps", _GAP_EDGES, spread, NOTICEABLE),
        },
        {
            "invented": {"dilation": list(shares), "invented_share": list(shares.values())},
            "invented-gaps": {"delta_e_from": _GAP_EDGES[:-1], "share": spread},
        },
    )
    numbers: Numbers = {
        "invented_share": shares["per channel"],
        "invented_median_delta_e": median,
        "invented_noticeable_share": noticeable,
    }
    return numbers, section, finding


def steadiness(image: Array, orders: Mapping[str, Order]) -> tuple[Numbers, Section, str]:
    shares = {label: measures.moved_by_noise(image, order) for label, order in orders.items()}
    section = Section(
        "Steadiness",
        "Each channel gets −1, 0 or 1 of 255 at random, and both images are closed by a disk of "
        "radius 3. A pixel has moved if the two results lie over 10 ΔE apart. Near grey, one level "
        "can decide between black and white; --levels 8 lets lightness decide there.",
        series={"steadiness": {"order": list(shares), "moved_share": list(shares.values())}},
        shown=True,
    )
    figures = "; ".join(f"{share:.1%} under {label}" for label, share in shares.items())
    finding = f"Pixels of a closing that one level of noise moves by over 10 ΔE: {figures}."
    return {"moved_by_noise_share": next(iter(shares.values()))}, section, finding


def levels(
    image: Array, gamut: Gamut, potential: Callable[[Array], Array], hue_origin: float
) -> tuple[Numbers, Section]:
    counts = measures.level_counts(image, gamut, potential, hue_origin)
    return {"levels": counts}, Section(
        "Which level of the order decides",
        "Two colours are compared by weight (the first level), then by lightness, then by hue. "
        f"Values within {measures.DELTA:g} count as equal (the paper's section 3.5). Two "
        "different greys always tie on weight, so they are counted apart.",
        series={"levels": columns_of(counts)},
        shown=True,
    )
