"""Every layout of a large image takes a fast path, and gives the definition's result."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage

import lutmorph as lm
from lutmorph._base.pixels import Pixels, as_three
from lutmorph._filters import steps
from lutmorph._filters.paths import Path, choose
from support import ranks_of, scipy_flat

ODD = np.array([[1, 0, 0, 1], [0, 1, 1, 0], [0, 0, 1, 0], [1, 0, 0, 0]], bool)


@pytest.fixture(scope="module")
def large(photo):
    return np.tile(photo, (2, 4, 1))[:290, :900]


def test_the_choice(isa, table, large):
    def path(pixels, operator=steps.opening, order=table):
        return choose(operator(5), order, pixels)

    fused, greys = (Path.PLANES,) * 2 if isa == "numpy" else (Path.FUSED, Path.GREYS)
    assert path(Pixels(large)) is path(Pixels(large, large[..., 0])) is fused
    assert path(Pixels(as_three(large[..., :1]))) is greys
    assert path(Pixels(large), steps.opening_by_reconstruction) is Path.PLANES
    assert path(Pixels(large), order=lm.DLES()) is Path.WINDOWS


@pytest.mark.parametrize("footprint", [np.ones((5, 5)), ODD, lm.disk(9)], ids=["5", "odd", "disk"])
@pytest.mark.parametrize("layout", ["rgb", "alpha", "mask", "first", "grey", "grey and alpha"])
def test_layouts(isa, table, built, large, rng, layout, footprint):
    shown = np.ones(large.shape[:2], bool)
    if layout in ("alpha", "mask", "grey and alpha"):
        shown = rng.random(shown.shape) < 0.8
        shown[100:120] = True
    order = built(order="hls-saturation") if layout == "grey" else table
    colours = large[..., [1, 1, 1]] if "grey" in layout else large
    eroded = scipy_flat(ranks_of(order, colours), footprint, False, shown)
    wanted = order.to_colours(scipy_flat(eroded, footprint, True, shown))
    image = colours
    if "grey" in layout:
        image, wanted = image[..., :1].copy(), wanted[..., :1]
    if "alpha" in layout:
        alpha = shown * rng.integers(1, 256, shown.shape, np.uint8)
        image, wanted = np.dstack([image, alpha]), np.dstack([wanted, alpha])
    options = {"mask": shown} if layout == "mask" else {}
    if layout == "first":
        image, wanted = (np.moveaxis(one, 2, 0).copy() for one in (image, wanted))
        options = {"channel_axis": 0}
    assert_array_equal(lm.opening(image, footprint, order=order, **options), wanted)


@pytest.mark.parametrize("mode", ["nearest", "reflect", "wrap"])
@pytest.mark.parametrize("footprint", [np.ones((1, 7)), ODD], ids=["line", "odd"])
def test_the_rim_of_a_large_image(isa, table, large, mode, footprint):
    ranks = ndimage.grey_closing(ranks_of(table, large), footprint=footprint, mode=mode)
    found = lm.closing(large, footprint, order=table, mode=mode)
    assert_array_equal(found, table.to_colours(ranks))


@pytest.mark.parametrize("width", [3, 47, 48, 49, 80, 900])
@pytest.mark.parametrize("operator", [lm.dilation, lm.gradient, lm.median, lm.toggle_contrast])
def test_channels_first_at_every_width_and_reach(isa, table, rng, operator, width):
    image = rng.integers(0, 256, (19, width, 3), np.uint8)
    first = np.moveaxis(image, 2, 0).copy()
    for side in 3, 15:
        found = operator(first, side, order=table, channel_axis=0)
        found = np.moveaxis(found, 0, 2) if found.ndim == 3 else found
        assert_array_equal(found, operator(image, side, order=table))
