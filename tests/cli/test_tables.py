import json
from pathlib import Path

import numpy as np
from numpy.testing import assert_array_equal
from PIL import Image

import lutgen
import lutmorph as lm


def test_build_info_verify(run):
    path = "luts/rec709-d50-bit-mix.h5"
    built = run("build --white d50 --primaries REC.709 --order bitmix").out
    about = json.loads(run(f"info {path} --json").out)
    assert about["digest"] == lm.load(path).digest
    assert about["digest"] in built
    assert about["recipe"]["white"] == "D50"
    assert "rec709 under D50" in run(f"info {path}").out
    Path("again.toml").write_text(run(f"info {path} --recipe").out)
    run("build again.toml --compress")
    run("build again.toml -o new/")
    assert lm.load("new/again.h5").digest == about["digest"]
    assert run(f"verify {path} again.h5").out.count(": ok") == 2
    assert "not a lutgen table" in run("verify again.toml again.h5", status=1).err
    assert "also an input" in run("build again.toml -o again.toml", status=2).err
    assert "No such file" in run("info missing.h5", status=1).err


def test_list_version_and_help(run):
    assert all(name in run("list").out for name in ("acescg", "FL11", "hls-hue", "bradford"))
    assert "dles" in run("list orders").out.splitlines()
    assert lm.isa() in run("--version").out
    assert "--footprint" in run("morph --help").out


def test_hues(run):
    image = np.uint8([[[0, 0, 255]] * 3 + [[255, 255, 0]]])
    Image.fromarray(image).save("$a_{$.png")
    assert "--hues 240:0.75,60:0.25" in run("hues $a_{$.png -o plot.png").out
    assert Image.open("plot.png").width > 500
    assert json.loads(run("hues $a_{$.png --json").out)["hues"] == [[240, 0.75], [60, 0.25]]


def test_weights(run, photo):
    Image.fromarray(photo).save("in.png")
    run("weights in.png -o w.npy --white A")
    assert_array_equal(weights := np.load("w.npy"), lutgen.weight_image(photo, white="A"))
    assert "scaled" in run("weights in.png -o w.png --white A").err
    greys = np.asarray(Image.open("w.png")).ravel()[np.argsort(weights, axis=None)].astype(int)
    assert (greys[0], greys[-1], np.diff(greys).min()) == (0, 255, 0)
