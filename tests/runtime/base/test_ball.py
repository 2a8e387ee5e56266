import numpy as np
import pytest
from skimage import morphology

import lutmorph


@pytest.mark.parametrize("radius", [0, 1, 2, 5, 13, np.uint8(17)])
def test_a_ball_equals_scikit_images(radius):
    found = lutmorph.ball(radius)
    assert found.dtype == np.uint8
    assert np.array_equal(found, morphology.ball(int(radius)))


def test_a_negative_radius_is_refused():
    with pytest.raises(ValueError, match="radius of 0 or more"):
        lutmorph.ball(-1)
