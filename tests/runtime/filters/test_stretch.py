import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal

import lutmorph as lm
from support import images, visible


def slow_stretch(image):
    shown = visible(image)
    out = image.astype(float)
    if shown.any():
        low, high = np.percentile(image[shown, :3], [2, 98], axis=0)
        out[shown, :3] = 30 + 200 * (image[shown, :3] - low) / np.maximum(high - low, 20)
    return out.clip(0, 255)


@given(images() | images(alpha=True))
@pytest.mark.filterwarnings("ignore::lutmorph.Notice")
def test_stretch_at_each_depth(image):
    wanted = slow_stretch(image)
    assert_allclose(lm.stretch(image), wanted, atol=0.5001)
    assert_allclose(lm.stretch(image * np.uint16(257)), wanted * 257, atol=0.5001)
    assert_allclose(lm.stretch(image / 255), wanted / 255, atol=1e-9)


def test_each_image_of_a_batch_has_its_own_light(photo):
    found = lm.stretch(np.array([photo, photo // 2]))
    assert_array_equal(found, [lm.stretch(photo), lm.stretch(photo // 2)])
