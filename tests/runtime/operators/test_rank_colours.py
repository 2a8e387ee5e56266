"""rank_colours gives dense ranks on which a greyscale filter equals the colour operator."""

import dask.array as da
import numpy as np
import pytest
from scipy import ndimage

import lutgen
import lutmorph
from support import ranks_of

TYPES = ["uint8", "uint16", ">u2", "float16", "float32", "float64", "bool"]


@pytest.fixture(params=["full", "compact", "exact", "white distance"])
def order(request):
    if request.param == "exact":
        return lutgen.exact(order="hls-saturation")
    if request.param == "white distance":
        return lutmorph.WhiteDistance()
    return request.getfixturevalue("table" if request.param == "full" else "compact")


def repeating_noise(rng, shape, dtype):
    """Return noise that has only 40 colours, so that most of them occur several times."""
    values = rng.random((40, shape[-1]))[rng.integers(0, 40, shape[:-1])]
    if dtype == "bool":
        return values > 0.5
    return (values * np.iinfo(dtype).max if "u" in dtype else values).astype(dtype)


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("channels", [1, 3])
def test_a_greyscale_dilation_of_the_ranks_is_the_colour_dilation(order, dtype, channels, rng):
    image = repeating_noise(rng, (11, 13, channels), dtype)
    image = image[..., 0] if channels == 1 else image
    ranks, palette = lutmorph.rank_colours(image, order=order)
    assert (ranks.dtype, palette.dtype) == (np.int32, image.dtype.newbyteorder("="))
    assert np.array_equal(palette[ranks], image)
    assert np.array_equal(np.unique(ranks), np.arange(len(np.unique(palette, axis=0))))
    expected = lutmorph.dilation(image, 3, order=order, mode="reflect")
    assert np.array_equal(palette[ndimage.maximum_filter(ranks, 3)], expected)


def test_a_large_image_is_numbered_as_np_unique_numbers_its_ranks(table, isa, rng):
    image = rng.integers(0, 256, (2, 200, 300, 3), np.uint8)
    image[0, 0, :2] = table.to_colours([0, 2**24 - 1])
    ranks, palette = lutmorph.rank_colours(image, order=table)
    distinct, expected = np.unique(ranks_of(table, image), return_inverse=True)
    assert np.array_equal(ranks, expected.reshape(ranks.shape))
    assert np.array_equal(ranks_of(table, palette), distinct)


def test_the_palette_of_a_large_image_holds_only_its_own_colours(order, rng):
    colours = np.uint8([[200, 0, 0], [9, 90, 9], [70, 70, 70]])
    image = colours[rng.integers(0, 3, (520, 520))]
    ranks, palette = lutmorph.rank_colours(image, order=order)
    assert sorted(palette.tolist()) == sorted(colours.tolist())
    assert np.array_equal(palette[ranks], image)


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("channels", [2, 4])
@pytest.mark.parametrize("alphas", [1, 5])
def test_alpha_stays_with_its_colour_and_breaks_ties(table, dtype, channels, alphas, rng):
    image = repeating_noise(rng, (20, 20, channels), dtype)
    image[..., -1] = rng.choice([0, *image[0, :4, -1]][-alphas:], (20, 20))
    ranks, palette = lutmorph.rank_colours(image, order=table)
    assert np.array_equal(palette[ranks], image)
    colour_ranks, _ = lutmorph.rank_colours(palette[None, :, :-1], order=table)
    pairs = list(zip(colour_ranks[0].tolist(), palette[:, -1].tolist(), strict=True))
    assert pairs == sorted(set(pairs))
    assert len(pairs) == len(np.unique(ranks))


@pytest.mark.parametrize("shape", [(), (7,), (2, 3, 4, 5), (0, 5), (4, 0, 2)])
def test_any_leading_shape(table, shape, rng):
    image = repeating_noise(rng, (*shape, 3), "uint8")
    ranks, palette = lutmorph.rank_colours(image, order=table)
    assert ranks.shape == shape
    assert np.array_equal(palette[ranks], image)


@pytest.mark.parametrize("dtype", ["uint8", "float32"])
def test_channel_axis_and_bgr_change_only_the_layout(order, dtype, rng):
    image = repeating_noise(rng, (2, 6, 7, 4), dtype)
    ranks, palette = lutmorph.rank_colours(image, order=order)
    bgra = np.moveaxis(image[..., [2, 1, 0, 3]], -1, 1).copy()
    found = lutmorph.rank_colours(bgra, order=order, bgr=True, channel_axis=1)
    assert np.array_equal(found[0], ranks)
    assert np.array_equal(found[1], palette[:, [2, 1, 0, 3]])


@pytest.mark.parametrize("shape", [(9,), (5, 3), (4, 5, 3)])
def test_channel_axis_none_means_grey(table, shape, rng):
    image = rng.integers(0, 256, shape, np.uint8)
    ranks, palette = lutmorph.rank_colours(image, order=table, channel_axis=None)
    assert (ranks.shape, palette.ndim) == (shape, 1)
    assert np.array_equal(palette[ranks], image)


@pytest.mark.parametrize("shape", [(), (9,), (3, 5)])
def test_an_array_with_no_room_for_channels_is_grey(table, shape, rng):
    image = rng.integers(0, 256, shape, np.uint8)
    ranks, palette = lutmorph.rank_colours(image, order=table)
    assert (ranks.shape, palette.ndim) == (shape, 1)
    assert np.array_equal(palette[ranks], image)


def test_a_missing_order_is_refused():
    with pytest.raises(TypeError, match="or another total order; got None"):
        lutmorph.rank_colours(np.zeros((2, 2, 3), np.uint8))


@pytest.mark.parametrize("order", [lutmorph.DLES(), lutmorph.LES(), lutmorph.Marginal()])
def test_an_order_that_is_not_total_is_refused(order):
    with pytest.raises(ValueError, match=f"rank_colours needs .* {type(order).__name__}"):
        lutmorph.rank_colours(np.zeros((2, 2, 3), np.uint8), order=order)


@pytest.mark.parametrize(
    ("image", "error", "message"),
    [
        (np.array([[[0, 0, 0, np.nan]]]), ValueError, "NaN"),
        (np.ma.masked_equal(np.uint8([[[0, 1, 2]]]), 1), ValueError, "masked"),
        (da.zeros((2, 2, 3), dtype=np.uint8), ValueError, "compute"),
        (np.zeros((2, 2, 3), int), TypeError, "uint8"),
        (np.zeros((6, 6, 6), np.uint8), ValueError, "channel_axis=None"),
    ],
)
def test_an_image_without_ranks_is_refused(table, image, error, message):
    with pytest.raises(error, match=message):
        lutmorph.rank_colours(image, order=table)


def test_floats_that_run_to_255_get_a_warning(table):
    with pytest.warns(lutmorph.Notice, match="image / 255"):
        lutmorph.rank_colours(np.full((2, 2, 3), 200.0), order=table)
