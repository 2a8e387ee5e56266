import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import ndimage
from scipy.spatial.distance import cdist

import lutmorph as lm
from support import codes, fewer_examples, footprints, images, seeds, slow_filter

COVARIANCE = np.array([[900, 500, 100], [500, 800, 300], [100, 300, 600]])


def by_definition(metric, table):
    def pick(window, own):
        points = table.gamut.to_lab(np.uint8(window)) if metric == "delta-e" else window
        name = {"manhattan": "cityblock", "delta-e": "euclidean"}.get(metric, metric)
        extra = {"VI": np.linalg.inv(COVARIANCE)} if metric == "mahalanobis" else {}
        sums = [math.fsum(row) for row in cdist(points, points, name, **extra)]
        tied = [
            c for c, total in zip(window, sums, strict=True) if total <= min(sums) * (1 + 1e-11)
        ]
        return own if own in tied else min(tied)

    return pick


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "mahalanobis", "delta-e"])
@fewer_examples(2)
@given(images(12) | images(12, alpha=True), footprints(6))
def test_vector_median(isa, table, metric, image, footprint):
    wanted = slow_filter(image, footprint, by_definition(metric, table))
    assert_array_equal(lm.vector_median(image, footprint, metric, covariance=COVARIANCE), wanted)
    deep = lm.vector_median(image * np.uint16(257), footprint, metric, covariance=COVARIANCE)
    assert_array_equal(deep, wanted * np.uint16(257))


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "mahalanobis", "delta-e"])
@pytest.mark.parametrize(("size", "footprint"), [(230, lm.square(5)), (30, lm.disk(9))])
@pytest.mark.parametrize("scale", [1, 1 / 255])
def test_kernel_equals_its_twin_on_a_photograph(photo, monkeypatch, metric, size, footprint, scale):
    image = photo[: min(size, 110), :size] * scale
    out = lm.vector_median(image, footprint, metric)
    monkeypatch.setenv("LUTMORPH_ISA", "numpy")
    assert_array_equal(out, lm.vector_median(image, footprint, metric))


def test_mahalanobis_takes_the_images_covariance(photo):
    own = np.cov(photo.reshape(-1, 3).T)
    out = lm.vector_median(photo, metric="mahalanobis")
    assert_array_equal(out, lm.vector_median(photo, metric="mahalanobis", covariance=own))
    assert (out != lm.vector_median(photo)).any()


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "mahalanobis"])
def test_on_greys_it_is_the_median(isa, photo, metric):
    grey = photo[:60, :60, 1]
    out = lm.vector_median(np.dstack([grey] * 3), metric=metric)
    assert_array_equal(out[2:-2, 2:-2, 0], ndimage.median_filter(grey, 5)[2:-2, 2:-2])


@given(seeds, st.sampled_from([4, 256]))
def test_levelling_of_greys_is_classical(isa, seed, levels):
    image, start = np.random.default_rng(seed).integers(0, levels, (2, 15, 20), np.uint8)
    start = ndimage.uniform_filter(start, 3)
    marker, before = start, None
    while not np.array_equal(marker, before):
        high, low = ndimage.maximum_filter(marker, 3), ndimage.minimum_filter(marker, 3)
        before, marker = marker, np.maximum(np.minimum(image, high), low)
    out = lm.levelling(np.dstack([image] * 3), np.dstack([start] * 3))
    assert_array_equal(out, np.dstack([marker] * 3))


@fewer_examples(2)
@given(images(9) | images(9, alpha=True))
def test_levelling_of_colours(isa, image):
    marker, before = lm.vector_median(image), None
    shown = image[..., 3] > 0 if image.shape[2] == 4 else np.ones(image.shape[:2], bool)
    while not np.array_equal(marker, before):
        before, marker = marker, marker.copy()
        for y, x in np.argwhere(shown):
            near = np.s_[max(y - 1, 0) : y + 2, max(x - 1, 0) : x + 2]
            colours, own = before[near][shown[near]][:, :3].astype(int), image[y, x, :3]
            here, gaps = before[y, x, :3].tolist(), colours - own
            nearest = min(colours.tolist(), key=lambda c: (((c - own) ** 2).sum(), c != here, c))
            marker[y, x, :3] = nearest if (gaps @ gaps.T > 0).all() else own
    out = lm.levelling(image)
    assert_array_equal(out, marker)
    assert np.isin(codes(out), codes(image)).all()
