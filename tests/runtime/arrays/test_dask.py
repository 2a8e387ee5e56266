from functools import partial

import dask
import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import lutgen
import lutmorph as lm
from support import fewer_examples, footprints, images

BOUNDED = [lm.erosion, lm.closing, lm.white_tophat, lm.black_tophat, lm.gradient, lm.median]
BOUNDED += [lm.toggle_contrast, partial(lm.percentile, percentile=80)]


@fewer_examples(3)
@given(images(24) | images(24, alpha=True), footprints(), st.tuples(*[st.integers(2, 12)] * 3))
def test_equals_the_whole_image(table, image, footprint, chunks):
    lazy = da.from_array(image, chunks)
    for operator in [*(partial(one, order=table) for one in BOUNDED), lm.vector_median]:
        result, wanted = operator(lazy, footprint), operator(image, footprint)
        assert (result.shape, result.dtype) == (wanted.shape, wanted.dtype)
        assert_array_equal(result.compute(scheduler="sync"), wanted)


@pytest.mark.parametrize(
    "make", [lm.DLES, lm.LES, lm.Marginal, lm.WhiteDistance, partial(lutgen.exact, order="hls-hue")]
)
def test_other_orders_and_chains(photo, make):
    image, order = photo[:60, :70] * np.uint16(251), make()
    run = partial(
        lm.alternating_sequential, footprints=[lm.disk(1), lm.disk(2)], order=order, bgr=True
    )
    assert_array_equal(run(da.from_array(image, (7, 30, 3))).compute(), run(image))


def test_is_lazy(table):
    failing = da.from_delayed(dask.delayed(lambda: 1 / 0)(), (50, 50, 3), np.uint8).rechunk(10)
    result = lm.chain(failing, ["opening", "median"], order=table)
    with pytest.raises(ZeroDivisionError):
        result.compute()


def test_unbounded_operators_refuse(table, photo):
    lazy = da.from_array(photo, 64)
    calls = [partial(one, order=table) for one in (lm.area_opening, lm.closing_by_reconstruction)]
    calls += [partial(lm.reconstruction, photo, order=table), lm.levelling]
    for call in [*calls, partial(lm.vector_median, metric="mahalanobis")]:
        with pytest.raises(ValueError, match="whole image"):
            call(lazy)


@fewer_examples(5)
@given(
    images(16, alpha=True), footprints(7), st.sampled_from(["ignore", "nearest", "reflect", "wrap"])
)
def test_batches_masks_modes_and_axes(table, image, footprint, mode):
    batch = np.moveaxis(np.stack([image, image[::-1]]), -1, 1)
    mask = image[..., 0] % 4 > 0
    lazy, lazy_mask = da.from_array(batch, (1, 2, 5, 4)), da.from_array(mask, 3)
    calls = [partial(one, footprint=footprint, order=table) for one in (lm.closing, lm.gradient)]
    calls += [partial(calls[0], alpha="move"), lm.despeckle]
    for call in [*calls, partial(lm.select, order=table, above=10**6)]:
        found = call(lazy, mask=lazy_mask, mode=mode, channel_axis=1).compute(scheduler="sync")
        assert_array_equal(found, call(batch, mask=mask, mode=mode, channel_axis=1), strict=True)


def test_greys_masked_arrays_and_notices(table, photo):
    grey = np.ma.masked_less(photo[..., 0], 60)
    found = lm.opening(da.from_array(grey, 50), order=table).compute()
    assert_array_equal(found.mask, grey.mask)
    assert_array_equal(found.data, lm.opening(grey, order=table).data)
    for image, words in (photo / 1, "image / 255"), (photo * np.uint16(16), "12 bits"):
        with pytest.warns(lm.Notice, match=words):
            lm.opening(da.from_array(image, 100), order=table).compute(scheduler="sync")
