import colorsys

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal

import lutmorph as lm
from support import acute, codes, exact_hue, fewer_examples, footprints, images, side, slow_filter


def cone(high, low, hue):
    chroma, angle = mp.mpf(high - low) / 255, mp.pi * hue.numerator / hue.denominator / 180
    return chroma * mp.cos(angle), chroma * mp.sin(angle), mp.mpf(high + low) / 255 - 1


def parts(colour):
    return max(colour), min(colour), exact_hue(colour)


def matrix_function(function, matrix):
    values, vectors = mp.eigsy(matrix)
    return vectors * mp.diag([function(value) for value in values]) * vectors.T


def matrix_limit(window, m=1500):
    """(1/m) log Σ exp(m X), as a colour. Its error falls as 1/m, so two values of m cancel it."""

    def at(m):
        total = mp.zeros(2)
        for x, y, z in (cone(*parts(colour)) for colour in window):
            matrix = mp.matrix([[z - y, x], [x, z + y]]) / mp.sqrt(2)
            total += matrix_function(lambda value: mp.exp(m * value), matrix)
        return matrix_function(mp.log, total) * mp.sqrt(2) / m

    limit = 2 * at(2 * m) - at(m)
    x, y, z = (
        float(limit[0, 1]),
        float(limit[1, 1] - limit[0, 0]) / 2,
        float(limit[0, 0] + limit[1, 1]) / 2,
    )
    chroma, hue = np.hypot(x, y), np.arctan2(y, x) / (2 * np.pi) % 1
    return (z + 1 - chroma) / 2 + chroma * np.array(colorsys.hsv_to_rgb(hue, 1, 1))


@pytest.fixture(scope="module")
def limits():
    rng = np.random.default_rng(3)
    windows = rng.choice([0, 51, 102, 153, 204, 255], (40, 3, 3)).tolist()
    windows += [
        [[204, 0, 0], [153, 102, 102], [51, 0, 51]],
        [[204, 0, 0], [0, 153, 153], [0, 0, 0]],
    ]
    with mp.workdps(900):
        return np.array(windows), np.array([matrix_limit(window, m=300) for window in windows])


def test_supremum_is_the_matrix_limit(isa, limits):
    windows, wanted = limits
    out = lm.dilation(windows.astype(float), np.ones((1, 3)), order=lm.LES())[:, 1]
    assert_allclose(out, wanted * 255, atol=1e-6)
    rounded = lm.dilation(windows.astype(np.uint8), np.ones((1, 3)), order=lm.LES())[:, 1]
    assert_array_equal(rounded, np.floor(wanted * 255 + 0.5 + 1e-5))


def supremum(window):
    top = max(map(max, window))
    hues = {exact_hue(c) if max(c) > min(c) else None for c in window if max(c) == top}
    if None in hues or len(hues) > 1:
        return top, top, exact_hue((0, 0, 0))
    (hue,) = hues
    return top, max(min(c) if exact_hue(c) == hue else max(c) for c in window), hue


def nearest(name):
    def pick(window, _):
        reference = supremum(window)

        def key(colour):
            high, low, hue = parts(colour)
            dx, dy, dz = (
                a - b for a, b in zip(cone(high, low, hue), cone(*reference), strict=True)
            )
            chromas, turns = (
                high - low + reference[0] - reference[1],
                acute(hue, reference[2]) / 360,
            )
            distance = {
                "mhyab": abs(dz) + mp.hypot(dx, dy),
                "polar": mp.norm([dx, dy, dz]),
                "1h": abs(dz) + mp.mpf(chromas * turns.numerator) / (510 * turns.denominator),
            }[name]
            return (
                -mp.nint(distance * 10**25),
                high + low,
                high - low,
                -turns,
                side(hue, reference[2]),
            )

        with mp.workdps(50):
            return max(set(window), key=key)

    return pick


@pytest.mark.parametrize("name", ["mhyab", "polar", "1h"])
@fewer_examples(2)
@given(images(7) | images(7, alpha=True), footprints(4))
def test_dles_by_definition(isa, name, image, footprint):
    out = lm.dilation(image, footprint, order=lm.DLES(name))
    assert_array_equal(out, slow_filter(image, footprint, nearest(name), sign=-1))
    assert np.isin(codes(lm.opening(image, footprint, order=lm.DLES(name))), codes(image)).all()


@pytest.mark.parametrize("order", [lm.LES(), lm.DLES(), lm.DLES("polar"), lm.DLES("1h")], ids=str)
def test_duality_and_twin(photo, monkeypatch, order):
    footprint = np.tri(5)
    eroded = lm.erosion(photo, footprint, order=order)
    assert_array_equal(eroded, 255 - lm.dilation(255 - photo, footprint[::-1, ::-1], order=order))
    monkeypatch.setenv("LUTMORPH_ISA", "numpy")
    assert_array_equal(eroded, lm.erosion(photo, footprint, order=order))


@given(images(12), footprints(4))
def test_white_distance(image, footprint):
    def key(colour):
        high, low, hue = parts(colour)
        gap = sum((255 - c) ** 2 for c in colour)
        return -gap, high + low, high - low, -acute(hue, 0), side(hue, 0)

    wanted = slow_filter(image, footprint, lambda window, _: min(window, key=key))
    assert_array_equal(lm.erosion(image, footprint, order=lm.WhiteDistance()), wanted)


@pytest.mark.parametrize("order", [lm.DLES(), lm.LES()], ids=str)
def test_operators_that_need_an_order_refuse(photo, order):
    for operator in lm.median, lm.area_opening, lm.toggle_contrast, lm.opening_by_reconstruction:
        with pytest.raises(ValueError, match="anew in each window"):
            operator(photo, order=order)
    with pytest.raises(ValueError, match="anew in each window"):
        lm.reconstruction(photo, photo, order=order)
