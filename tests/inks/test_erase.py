"""Pages that are made here, so that the clean page is known. The scoreboard has the real ones."""

import io
import subprocess
import sys

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image
from scipy import ndimage
from skimage import data

import lutgen

YELLOW, PINK, BLUE = (1, 1, 0.35), (1, 0.5, 0.8), (0.25, 0.35, 0.8)
says_nothing = pytest.mark.filterwarnings("error::lutgen.Notice")


@pytest.fixture(scope="module")
def clean():
    """Real print, on cream paper under a slanting light."""
    text = data.page().astype(float)
    text = (text / ndimage.grey_closing(text, 15)).clip(0, 0.9) / 0.9
    shade = np.tile(ndimage.zoom(text[:180], 2, order=1), (2, 1))
    light = np.linspace(0.75, 1, shade.shape[1])
    return (shade * light)[..., None] * (240, 230, 200)


def inked(page, **places):
    result = page.copy()
    for name, place in places.items():
        result[place] *= {"yellow": YELLOW, "pink": PINK, "blue": BLUE}[name]
    return np.rint(result).astype(np.uint8)


@pytest.mark.parametrize("rows", [np.s_[95:130], np.s_[60:400]], ids=["a line", "a paragraph"])
@pytest.mark.parametrize("ink", ["yellow", "pink"])
@says_nothing
def test_the_print_under_a_marker_comes_back(clean, rows, ink):
    marked = inked(clean, **{ink: (rows, np.s_[30:700])})
    result = lutgen.erase(marked, ink)
    gaps = np.abs(result - clean).max(axis=2)
    assert (gaps[rows] > 25).mean() < 0.02
    assert_array_equal(result[rows.stop + 5 :], marked[rows.stop + 5 :])
    assert_array_equal(result[: rows.start - 5], marked[: rows.start - 5])


@says_nothing
def test_other_inks_keep_their_exact_values(clean):
    marked = inked(clean, yellow=np.s_[95:130, 30:700], blue=np.s_[300:500, 400:404])
    assert_array_equal(lutgen.erase(marked, "yellow")[200:], marked[200:])
    assert_array_equal(lutgen.erase(marked, "#3c50a0")[:200], marked[:200])
    both = lutgen.erase(marked, ["yellow", (60, 80, 160)])
    assert (np.abs(both - clean).max(axis=2) > 25).mean() < 0.002


def test_ruling_stays_beside_a_pen_of_its_hue_and_goes_alone():
    page = np.full((600, 800, 3), 240.0)
    page[20::40] *= 0.7, 0.78, 0.98
    page[21::40] *= 0.7, 0.78, 0.98
    assert np.ptp(lutgen.erase(inked(page), "blue")) < 8
    marked = inked(page, blue=np.s_[105:135, np.arange(800) % 40 < 3])
    result = lutgen.erase(marked, "blue")
    assert np.ptp(result[106:134]) < 8
    assert_array_equal(result[175:], marked[175:])


@pytest.mark.parametrize("scale", [np.uint16(257), np.float32(1 / 255)])
def test_depths_and_alpha(clean, scale):
    marked = inked(clean, pink=np.s_[95:130, 30:700])
    alpha = np.full(marked.shape[:2], 200, np.uint8)
    alpha[:, :100] = 0
    deep = np.dstack([marked, alpha]) * scale
    result = lutgen.erase(deep, "pink")
    assert result.dtype == deep.dtype
    assert_array_equal(result[..., 3], deep[..., 3])
    assert_array_equal(result[:, :100], deep[:, :100])
    assert (np.abs(result[..., :3] / scale - clean).max(axis=2)[:, 100:] > 25).mean() < 0.002


def test_an_ink_that_the_page_lacks(clean):
    marked = inked(clean, pink=np.s_[95:130])
    marked[..., 0] = np.roll(marked[..., 0], 1, axis=1)  # a lens's fringes
    with pytest.warns(lutgen.Notice, match=r"no green ink; it has pink \(#"):
        assert_array_equal(lutgen.erase(marked, "green"), marked)


@pytest.mark.parametrize("size", [(1, 1), (2, 300), (300, 2), (7, 7)])
@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::lutgen.Notice")
def test_tiny_and_odd_images(rng, size):
    image = rng.integers(0, 256, (*size, 3), np.uint8)
    for ink in "red", "green", "blue":
        assert lutgen.erase(image, ink).shape == image.shape


def test_errors(clean):
    for ink in "black", "grey", "#808285":
        with pytest.raises(ValueError, match="hue"):
            lutgen.erase(inked(clean), ink)
    for grey in data.page(), np.dstack([data.page()] * 3):
        with pytest.raises(ValueError, match="image is grey"):
            lutgen.erase(grey, "blue")


def test_the_command(run, clean, monkeypatch):
    monkeypatch.setattr("lutgen.tables.builder.sort_cube", lambda *_: pytest.fail("a table"))
    marked = inked(clean, yellow=np.s_[95:130, 30:700], blue=np.s_[300:500, 400:404])
    Image.fromarray(marked).save("in.png", dpi=(300, 300))
    assert [line.split()[0] for line in run("erase in.png").out.splitlines()[1:]] == [
        "yellow",
        "blue",
    ]
    said = run("erase in.png --ink yellow --ink blue -o out.png").err
    assert "erased yellow (#" in said and "% of the page changed" in said
    assert_array_equal(Image.open("out.png"), lutgen.erase(marked, ["yellow", "blue"]))
    assert Image.open("out.png").info["dpi"] == pytest.approx((300, 300), abs=0.1)
    run("erase in.png --ink blue", status=2)
    run("erase in.png -o out.png", status=2)
    tifffile.imwrite("in.tif", np.array([marked, inked(clean)]), photometric="rgb")
    assert "page 2: nothing has changed" in run("erase in.tif --ink blue -o in.tif --overwrite").err
    assert_array_equal(tifffile.imread("in.tif"), [lutgen.erase(marked, "blue"), inked(clean)])


def test_a_pipe(clean):
    marked = inked(clean, pink=np.s_[95:130])
    Image.fromarray(marked).save(png := io.BytesIO(), "PNG")
    line = [sys.executable, "-m", "lutgen", "erase", "-", "--ink", "pink", "-o", "-"]
    done = subprocess.run(line, input=png.getvalue(), capture_output=True, check=True)
    assert_array_equal(Image.open(io.BytesIO(done.stdout)), lutgen.erase(marked, "pink"))


@pytest.fixture
def sheet():
    """White paper with a line of black print."""
    page = np.full((300, 400, 3), 245.0)
    page[250:262, np.arange(400) % 12 < 3] = 25
    return page


@says_nothing
def test_the_thin_lines_of_a_form_go_with_its_solid_heading(sheet):
    form = sheet.copy()
    form[10:40, 20:300] *= 0.95, 0.55, 0.35
    for top in range(60, 220, 20):
        form[top : top + 14, 5::30] *= 0.97, 0.82, 0.75
    assert np.abs(lutgen.erase(inked(form), "orange") - sheet).max() < 12


@says_nothing
def test_a_dark_spot_goes_with_its_stroke_and_print_that_crosses_it_stays(sheet):
    sheet[80:130, 200:203] = 25
    marked = sheet.copy()
    marked[100:104, 30:370] *= 0.25, 0.25, 0.6
    marked[100:104, 100:104] = 15, 15, 55
    result = lutgen.erase(inked(marked), "blue")
    assert result[95:110, 20:190].min() > 230
    assert result[80:130, 201].max() < 130


def test_what_is_left_is_told(run, sheet):
    """Where a dull pen runs thin, it is as grey as print."""
    Image.fromarray(inked(sheet, blue=np.s_[100:104, 30:370])).save("clean.png")
    sheet[100:104, 30:370] *= 0.4, 0.47, 0.62
    sheet[100:104, np.arange(400) % 40 < 14] = 110
    Image.fromarray(inked(sheet)).save("dull.png")
    said = run("erase clean.png dull.png --ink blue -o out").err
    (line,) = [line for line in said.splitlines() if "left" in line]
    assert "dull.png" in line
    with pytest.warns(lutgen.Notice, match=r"up to [34]\d% of the blue ink is left"):
        lutgen.erase(inked(sheet), "blue")


def test_redrawn_paper_is_as_light_as_grainy_paper_beside_it(rng):
    paper = 170 + ndimage.gaussian_filter(rng.normal(0, 25, (300, 400)), 1)
    marked = inked(np.dstack([paper] * 3), pink=np.s_[100:140, 30:370])
    assert abs(lutgen.erase(marked, "pink")[100:140, 30:370].mean() - paper.mean()) < 6


@pytest.mark.parametrize(
    ("colour", "name", "others"),
    [
        ((0.5, 0.2, 0.3), "red", ["pink", "orange", "purple"]),
        ((1, 0.5, 0.8), "pink", ["red", "purple"]),
        ((0.95, 0.65, 0.4), "orange", ["red", "yellow"]),
        ((0.3, 0.28, 0.65), "blue", ["purple", "green"]),
    ],
)
def test_an_ink_answers_to_its_own_name_alone(sheet, colour, name, others):
    sheet[100:105, 30:370] *= colour
    assert lutgen.erase(inked(sheet), name)[:200].min() > 235
    for other in others:
        with pytest.warns(lutgen.Notice, match=f"no {other} ink; it has {name} "):
            assert_array_equal(lutgen.erase(inked(sheet), other), inked(sheet))


def test_a_pdf_is_sent_to_pdftoppm(run, sheet):
    Image.fromarray(inked(sheet)).save("scan.pdf")
    assert "pdftoppm" in run("erase scan.pdf --ink blue -o out.png", status=1).err


def test_a_grey_ghost_beside_black_print_is_told(sheet):
    sheet[60:200, 30:370] *= 1, 0.45, 0.5
    for left in range(40, 360, 20):
        sheet[70:190, left : left + 4] *= 0.68
    with pytest.warns(lutgen.Notice, match="of the red ink is left"):
        lutgen.erase(inked(sheet), "red")
