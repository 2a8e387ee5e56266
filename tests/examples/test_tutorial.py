"""The examples of the README, the tutorial and the operators' page run, and do what they say."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from skimage import color
from skimage.filters import threshold_otsu

import lutmorph
from manual import enter_clone, run_page
from support import ROOT, codes

pytestmark = [pytest.mark.once, pytest.mark.filterwarnings("ignore::lutgen.Notice")]


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(path):
    return np.asarray(Image.open(path))


def assert_shows_the_grout(tophat):
    truth = read("examples/mosaic-grout.png")
    assert ((tophat > threshold_otsu(tophat)) == truth).mean() > 0.99


def test_the_tutorial(table, built, shared_builds):
    built(levels=8)
    shared_builds()
    Path("examples").symlink_to(ROOT / "examples")
    shown = run_page("docs/tutorial.md")

    assert shown["table"].digest == table.digest
    for name in "eroded", "dilated", "opened", "closed":
        assert np.isin(codes(shown[name]), codes(shown["mosaic"])).all()
    assert_shows_the_grout(read("grout.png"))
    assert_array_equal(read("grout-mask.png"), shown["grout"])
    assert shown["dice"](shown["tophat"] > 10) > 0.98

    lightness = color.rgb2lab(shown["mosaic"])[..., 0]
    tiles = lightness[~shown["truth"]] - np.median(lightness[shown["truth"]])
    assert min((tiles > 10).mean(), (tiles < -10).mean()) > 0.3

    noise = np.random.default_rng(0).integers(-1, 2, shown["photo"].shape)
    noisy = (shown["photo"] + noise).clip(0, 255).astype(np.uint8)
    moved = [
        table.gamut.delta_e(shown[result], lutmorph.closing(noisy, lutmorph.disk(3), order=order))
        for result, order in (("speckled", table), ("smooth", shown["with_levels"]))
    ]
    assert (moved[0] > 10).mean() > 3 * (moved[1] > 10).mean()


def test_the_readme(table):
    """The tutorial's test runs the same build, and tests/studies has the study of this lamp."""
    enter_clone(table)
    shown = run_page("README.md", left_out=("build", "study"))

    assert_shows_the_grout(read("grout.png"))
    before = codes(shown["image"])
    wider, wetter = (codes(read(name)) for name in ("wider.png", "wetter.png"))
    for result in wider, wetter, codes(shown["closed"]), codes(shown["opened"]):
        assert np.isin(result, before).all()
        assert (result != before).any()
    road = 0xFA0A0A
    water = 0x3264D2
    assert (wider[before == road] == road).all()
    assert (wetter[before == water] == water).all()
    assert (wetter[before == road] == water).any()


def test_the_page_on_operators(table, built):
    built(levels=8)
    enter_clone(table)
    shown = run_page("docs/operators.md")
    expected = lutmorph.opening(shown["image"], lutmorph.disk(3), order=shown["table"])
    assert_array_equal(read("opened.png"), expected)
