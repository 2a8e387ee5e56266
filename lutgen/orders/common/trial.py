"""Cross-validate the learned order, by leaving out each example image in turn."""

from typing import NamedTuple

import numpy as np

import lutmorph
from lutgen.orders.common import classifier
from lutgen.orders.common.labelled import SIDES, Example, colours_at
from lutmorph import Gamut
from lutmorph.internal import Array, progress

_SAMPLES = 8000  # of each class, over all images
_MAX_FOLDS = 40  # beyond this, several images are left out at once


class _Samples(NamedTuple):
    lab: Array
    is_foreground: Array
    image: Array  # the index of the sample's image
    pixels: Array  # the number of pixels that each sample stands for


def _sample_twice(gamut: Gamut, examples: list[Example]) -> list[_Samples]:
    """Sample the labelled pixels twice: from the original images and from stretched ones."""
    rng = np.random.default_rng(0)
    most = max(_SAMPLES // len(examples), 8)
    parts: list[list[_Samples]] = [[], []]
    for number, example in enumerate(examples):
        image_pixels, label_map = example.load()
        counts = example.counts
        indices = {s: np.sort(rng.choice(n, min(n, most), False)) for s, n in counts.items()}
        for own in parts:
            for side in SIDES:
                lab = gamut.to_lab(colours_at(image_pixels, label_map, side, indices[side]))
                about = SIDES[side] == "foreground", number, counts[side] / max(len(lab), 1)
                own.append(_Samples(lab, *(np.full(len(lab), value) for value in about)))
            if own is parts[0]:
                image_pixels = lutmorph.stretch(image_pixels)
    return [_Samples(*map(np.concatenate, zip(*own, strict=True))) for own in parts]


def _fit(features: Array, samples: _Samples, used: Array, start: Array | None) -> Array | None:
    """Fit a model to the ``used`` samples, or return None if they lack a class."""
    truth = samples.is_foreground[used]
    pixels = samples.pixels[used]
    totals = [pixels[truth].sum(), pixels[~truth].sum()]
    if not all(totals):
        return None
    class_weights = classifier.weights_of(totals, [1, 1]) / totals
    weights = pixels * np.where(truth, *class_weights)
    return classifier.newton(features[used], truth.astype(float), weights, start)


def _dice(samples: _Samples) -> float:
    rng = np.random.default_rng(0)
    sides = samples.is_foreground, ~samples.is_foreground
    centres = np.vstack([classifier.centres_of(samples.lab[side], rng) for side in sides])
    features = classifier.features_of(samples.lab, centres)
    overall = _fit(features, samples, np.ones(len(features), bool), None)
    folds = samples.image % _MAX_FOLDS
    found = np.zeros(len(features), bool)
    for fold in np.unique(folds):
        model = _fit(features, samples, folds != fold, overall)
        if model is not None:
            found[folds == fold] = features[folds == fold] @ model > 0
        progress.report(fold / folds.max())
    both = np.bincount(samples.image, samples.pixels * (found & samples.is_foreground))
    each = np.bincount(
        samples.image, samples.pixels * found + samples.pixels * samples.is_foreground
    )
    return float(np.mean(2 * both[each > 0] / each[each > 0]))


def left_out_dice(gamut: Gamut, examples: list[Example]) -> tuple[float, float]:
    """Return the mean Dice score of the left-out images, without stretching and with it."""
    with progress.stage("leaving each image out"):
        plain, stretched = map(_dice, _sample_twice(gamut, examples))
    return plain, stretched
