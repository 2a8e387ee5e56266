"""The operators that need a total order, against SciPy and scikit-image on the rank image."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import ndimage
from skimage import morphology

import lutmorph as lm
from support import codes, footprints, images, ranks_of, scipy_flat, seeds, slow_filter

connectivities = st.sampled_from([4, 8])


def neighbourhood(connectivity):
    return ndimage.generate_binary_structure(2, connectivity // 4)


@given(images(), seeds, connectivities, st.sampled_from(["dilation", "erosion"]))
def test_reconstruction(isa, table, mask, seed, connectivity, method):
    limit = ranks_of(table, mask)
    few = np.random.default_rng(seed).random(limit.shape) < 0.03
    start = np.where(few, limit, 0 if method == "dilation" else 2**24 - 1)
    out = lm.reconstruction(
        table.to_colours(start), mask, order=table, method=method, connectivity=connectivity
    )
    wanted = morphology.reconstruction(start, limit, method, neighbourhood(connectivity))
    assert_array_equal(ranks_of(table, out), wanted)


@given(images(), footprints(4), connectivities)
def test_filters_by_reconstruction(isa, table, image, footprint, connectivity):
    footprint[footprint.shape[0] // 2, footprint.shape[1] // 2] = True
    own = ranks_of(table, image)
    cases = (lm.opening_by_reconstruction, "dilation"), (lm.closing_by_reconstruction, "erosion")
    for operator, method in cases:
        seed = scipy_flat(own, footprint, method == "erosion")
        out = operator(image, footprint, order=table, connectivity=connectivity)
        wanted = morphology.reconstruction(seed, own, method, neighbourhood(connectivity))
        assert_array_equal(ranks_of(table, out), wanted)


def test_seed_on_the_wrong_side(table):
    mask = np.full((3, 3, 3), 100, np.uint8)
    seed = np.zeros_like(mask)
    seed[1, 2] = 255, 0, 0
    with pytest.raises(ValueError, match=r"nowhere above the mask.*row 1, column 2"):
        lm.reconstruction(seed, mask, order=table)
    with pytest.raises(ValueError, match="nowhere below the mask"):
        lm.reconstruction(seed, mask, order=table, method="erosion")
    with pytest.raises(ValueError, match="size and type"):
        lm.reconstruction(seed[1:], mask, order=table)


def test_transparent_pixels_part_regions(isa, table):
    mask = np.tile(np.uint8([255, 0, 0, 255]), (3, 7, 1))
    mask[:, 3, 3] = 0
    seed = np.zeros_like(mask)
    seed[0, 0] = mask[0, 0]
    wanted = mask.copy()
    wanted[:, 4:, :3] = 0
    assert_array_equal(lm.reconstruction(seed, mask, order=table), wanted)
    mask[:, 0, :3] = mask[:, 6, :3] = 0
    assert not lm.area_opening(mask, 7, order=table)[:, [1, 2, 4, 5], :3].any()


@given(images(24).filter(lambda image: min(image.shape[:2]) > 2), st.integers(1, 9), connectivities)
def test_area_filters(isa, table, image, area, connectivity):
    own = ranks_of(table, image).astype(np.uint32)
    for ours, theirs in (
        (lm.area_opening, morphology.area_opening),
        (lm.area_closing, morphology.area_closing),
    ):
        out = ours(image, area, connectivity, order=table)
        assert_array_equal(ranks_of(table, out), theirs(own, area, connectivity // 4))


@pytest.mark.parametrize(
    "footprint", [lm.square(3), lm.rectangle(4, 6), lm.disk(7), lm.line(9, 60)]
)
@pytest.mark.parametrize("percent", [0, 29, 50, 100])
def test_percentile_equals_scipy_inside(isa, table, photo, footprint, percent):
    image = photo[:70, :90]
    out = lm.percentile(image, footprint, percentile=percent, order=table)
    wanted = ndimage.percentile_filter(ranks_of(table, image), percent, footprint=footprint)
    assert_array_equal(ranks_of(table, out)[7:-7, 7:-7], wanted[7:-7, 7:-7])


@given(images(28) | images(28, alpha=True), footprints(6))
def test_median_leaves_out_borders_and_holes(isa, table, image, footprint):
    def middle(window, _):
        return sorted(window, key=table.rank.__getitem__)[len(window) // 2]

    assert_array_equal(
        lm.median(image, footprint, order=table), slow_filter(image, footprint, middle)
    )


@given(images())
def test_toggle_contrast(isa, table, image):
    own = ranks_of(table, image)
    low, high = (scipy_flat(own, lm.disk(2), dilate) for dilate in (False, True))
    wanted = np.select([high - own < own - low, high - own > own - low], [high, low], own)
    assert_array_equal(ranks_of(table, lm.toggle_contrast(image, lm.disk(2), order=table)), wanted)


@pytest.mark.parametrize("largest", [2, 3])
def test_alternating_sequential(isa, table, photo, largest):
    disks, wanted = [lm.disk(r) for r in range(1, largest + 1)], photo
    for disk in disks:
        wanted = lm.opening(lm.closing(wanted, disk, order=table), disk, order=table)
    assert_array_equal(
        lm.alternating_sequential(photo, disks, first="closing", order=table), wanted
    )


@given(images() | images(alpha=True), footprints(4))
def test_chain_equals_its_links_and_makes_no_colour(isa, table, image, footprint):
    links = ["opening", "median", ("area_closing", {"area_threshold": 4}), "toggle_contrast"]
    links += [("percentile", {"percentile": 20}), "opening_by_reconstruction", "dilation"]
    wanted = image
    for link in links:
        name, options = (link, {}) if isinstance(link, str) else link
        options = options if "area" in name else options | {"footprint": footprint}
        before, wanted = wanted, getattr(lm, name)(wanted, order=table, **options)
        assert np.isin(codes(wanted), codes(before)).all()
    assert_array_equal(lm.chain(image, links, footprint, order=table), wanted)


def test_chain_looks_up_once(table, photo, monkeypatch):
    from lutmorph._filters import keys

    calls = []
    for name in "look_up", "look_back":
        real = getattr(keys, name)
        monkeypatch.setattr(keys, name, lambda *a, f=real: calls.append(f.__name__) or f(*a))
    lm.chain(photo, ["opening", "median", "closing"], order=table)
    assert calls == ["look_up", "look_back"]


@given(images(), footprints(5), st.sampled_from(["rgb", "g", "br"]))
def test_marginal(isa, image, footprint, channels):
    wanted = image.copy()
    for c in map("rgb".index, channels):
        wanted[..., c] = scipy_flat(image[..., c].astype(np.int64), footprint, True)
    assert_array_equal(lm.dilation(image, footprint, order=lm.Marginal(channels)), wanted)
    assert_array_equal(
        lm.dilation(image / 255, footprint, order=lm.Marginal(channels)), wanted / 255
    )
