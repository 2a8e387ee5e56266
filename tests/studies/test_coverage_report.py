"""``lutgen coverage``: its numbers, its handling of images, and the report that it writes."""

import base64
import csv
import io
import json
import pickle
import re
import struct
import sys
import tracemalloc
import zlib
from pathlib import Path

import colour
import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose
from PIL import Image

import lutgen
from lutgen.studies import outside
from profiles import D50, fixed, lattice, matrix_profile, patches_text, table_profile

SURFACE = lattice(11)[(lattice(11) % 1 == 0).any(axis=1)]
SRGB = colour.RGB_COLOURSPACES["sRGB"]
DULL = "0.6,0.34,0.33,0.55,0.15,0.1"
GREEN, GREY = (0, 255, 0), (90, 90, 90)


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_profile(path, space, name, luminance=None):
    text = name.encode("utf-16-be")
    tags = {b"desc": b"mluc" + struct.pack(">III4sII", 0, 1, 12, b"enUS", len(text), 28) + text}
    if luminance:
        tags[b"lumi"] = b"XYZ \0\0\0\0" + fixed([0, luminance, 0])
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_bytes(matrix_profile(space, more=tags))


def write_photo(path, green_rows, side=10):
    """A grey image, with some rows of a green that the dull screen cannot show."""
    pixels = np.full((side, side, 3), GREY, np.uint8)
    pixels[:green_rows] = GREEN
    Path(path).parent.mkdir(exist_ok=True, parents=True)
    Image.fromarray(pixels).save(path)
    return pixels


def write_tagged_png(path, values, codes):
    png = imagecodecs.png_encode(np.rint(values).astype(np.uint16))
    chunk = b"cICP" + bytes(codes)
    chunk = struct.pack(">I", 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    Path(path).write_bytes(png[:33] + chunk + png[33:])


def srgb_display(rgb, black=0.0):
    return (black + (1 - black) * SRGB.cctf_decoding(rgb)) @ SRGB.matrix_RGB_to_XYZ.T


def shares(report):
    return [one["outside_share"] for one in report.summary["images"]]


def test_every_kind_of_gamut_is_measured_without_building_a_table(run, table, monkeypatch):
    monkeypatch.setattr("lutgen.tables.builder.sort_cube", lambda *_: pytest.fail("it built one"))
    write_profile("p3.icc", "Display P3", "Acme 27", luminance=120)
    Path("lit.ti3").write_text(patches_text(lattice(6), lambda rgb: srgb_display(rgb, 0.002)))
    Path("wide.toml").write_text(
        'primaries = "rec2020"\nexamples = "not-read"\nlabels = "not-read"\n'
    )
    printed = json.loads(run("coverage --json p3.icc lit.ti3 wide.toml adobe-rgb", table.path).out)
    assert list(printed) == ["gamuts", "images"] and printed["images"] == []
    profile, patches, recipe, named, stored = found = printed["gamuts"]
    for one in found:
        assert list(one) == ["name", "volume_d50", "luminance", "contrast", "coverage"]
        assert list(one["coverage"]) == ["srgb", "display-p3", "adobe-rgb", "rec2020"]
        assert all(list(space) == ["xy", "uv", "volume"] for space in one["coverage"].values())
    assert [one["name"] for one in found[:4]] == ["Acme 27", "lit.ti3", "Rec. 2020", "Adobe RGB"]
    # sRGB's is by Argyll 2.3.1. The other spaces cover themselves.
    assert_allclose(stored["volume_d50"], 833_534, rtol=0.002)
    for one, space in (profile, "display-p3"), (recipe, "rec2020"), (named, "adobe-rgb"):
        assert_allclose(list(one["coverage"][space].values()), 1, atol=1e-3)
    assert (profile["luminance"], profile["contrast"], named["luminance"]) == (120, None, None)
    assert_allclose(patches["contrast"], 500, rtol=0.01)
    again = lutgen.coverage([Path("p3.icc"), "lit.ti3", "wide.toml", "adobe-rgb", table]).summary
    assert again == printed


def test_the_table_is_aligned_and_names_stay_text(run, monkeypatch):
    write_profile("a.icc", "sRGB", "液晶 [bold]$x$ with a name that is far too long for one line")
    write_photo("a\x1b[2J.png", 1)
    printed = run("coverage a.icc display-p3 --image", "a\x1b[2J.png").out
    heading, first, second = printed.splitlines()[:3]
    assert "[bold]$x$" in first and "\x1b" not in printed
    assert len(heading) == len(first) + 2 == len(second)  # each of the two characters is wide
    assert re.split(r"\s\s+", second)[2:7] == [
        "100.0%",
        "100.0%",
        "87.0%",
        "66.4%",
        "0.3127, 0.3290",
    ]
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    lines = run("coverage a.icc").out.splitlines()
    assert max(map(len, lines)) <= 100 and lines[-3].endswith("line")


def test_devices_of_one_name_stay_distinguishable():
    write_profile("left/m.icc", "sRGB", "Acme")
    write_profile("right/m.icc", "Display P3", "Acme")
    write_profile("other.icc", "sRGB", "Acme")
    given = ["left/m.icc", "right/m.icc", Path("other.icc").absolute(), "srgb", "srgb"]
    report = lutgen.coverage(given, image=np.zeros((2, 2, 3), np.uint8))
    names = ["Acme (left/m.icc)", "Acme (right/m.icc)", "Acme (other.icc)", "sRGB", "sRGB (2)"]
    assert [one["name"] for one in report.summary["gamuts"]] == names
    assert [one["gamut"] for one in report.summary["images"]] == names


@pytest.mark.parametrize("patches", [SURFACE, lattice(6)], ids=["surface", "fitted"])
def test_a_reflective_display_is_measured_against_its_reference_white(patches):
    """Above the toe of L*, an eighth of the light halves every length in L*a*b*."""
    text = patches_text(patches, lambda rgb: srgb_display(rgb, black=0.1) / 8)
    white = " ".join(f"{100 * value:.4f}" for value in srgb_display(np.ones(3)))
    Path("plain.txt").write_text(text)
    header = f"\nILLUMINATION_PERFECT_DIFFUSE_REFLECTOR_XYZ {white}\n"
    Path("paper.txt").write_text(text.replace("\n", header, 1))
    report = lutgen.coverage(["plain.txt", "paper.txt"], image=np.full((1, 1, 3), 255, np.uint8))
    plain, paper = report.summary["gamuts"]
    assert_allclose(paper["volume_d50"], plain["volume_d50"] / 8, rtol=1e-3)
    assert_allclose(paper["coverage"]["srgb"]["volume"], paper["volume_d50"] / 833_534, rtol=0.02)
    assert paper["coverage"]["srgb"]["xy"] == plain["coverage"]["srgb"]["xy"]
    assert shares(report) == [0, 0]  # an image's white is shown as the display's own
    if patches is SURFACE:
        assert lutgen.study("paper.txt").summary["volume_d50"] == paper["volume_d50"]


def test_a_device_that_was_measured_only_along_ramps_is_marked_as_an_estimate(run):
    ramps = (np.linspace(0, 1, 21)[:, None, None] * lattice(2)).reshape(-1, 3)
    Path("ramps.ti3").write_text(patches_text(np.unique(ramps, axis=0), srgb_display))
    printed = run("coverage ramps.ti3 srgb").out
    assert printed.count("are estimates") == 1 and "for ramps.ti3 are estimates" in printed


@pytest.mark.parametrize(
    ("gamut", "status", "message"),
    [
        ("missing.icc", 1, "missing.icc: No such file"),
        ("dispaly-p3", 2, "neither a file nor a known RGB space; did you mean display-p3"),
        ("photos", 2, "photos is a folder"),
        ("photos/notes.txt", 1, "ICC profiles"),
    ],
)
def test_a_bad_gamut_is_refused_in_one_line(run, gamut, status, message):
    write_photo("photos/a.png", 1)
    Path("photos/notes.txt").write_text("hello")
    printed = run("coverage srgb", gamut, status=status)
    assert message in printed.err and printed.err.count("\n") == 1 and not printed.out


def test_images_are_listed_worst_first_and_a_bad_one_does_not_stop_the_rest(run):
    for path, rows in {"photos/a.png": 1, "photos/day2/a.png": 7, "extra.png": 3}.items():
        write_photo(path, rows)
    Path("photos/b.png").write_bytes(Path("extra.png").read_bytes()[:50])
    Path("photos/notes.txt").write_text("")
    Path("empty").mkdir()
    images = "--image photos --image gone.jpg --image empty --image extra.png --image photos/a.png"
    printed = run(f"coverage srgb {DULL} --json {images}", status=1)
    found = json.loads(printed.out)["images"]
    assert [(Path(one["file"]).as_posix(), one["outside_share"]) for one in found[:3]] == [
        ("photos/day2/a.png", 0.7),
        ("extra.png", 0.3),
        ("photos/a.png", 0.1),
    ]
    assert [(one["gamut"], one["outside_share"]) for one in found[3:]] == [("sRGB", 0)] * 3
    errors = [line for line in printed.err.splitlines() if line.startswith("error: ")]
    assert [Path(line.split(": ")[1]).name for line in errors] == ["b.png", "gone.jpg", "empty"]
    assert "notes.txt" in printed.err
    with pytest.warns(lutgen.Notice, match="gone.jpg"):
        report = lutgen.coverage(DULL, image=["gone.jpg", "extra.png"])
    assert shares(report) == [0.3]


def test_pages_count_together_and_transparent_pixels_do_not_count():
    pages = np.array([write_photo("a.png", 0), write_photo("a.png", 4)])
    tifffile.imwrite("pages.tif", pages, photometric="rgb")
    half_hidden = np.dstack([pages[1], np.repeat([255, 0], 50).reshape(10, 10)]).astype(np.uint8)
    images = ["pages.tif", half_hidden, np.zeros((3, 3, 4), np.uint8)]
    assert shares(lutgen.coverage(DULL, image=images)) == [0.8, 0.2, 0]
    assert shares(lutgen.coverage(DULL, image=(pages[1] / 255).tolist())) == [0.4]


def test_black_point_compensation_brings_shadows_inside():
    Path("paper.txt").write_text(patches_text(SURFACE, lambda rgb: srgb_display(rgb, black=0.025)))
    ramp = np.arange(128, dtype=np.uint8).reshape(1, -1)
    lightness = colour.lightness(100 * SRGB.cctf_decoding(ramp / 255))
    too_dark = (lightness < colour.lightness(2.5) - 1).mean()
    plain = lutgen.coverage("paper.txt", image=ramp)
    assert shares(plain) == [too_dark] and "darker than the black" in plain.findings[-1]
    assert shares(lutgen.coverage("paper.txt", image=ramp, black_point_compensation=True)) == [0]
    # Each pixel becomes what the paper gives for its own RGB, so a vivid colour fits as well.
    vivid = (255 * SURFACE[None]).astype(np.uint8)
    assert shares(lutgen.coverage("paper.txt", image=vivid))[0] > 0.5
    assert shares(lutgen.coverage("paper.txt", image=vivid, black_point_compensation=True))[0] < 0.1


@pytest.mark.parametrize("is_full_range", [True, False], ids=["full range", "narrow range"])
@pytest.mark.parametrize("curve", ["PQ", "HLG"])
def test_hdr_is_read_with_diffuse_white_at_203(run, rng, curve, is_full_range):
    wanted = rng.uniform(0.02, 0.98, (10, 10, 3))  # linear sRGB
    wanted[0] = 1
    wanted[1] = 1.015  # within 1 ΔE of white
    wanted[2] = 4
    nits = 203 * colour.RGB_to_RGB(wanted, "sRGB", "ITU-R BT.2020")
    with np.errstate(invalid="ignore"):  # colour-science evaluates both branches of HLG
        signal = colour.eotf_inverse(nits, f"ITU-R BT.2100 {curve}")
    values = 65535 * signal if is_full_range else 256 * (16 + 219 * signal)
    write_tagged_png("hdr.png", values, [9, 16 if curve == "PQ" else 18, 0, is_full_range])
    colours = outside.Colours.of(outside.read_image("hdr.png", 100))
    found = colours.xyz[colours.keys - 1]
    xyz = colour.RGB_to_XYZ(wanted, SRGB, colour.XYZ_to_xy(D50), "Bradford")
    assert_allclose(found, xyz, atol=2e-3)
    printed = run("coverage srgb --json --image hdr.png")
    assert json.loads(printed.out)["images"][0]["outside_share"] == 0.2
    assert f"({curve})" in printed.err and "20 of its 100 pixels" in printed.err


def test_memory_does_not_grow_with_the_number_of_images():
    pixels = write_photo("0.png", 100, side=600)
    for number in range(1, 12):
        Path(f"{number}.png").write_bytes(Path("0.png").read_bytes())

    def peak(count):
        tracemalloc.start()
        lutgen.coverage(DULL, image=[f"{number}.png" for number in range(count)])
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    lutgen.coverage(DULL, image="0.png")  # imports and caches
    assert peak(12) - peak(2) < pixels.nbytes


def test_the_report(run, tmp_path, tmp_path_factory):
    name = r"=1+1 <script>&amp; $\bad{$"
    write_profile("profiles/a.icc", "Display P3", name)
    Path("profiles/b.icc").write_bytes(table_profile())
    pixels = np.full((700, 1400, 3), GREY, np.uint8)
    pixels[:350, :700] = pixels[601] = GREEN
    Path("photos").mkdir()
    Image.fromarray(pixels).save("photos/<i>.png" if sys.platform != "win32" else "photos/i.png")
    given = tmp_path / "profiles" / "a.icc", "profiles/b.icc", DULL, "--image", tmp_path / "photos"
    missing = "--image", tmp_path_factory.mktemp("elsewhere") / "gone.png"
    printed = json.loads(run("coverage --json -o photos/out", *given, *missing, status=1).out)

    page = Path("photos/out/report.html").read_text("utf-8")
    assert "<script" not in page and "<i>" not in page and "=1+1 &lt;script&gt;&amp;amp;" in page
    assert str(tmp_path.parent) not in page and "gone.png: No such file" in page
    assert all(f'id="{anchor}"' in page for anchor in re.findall('href="#([^"]+)', page))
    request = lutgen.studies.coverage_report.CoverageRequest.parse("srgb", "photos", False, 1)
    assert {path.name for path in Path("photos/out").iterdir()} == {
        "report.html",
        *request.outputs(),
    }
    # The report's own figures are not taken for photographs by the next run.
    assert len(request.images) == 1

    with open("photos/out/gamuts.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert rows[0]["name"] == f"'{name}"
    for row, gamut in zip(rows, printed["gamuts"], strict=True):
        assert float(row["volume_d50"]) == gamut["volume_d50"]
        assert float(row["rec2020_uv_share"]) == gamut["coverage"]["rec2020"]["uv"]

    jpegs = re.findall(r'data:image/jpeg;base64,([^"]+)', page)
    _, on_p3, _, on_dull = (
        np.asarray(Image.open(io.BytesIO(base64.b64decode(one)))).astype(int) for one in jpegs
    )
    assert np.ptp(on_p3, axis=2).max() < 5
    redness = on_dull[..., 0] - on_dull[..., 1]
    assert redness[:75, :155].min() > 150 and redness[85:130].max() < 20
    assert redness[601 * 160 // 700].min() > 15  # a line of one pixel stays visible


def test_a_report_can_be_pickled():
    report = lutgen.coverage("srgb", image=np.zeros((2, 2, 3)))
    assert pickle.loads(pickle.dumps(report)).summary == report.summary


@pytest.mark.parametrize(
    ("arguments", "victim"),
    [
        ("out/gamuts.csv", "out/gamuts.csv"),
        ("recipe.toml", "out/gamuts.csv"),
        ("srgb --image out/chromaticity.png", "out/chromaticity.png"),
        ("srgb --image out", "out/chromaticity.png"),
        ("srgb", "out/chromaticity.png"),
    ],
)
def test_no_file_is_lost_and_the_refusal_comes_before_the_work(run, monkeypatch, arguments, victim):
    monkeypatch.setattr("lutgen.cli.coverage.Survey.of", lambda *_, **__: pytest.fail("it began"))
    Path("recipe.toml").write_text('measured = "out/gamuts.csv"')
    write_photo("out/chromaticity.png" if victim.endswith("png") else "out/other.png", 1)
    if victim.endswith("csv"):
        Path(victim).write_text(patches_text(SURFACE))
    assert Path(victim).name in run(f"coverage {arguments} -o out", status=2).err


def test_the_page_says_when_white_was_measured_only_once():
    Path("screen.ti3").write_text(patches_text(SURFACE))
    lutgen.coverage(["screen.ti3"]).save("report")
    assert "White has only one good reading" in Path("report/report.html").read_text()
