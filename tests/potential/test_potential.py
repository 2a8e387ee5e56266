import hashlib
import os

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

import lutgen
from lutgen.potential import charges, ring
from lutgen.potential.extrema import Extrema
from lutmorph.internal import lab_rows, native
from support import ROOT, ranks_of

REFERENCE = {
    "808081": (7.959689036, 1465),
    "804020": (-0.080808026, 3233049),
    "4080c0": (-0.710482515, 5532433),
    "0000ff": (-5.073919848, 16753159),
    "ff0000": (-4253.0248, 16777215),
}


def image(*names):
    return np.frombuffer(bytes.fromhex("".join(names)), np.uint8).reshape(1, -1, 3)


def line_by_definition(lab):
    chroma = np.hypot(lab[:, 1], lab[:, 2])
    return np.arcsinh((100 - lab[:, 0]) / chroma) + np.arcsinh((100 + lab[:, 0]) / chroma)


def by_definition(table, colours, equal=False, scale=1, density=1):
    lab, (chroma, lightness) = table.gamut.to_lab(colours), table.extrema
    angle = np.radians(np.arange(360))
    places = np.column_stack([lightness, chroma * np.cos(angle), chroma * np.sin(angle)])
    q = np.full(360, chroma.mean() / 100) if equal else chroma / 100
    return density * line_by_definition(lab) - scale * (q / cdist(lab, places)).sum(axis=1)


@pytest.fixture
def colours(rng):
    return np.unique(rng.integers(0, 256, (3000, 3), np.uint8), axis=0)


def test_reference_values(table):
    hues = [0, 40, 90, 136, 180, 270, 306]
    chroma = [85.132, 104.550, 86.610, 119.780, 56.323, 57.045, 133.808]
    assert_allclose(table.extrema.chroma[hues], chroma, atol=5e-4)
    lightness = [55.115, 53.237, 86.181, 87.736, 90.300, 63.355, 32.301]
    assert_allclose(table.extrema.lightness[hues], lightness, atol=5e-4)
    weights, ranks = zip(*REFERENCE.values(), strict=True)
    assert table.to_ranks(image(*REFERENCE))[0].tolist() == list(ranks)
    assert_allclose(lutgen.weight_image(image(*REFERENCE))[0], weights, atol=5e-10, rtol=1.2e-8)
    assert_array_equal(table.colour[:256], np.arange(256) * 0x010101)
    assert table.digest == hashlib.sha256(table.rank.astype("<u4").tobytes()).hexdigest()
    assert table.to_ranks(ring.saturated_colours()).min() == 2**24 - 1 - 747_121


def test_neighbouring_ranks_follow_the_definition(table):
    ranks = np.concatenate([start + np.arange(2000) for start in range(256, 2**24 - 2000, 10**6)])
    assert (np.diff(by_definition(table, table.to_colours(ranks))) < 1e-13).all()


def test_parameters(table, colours):
    found = lutgen.weight_image(
        colours[None], equal_charges=True, charge_scale=2.5, line_density=0.5
    )
    assert_allclose(found[0], by_definition(table, colours, True, 2.5, 0.5), atol=1e-12)


def test_extra_charges(table, colours):
    charges = {"#ff8800": -50, "#808080": -1, "#ff0000": 1e-6}
    places = image("ff8800", "808080", "ff0000")
    found = lutgen.weight_image(np.hstack([places, colours[None]]), charge=charges)[0]
    assert found[:3].tolist() == [-np.inf, -np.inf, np.inf]
    gaps = cdist(table.gamut.to_lab(colours), table.gamut.to_lab(places[0]))
    extra = (list(charges.values()) / gaps).sum(axis=1)
    assert_allclose(found[3:], by_definition(table, colours) + extra, atol=1e-11)


def test_kernels_give_their_twins_bits(isa, table, colours, monkeypatch):
    def evaluate():
        near = np.vstack([ring.saturated_colours()[::7], ring.saturated_colours()[::7] | 1])
        lab = lab_rows(table.gamut, np.vstack([colours, near]))
        points = charges.point_charges(Extrema(*table.extrema, None))
        sums = [charges.point_sum(points[:count], lab) for count in (360, 13)]
        return np.array(
            [
                *lab,
                *sums,
                charges.line_potential(lab),
                charges.distance_sum(points, lab),
                ring.ring_sum(arcs, lab),
            ]
        ).tobytes()

    arcs = ring.ring_arcs(table.gamut)
    found = evaluate()
    monkeypatch.setenv("LUTMORPH_ISA", "numpy")
    assert found == evaluate()


@pytest.mark.parametrize(("path", "threads"), list(zip(native.available(), "2351", strict=False)))
@pytest.mark.once
def test_one_digest_on_every_path(table, monkeypatch, path, threads):
    monkeypatch.setenv("LUTMORPH_ISA", path)
    monkeypatch.setenv("LUTMORPH_THREADS", threads)
    assert lutgen.build().digest == table.digest


def test_a_fresh_build_has_the_recorded_digest(built):
    """CI's second run takes its other tables from the first one's cache, so it builds this anew."""
    build = lutgen.build if os.environ.get("LUTGEN_NEWEST") else built
    assert build(levels=8).digest in (ROOT / "luts" / "photographs.toml").read_text()


@pytest.fixture(scope="module")
def continuous(built):
    return built(ring="continuous", weight=True)


def test_saturated_colours_top_the_continuous_ring(continuous):
    top = continuous.to_colours(np.arange(2**24 - 1530, 2**24))
    assert ((top.max(axis=1) == 255) & (top.min(axis=1) == 0)).all()
    assert (np.diff(continuous.gamut.to_lab(top)[:, 0]) >= 0).all()
    found = continuous.weight[tuple(image("804020", "4080c0", "fe0101")[0].T)]
    assert_allclose(found, [-0.07880858, -0.71126351, -5.89414962], atol=1e-5)
    assert np.isneginf(continuous.weight).sum() == 1530


@pytest.mark.parametrize(
    "options", [{}, {"primaries": "prophoto"}, {"transfer": "linear"}], ids=str
)
def test_ring_agrees_with_numerical_integration(options, colours):
    order = lutgen.exact(order="linear", **options)
    corners = ring.saturated_colours()
    starts = order.gamut.to_lab(corners)
    ends, complex_ab = np.roll(starts, -1, axis=0), starts[:, 1] + 1j * starts[:, 2]
    following = np.roll(complex_ab, -1)
    q = (
        np.abs(np.angle(following / complex_ab, deg=True))
        * (abs(complex_ab) + abs(following))
        / 200
    )
    tried = np.vstack([colours[::10], corners[::31].clip(4, 253)])
    lab, integral = order.gamut.to_lab(tried), 0
    for node, share in zip(*np.polynomial.legendre.leggauss(48), strict=True):
        integral += (q * share / 2 / cdist(lab, starts + (ends - starts) * (node + 1) / 2)).sum(
            axis=1
        )
    found = lutgen.weight_image(tried[None], ring="continuous", **options)[0]
    assert_allclose(found, line_by_definition(lab) - integral, atol=1e-4, rtol=0)


def test_levels(built, table, colours):
    colours = np.vstack([colours, image("000000", "ffffff", "818181")[0]])
    higher = np.where(ranks_of(table, colours) < 256, 0, ranks_of(table, colours))
    levelled = built(levels=7)
    wanted = np.lexsort((table.gamut.to_lab(colours)[:, 0], 7 * higher // 2**24))
    assert_array_equal(np.argsort(ranks_of(levelled, colours)), wanted)
    # The levels part exactly where the formula says.
    for edge in (-(-k * 2**24 // 7) for k in range(1, 7)):
        below, above = levelled.rank.ravel()[table.colour[edge - 1 : edge + 1]]
        assert below < edge <= above


@pytest.mark.parametrize("origin", [0, 200])
def test_hue_breaks_a_tie_of_weight_and_lightness(origin, monkeypatch):
    from lutgen.orders.potential import PotentialKeys
    from lutgen.tables.ranking import sort_colours

    def on_a_ring(gamut, colours):
        """Colours of one lightness, whose first channel names an angle."""
        angle = np.radians(origin + np.array([170, -90, 40, -10, 5, 5])[colours[:, 0]])
        chroma = np.array([1, 1, 1, 1, 1, 2])[colours[:, 0]]
        return np.array([0 * angle, chroma * np.cos(angle), chroma * np.sin(angle)])

    monkeypatch.setattr("lutgen.orders.potential.lab_rows", on_a_ring)
    keys = PotentialKeys(None, None, lambda lab: lab[0], origin)
    shuffled = np.uint8([3, 5, 0, 4, 2, 1])
    rising = sort_colours(keys, lambda i: shuffled[i, None], 6)
    assert shuffled[rising].tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("options", [{}, {"primaries": "prophoto", "transfer": "linear"}], ids=str)
def test_the_rough_sum_keeps_its_bound(isa, table, colours, options):
    points = charges.point_charges(Extrema(*table.extrema, None))
    lab = lab_rows(
        lutgen.exact(order="linear", **options).gamut,
        np.vstack([colours, ring.saturated_colours()]),
    )
    lab[:, 0] = points[7, :3]
    assert_allclose(
        charges.rough_point_sum(points, lab), charges.point_sum(points, lab), rtol=1e-12
    )
