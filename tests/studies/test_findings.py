"""A report's findings are correct, and claim no more than its inputs support."""

import html
import re
import shlex
import struct
import zlib
from pathlib import Path

import colour
import imagecodecs
import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image
from scipy import stats

import lutgen
import lutmorph as lm
from lutgen.errors import notice
from lutgen.studies import gamut_study, lighting, rank_movement, sweeping
from lutgen.studies.lighting import Light
from lutgen.studies.requests import StudyRequest, SweepRequest
from lutgen.tables import cache
from profiles import lattice, matrix_profile, patches_text

SRGB = colour.RGB_COLOURSPACES["sRGB"]
SURFACE = lattice(9)[(lattice(9) % 1 == 0).any(axis=1)]
TO_TUNGSTEN = colour.adaptation.matrix_chromatic_adaptation_VonKries(
    [0.9505, 1, 1.089], [1.0985, 1, 0.3558], "Bradford"
)
NAME = 'Acme\'s <b>"27"</b> $^{$'


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def srgb_display(rgb, black=0.0):
    return (black + (1 - black) * SRGB.cctf_decoding(rgb)) @ SRGB.matrix_RGB_to_XYZ.T


def named_profile(space):
    description = b"desc" + struct.pack(">II", 0, len(NAME) + 1) + NAME.encode() + bytes(80)
    return matrix_profile(space, more={b"desc": description})


def lights_of(source=None, **options):
    return StudyRequest.parse(source, options, None, 1).lights


def finding_with(report, words):
    (found,) = [text for text in report.findings if words in text]
    return found


def page_of(report):
    """Return the page's HTML, with a blank image for each figure, which saves drawing them."""
    blank = imagecodecs.png_encode(np.zeros((3, 3), np.uint8))
    names = [name for section in report._sections for name in section.figures]
    report._images = lambda: dict.fromkeys(names, blank)
    return report.save("report").read_text("utf-8")


@pytest.mark.once
def test_a_device_is_named_and_told_whether_it_needs_its_own_table(
    run, table, photo, rng, tmp_path_factory
):
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    (profile := elsewhere / "it's wide.icc").write_bytes(named_profile("Display P3"))
    Image.fromarray(image := photo[:80, :90]).save(elsewhere / "a b.png")
    request = StudyRequest.parse(profile, {}, elsewhere / "a b.png", 10**6)
    with pytest.warns(lutgen.Notice, match="read as sRGB"):
        report = gamut_study.run(request)

    own = lutgen.exact(primaries="display-p3")
    colours = rng.integers(0, 256, (30_000, 3), np.uint8)
    tau = stats.kendalltau(np.argsort(own.sort(colours)), table.to_ranks(colours))[0]
    changed = (lm.closing(image, order=own) != lm.closing(image, order=table)).any(axis=2).mean()
    found = report.summary["srgb_table"]
    assert_allclose(found["kendall_tau"], tau, atol=0.003)
    assert found["closing_changed_share"] == changed > 0.05
    assert f"{NAME} needs its own table" in finding_with(report, f"{changed:.1%}")
    assert not report.summary["light"].keys() & {"Rf", "Rg", "Ra", "R9"}
    assert len(report.findings) <= 7

    page = page_of(report)
    assert html.unescape(re.search("<h1>(.*)</h1>", page)[1]) == NAME and "<b>&quot;" not in page
    assert str(elsewhere) not in page and "TM-30" not in page
    assert {path.name for path in Path("report").iterdir()} == {"report.html", *request.outputs()}
    findings = re.findall("<li>.*?</li>", page[page.index("<h2>Findings") : page.index("<nav>")])
    assert len(findings) == len(report.findings) and all('href="#' in one for one in findings)
    assert set(re.findall('href="#([^"]+)"', page)) <= set(re.findall('id="([^"]+)"', page))
    assert (
        page.index('id="figure-outside"')
        < page.index('id="appendix')
        < page.index('id="figure-charges"')
    )

    build, morph, _ = map(html.unescape, re.findall("<pre>(lutgen .*?)</pre>", page))
    assert shlex.split(build)[:4] == ["lutgen", "build", "--icc", "it's wide.icc"]
    # The study's own table stands in for a second build.
    request.subject.table.save(elsewhere / shlex.split(build)[-1])
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(elsewhere)
        run("", *shlex.split(morph)[1:])
    assert (np.array(Image.open(elsewhere / "closed.png")) == lm.closing(image, order=own)).all()


def test_the_rule_of_thumb_is_the_difference_that_the_page_says(table, rng):
    colours = rng.integers(0, 256, (30_000, 3), np.uint8)
    ranks = np.argsort(lutgen.exact(transfer=2.2).sort(colours))
    tau = stats.kendalltau(ranks, table.to_ranks(colours))[0]
    assert_allclose(tau, rank_movement.SIMILAR, atol=0.005)


@pytest.mark.parametrize("space", ["sRGB", "ProPhoto RGB", "Apple RGB"])
def test_a_profile_has_no_spectrum_even_if_its_white_is_a_standard_one(space):
    Path("a.icc").write_bytes(matrix_profile(space))
    (light,) = lights_of("a.icc")
    assert light.spectrum is None and light.summary().keys() == {"light", "x", "y", "cct", "duv"}
    lamp, own = lights_of("a.icc", white="FL2", adapt="bradford")
    assert lamp.is_lamp and own.spectrum is None


def test_patches_and_their_recipes_have_no_spectrum():
    Path("surface.ti3").write_text(patches_text(SURFACE, srgb_display))
    Path("a.toml").write_text('primaries = [0.66, 0.33, 0.3, 0.6, 0.15, 0.06]\nwhite = "D65"')
    for source in "surface.ti3", "a.toml":
        (light,) = lights_of(source)
        assert light.name == "D65" and light.spectrum is None and not light.has_scores
    assert lights_of()[0].has_scores and not lights_of()[0].is_lamp


def test_lamps_are_ranked_by_fidelity():
    request = SweepRequest.parse(["FL4", "A", "FL12", "0.4,0.4"], None, {}, None)
    best, middle, worst = (one.text for one in lighting.ranking(request.lights))
    assert "most faithfully is A:" in best and middle.startswith("Second is FL12")
    # CIE 15 gives Ra = 51 for FL4.
    assert worst.startswith("The least faithful is FL4") and "CRI Ra = 51," in worst
    (alike,) = lighting.ranking(SweepRequest.parse(["A", "D65"], None, {}, None).lights)
    assert "equally" in alike.text
    assert not lighting.ranking([Light.of(lutgen.exact(order="linear").resolved_recipe.gamut)])


@pytest.mark.once
def test_a_sweep_leads_with_colour_rendering_and_shows_no_local_path(table, monkeypatch, tmp_path):
    def cached(recipe):
        notice(f"building the table for it, once, in {cache.folder()}")
        return table

    monkeypatch.setattr(cache, "cached", cached)
    (lamp := tmp_path / "=lamp.csv").write_text("".join(f"{nm},1\n" for nm in range(380, 781, 5)))
    request = SweepRequest.parse(["FL4", lamp], None, {"adapt": "surfaces"}, None)
    with pytest.warns(lutgen.Notice, match="building"):
        report = sweeping.run(request)
    assert "most faithfully is =lamp.csv: TM-30 Rf = 9" in report.findings[0]
    page = report.save("report").read_text("utf-8")
    assert str(cache.folder()) not in page and str(tmp_path) not in page
    assert "lutgen sweep --white FL4 --white =lamp.csv --adapt surfaces" in page
    assert {path.name for path in Path("report").iterdir()} == {"report.html", *request.outputs()}
    assert "\n'=lamp.csv," in Path("report/lights.csv").read_text()


def test_shadows_that_are_outside_are_put_down_to_the_black():
    Path("paper.ti3").write_text(patches_text(SURFACE, lambda rgb: srgb_display(rgb, black=0.03)))
    ramp = np.uint8(np.arange(100)[None, :, None] * [1, 1, 1])
    report = lutgen.study("paper.ti3", image=ramp)
    # The black has L* = 20.04, and a grey is outside if it is darker by more than 1.
    too_dark = colour.lightness(100 * SRGB.cctf_decoding(np.arange(100) / 255)) < 19.04
    assert_allclose(report.summary["outside_share"], too_dark.mean(), atol=0.011)
    finding = finding_with(report, "cannot show")
    assert "This is because the device's black" in finding and "L* = 20.0" in finding
    assert finding.endswith("falls to 0%.")


def test_only_the_highlights_of_an_hdr_image_are_outside():
    Path("panel.ti3").write_text(patches_text(SURFACE, srgb_display))
    nits = np.array([20, 100, 200, 600])[None, :, None] * [1, 1, 1]
    png = imagecodecs.png_encode(np.uint16(65535 * colour.models.eotf_inverse_ST2084(nits)))
    chunk = b"cICP" + bytes([9, 16, 0, 1])
    chunk = struct.pack(">I", 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    Path("hdr.png").write_bytes(png[:33] + chunk + png[33:])
    report = lutgen.study("panel.ti3", image="hdr.png")
    assert report.summary["outside_share"] == 0.25
    assert "1 of its 4 pixels" in finding_with(report, "203 cd/m²")


@pytest.mark.parametrize(
    "model, verdict",
    [
        (lambda rgb: srgb_display(rgb) + 0.1 * rgb.max(axis=1, keepdims=True) ** 12, "understate"),
        (lambda rgb: srgb_display(rgb) + 1.5 * rgb.min(axis=1, keepdims=True) ** 2, "overstate"),
        (srgb_display, None),
        (lambda rgb: srgb_display(rgb) @ TO_TUNGSTEN.T, None),
    ],
    ids=["washed out at full drive", "white subpixel", "additive", "a warm white"],
)
def test_the_finding_says_which_way_the_area_in_xy_misleads(model, verdict):
    Path("panel.ti3").write_text(patches_text(SURFACE, model))
    finding = finding_with(lutgen.study("panel.ti3"), "in xy")
    assert re.findall("understate|overstate", finding) == ([verdict] if verdict else [])


@pytest.mark.filterwarnings("ignore::lutgen.Notice")
def test_the_worst_patches_are_listed_with_their_lines():
    lines = patches_text(SURFACE, srgb_display).splitlines()
    lines[150] = " ".join([*lines[150].split()[:4], "0 0 0"])
    Path("panel.ti3").write_text("\n".join(lines))
    report = lutgen.study("panel.ti3")
    dropped, *kept = report.summary["worst_patches"]
    assert (dropped["line"], dropped["dropped"]) == (151, True)
    assert kept and not any(one["dropped"] for one in kept)
    assert finding_with(report, "One bad reading") and "<td>151</td>" in page_of(report)


@pytest.mark.filterwarnings("ignore::lutgen.Notice")
def test_no_accuracy_is_claimed_for_a_chart_with_large_gaps():
    on_edges = lattice(12)[(lattice(12) % 1 == 0).sum(axis=1) >= 2]
    Path("edges.ti3").write_text(patches_text(on_edges, srgb_display))
    report = lutgen.study("edges.ti3")
    assert "accuracy of this report is unknown" in report.findings[0]
    assert not any("error" in text or "predict" in text for text in report.findings)
