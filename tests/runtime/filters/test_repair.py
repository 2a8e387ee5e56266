"""select, fill, remove, sieve and despeckle, against their slow definitions."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import ndimage
from skimage import data, measure

import lutmorph as lm
from support import codes, fewer_examples, images, ranks_of, seeds, visible

any_image = images(24) | images(24, alpha=True)
pytestmark = pytest.mark.filterwarnings("ignore:every pixel is a hole")


def depths(image):
    return image * np.uint16(257), image / np.float32(255), image / 255, (image / 255).astype("f2")


def slow_fill(image, holes):
    out, sources = image.copy(), np.argwhere(visible(image) & ~holes).tolist()
    for y, x in np.argwhere(holes) if sources else ():
        row, column = min(sources, key=lambda s: ((s[0] - y) ** 2 + (s[1] - x) ** 2, s[1], s[0]))
        out[y, x, :3] = image[row, column, :3]
    return out


@given(any_image, st.integers(0, 2**24 - 1))
def test_select(isa, table, image, above):
    above = min(above, int(ranks_of(table, image)[0, 0]))
    for one in image, *depths(image):
        wanted = (ranks_of(table, image) > above) & visible(image)
        assert_array_equal(lm.select(one, order=table, above=above), wanted, strict=True)


def test_select_needs_a_threshold(table, photo):
    with pytest.raises(ValueError, match="give the rank"):
        lm.select(photo, order=table)
    with pytest.raises(ValueError, match="rank from 0"):
        lm.select(photo, order=table, above=2**24)


@fewer_examples(2)
@given(images(16) | images(16, alpha=True), seeds, st.sampled_from([0.1, 0.7, 0.97]))
def test_fill(isa, image, seed, share):
    holes = np.random.default_rng(seed).random(image.shape[:2]) < share
    wanted = slow_fill(image, holes)
    assert_array_equal(lm.fill(image, holes), wanted)
    for deep, deep_wanted in zip(depths(image), depths(wanted), strict=True):
        assert_array_equal(lm.fill(deep, holes), deep_wanted, strict=True)
    grown = ndimage.binary_dilation(holes, lm.disk(2)) & visible(image) | holes
    assert_array_equal(lm.fill(image, holes, grow=2), lm.fill(image, grown))


def test_fill_reaches_as_far_as_scipy(isa, rng):
    holes = rng.random((300, 410)) > 0.0004
    y, x = np.divmod(lm.fill(np.arange(holes.size).reshape(holes.shape), holes), 410)
    rows, columns = np.indices(holes.shape)
    assert_array_equal(
        (y - rows) ** 2 + (x - columns) ** 2, np.rint(ndimage.distance_transform_edt(holes) ** 2)
    )


@given(images(16, alpha=True))
def test_fill_pads_a_texture(isa, image):
    assert_array_equal(lm.fill(image), slow_fill(image, image[..., 3] == 0))


def test_fill_wraps_mends_nan_and_says_when_it_cannot():
    row = np.array([[np.nan, np.nan, np.nan, np.nan, 2, 3]])
    assert lm.fill(row, np.isnan(row), mode="wrap").tolist() == [[3, 3, 2, 2, 2, 3]]
    with pytest.warns(lm.Notice, match="no holes"):
        assert_array_equal(lm.fill(row), row)
    with pytest.warns(lm.Notice, match="every pixel"):
        lm.fill(row, np.ones((1, 6)))


@given(any_image)
def test_remove_is_select_then_fill(table, image):
    marks = lm.select(image, order=table, above=2**23)
    assert_array_equal(lm.remove(image, order=table, above=2**23), lm.fill(image, marks, grow=1))


@given(any_image, st.integers(1, 6), st.sampled_from([4, 8]))
def test_sieve(isa, image, area, connectivity):
    regions = measure.label((codes(image) + 1) * visible(image), connectivity=connectivity // 4)
    small = (np.bincount(regions.ravel())[regions] < area) & visible(image)
    # A region that is joined to no large one stays, and lends no colour either.
    pieces = measure.label(visible(image), connectivity=connectivity // 4)
    joined = np.isin(pieces, pieces[visible(image) & ~small])
    wanted = image.copy()
    wanted[..., :3] = lm.fill(np.dstack([image[..., :3], joined]), small & joined)[..., :3]
    assert_array_equal(lm.sieve(image, area, connectivity), wanted)
    assert_array_equal(lm.sieve(image / 255, area, connectivity), wanted / 255)
    assert_array_equal(
        lm.sieve(-codes(image), area, connectivity, mask=visible(image)), -codes(wanted)
    )


def slow_despeckle(image):
    shown, values = visible(image), image[..., :3].astype(int)
    around = {
        (y, x): [
            (y + dy, x + dx)
            for dy in (-1, 0, 1)
            for dx in (-1, 0, 1)
            if (dy or dx)
            and 0 <= y + dy < len(image)
            and 0 <= x + dx < image.shape[1]
            and shown[y + dy, x + dx]
        ]
        for y, x in np.argwhere(shown).tolist()
    }

    def isolation(p):
        gaps = sorted(
            abs(values[q] - values[p]).max() + np.ptp(values[q] - values[p]) for q in around[p]
        )
        return np.mean(gaps[:2]) if gaps else 0

    d = {p: isolation(p) for p in around}
    specks = {p for p in around if d[p] > 2 * min(d[q] for q in [p, *around[p]]) + 45}
    pinned = {p for p in around if {0, 255} & set(values[p])}
    stark = {p for p in pinned if d[p] > 2 * min(d[q] for q in [p, *around[p]]) + 112.5}

    def within(p, far, among):
        return [q for q in among if max(abs(q[0] - p[0]), abs(q[1] - p[1])) <= far]

    def is_grain(p):
        gaps = [values[q] - values[p] for q in within(p, 2, around) if q != p]
        is_drawn = len(within(p, 2, pinned)) - 1 > 20 and len(within(p, 6, stark)) < 8
        most = 3 if is_drawn else 10
        return sum(abs(gap).max() + np.ptp(gap) <= 20 for gap in gaps) <= most

    grains = {p for p in pinned if len(within(p, 6, stark)) >= 2 and is_grain(p)}
    out = image.copy()
    for p, unsound in [(p, specks) for p in specks] + [(p, specks | grains) for p in grains]:
        sound = [q for q in around[p] if q not in unsound]
        weights = np.array([4 if q[0] == p[0] or q[1] == p[1] else 1 for q in sound])
        if sound:
            mean = weights @ [values[q] for q in sound]
            out[p][:3] = min(
                (values[q] for q in sound), key=lambda c: abs(c * weights.sum() - mean).sum()
            )
    return out


@fewer_examples(2)
@given(images(14) | images(14, alpha=True))
def test_despeckle(isa, image):
    wanted = slow_despeckle(image)
    assert_array_equal(lm.despeckle(image), wanted)
    for deep, deep_wanted in zip(depths(image)[:3], depths(wanted), strict=False):
        assert_array_equal(lm.despeckle(deep), deep_wanted, strict=True)


def test_despeckle_beats_the_median_without_seams(isa, rng):
    clean = np.tile(data.coffee()[:200], (1, 2, 1))
    noisy = np.where(
        rng.random(clean.shape[:2])[..., None] < 0.1,
        rng.integers(0, 256, clean.shape, np.uint8),
        clean,
    )
    found = lm.despeckle(noisy)
    assert cv2.PSNR(found, clean) > cv2.PSNR(cv2.medianBlur(noisy, 3), clean) + 4
    assert_array_equal(found[100:150, 1000:1050], lm.despeckle(noisy[91:159, 991:1059])[9:-9, 9:-9])


def salted(clean, rng, share):
    grains = 255 * rng.integers(0, 2, (*clean.shape[:2], 1), np.uint8)
    return np.where(rng.random(grains.shape) < share, grains, clean)


def test_salt_and_pepper_by_the_definition(isa, photo, rng):
    noisy = salted(photo[150:190, 100:140], rng, 0.2)
    assert_array_equal(lm.despeckle(noisy), slow_despeckle(noisy))


def test_salt_and_pepper_beats_the_median_without_seams(isa, rng):
    clean = np.tile(data.coffee()[:200], (1, 2, 1))
    noisy = salted(clean, rng, 0.1)
    found = lm.despeckle(noisy)
    assert cv2.PSNR(found, clean) > cv2.PSNR(cv2.medianBlur(noisy, 3), clean) + 2
    assert_array_equal(found[100:150, 1000:1050], lm.despeckle(noisy[91:159, 991:1059])[9:-9, 9:-9])


@pytest.mark.parametrize("light", [1, 8, 500])
def test_fireflies_go_at_any_exposure(isa, photo, light):
    scene = photo / np.float32(255) * light
    scene[5::20, 5::20] = 1000 * light
    assert (lm.despeckle(scene).max(axis=2) > light).sum() <= scene[5::20, 5::20, 0].size / 20


@pytest.mark.parametrize("radius", [1, 7, 40, 3000])
@pytest.mark.parametrize("mode", ["ignore", "wrap"])
def test_holes_grow_by_a_disk_of_any_radius(isa, rng, radius, mode):
    image = rng.permutation(70 * 90).reshape(70, 90)
    holes = np.zeros(image.shape, bool)
    holes[[3, 20, 21], [5, 11, 88]] = True
    tiled = np.tile(holes, (3, 3)) if mode == "wrap" else np.pad(holes, [(70, 70), (90, 90)])
    grown = ndimage.distance_transform_edt(~tiled)[70:140, 90:180] <= radius
    found = lm.fill(image, holes, grow=radius, mode=mode)
    assert_array_equal(found, lm.fill(image, grown, mode=mode))
    assert_array_equal(found != image, grown & ~grown.all())
