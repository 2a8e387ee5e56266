"""Leave each example image out in turn, to see how well a model serves images that it never saw."""

from typing import NamedTuple

import numpy as np

import lutmorph
from lutgen.orders.common import classifier
from lutgen.orders.common.labelled import SIDES, Example, colours_at
from lutmorph import Gamut
from lutmorph.internal import Array, progress

_SAMPLES = 8000  # of each class, over all images
_MOST_TURNS = 40  # beyond this, several images are left out at once


class _Samples(NamedTuple):
    lab: Array
    is_foreground: Array
    image: Array  # its number
    pixels: Array  # how many each stands for


def _sampled(gamut: Gamut, examples: list[Example]) -> list[_Samples]:
    """As they are, and stretched."""
    rng = np.random.default_rng(0)
    most = max(_SAMPLES // len(examples), 8)
    parts: list[list[_Samples]] = [[], []]
    for number, example in enumerate(examples):
        picture, marks = example.load()
        counts = example.counts
        places = {s: np.sort(rng.choice(n, min(n, most), False)) for s, n in counts.items()}
        for own in parts:
            for side in SIDES:
                lab = gamut.to_lab(colours_at(picture, marks, side, places[side]))
                about = SIDES[side] == "foreground", number, counts[side] / max(len(lab), 1)
                own.append(_Samples(lab, *(np.full(len(lab), value) for value in about)))
            if own is parts[0]:
                picture = lutmorph.stretch(picture)
    return [_Samples(*map(np.concatenate, zip(*own, strict=True))) for own in parts]


def _fit(features: Array, samples: _Samples, used: Array, start: Array | None) -> Array | None:
    """None if a class is then absent."""
    truth = samples.is_foreground[used]
    pixels = samples.pixels[used]
    totals = [pixels[truth].sum(), pixels[~truth].sum()]
    if not all(totals):
        return None
    shares = classifier.weights_of(totals, [1, 1]) / totals
    weights = pixels * np.where(truth, *shares)
    return classifier.newton(features[used], truth.astype(float), weights, start)


def _dice(samples: _Samples) -> float:
    rng = np.random.default_rng(0)
    sides = samples.is_foreground, ~samples.is_foreground
    centres = np.vstack([classifier.centres_of(samples.lab[side], rng) for side in sides])
    features = classifier.features_of(samples.lab, centres)
    overall = _fit(features, samples, np.ones(len(features), bool), None)
    turns = samples.image % _MOST_TURNS
    found = np.zeros(len(features), bool)
    for turn in np.unique(turns):
        model = _fit(features, samples, turns != turn, overall)
        if model is not None:
            found[turns == turn] = features[turns == turn] @ model > 0
        progress.report(turn / turns.max())
    both = np.bincount(samples.image, samples.pixels * (found & samples.is_foreground))
    each = np.bincount(
        samples.image, samples.pixels * found + samples.pixels * samples.is_foreground
    )
    return float(np.mean(2 * both[each > 0] / each[each > 0]))


def left_out_dice(gamut: Gamut, examples: list[Example]) -> tuple[float, float]:
    """The mean over the images: without stretching, and with it."""
    with progress.stage("leaving each image out"):
        plain, stretched = map(_dice, _sampled(gamut, examples))
    return plain, stretched
