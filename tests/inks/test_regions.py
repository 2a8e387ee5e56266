import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage

from lutgen.inks.regions import connected_to


@pytest.mark.parametrize("share", [0, 0.2, 0.4, 0.6, 1])
@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (30, 1), (60, 70)])
def test_marks_are_joined_as_scipy_joins_them(rng, share, shape):
    mask = rng.random(shape) < share
    seeds = rng.random(shape) < 0.01
    wanted = ndimage.binary_propagation(seeds & mask, np.ones((3, 3)), mask)
    assert_array_equal(connected_to(seeds, mask), wanted)
