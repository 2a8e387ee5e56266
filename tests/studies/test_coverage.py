"""Volumes, coverage and the pixels outside, against geometry and against Argyll."""

import html
import json
import re
import subprocess
from pathlib import Path

import colour
import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image
from scipy.spatial import ConvexHull, KDTree

import lutgen
from lutgen.gamut import cielab
from lutgen.gamut.patches import read_patches
from lutgen.studies import coverage, gamut_shape, lamp_effect, outside, rings
from lutgen.studies.solid import Solid
from lutgen.tables.recipe import resolve
from profiles import lattice, matrix_profile, patches_text, table_profile

SURFACE = lattice(11)[(lattice(11) % 1 == 0).any(axis=1)]


def solid_of(**options):
    return Solid.of_gamut(resolve(options).gamut.build())


def test_ideal_spaces():
    volume, covered = coverage.figures_of(solid_of(primaries="srgb"))
    assert_allclose(list(covered["srgb"].values()), 1, atol=1e-6)
    wide = coverage.standard_solid("rec2020")
    assert_allclose(covered["rec2020"]["volume"], volume / wide.volume, atol=0.002)
    # The published shares of the triangles' areas.
    assert_allclose(
        [covered["display-p3"]["xy"], covered["rec2020"]["uv"]], [0.737, 0.580], atol=0.001
    )


def test_inside_is_what_the_inverse_matrix_says(table, rng):
    points = rng.uniform([0, -130, -130], [100, 130, 130], (200_000, 3))
    wanted = gamut_shape.depth_in_srgb(points) >= 0
    assert (Solid.of_gamut(table.gamut).holds(points) != wanted).mean() < 0.004
    assert_allclose(gamut_shape.volume(table.gamut), wanted.mean() * 100 * 260**2, rtol=0.02)


@pytest.mark.once
def test_a_profile_against_argyll(run, program):
    Path("a.icc").write_bytes(table_profile())
    Path("b.icc").write_bytes(matrix_profile("sRGB").replace(b"\4\x10\0\0mntr", b"\2\x10\0\0mntr"))
    for name in "a.icc", "b.icc":
        subprocess.run([program("iccgamut"), "-ir", name], check=True)
    said = subprocess.check_output([program("viewgam"), "-i", "a.gam", "b.gam", "both"], text=True)
    (volume, _), (_, share) = re.findall(
        r"volume = ([\d.]+) cubic units, intersect = ([\d.]+)%", said
    )
    found, covered = coverage.figures_of(solid_of(icc="a.icc"))
    assert_allclose(found, float(volume), rtol=0.015)
    assert_allclose(100 * covered["srgb"]["volume"], float(share), atol=1.5)


def test_surface_patches_give_a_study_and_a_comparison(run, table):
    Path("a.icc").write_bytes(table_profile())
    Path("a#1.txt").write_text(patches_text(SURFACE).replace("SETS 602", "SETS 600"))
    volume, covered = coverage.figures_of(solid_of(icc="a.icc"))
    printed = run("study a#1.txt --json")
    found = json.loads(printed.out)
    assert_allclose(found["volume_d50"], volume, rtol=0.015)
    assert_allclose(
        list(found["coverage"]["srgb"].values()), list(covered["srgb"].values()), atol=0.01
    )
    page = html.unescape(Path("study/report.html").read_text("utf-8"))
    assert page.count(printed.err.removeprefix("notice: ").strip()) == 1 and "Figure 2." in page
    shares = json.loads(run("compare --json a#1.txt", table.path).out)["covered_share"]
    assert_allclose(shares[1], found["coverage"]["srgb"]["volume"], atol=1e-6)


def test_a_picture_is_read_by_its_own_profile(tmp_path, rng):
    pixels = rng.integers(0, 256, (30, 40, 3), np.uint8)
    pixels[0] = rng.choice([0, 1, 255], (40, 3))
    Image.fromarray(pixels).save(tmp_path / "a.png", icc_profile=matrix_profile("ProPhoto RGB"))
    picture = outside.read_image(tmp_path / "a.png", 10_000)
    assert (
        lutgen.coverage("prophoto", image=tmp_path / "a.png").series["images"]["outside_share"] == 0
    )
    srgb = resolve({}).gamut.build()
    rim = cielab.carried(
        srgb.to_lab(lattice(128)[(lattice(128) % 1 == 0).any(axis=1)]), srgb.white, cielab.D50
    )
    lab = colour.XYZ_to_Lab(
        colour.RGB_to_XYZ(pixels / 255, "ProPhoto RGB", apply_cctf_decoding=True), [0.3457, 0.3585]
    )
    is_out = gamut_shape.depth_in_srgb(cielab.carried(lab, cielab.D50, srgb.white)) < 0
    wanted = KDTree(rim).query(lab)[0] * is_out
    colours = outside.Colours.of(picture)
    found = colours.per_pixel(colours.distances(coverage.standard_solid("srgb")))
    assert np.percentile(np.abs(found - wanted), 99) < 0.6 and 0.5 < (found > 1).mean() < 0.9


def test_a_lamp_stands_beside_the_own_white():
    lit = resolve({"white": "FL12", "adapt": "surfaces"}).gamut
    assert lit.under_own_white() == resolve({}).gamut and not resolve({}).gamut.under_own_white()
    (section,) = lamp_effect.colour_shifts(lit.under_own_white(), lit, ("D65", "FL12")).sections
    report = lutgen.Report("", {}, [], [section])
    assert report.series["lamp"]["light"].tolist() == ["D65", "FL12"] and report.figures["lamp"]
    assert_allclose(report.series["lamp"]["volume"], [820_299, 906_862], atol=1)


@pytest.mark.parametrize("kind", ["matrix", "grid", "patches"])
def test_the_area_of_the_outer_ring_is_the_volume(kind, tmp_path):
    (tmp_path / "a.icc").write_bytes(table_profile())
    (tmp_path / "a.txt").write_text(patches_text(SURFACE))
    gamut = {"matrix": "prophoto", "grid": tmp_path / "a.icc", "patches": tmp_path / "a.txt"}[kind]
    report = lutgen.coverage(gamut)
    columns = report.series["gamut-rings"]
    ring = columns["radius_l100"] * np.exp(1j * np.radians(columns["hue"]))
    area = (ring.conj() * np.roll(ring, -1)).imag.sum() / 2
    assert_allclose(area, report.summary["gamuts"][0]["volume_d50"], rtol=1e-3)


def test_each_ring_holds_the_volume_below_its_lightness_in_each_hue(table):
    points = np.mgrid[1:100:2, -110.25:111:1.5, -110.25:111:1.5].reshape(3, -1).T
    lightness, a, b = points[gamut_shape.depth_in_srgb(points) >= 0].T
    counts = np.histogram2d(
        lightness, np.arctan2(b, a) % (2 * np.pi), (10, 6), [(0, 100), (0, 2 * np.pi)]
    )
    wanted = counts[0].cumsum(axis=0) * 2 * 1.5**2
    radii = rings.radii(Solid.of_gamut(table.gamut))
    areas = (np.pi * radii**2 / len(rings.HUES)).reshape(10, 6, -1).sum(axis=2)
    assert_allclose(areas, wanted, rtol=0.01, atol=300)


def test_the_hull_is_scipys(rng):
    for points in rng.random((30, 6, 2)):
        wanted = points[ConvexHull(points).vertices]
        found = coverage.hull_of(np.vstack([points, points[:2]]))
        assert_allclose(np.roll(wanted, -wanted[:, 0].argmin(), axis=0), found)


def test_a_coarse_surface_contains_its_own_points(tmp_path, rng):
    (tmp_path / "a.txt").write_text(patches_text(lattice(6)[(lattice(6) % 1 == 0).any(axis=1)]))
    solid = Solid.of_patches(read_patches(tmp_path / "a.txt"))
    weights = rng.dirichlet([1, 1, 1], (len(solid.triangles), 20))
    assert solid.distance_outside((weights @ solid.triangles).reshape(-1, 3)).max() < 1
