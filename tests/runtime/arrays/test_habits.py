"""Arrays as people hold them, against SciPy on the rank image."""

import inspect
import pydoc
import warnings
from functools import partial

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from PIL import Image
from scipy import ndimage
from skimage import morphology

import lutmorph as lm
from lutmorph.internal import OPERATORS
from support import fewer_examples, footprints, images, ranks_of, scipy_flat, seeds

NEEDS = {
    "percentile": {"percentile": 30},
    "asf": {"footprints": [3, 5]},
    "area-open": {"area_threshold": 4},
}
NEEDS |= {"select": {"above": 100}, "remove": {"above": 100}, "sieve": {"area_threshold": 2}}
PLAIN = [name for name in OPERATORS if name not in ("reconstruct", "fill")]


@pytest.fixture(params=PLAIN)
def operator(request, table):
    function = OPERATORS[request.param].function
    order = {"order": table} if "order" in inspect.signature(function).parameters else {}
    return partial(function, **order, **NEEDS.get(request.param, {}))


@pytest.fixture
def image(photo):
    part = photo[100:124, 80:111] // 32 * 32
    part[:6] = part[:6, :, :1]
    return part


def test_grey(operator, image):
    grey = image[..., 1]
    wanted = operator(np.dstack([grey] * 3))
    wanted = wanted[..., 0] if wanted.ndim == 3 else wanted
    assert_array_equal(operator(grey), wanted, strict=True)
    assert_array_equal(operator(np.stack([grey, grey]), channel_axis=None), [wanted, wanted])


def test_batches_and_channel_axis(operator, image):
    batch = np.array([[image, image[::-1]]])
    wanted = np.array([[operator(image), operator(image[::-1])]])
    assert_array_equal(operator(batch), wanted, strict=True)
    found = operator(np.moveaxis(batch, -1, 2), channel_axis=2)
    assert_array_equal(np.moveaxis(found, 2, -1) if found.ndim == 5 else found, wanted)


def test_mask_nan_and_masked_arrays_are_as_alpha_0(operator, image, rng):
    mask, image = rng.random(image.shape[:2]) < 0.8, image / 255
    wanted = operator(np.dstack([image, mask]))
    wanted = wanted[..., :3] if wanted.ndim == 3 else wanted
    assert_array_equal(operator(image, mask=mask), wanted)

    masked = np.ma.MaskedArray(
        np.where(mask[..., None], image, -3e38), np.dstack([~mask, 0 * mask, 0 * mask])
    )
    with warnings.catch_warnings(action="error", category=lm.Notice):
        found = operator(masked)
    assert_array_equal(found.data[mask], wanted[mask])
    assert_array_equal(found.mask, masked.mask if wanted.ndim == 3 else ~mask)

    image[~mask, 1] = np.nan
    found = operator(image)
    assert_array_equal(found[mask], wanted[mask])
    if wanted.ndim == 3:
        assert_array_equal(found[~mask], image[~mask])
        assert (operator(masked).data[~mask] == -3e38).all()


@fewer_examples(2)
@given(images(20), footprints(7), st.sampled_from(["nearest", "reflect", "wrap"]))
def test_modes_equal_scipys(isa, table, image, footprint, mode):
    ranks, options = ranks_of(table, image), {"footprint": footprint, "mode": mode}
    pairs = (lm.dilation, ndimage.grey_dilation), (lm.opening, ndimage.grey_opening)
    for ours, theirs in (*pairs, (lm.median, ndimage.median_filter)):
        assert_array_equal(
            ranks_of(table, ours(image, order=table, **options)), theirs(ranks, **options)
        )
    found = lm.white_tophat(image, order=table, residue="rank", **options)
    assert_array_equal(found * 2**24, np.abs(ndimage.white_tophat(ranks, **options)))


def test_wrap_commutes_with_rolling(operator, image):
    try:
        found = operator(image, mode="wrap")
    except ValueError as error:
        assert "cannot wrap" in str(error)
        return
    assert_array_equal(
        operator(np.roll(image, (5, 9), (0, 1)), mode="wrap"), np.roll(found, (5, 9), (0, 1))
    )


@fewer_examples(2)
@given(images(20, alpha=True), footprints(6), seeds)
def test_moving_alpha_is_the_first_key(isa, table, image, footprint, seed):
    def keys(rgba):
        return rgba[..., 3].astype(np.int64) << 24 | ranks_of(table, rgba)

    mask = np.random.default_rng(seed).random(image.shape[:2]) < 0.9
    wanted = scipy_flat(scipy_flat(keys(image), footprint, True, mask), footprint, False, mask)
    found = lm.closing(image, footprint, order=table, alpha="move", mask=mask)
    assert_array_equal(keys(found), wanted)
    assert_array_equal(
        lm.closing(image / 255, footprint, order=table, alpha="move", mask=mask), found / 255
    )


def test_a_stroke_on_a_clear_ground_thickens(table):
    image = np.zeros((9, 9, 4), np.uint8)
    image[4] = 0, 0, 90, 255
    for order in table, lm.Marginal():
        assert_array_equal(lm.dilation(image, 3, order=order, alpha="move")[3:6], [image[4]] * 3)
    with pytest.raises(ValueError, match="cannot move alpha"):
        lm.vector_median(image, alpha="move")


@pytest.mark.parametrize(
    ("written", "mask"),
    [
        (3, np.ones((3, 3))),
        ((2, 5), np.ones((2, 5))),
        (morphology.diamond(4, decomposition="sequence"), lm.diamond(4)),
        (morphology.footprint_rectangle((7, 5), decomposition="separable"), np.ones((7, 5))),
        (
            morphology.disk(6, decomposition="crosses"),
            morphology.footprint_from_sequence(morphology.disk(6, decomposition="crosses")),
        ),
    ],
)
def test_footprints_as_sizes_and_sequences(table, image, written, mask):
    assert_array_equal(lm.median(image, written, order=table), lm.median(image, mask, order=table))


def test_even_parts_dilate_in_turn(table, image):
    part = np.array([[1, 0], [1, 1]])
    twice = lm.chain(image, "dilate,dilate", part, order=table, mode="wrap")
    assert_array_equal(lm.dilation(image, [(part, 2)], order=table, mode="wrap"), twice)


def test_chain_takes_the_commands_names(table, image):
    wanted = lm.area_opening(lm.despeckle(lm.opening(image, order=table)), 5, order=table)
    links = ["open", "despeckle", ("area-open", {"area": 5}), "white-tophat"]
    assert_array_equal(lm.chain(image, links, order=table), lm.white_tophat(wanted, order=table))
    for links, words in (
        ("gradient,open", "only end"),
        ("asf", "footprints"),
        ("opn", "among erode"),
    ):
        with pytest.raises(ValueError, match=words):
            lm.chain(image, links, order=table)


def test_a_missing_order_says_how_to_get_one(image):
    for call in partial(lm.dilation, image), partial(lm.select, image, order="potential"):
        with pytest.raises(TypeError, match=r"lutgen\.table\(levels=8\) or lutmorph\.load"):
            call()


def test_help_opens_with_a_short_signature():
    text = pydoc.render_doc(lm.dilation)
    assert text.index("Take the highest colour") < 500
    assert "colourfulness, not brightness" in text


def test_ranges_that_would_be_misread(table, image):
    for wrong, cure in (
        (image / 1, "image / 255"),
        (image * np.uint16(16), "<< 4"),
        (image / 127 - 1, "scale"),
        (image / 255 / 255, "count as black"),
    ):
        with pytest.warns(lm.Notice, match=cure) as caught:
            lm.chain(wrong, "open,median", order=table)
        assert [one.filename for one in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        for right in image / 220, image * np.uint16(257), image[..., 0] * 100.0:
            lm.dilation(right, order=table)
        lm.dilation(image / 1, order=lm.Marginal())


def test_pil_images_go_by_their_mode(table, image):
    picture = Image.fromarray(image)
    for mode in "CMYK", "HSV", "YCbCr", "LAB":
        with pytest.raises(ValueError, match=f"in {mode} is not RGB"):
            lm.dilation(picture.convert(mode), order=table)
    for one in picture.convert("P"), picture.convert("RGBX"):
        assert_array_equal(
            lm.dilation(one, order=table), lm.dilation(one.convert("RGB"), order=table)
        )
    bits = picture.convert("1")
    assert_array_equal(
        lm.dilation(bits, 3, order=table), ndimage.maximum_filter(bits, 3), strict=True
    )


def test_a_weighted_footprint_warns(table, image):
    with pytest.warns(lm.Notice, match="flat"):
        lm.dilation(image, [[1, 2, 1]], order=table)
    with warnings.catch_warnings(action="error"):
        lm.dilation(image, lm.disk(2) * 255, order=table)


def mirrored(footprint):
    """As docs/operators.md has it."""
    rows, columns = footprint.shape
    return np.pad(footprint, [(0, 1 - rows % 2), (0, 1 - columns % 2)])[::-1, ::-1]


def padded_first(footprint):
    rows, columns = footprint.shape
    return np.pad(footprint, [(1 - rows % 2, 0), (1 - columns % 2, 0)])


@given(images(14), footprints(5))
def test_the_table_for_those_who_come_from_elsewhere(table, image, footprint):
    grey = image[..., 0]
    footprint[footprint.shape[0] // 2, footprint.shape[1] // 2] = True
    footprint[(footprint.shape[0] - 1) // 2, (footprint.shape[1] - 1) // 2] = True
    erode, dilate = (partial(one, grey, order=table) for one in (lm.erosion, lm.dilation))
    assert_array_equal(cv2.erode(grey, np.uint8(footprint)), erode(footprint))
    assert_array_equal(cv2.dilate(grey, np.uint8(footprint)), dilate(mirrored(footprint)))
    theirs = padded_first(footprint)
    assert_array_equal(morphology.erosion(grey, footprint), erode(theirs, mode="reflect"))
    assert_array_equal(
        morphology.dilation(grey, footprint), dilate(mirrored(theirs), mode="reflect")
    )


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_residues(isa, table, image, dtype):
    ranks = ranks_of(table, image)
    image = image * dtype({np.uint8: 1, np.uint16: 257}.get(dtype, 1 / 255))
    high, low = lm.dilation(image, order=table), lm.erosion(image, order=table)
    found = lm.gradient(image, order=table, residue="channels")
    assert_array_equal(found, np.abs(high.astype(float) - low).astype(dtype), strict=True)
    found = lm.gradient(image, order=table, residue="rank")
    assert_array_equal(found * 2**24, ndimage.morphological_gradient(ranks, 5, mode="nearest"))
    with pytest.raises(ValueError, match="needs a table"):
        lm.gradient(image, order=lm.Marginal(), residue="rank")
