"""3-D footprints, against SciPy on the ranks and against the laws of morphology."""

import tracemalloc
import warnings
from functools import partial

import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage import morphology

import lutgen
import lutmorph as lm
from lutmorph.internal import OPERATORS
from support import fewer_examples, ranks_of, scipy_flat, seeds

MODES = ["ignore", "nearest", "reflect", "wrap"]
# Each operator as its erosions and dilations in turn, with True for a dilation.
FLAT = {
    lm.erosion: [False],
    lm.dilation: [True],
    lm.opening: [False, True],
    lm.closing: [True, False],
}
RESIDUES = [lm.white_tophat, lm.black_tophat, lm.gradient]
# Asymmetric, with two even sides, and with layers that lack their own origin.
LOPSIDED = np.array(
    [[[1, 0, 0, 0], [0, 0, 0, 0], [0, 1, 0, 1]], [[0, 0, 1, 1], [0, 1, 1, 0], [0, 0, 0, 0]]], bool
)


@st.composite
def footprints(draw, most=6):
    rng = np.random.default_rng(draw(seeds))
    mask = rng.random(rng.integers(1, most + 1, 3)) < draw(st.sampled_from([1, 0.7, 0.3, 0.02]))
    mask.flat[rng.integers(mask.size)] = True
    return mask


@st.composite
def volumes(draw, most=12):
    rng = np.random.default_rng(draw(seeds))
    return rng.integers(0, 256, (*rng.integers(1, most + 1, 3), 3), np.uint8)


@pytest.fixture
def volume(rng):
    return rng.integers(0, 256, (13, 6, 7, 3), np.uint8)


@pytest.fixture
def as_if_large(monkeypatch):
    """Divide even a small volume between three threads, and into thin slabs."""
    monkeypatch.setenv("LUTMORPH_THREADS", "3")
    monkeypatch.setattr("lutmorph._arrays.volumes._LEAST_VOXELS_PER_THREAD", 1)
    monkeypatch.setattr("lutmorph._filters.slices._SLAB_VOXELS", 1)


def by_scipy(ranks, footprint, dilations, mode="ignore", valid=True):
    """Pad with NumPy, since SciPy's own borders fail where the footprint exceeds the array."""
    far = 0 if mode == "ignore" else max(footprint.shape)
    name = {"nearest": "edge", "reflect": "symmetric"}.get(mode, "wrap")
    valid = np.pad(np.broadcast_to(valid, ranks.shape), far, name)
    inside = tuple(slice(far, far + side) for side in ranks.shape)
    for dilate in dilations:
        ranks = scipy_flat(np.pad(ranks, far, name), footprint, dilate, valid)[inside]
    return ranks


@pytest.mark.usefixtures("as_if_large")
@given(volumes(), footprints(), st.sampled_from(MODES), st.sampled_from(list(FLAT)), seeds)
def test_equals_scipy_on_the_ranks(isa, table, volume, footprint, mode, operator, seed):
    rng = np.random.default_rng(seed)
    mask = rng.random(volume.shape[:3]) < rng.choice([0.7, 1])
    iterations = rng.choice([0, 1, 1, 1, 2])
    dilations = np.repeat(FLAT[operator], iterations)
    expected = by_scipy(ranks_of(table, volume), footprint, dilations, mode, mask)
    options = {"order": table, "mode": mode, "mask": mask, "iterations": iterations}
    assert_array_equal(ranks_of(table, operator(volume, footprint, **options)), expected)
    assert operator(volume, footprint, out=volume, **options) is volume
    assert_array_equal(ranks_of(table, volume), expected)


@pytest.mark.parametrize("mode", MODES[1:])
def test_the_borders_are_scipys_own(table, volume, mode):
    expected = ndimage.grey_closing(ranks_of(table, volume), footprint=LOPSIDED, mode=mode)
    found = lm.closing(volume, LOPSIDED, order=table, mode=mode)
    assert_array_equal(ranks_of(table, found), expected)


@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("kind", ["table", "compact", "exact", "white distance"])
@pytest.mark.parametrize("dtype", ["u1", "u2", ">u2", "f2", "f4", "f8", "?"])
@pytest.mark.parametrize("channels", [3, None])
def test_every_total_order_and_pixel_type(request, rng, kind, dtype, channels):
    others = {"exact": lutgen.exact(order="hls-saturation"), "white distance": lm.WhiteDistance()}
    order = others.get(kind) or request.getfixturevalue(kind)
    values = rng.random((13, 6, 7, 3) if channels else (13, 6, 7))
    values = values * np.iinfo(dtype).max if "u" in dtype else values
    volume = values > 0.3 if dtype == "?" else values.astype(dtype)
    mask = rng.random((13, 6, 7)) < 0.9
    mode = {"table": "wrap", "compact": "reflect", "exact": "nearest"}.get(kind, "ignore")
    options = {"order": order, "channel_axis": channels}
    ranks, palette = lm.rank_colours(volume, **options)
    expected = palette[by_scipy(ranks.astype(np.int64), LOPSIDED, [False, True], mode, mask)]
    found = lm.opening(volume, LOPSIDED, mode=mode, mask=mask, **options)
    assert_array_equal(found, expected, strict=True)
    volume = volume.astype(found.dtype)
    lm.opening(volume, LOPSIDED, mode=mode, mask=mask, out=volume, **options)
    assert_array_equal(volume, expected)


@pytest.mark.usefixtures("as_if_large")
def test_marginal_filters_the_chosen_channels_separately(volume):
    found = lm.dilation(volume, LOPSIDED, order=lm.Marginal("rb"))
    for channel, dilations in enumerate([[True], [], [True]]):
        expected = by_scipy(volume[..., channel].astype(np.int64), LOPSIDED, dilations)
        assert_array_equal(found[..., channel], expected)
    grey = lm.dilation(volume[..., 0], LOPSIDED, order=lm.Marginal("g"), channel_axis=None)
    assert_array_equal(grey, found[..., 0])


@fewer_examples(2)
@given(volumes(), footprints(4), seeds)
def test_laws(table, volume, footprint, seed):
    footprint[tuple(side // 2 for side in footprint.shape)] = True
    ranks = partial(ranks_of, table)
    erode, dilate, open_, close = (partial(one, footprint=footprint, order=table) for one in FLAT)
    assert (ranks(open_(volume)) <= ranks(volume)).all()
    assert (ranks(close(volume)) >= ranks(volume)).all()
    assert_array_equal(open_(open_(volume)), open_(volume))
    assert_array_equal(dilate(erode(dilate(volume))), dilate(volume))
    other = np.random.default_rng(seed).integers(0, 256, volume.shape, np.uint8)
    supremum = table.to_colours(np.maximum(ranks(volume), ranks(other)))
    assert_array_equal(
        ranks(dilate(supremum)), np.maximum(ranks(dilate(volume)), ranks(dilate(other)))
    )


@pytest.mark.parametrize("operator", [*FLAT, *RESIDUES])
@pytest.mark.parametrize("dtype", [np.uint8, np.float32])
def test_a_footprint_of_one_layer_filters_each_slice(isa, table, volume, rng, operator, dtype):
    volume = np.concatenate([volume, rng.choice(np.uint8([0, 9, 255]), (13, 6, 7, 1))], axis=-1)
    if dtype == np.float32:
        volume = volume / dtype(255)
        volume[3, 2, 2, 1] = np.nan
    flat = operator(volume, LOPSIDED[0], order=table)
    assert_allclose(operator(volume, LOPSIDED[:1], order=table), flat, atol=1e-3, strict=True)


@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("mode", MODES)
def test_residues(table, volume, rng, mode):
    mask = rng.random(volume.shape[:3]) < 0.9
    options = {"footprint": LOPSIDED, "order": table, "mode": mode, "mask": mask, "iterations": 2}
    for operator, a, b in (
        (lm.white_tophat, lm.opening(volume, **options), volume),
        (lm.black_tophat, lm.closing(volume, **options), volume),
        (lm.gradient, lm.dilation(volume, **options), lm.erosion(volume, **options)),
    ):
        distances = list(map(table.gamut.delta_e, a, b))
        assert_allclose(operator(volume, **options), distances, atol=0.01)
        by_rank = operator(volume, residue="rank", **options) * 2**24
        assert_array_equal(by_rank, np.abs(ranks_of(table, a) - ranks_of(table, b)))
        in_place = volume.copy()
        operator(in_place, residue="channels", out=in_place, **options)
        assert_array_equal(in_place, np.abs(a.astype(int) - b))


@pytest.mark.usefixtures("as_if_large")
def test_alpha_nan_and_masked_arrays_hide_voxels_as_a_mask_does(table, volume, rng):
    valid = rng.random(volume.shape[:3]) < 0.8
    valid[4:9] = True
    close = partial(lm.closing, footprint=LOPSIDED, order=table)
    expected = close(volume, mask=valid)
    alpha = (valid * rng.integers(1, 256, valid.shape)).astype(np.uint8)[..., None]
    rgba = np.concatenate([volume, alpha], axis=-1)
    assert_array_equal(close(rgba), np.concatenate([expected, alpha], axis=-1))
    masked = close(np.ma.MaskedArray(volume, np.stack([~valid] * 3, axis=-1)))
    assert_array_equal(masked.data, expected)
    assert_array_equal(masked.mask[..., 0], ~valid)
    with_nan = np.where(valid[..., None], volume / 255, np.nan)
    assert_array_equal(close(with_nan), np.where(valid[..., None], expected / 255, np.nan))


@pytest.mark.usefixtures("as_if_large")
def test_moving_alpha_is_the_first_key(table, rng):
    def keys(rgba):
        return rgba[..., 3].astype(np.int64) << 24 | ranks_of(table, rgba)

    volume = rng.choice(np.uint8([0, 60, 255]), (13, 6, 7, 4))
    found = lm.closing(volume, LOPSIDED, order=table, alpha="move")
    assert_array_equal(keys(found), by_scipy(keys(volume), LOPSIDED, [True, False]))


def test_batches_axes_and_the_shapes_of_a_mask(table, volume, rng):
    dilate = partial(lm.dilation, footprint=LOPSIDED, order=table)
    batch = np.stack([volume, volume[::-1]])
    for shape in (6, 7), (13, 6, 7), (2, 13, 6, 7):
        mask = rng.integers(0, 4, shape)
        masks = np.broadcast_to(mask > 0, batch.shape[:-1])
        expected = [dilate(one, mask=own) for one, own in zip(batch, masks, strict=True)]
        bgr = np.moveaxis(batch[..., ::-1], -1, 1).copy()
        dilate(bgr, mask=mask, bgr=True, channel_axis=1, out=bgr)
        assert_array_equal(np.moveaxis(bgr, 1, -1)[..., ::-1], expected)


def test_out_may_overlap_the_volume_in_any_way(table, volume):
    expected = lm.dilation(volume, LOPSIDED, order=table)
    assert_array_equal(lm.dilation(volume, LOPSIDED, order=table, out=volume[::-1]), expected)


@pytest.mark.parametrize(
    ("written", "mask"),
    [
        ((3, 1, 2), np.ones((3, 1, 2))),
        (LOPSIDED.tolist(), LOPSIDED),
        (morphology.octahedron(3, decomposition="sequence"), morphology.octahedron(3)),
        (morphology.footprint_rectangle((5, 3, 3), decomposition="separable"), np.ones((5, 3, 3))),
    ],
)
def test_footprints_as_sizes_lists_and_sequences(table, volume, written, mask):
    expected = lm.dilation(volume, mask, order=table)
    assert_array_equal(lm.dilation(volume, written, order=table), expected)


@fewer_examples(4)
@given(volumes(), footprints(4), st.sampled_from(MODES), st.tuples(*[st.integers(3, 8)] * 3))
def test_dask_equals_the_whole_volume(table, volume, footprint, mode, chunks):
    mask = volume[..., 0] % 8 > 0
    lazy, lazy_mask = da.from_array(volume, (*chunks, 2)), da.from_array(mask, 5)
    for operator in lm.closing, lm.gradient:
        run = partial(operator, footprint=footprint, order=table, mode=mode)
        found = run(lazy, mask=lazy_mask).compute(scheduler="sync")
        assert_array_equal(found, run(volume, mask=mask), strict=True)


@pytest.mark.parametrize("dtype", [np.uint8, np.float32])
@pytest.mark.parametrize("mode", ["ignore", "wrap"])
def test_extra_memory_does_not_follow_the_volumes_depth(table, rng, monkeypatch, dtype, mode):
    monkeypatch.setenv("LUTMORPH_THREADS", "1")
    monkeypatch.setattr("lutmorph._filters.slices._SLAB_VOXELS", 1)

    def peak(depth):
        volume = (rng.random((depth, 64, 64, 3)) * (255 if dtype == np.uint8 else 1)).astype(dtype)
        mask = np.ones(volume.shape[:3], np.uint8)
        tracemalloc.start()
        try:
            lm.opening(volume, lm.ball(1), order=table, mode=mode, mask=mask, out=volume)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(100) < 1.2 * peak(20)


def test_very_many_iterations_spread_the_highest_colour_everywhere(table, volume):
    volume = volume[:3, :3, :3]
    found = lm.dilation(volume, lm.ball(1), order=table, iterations=1200)
    assert (ranks_of(table, found) == ranks_of(table, volume).max()).all()


def test_the_range_is_judged_on_the_whole_volume(table, volume):
    deep = volume * np.uint16(257)
    deep[:3] //= 64
    with warnings.catch_warnings(action="error"):
        lm.dilation(deep, lm.ball(1), order=table)
        lm.gradient(deep[..., 0], lm.ball(1), order=table, channel_axis=None)
    for wrong, advice in (volume / 1, "image / 255"), (volume * np.uint16(16), "<< 4"):
        with pytest.warns(lm.Notice, match=advice) as caught:
            lm.dilation(wrong, lm.ball(1), order=table)
        assert [one.filename for one in caught] == [__file__]


@pytest.mark.parametrize("operator", [*FLAT, *RESIDUES])
def test_a_single_image_is_refused(table, volume, operator):
    for image in volume[0], volume[0, ..., 0], da.from_array(volume[0]):
        with pytest.raises(ValueError, match="3-D footprint needs a volume"):
            operator(image, lm.ball(1), order=table)
    with pytest.raises(ValueError, match="channel_axis=None"):
        operator(volume[..., 0], lm.ball(1), order=table)


def test_other_operators_and_orders_are_refused(table, volume):
    ball = lm.ball(1)
    calls = [
        partial(lm.chain, volume, names, ball, order=table) for names in ("open", "open,close")
    ]
    calls += [partial(lm.alternating_sequential, volume, [ball], order=table)]
    for one in OPERATORS.values():
        if "footprint" in one.parameters and one.function not in (*FLAT, *RESIDUES):
            known = {"order": table, "percentile": 30}
            options = {name: value for name, value in known.items() if name in one.parameters}
            calls.append(partial(one.function, volume, ball, **options))
    assert len(calls) >= 9
    for call in calls:
        with pytest.raises(ValueError, match=r"expected a 2-D footprint.* take a 3-D footprint"):
            call()
    for order in lm.DLES(), lm.LES():
        with pytest.raises(ValueError, match="3-D footprint needs one order"):
            lm.gradient(volume, ball, order=order)


@pytest.mark.parametrize("shape", [(0, 4, 4, 3), (4, 0, 4, 3), (0, 2, 4, 4, 3)])
def test_an_empty_volume(table, shape):
    assert lm.dilation(np.zeros(shape, np.uint8), lm.ball(1), order=table).shape == shape
