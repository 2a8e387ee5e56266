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
def test_the_print_under_a_marker_comes_back(clean, rows, ink):
    marked = inked(clean, **{ink: (rows, np.s_[30:700])})
    result = lutgen.erase(marked, ink)
    gaps = np.abs(result - clean).max(axis=2)
    assert (gaps[rows] > 25).mean() < 0.02
    assert_array_equal(result[rows.stop + 5 :], marked[rows.stop + 5 :])
    assert_array_equal(result[: rows.start - 5], marked[: rows.start - 5])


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
