import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import lutmorph as lm
from support import footprints, images, seeds, slow_filter

OPERATORS = [
    lm.opening,
    lm.median,
    lm.toggle_contrast,
    lm.closing_by_reconstruction,
    lm.area_closing,
]


@given(images(20) | images(20, alpha=True))
def test_times_257_gives_times_257(isa, table, image):
    deep = image.astype(np.uint16) * 257
    for operator in OPERATORS:
        wanted = operator(image, order=table)
        assert_array_equal(operator(deep, order=table), wanted * np.uint16(257))
        assert_array_equal(operator(image / 255, order=table), wanted / 255)
    assert_array_equal(lm.gradient(deep, order=table), lm.gradient(image, order=table))
    assert_allclose(
        lm.gradient(image / 255, order=table), lm.gradient(image, order=table), atol=1e-3
    )
    assert_array_equal(lm.levelling(deep), lm.levelling(image) * np.uint16(257))
    for order in lm.DLES(), lm.Marginal(), lm.WhiteDistance():
        wanted = lm.closing(image, order=order) * np.uint16(257)
        assert_array_equal(lm.closing(deep, order=order), wanted)


@pytest.mark.filterwarnings("ignore::lutmorph.Notice")
@given(seeds, footprints(4), st.sampled_from(["u2", "f2", "f4", "f8"]))
def test_nearest_rank_then_own_channels(isa, table, seed, footprint, dtype):
    rng, top = np.random.default_rng(seed), 65535 if dtype == "u2" else 1
    values = rng.choice([0, 0.3, 1], 3) + rng.normal(0, 0.003, (7, 9, 3))
    image = ((values.clip(0, 1) if dtype == "u2" else values) * top).astype(dtype)

    def key(colour):
        return table.rank[tuple(round(min(max(c / top, 0), 1) * 255) for c in colour)], colour

    wanted = slow_filter(image, footprint, lambda window, _: max(window, key=key), sign=-1)
    out = lm.dilation(image, footprint, order=table)
    assert out.dtype == image.dtype
    assert_array_equal(out, wanted)


def test_every_16_bit_value_comes_back(isa, table, rng):
    image = np.dstack([rng.permutation(65536).reshape(256, 256) for _ in "rgb"]).astype(np.uint16)
    assert_array_equal(lm.opening(image, [[1]], order=table), image)
    assert_array_equal(lm.opening(image.astype(">u2"), [[1]], order=table), image)


@pytest.mark.filterwarnings("ignore::lutmorph.Notice")
def test_floats_keep_their_bits(table):
    image = np.array([[[-0.0, 7.5, np.inf], [0.0, 7.5, np.inf], [-3, 1e-40, 0.1]]], np.float32)
    assert lm.dilation(image, [[1]], order=table).tobytes() == image.tobytes()
    with pytest.raises(ValueError, match="infinity"):
        lm.vector_median(image)


def test_bands_meet_without_seams(table, photo, monkeypatch):
    image = np.dstack([photo, photo[..., 0] // 64])
    monkeypatch.setattr("lutmorph._filters.paths._BAND_PIXELS", 60 * image.shape[1])
    links = ["opening", "median"]
    wanted = lm.chain(image, links, order=table) / 255
    assert_array_equal(lm.chain(image / 255, links, order=table), wanted)
