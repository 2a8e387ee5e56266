"""Tell two classes of colours apart: logistic regression on distances from k-means centres."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.cluster.vq import kmeans2, vq
from scipy.spatial.distance import cdist
from scipy.special import expit

from lutgen.orders.common.examples import Examples
from lutgen.orders.common.labelled import SIDES
from lutgen.potential.charges import SOFTENING
from lutmorph import Gamut
from lutmorph.internal import Array

CENTRES = 32  # of each class
_ROUNDS = 10  # of k-means
_MOST_SAMPLES = 30_000  # of each class; more add time and no accuracy
_HELD_OUT = 5  # one sample in this many
_FEWEST_TO_HOLD_OUT = 25
_RIDGE = 5e-5  # relative to the total loss, so it matters less with more samples
# The classes count in proportion to their examples, up to this ratio.
_MAX_CLASS_RATIO = 10


class Fit(NamedTuple):
    model: list[float]  # a constant, then L*, a*, b* and a coefficient for each centre
    accuracy: list[float]  # in the foreground and in the background
    held_out: bool  # otherwise the accuracy is on the samples that were fitted


def weights_of(counts: Sequence[float], samples: Sequence[int]) -> Array:
    """Return each sample's weight, given each class's numbers of examples and of samples."""
    ratio = np.clip(counts[0] / counts[1], 1 / _MAX_CLASS_RATIO, _MAX_CLASS_RATIO)
    fractions = ratio / (1 + ratio), 1 / (1 + ratio)
    return np.repeat(np.divide(fractions, samples), samples)


def learn(gamut: Gamut, examples: Examples) -> Fit:
    """Fit a model to a seeded sample of the examples, and test it on held-out samples."""
    rng = np.random.default_rng(0)
    totals = {side: examples.count(side) for side in SIDES}
    places = {side: rng.choice(n, min(n, _MOST_SAMPLES), False) for side, n in totals.items()}
    classes = [gamut.to_lab(colours) for colours in examples.sample(places)]
    held_out = min(map(len, classes)) >= _FEWEST_TO_HOLD_OUT
    cuts = [len(lab) // _HELD_OUT if held_out else 0 for lab in classes]
    fitted = [lab[cut:] for lab, cut in zip(classes, cuts, strict=True)]
    tested = [lab[:cut] for lab, cut in zip(classes, cuts, strict=True)] if held_out else fitted

    centres = np.vstack([centres_of(lab, rng) for lab in fitted]).round(2)
    counts = [len(lab) for lab in fitted]
    truth = np.repeat([1.0, 0.0], counts)
    weights = weights_of(list(totals.values()), counts)
    coefficients = newton(features_of(np.vstack(fitted), centres), truth, weights).round(4)
    high, low = (features_of(lab, centres) @ coefficients > 0 for lab in tested)
    model = [coefficients[0], *np.column_stack([centres, coefficients[1:]]).ravel()]
    accuracy = [round(float(right.mean()), 4) for right in (high, ~low)]
    return Fit([float(number) + 0.0 for number in model], accuracy, held_out)


def centres_of(lab: Array, rng: np.random.Generator) -> Array:
    """Find k-means centres among the distinct colours, so that no common colour takes them all."""
    distinct = np.unique(lab.round(), axis=0)
    if len(distinct) <= CENTRES:
        return distinct
    # SciPy warns of an empty cluster, so it runs only the first round, which cannot have one.
    centres = kmeans2(distinct, CENTRES, iter=1, minit="++", seed=rng)[0]
    for _ in range(_ROUNDS - 1):
        nearest = vq(distinct, centres)[0]
        for number in np.unique(nearest):
            centres[number] = distinct[nearest == number].mean(axis=0)
    return centres


def features_of(lab: Array, centres: Array) -> Array:
    """Return a constant column, and the softened distance from each colour to each centre."""
    distances = np.sqrt(cdist(lab, centres, "sqeuclidean") + SOFTENING) / 100
    return np.column_stack([np.ones(len(lab)), distances])


def newton(features: Array, truth: Array, weights: Array, start: Array | None = None) -> Array:
    """Fit a ridge-penalised logistic regression by Newton's method, with step halving."""
    ridge = np.full(features.shape[1], _RIDGE / len(features))
    ridge[0] /= 1000  # the constant is hardly penalised

    def loss(coefficients: Array) -> float:
        scores = features @ coefficients
        return weights @ (np.logaddexp(0, scores) - truth * scores) + ridge @ coefficients**2 / 2

    coefficients = np.zeros(features.shape[1]) if start is None else start.copy()
    for _ in range(100):
        probabilities = expit(features @ coefficients)
        gradient = (weights * (probabilities - truth)) @ features + ridge * coefficients
        hessian = (
            features.T * (weights * probabilities * (1 - probabilities))
        ) @ features + np.diag(ridge)
        step = np.linalg.solve(hessian, gradient)
        if step @ gradient < 1e-12:
            break
        before = loss(coefficients)
        while loss(coefficients - step) > before:
            step /= 2
        coefficients -= step
    return coefficients
