"""The priority order, against its definition."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from scipy import ndimage

import lutgen
import lutmorph as lm
from lutgen.tables.absent_colours import warn_of_absent_colours
from lutgen.tables.recipe import resolve
from lutgen.tables.recipe_file import to_toml

# From the lowest: the unlisted colours by brightness, then green, blue and red.
RISING = np.uint8([[0, 0, 0], [254, 0, 0], [255, 255, 255], [0, 128, 0], [0, 0, 255], [255, 0, 0]])
LISTED = "red,blue,green"


@pytest.fixture
def classes(rng):
    return rng.choice(len(RISING), (30, 40), p=[0.5, 0.2, 0.15, 0.05, 0.05, 0.05])


def dilated(classes):
    return RISING[ndimage.maximum_filter(classes, 3)]


@pytest.mark.parametrize("scale", [np.uint8(1), np.uint16(257), np.float32(1 / 255)])
def test_the_first_colour_wins_at_any_depth(classes, scale):
    found = lm.dilation(RISING[classes] * scale, lm.square(3), order=lutgen.exact(priority=LISTED))
    assert_array_equal(found, dilated(classes) * scale)


def test_the_table_is_the_linear_one_with_the_listed_colours_on_top(built, tmp_path):
    table = built(priority=LISTED)
    linear = built(order="linear").colour
    top = [0x008000, 0x0000FF, 0xFF0000]
    assert_array_equal(table.colour, np.append(linear[~np.isin(linear, top)], top))
    (tmp_path / "r.toml").write_text(to_toml(table))
    assert lutgen.table(tmp_path / "r.toml").path == table.path
    with pytest.raises(ValueError, match="--format raw"):
        lutgen.export(table, tmp_path / "blurred.lmc")


@pytest.mark.parametrize(
    "typed",
    [
        "Red, Blue, GREEN",
        "red blue green",
        "#f00,0000ff,rgb(0, 128, 0)",
        "255,0,0;0,0,255;0,128,0",
        "255,0,0 0,0,255 0,128,0",
        "255 0 0, 0 0 255, 0 128 0",
        "[[255, 0, 0], [0, 0, 255], [0, 128, 0]]",
        "(255, 0, 0), (0, 0, 255), (0, 128, 0)",
        "red,0,0,255,green,",
        ["red", "blue,green"],
        [(255, 0, 0), "blue", [0, 128, 0]],
        RISING[:2:-1],
    ],
    ids=str,
)
def test_spellings(typed):
    recipe = resolve({"priority": typed})
    assert recipe.order == "priority"
    assert recipe.options == {"priority": ["#ff0000", "#0000ff", "#008000"]}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"order": "priority"}, "needs --priority"),
        ({"priority": []}, "to list colours"),
        ({"priority": "red,bleu"}, "got 'bleu'"),
        ({"priority": "255,0,0,255;0,0,255,255"}, "got '255'"),
        ({"priority": {"red", "blue"}}, "a set has no first colour"),
        ({"priority": "red", "levels": 8}, "does not take the option levels"),
        ({"priority": "red", "order": "linear"}, "it goes with --order priority"),
    ],
)
def test_errors(options, words):
    with pytest.raises(lutgen.OptionError, match=words):
        lutgen.exact(**options)


def test_a_repeated_colour_keeps_its_first_place():
    with pytest.warns(lutgen.Notice, match="#ff0000 more than once"):
        assert resolve({"priority": "red,blue,#f00"}).options["priority"] == ["#ff0000", "#0000ff"]


def test_a_colour_is_absent_if_no_part_shows_it():
    order = lutgen.exact(priority=LISTED)
    first = np.uint8([[[255, 0, 0, 255], [0, 0, 255, 0], [0, 200, 0, 255]]])
    second = np.float32([[[0, 0, 1], [np.nan, 128 / 255, 0]]])
    with pytest.warns(lutgen.Notice) as heard:
        warn_of_absent_colours(order, [first, second], "map.png")
        warn_of_absent_colours(order, [RISING[None]], "whole.png")
    assert [str(one.message) for one in heard] == [
        "map.png: --priority lists #008000 (green; the nearest is #00c800), "
        "which is not in the image"
    ]


def test_morph_builds_no_table_and_warns_of_an_absent_colour(run, classes, monkeypatch):
    monkeypatch.setenv("LUTGEN_CACHE", "cache")
    Image.fromarray(RISING[classes]).save("map.png")
    line = "morph dilate map.png -o out.png --footprint square:3 --priority red --priority"
    assert "not in the image" not in run(line, "blue,green").err
    assert_array_equal(Image.open("out.png"), dilated(classes))
    assert "#00ff00 (lime; the nearest is #008000), which is not in" in run(line, "lime").err
    assert not Path("cache").exists()
