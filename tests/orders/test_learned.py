from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy.spatial.distance import cdist

import lutgen
import lutmorph as lm
from lutgen.tables.recipe import resolve


@pytest.fixture
def page(rng):
    """Paper, with a line of black ink, one of red, and a blue pen across both."""
    clean = np.full((60, 80, 3), (240, 235, 220))
    clean[10:14], clean[30:34] = (20, 20, 25), (200, 40, 50)
    marked, pen = clean.copy(), np.zeros((60, 80), bool)
    pen[:, 40:44] = True
    marked[pen] = 40, 60, 200
    noise = rng.integers(-9, 10, clean.shape)
    return np.uint8(marked + noise), pen, clean


@pytest.mark.once
def test_a_table_from_strokes_builds_again_without_them(run, page):
    image, pen, clean = page
    labels = np.full(pen.shape, 128, np.uint8)
    labels[:, 41], labels[:, 5:8] = 255, 0
    Image.fromarray(image).save("in.png")
    Image.fromarray(labels).save("labels.png")
    said = run("build --order learned --examples in.png --labels labels.png -o pen.h5").out
    assert "held-out samples: 100.0% of the foreground and 100.0% of the background" in said
    run("morph select in.png -o marks.png --lut pen.h5")
    assert_array_equal(Image.open("marks.png"), pen * 255)
    run("morph remove in.png -o a.png --lut pen.h5")
    run("morph fill in.png -o b.png --mask marks.png --grow 1")
    assert "held-out" in run("morph remove in.png -o c.png --order learned --labels labels.png").err
    assert len({Path(f"{name}.png").read_bytes() for name in "abc"}) == 1
    result = np.asarray(Image.open("a.png"))
    assert np.abs(result - clean).max() <= 9
    assert_array_equal(result[:, :39], image[:, :39])

    Path("labels.png").unlink()
    Path("again.toml").write_text(run("info pen.h5 --recipe").out)
    table = lm.load("pen.h5")
    assert lutgen.build("again.toml").recipe == table.recipe
    # The ranks follow the formula, and the threshold lies where it changes sign.
    constant, *rest = table.recipe["model"]
    centres = np.reshape(rest, (-1, 4))
    ranks = [0, 10**6, table.threshold, table.threshold + 1, 2**24 - 1]
    lab = table.gamut.to_lab(table.to_colours(sorted(ranks)))
    scores = constant + np.hypot(cdist(lab, centres[:, :3]), 5) @ centres[:, 3] / 100
    assert (np.diff(scores) > 0).all()
    assert_array_equal(scores > 0, np.array(sorted(ranks)) > table.threshold)


def test_every_way_to_give_examples(isa, page, tmp_path):
    image, pen, _ = page
    Image.fromarray(image[:, 40:44]).save(tmp_path / "pen.png")
    Image.fromarray(image[:, :30]).save(tmp_path / "page.png")
    ways = [
        {"foreground": "#283cc8", "background": ["240,235,220", "black,crimson"]},
        {"foreground": [(40, 60, 200)], "background": image[~pen] / 255},
        {"foreground": tmp_path / "pen.png", "background": str(tmp_path / "page.png")},
        {"examples": [image * np.uint16(257)], "labels": [pen]},
    ]
    for way in ways:
        assert_array_equal(lm.select(image, order=lutgen.exact(order="learned", **way)), pen)
    (tmp_path / "r.toml").write_text(
        'order = "learned"\nforeground = "pen.png"\nbackground = "white"'
    )
    named = lutgen.tables.recipe_file.read_recipe(tmp_path / "r.toml")["foreground"]
    assert [str(file) for file in named] == [str(tmp_path / "pen.png")]


def test_classes_that_no_plane_parts(rng):
    colours = rng.integers(0, 256, (2_000_000, 3), np.uint8)
    inside = np.linalg.norm(colours - 128.0, axis=1) < 70
    order = lutgen.exact(order="learned", foreground=colours[inside], background=colours[~inside])
    assert (lm.select(colours[None, :9999], order=order) == inside[:9999]).mean() > 0.98


def test_shared_colours_are_told(rng):
    a, b = rng.integers(90, 120, (2, 5000, 3), np.uint8)
    with pytest.warns(lutgen.Notice, match="share their colours"):
        recipe = resolve({"order": "learned", "foreground": a, "background": b})
    assert_allclose(np.mean(recipe.options["accuracy"]), 0.5, atol=0.04)


def test_errors(page):
    image, pen, _ = page
    cases = [
        ({}, "needs --foreground and --background"),
        ({"foreground": "red"}, "background has no examples"),
        ({"examples": image, "labels": pen & False}, "foreground has no examples"),
        (
            {"examples": image, "labels": pen[1:]},
            "labels are 80×59 pixels, but their image is 80×60",
        ),
        ({"examples": image}, "needs one of --labels"),
        ({"foreground": image[pen] / 1, "background": "white"}, "from 0 to 1"),
        ({"model": "1,2"}, "expected the model"),
    ]
    for options, words in cases:
        with pytest.raises(ValueError, match=words):
            lutgen.exact(order="learned", **options)
