"""An argument is accepted or refused in the same way, whatever the image's size."""

from functools import partial

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lutmorph as lm

# Each of these sizes takes a different path through the runtime.
SIDES = [0, 64, 600]


def noise(rng, side):
    return rng.integers(0, 256, (side, side, 3), np.uint8)


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    ("name", "value"),
    [("iterations", 1.0), ("iterations", np.float32(2)), ("channel_axis", -1.0)],
)
def test_a_whole_float_counts_as_its_integer(table, rng, side, name, value):
    dilate = partial(lm.dilation, noise(rng, side), order=table)
    assert_array_equal(dilate(**{name: value}), dilate(**{name: int(value)}))


@pytest.mark.parametrize(
    ("operator", "arguments", "error", "message"),
    [
        (lm.dilation, {"iterations": 1.5}, TypeError, "iterations to be a whole number; got 1.5"),
        (lm.opening, {"iterations": "1"}, TypeError, "iterations to be a whole number"),
        (lm.erosion, {"iterations": np.ones(1, int)}, TypeError, "iterations to be a whole"),
        (lm.closing, {"iterations": True}, ValueError, "iterations to be a whole number"),
        (lm.dilation, {"channel_axis": 1.5}, TypeError, "channel_axis to be a whole number"),
        (lm.dilation, {"footprint": np.zeros((3, 3), bool)}, ValueError, "footprint is empty"),
        (lm.toggle_contrast, {"order": lm.WhiteDistance()}, ValueError, "needs a table"),
        (lm.select, {"above": 0.5}, TypeError, "above to be a whole number"),
        (lm.vector_median, {"metric": "mahalanobis", "covariance": [1]}, ValueError, "3x3"),
        (lm.vector_median, {"metric": "delta-e", "gamut": "srgb"}, TypeError, "a Gamut"),
    ],
)
def test_a_bad_argument_is_refused_at_once(table, rng, operator, arguments, error, message):
    order = {} if operator is lm.vector_median else {"order": table}
    images = [noise(rng, side) for side in SIDES]
    for image in [*images, da.from_array(images[1], 32)]:
        with pytest.raises(error, match=message):
            operator(image, **order | arguments)


@pytest.mark.parametrize("make", [lm.disk, lm.diamond, lm.square, lm.line, lm.ball])
@pytest.mark.parametrize("size", [3.0, np.uint8(3)])
def test_the_size_of_a_footprint_may_be_any_whole_number(make, size):
    assert_array_equal(make(size), make(3), strict=True)
