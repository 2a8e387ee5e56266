import colour
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from skimage import morphology

import lutmorph as lm
from support import codes, footprints, images, ranks_of, scipy_flat, visible

STEPS = {lm.erosion: [0], lm.dilation: [1], lm.opening: [0, 1], lm.closing: [1, 0]}
any_image = images() | images(alpha=True)


def expected(table, image, footprint, steps):
    ranks = ranks_of(table, image)
    for dilate in steps:
        ranks = scipy_flat(ranks, footprint, dilate, visible(image))
    return ranks


@given(any_image, footprints())
def test_equals_scipy_on_the_ranks(isa, table, image, footprint):
    for operator, steps in STEPS.items():
        out = operator(image, footprint, order=table)
        assert_array_equal(ranks_of(table, out), expected(table, image, footprint, steps))
        assert_array_equal(out[..., 3:], image[..., 3:])


@pytest.fixture(
    scope="module",
    params=[lm.square(5), lm.rectangle(30, 27), lm.disk(11), lm.line(40, 30), np.eye(9)[::-1, 1:7]],
    ids=["square", "rectangle", "disk", "line", "lopsided"],
)
def wide_closing(request, table):
    """An image of many tiles, a footprint, and the ranks of their closing."""
    image = np.random.default_rng(7).integers(0, 256, (90, 3100, 3), np.uint8)
    return image, request.param, expected(table, image, request.param, [1, 0])


@pytest.mark.parametrize("threads", ["1", "5"])
def test_tiles_meet_without_seams(isa, table, wide_closing, monkeypatch, threads):
    monkeypatch.setenv("LUTMORPH_THREADS", threads)
    image, footprint, wanted = wide_closing
    assert_array_equal(ranks_of(table, lm.closing(image, footprint, order=table)), wanted)


@given(images(6), footprints(30))
def test_footprint_larger_than_the_image(isa, table, image, footprint):
    out = lm.opening(image, footprint, order=table)
    assert_array_equal(ranks_of(table, out), expected(table, image, footprint, [0, 1]))


def with_origin(footprint):
    footprint[footprint.shape[0] // 2, footprint.shape[1] // 2] = True
    return footprint


@given(any_image, footprints().map(with_origin))
def test_laws(isa, table, image, footprint):
    own = ranks_of(table, image)
    opened, closed = (f(image, footprint, order=table) for f in (lm.opening, lm.closing))
    assert (ranks_of(table, opened) <= own).all()
    assert (ranks_of(table, closed) >= own).all()
    assert_array_equal(lm.opening(opened, footprint, order=table), opened)
    assert_array_equal(lm.closing(closed, footprint, order=table), closed)
    for operator in STEPS:
        assert np.isin(codes(operator(image, footprint, order=table)), codes(image)).all()


@given(images(12), footprints(5).map(with_origin), st.booleans())
def test_adjunction(isa, table, f, footprint, dent):
    top = ranks_of(table, lm.dilation(f, footprint, order=table))
    top[0, 0] = max(top[0, 0] - dent, 0)
    g = table.to_colours(top)
    left = (ranks_of(table, lm.dilation(f, footprint, order=table)) <= top).all()
    assert (
        left == (ranks_of(table, f) <= ranks_of(table, lm.erosion(g, footprint, order=table))).all()
    )


def test_differences_are_delta_e(isa, table, photo):
    def lab(image):
        space = colour.RGB_COLOURSPACES["sRGB"]
        matrix = colour.normalised_primary_matrix(space.primaries, space.whitepoint)
        return colour.XYZ_to_Lab(colour.models.eotf_sRGB(image / 255) @ matrix.T)

    image, footprint = photo[40:90, 60:130], lm.disk(2)
    eroded, dilated, opened, closed = (f(image, footprint, order=table) for f in STEPS)
    cases = {lm.white_tophat: (image, opened), lm.black_tophat: (image, closed)}
    for operator, (a, b) in (cases | {lm.gradient: (dilated, eroded)}).items():
        out = np.empty(image.shape[:2], np.float32)
        assert operator(image, footprint, order=table, out=out) is out
        assert_allclose(out, np.linalg.norm(lab(a) - lab(b), axis=-1), atol=1e-3)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("operator", [lm.closing, lm.median, lm.area_opening])
def test_any_memory_layout(isa, table, photo, dtype, operator):
    image = photo[:40, :50].astype(dtype) * dtype({np.uint8: 1, np.uint16: 257}.get(dtype, 1 / 255))
    planar = np.moveaxis(np.moveaxis(image, -1, 0).copy(), 0, -1)
    wide = np.dstack([image, image])
    frozen = np.broadcast_to(image[:1], image.shape)
    views = [
        image[::-1, ::2],
        image[..., ::-1],
        image.swapaxes(0, 1),
        planar,
        wide[..., 2:5],
        frozen,
    ]
    for view in [*views, np.asfortranarray(image), wide[..., :4].copy()[..., :3]]:
        wanted = operator(view.copy(order="C"), order=table)
        assert_array_equal(operator(view, order=table), wanted)
        target = np.zeros((*view.shape[:2], 4), dtype)
        operator(view, order=table, out=target[::-1, :, 2::-1])
        assert_array_equal(target[::-1, :, 2::-1], wanted)
        assert not target[..., 3].any()
    wanted = operator(image, order=table)
    assert operator(image, order=table, out=image) is image
    assert_array_equal(image, wanted)


@given(any_image)
def test_bgr(isa, table, image):
    swap = [2, 1, 0, 3][: image.shape[2]]
    out = lm.opening(np.ascontiguousarray(image[..., swap]), order=table, bgr=True)
    assert_array_equal(out[..., swap], lm.opening(image, order=table))


def test_empty_image(table):
    for operator in lm.dilation, lm.median, lm.gradient:
        assert operator(np.zeros((0, 4, 3), np.uint8), order=table).shape[:2] == (0, 4)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"image": np.zeros((3, 8, 8), np.uint8)}, ValueError, "height, width, 3"),
        ({"image": np.zeros((4, 4, 3), np.int64)}, TypeError, "uint8, uint16 or float"),
        ({"mask": np.ones((4, 3), bool)}, ValueError, r"shape \(4, 4\)"),
        ({"mode": "mirror"}, ValueError, "ignore, nearest, reflect, wrap"),
        ({"alpha": True}, ValueError, "'keep' or 'move'"),
        ({"channel_axis": 3}, ValueError, "does not fit"),
        ({"order": None}, TypeError, r"lutgen\.table"),
        ({"footprint": np.zeros((3, 3))}, ValueError, "empty"),
        ({"footprint": 2.5}, ValueError, "2-D mask"),
        ({"order": "table.h5"}, TypeError, "lutmorph.load"),
        ({"out": np.zeros((4, 4, 3))}, ValueError, "uint8 array of shape"),
        ({"out": np.broadcast_to(np.uint8(0), (4, 4, 3))}, ValueError, "writable"),
    ],
)
def test_errors_say_what_was_expected(table, change, error, words):
    with pytest.raises(error, match=words):
        lm.dilation(**{"image": np.zeros((4, 4, 3), np.uint8), "order": table} | change)


@pytest.mark.parametrize(("name", "value"), [("LUTMORPH_ISA", "mmx"), ("LUTMORPH_THREADS", "0")])
def test_bad_environment(table, photo, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(ValueError, match=name):
        lm.dilation(photo, order=table)


@pytest.mark.parametrize("radius", [0, 1, 5, 31])
def test_footprints_equal_scikit_images(radius):
    assert_array_equal(lm.disk(radius), morphology.disk(radius))
    assert_array_equal(lm.diamond(radius), morphology.diamond(radius))


def test_lines():
    assert_array_equal(lm.line(4), np.ones((1, 4)))
    assert_array_equal(lm.line(21, 90), np.ones((21, 1)))
    slanted = lm.line(21, 30)
    assert slanted.shape == (11, 19)
    assert slanted[0, -1] == slanted[5, 9] == slanted[-1, 0] == 1
    assert_array_equal(slanted, slanted[::-1, ::-1])


@given(images(), st.integers(1, 18), st.integers(1, 18), st.floats(-0.6, 0.6))
def test_convex_footprints(isa, table, image, rows, columns, shear):
    """Their flanks are covered by boxes instead of chords."""
    y, x = np.mgrid[-rows : rows + 1, -columns:columns]
    footprint = (y / rows) ** 2 + ((x + shear * y) / columns) ** 2 <= 1
    out = lm.closing(image, footprint, order=table)
    assert_array_equal(ranks_of(table, out), expected(table, image, footprint, [1, 0]))
