"""Each order against a slow comparison from its paper, in exact arithmetic."""

import colorsys
import itertools
import pickle
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import lutgen
import lutmorph as lm
from lutgen.tables.ranking import sort_colours
from support import ROOT, acute, exact_hue, ranks_of, seeds, side


def hls(colour, full):
    return (
        exact_hue(colour),
        F(max(colour) + min(colour), 2 * full),
        F(max(colour) - min(colour), full),
    )


def weighted_hue(hue, s):
    if hue <= 90:
        return max(hue, 90 * (1 - s))
    if hue <= 180:
        return min(hue, 90 * (1 + s))
    return max(hue, 90 * (3 - s)) if hue <= 270 else min(hue, 90 * (3 + s))


def hls_key(name, origin):
    def key(colour, full):
        h, light, s = hls(colour, full)
        near, centred = (-acute(h, origin), side(h, origin)), -abs(light - F(1, 2))
        return {
            "hls-luminance": (light, -s, *near),
            "hls-saturation": (s, centred, *near, light),
            "hls-hue": (*near, s, light),
            "peters-hue": (-near[0], near[1], s, light),
            "hls-weighted-hue": (
                -acute(weighted_hue((h - origin) % 360, s), 0),
                centred,
                s,
                *near,
                light,
            ),
        }[name]

    return key


def multi_hue(references):
    def key(colour, full):
        h, light, s = hls(colour, full)
        return *max((-acute(h, hue) / F(n), F(n)) for hue, n in references), h, s, light

    return key


def gaps(colour, full):
    return [F(255 * c, full) - r for c, r in zip(colour, (255, 102, 51), strict=True)]


def mahalanobis(colour, full):
    r, g, b = gaps(colour, full)  # the covariance is [[2, 1, 0], [1, 2, 0], [0, 0, 3]]
    return -((2 * r * r - 2 * r * g + 2 * g * g) / 3 + b * b / 3)


def bit_mix(colour, full):
    return list(zip(*(f"{c:016b}" for c in colour), strict=True))


HLS = ["hls-luminance", "hls-saturation", "hls-hue", "peters-hue", "hls-weighted-hue"]
DISTANCE = {"order": "distance", "reference": "#ff6633"}
CASES = [
    *(
        ({"order": name, "hue_origin": h}, hls_key(name, F(str(h))))
        for name in HLS
        for h in (0, 30, 217.2)
    ),
    ({"order": "multi-hue", "hues": "240,60,100"}, multi_hue([(240, 1), (60, 1), (100, 1)])),
    ({"order": "multi-hue", "hues": "240:0.6,180:0.2"}, multi_hue([(240, "0.6"), (180, "0.2")])),
    ({"order": "lexicographic", "channels": "gbr"}, lambda c, _: (c[1], c[2], c[0])),
    ({"order": "linear"}, lambda c, _: F("0.3") * c[0] + F("0.6") * c[1] + F("0.1") * c[2]),
    ({"order": "linear", "coefficients": "1,-0.7,0"}, lambda c, _: c[0] - F("0.7") * c[1]),
    ({"order": "bit-mix"}, bit_mix),
    (DISTANCE, lambda *c: -sum(gap * gap for gap in gaps(*c))),
    (DISTANCE | {"metric": "manhattan"}, lambda *c: -sum(map(abs, gaps(*c)))),
    (DISTANCE | {"metric": "mahalanobis", "covariance": "2,1,0,1,2,0,0,0,3"}, mahalanobis),
]


def sample(full):
    """A lattice, which is full of ties, and some noise."""
    lattice = list(itertools.product(range(0, full + 1, full // 5), repeat=3))
    noise = np.random.default_rng(1).integers(0, full + 1, (100, 3)).tolist()
    mirrored = [c for one in noise[:30] for c in itertools.permutations(one)]
    return sorted({*lattice, *mirrored, *map(tuple, noise), *itertools.product(range(4), repeat=3)})


def rising(order, colours, dtype):
    array = np.array(colours, dtype)
    return list(map(tuple, array[order._sort(array)].tolist()))


@pytest.mark.parametrize(("options", "key"), CASES, ids=[str(case[0]) for case in CASES])
def test_against_the_paper(options, key):
    order = lutgen.exact(**options)
    for full, dtype in (255, np.uint8), (65535, np.uint16):
        colours = sample(full)
        assert rising(order, colours, dtype) == sorted(colours, key=lambda c: (key(c, full), c))
    # Eighths are exact as floats, but they have no bits to mix and miss the reference colour.
    if options["order"] not in ("bit-mix", "distance"):
        eighths = list(itertools.product(range(9), repeat=3))
        wanted = np.array(sorted(eighths, key=lambda c: (key(c, 8), c))) / 8
        assert_array_equal(rising(order, np.array(eighths) / 8, np.float32), wanted)


TABLES = [CASES[i] for i in (1, 5, 7, 9, 12, 16, 17, 18, 20, 21)]


@pytest.mark.parametrize(("options", "key"), TABLES, ids=[case[0]["order"] for case in TABLES])
def test_tables(built, options, key):
    table = built(**options)
    for start in 0, 5_000_000, 2**24 - 400:
        run = list(map(tuple, table.to_colours(start + np.arange(400)).tolist()))
        assert run == sorted(run, key=lambda c: (key(c, 255), c))
    assert rising(table, sample(255), np.uint8) == rising(
        lutgen.exact(**options), sample(255), np.uint8
    )


def test_delta_e_distance(table):
    colours = np.array(sample(255), np.uint8)
    gap = np.linalg.norm(
        table.gamut.to_lab(colours) - table.gamut.to_lab(np.uint8([255, 102, 51])), axis=1
    )
    assert_array_equal(lutgen.exact(**DISTANCE, metric="delta-e")._sort(colours), np.argsort(-gap))


def test_exact_gives_the_tables_result(table, photo):
    order = lutgen.exact()
    large = np.tile(np.dstack([photo, photo[..., 0] // 64]), (3, 2, 1))
    for image, operator in (photo, lm.closing), (large, lm.median), (photo, lm.white_tophat):
        assert_array_equal(operator(image, order=order), operator(image, order=table))
    deep = np.uint16([[[200 * 257, 0, 0], [200 * 257 + 9, 90, 90]]])
    assert lm.dilation(deep, order=order)[0, 1].tolist() == deep[0, 0].tolist()
    assert lm.dilation(deep, order=table)[0, 0].tolist() == deep[0, 1].tolist()
    with pytest.raises(ValueError, match="needs a table"):
        lm.toggle_contrast(photo, order=order)


def test_exact_pickles(photo):
    order = lutgen.exact(order="hls-hue", hue_origin=40)
    again = pickle.loads(pickle.dumps(order))
    assert_array_equal(lm.erosion(photo, order=again), lm.erosion(photo, order=order))


def test_own_key_function(photo):
    def warm(colours):
        r, g, b = colours.T
        return r > b, g

    table = lutgen.build(order=warm)
    colours = np.array(sample(255), np.uint8)
    wanted = sorted(sample(255), key=lambda c: (c[0] > c[2], c[1], c))
    assert list(map(tuple, colours[np.argsort(ranks_of(table, colours))].tolist())) == wanted
    assert_array_equal(
        lm.opening(photo, order=lutgen.exact(order=warm)), lm.opening(photo, order=table)
    )
    for bad, words in (lambda c: c, "one number for each"), (lambda c: c[:, 0] * np.nan, "NaN"):
        with pytest.raises(ValueError, match=words):
            lm.dilation(photo, order=lutgen.exact(order=bad))


@given(seeds, st.sampled_from([1, 50, 3000, 140_000]))
def test_ranking_equals_lexsort(seed, count):
    rng = np.random.default_rng(seed)
    kinds = [
        np.zeros(count, bool),
        rng.integers(-3, 3, count, np.int8),
        rng.choice([-(2**62), 5, 6, 2**62], count),
        rng.choice([-np.inf, -0.0, 0.0, 1, 1 + 2e-16, np.inf], count),
        rng.normal(size=count).astype(np.float32),
    ]
    keys = [kinds[i] for i in rng.integers(0, len(kinds), 4)]
    found = sort_colours(lambda chosen: (key[chosen] for key in keys), lambda chosen: chosen, count)
    assert_array_equal(found, np.lexsort(keys[::-1]))


RED, YELLOW, GREEN, BLUE, MAGENTA = (
    (255, 0, 0),
    (255, 255, 0),
    (0, 255, 0),
    (0, 0, 255),
    (255, 0, 255),
)


def count(image, colour):
    return int((image == colour).all(axis=-1).sum())


def test_red_grains_on_yellow():
    """The HLS paper's figure 1."""
    image = np.full((20, 20, 3), YELLOW, np.uint8)
    image[7:13, 7:13] = RED
    dilated = {name: lm.dilation(image, order=lutgen.exact(order=name)) for name in HLS[2:4]}
    assert count(dilated["hls-hue"], RED) == 10 * 10
    assert count(dilated["peters-hue"], RED) == 2 * 2


def test_orange_over_brown():
    """The HLS paper's figure 5."""
    orange, brown, lime = (
        colorsys.hls_to_rgb(h / 360, 0.5, s) for h, s in [(20, 0.9), (10, 0.2), (80, 0.9)]
    )
    image = np.array([[orange, brown, lime]])
    for name, wanted in ("hls-hue", brown), ("hls-weighted-hue", orange):
        assert count(lm.dilation(image, order=lutgen.exact(order=name)), wanted) == 3


@pytest.fixture
def spotted():
    image = np.full((40, 30, 3), BLUE, np.uint8)
    image[24:] = YELLOW
    for top in 8, 31:
        image[top : top + 2, 6:8], image[top : top + 2, 20:22] = GREEN, MAGENTA
    return image


def test_spots_need_two_references(spotted):
    """The hue paper's figures 9 and 10."""

    def spots(operator, **options):
        out = operator(spotted, order=lutgen.exact(order="multi-hue", **options))
        return [count(part, GREEN) + count(part, MAGENTA) for part in (out[:24], out[24:])]

    assert spots(lm.dilation, hues="240") == [0, 72]
    assert spots(lm.erosion, hues="240") == [72, 0]
    for options in {"hues": "240,60"}, {"hues_from": spotted[::3, ::5]}:
        assert spots(lm.dilation, **options) == [0, 0]
        assert spots(lm.erosion, **options) == [72, 72]


def test_the_first_releases_pickles_of_exact_orders_and_operators(photo):
    stored = pickle.loads((ROOT / "tests" / "data" / "exact-1.pickle").read_bytes())
    assert stored[2:] == [lm.dilation, lm.vector_median]
    now = lutgen.exact(), lutgen.exact(order="multi-hue", hues=[10, 200], primaries="display-p3")
    for then, order in zip(stored, now, strict=False):
        assert_array_equal(lm.dilation(photo, order=then), lm.dilation(photo, order=order))
