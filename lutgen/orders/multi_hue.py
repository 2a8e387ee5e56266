"""Rank hues near any of several references highest (Aptoula and Lefèvre, eqs. 7, 8, 12)."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from lutgen.base import parsing
from lutgen.base.options import Option, Options, angle, one_of, positive, spelt
from lutgen.base.parsing import as_integers, as_typed
from lutgen.errors import OptionError
from lutgen.images import as_array, option_values
from lutgen.orders import Keys
from lutgen.orders.common import hls
from lutgen.orders.common.hues import MODELS, reference_hues
from lutmorph import Gamut
from lutmorph.internal import Array


def _hues(value: object, name: str) -> list[list[float]]:
    entries = parsing.items(value) if isinstance(value, str) else parsing.entries(value)
    pairs = [parsing.pair(entry) for entry in entries]
    lengths = {len(pair) for pair in pairs}
    if not 0 < len(pairs) <= 360 or lengths not in ({1}, {2}):
        raise OptionError(
            f"expected hues as 240,60 or, each with its importance, 240:0.8,60:0.2; got {value!r}"
        )
    if lengths == {1}:
        pairs = [[hue, 1] for (hue,) in pairs]
    return [[angle(hue, "a hue"), positive(weight, "an importance")] for hue, weight in pairs]


OPTIONS = (
    Option(
        "hues",
        "The reference hues in degrees, as 240,60, or with importances, as 240:0.8,60:0.2.",
        "LIST",
        _hues,
    ),
    Option(
        "hues_from",
        "Find the reference hues in this image.",
        "IMAGE",
        option_values.image,
        measured_into="hues",
    ),
    Option(
        "hue_weight",
        "How much each pixel counts when --hues-from finds the hues.",
        "MODEL",
        one_of(*MODELS),
        "combined",
        measured_into="hues",
    ),
)


def own_image_option(given: Options) -> str | None:
    return None if "hues" in given or "hues_from" in given else "hues_from"


def measure(gamut: Gamut, hues_from: object = None, hue_weight: str = "combined") -> Options:
    if hues_from is None:
        raise OptionError(f"the option {spelt('hue_weight')} goes with hues_from")
    return {"hues": reference_hues(as_array(hues_from), hue_weight)}


def _hue_keys(references: Sequence[Sequence[float]], hue: hls.Hue) -> Iterator[Array]:
    origins, unit = hls.whole_degrees(origin for origin, _ in references)
    importances, _ = as_integers(as_typed(importance) for _, importance in references)
    least = np.full(hue.arc.shape, np.inf)
    importance = np.zeros(hue.arc.shape)
    # The more important reference comes later, and so wins a tie.
    for weight, origin in sorted(zip(map(float, importances), origins, strict=True)):
        distance = hls.scaled_distance(hue, origin, unit)[0] / (weight * hue.divisor)
        importance[distance <= least] = weight
        np.minimum(least, distance, out=least)
    yield -least
    yield importance
    yield hue.degrees


def order(gamut: Gamut, *, hues: Sequence[Sequence[float]] | None) -> Keys:
    if not hues:
        raise OptionError("the order multi-hue needs --hues or --hues-from")
    return hls.hue_first(hls.hue_keys(partial(_hue_keys, hues)))
