import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy import stats
from skimage import data

import lutgen
import lutmorph as lm
from lutgen.tables.either_kind import keys_of


@pytest.mark.parametrize("levels", [None, 8])
def test_small_and_close_to_its_source(run, built, compact, compact_with_levels, levels, rng):
    full, small = built(levels=levels), compact_with_levels if levels else compact
    assert small.path.stat().st_size < 600_000
    colours = rng.integers(0, 256, (200_000, 3), np.uint8)
    tau = stats.kendalltau(full.to_ranks(colours), keys_of(small, colours))[0]
    about = json.loads(run("info --json", small.path).out)
    assert tau > 0.999
    assert_allclose(about["agreement"]["kendall_tau"], tau, atol=1e-4)
    assert about["source"] == full.digest
    for photo in (
        data.astronaut(),
        data.coffee(),
        data.immunohistochemistry(),
        data.stereo_motorcycle()[0],
    ):
        assert (lm.dilation(photo, order=full) != lm.dilation(photo, order=small)).any(
            axis=2
        ).mean() <= 0.03


def test_works_wherever_a_table_does(run, table, photo):
    assert "τ = 0.99" in run("export --format compact --size 18 -o a.lmc", table.path).out
    assert Path("a.lmc").stat().st_size < 20_000
    assert "18 nodes" in run("info a.lmc").out
    assert table.digest in run("info a.lmc --recipe").out
    assert "ok" in run("verify a.lmc").out
    Image.fromarray(photo).save("in.png")
    run("morph close in.png -o out.png --lut a.lmc")
    assert_array_equal(Image.open("out.png"), lm.closing(photo, order=lm.load("a.lmc")))
    assert 0.99 < json.loads(run("compare --json a.lmc", table.path).out)["kendall_tau"] < 0.999
    assert "needs true ranks" in run("export a.lmc -o a.raw", status=1).err
    assert "needs true ranks" in run("morph toggle in.png -o out.png --lut a.lmc", status=2).err


def test_a_learned_threshold_survives_the_exports(built, photo, tmp_path):
    full = built(order="learned", foreground="orangered", background="gray,navy,white,black")
    wanted = lm.select(photo, order=full)
    assert 0.1 < wanted.mean() < 0.9
    lutgen.export(full, tmp_path / "a.lmc")
    assert (lm.select(photo, order=lm.load(tmp_path / "a.lmc")) != wanted).mean() < 0.002
    lutgen.export(full, tmp_path / "a.raw")
    with pytest.warns(lutgen.Notice, match="sRGB"):
        assert lutgen.load(tmp_path / "a.raw").threshold == full.threshold


@pytest.mark.parametrize(
    "options", [{"order": "hls-hue", "hue_origin": 30}, {"order": "bit-mix"}], ids=str
)
def test_an_order_that_jumps_is_refused(built, options, tmp_path):
    with pytest.raises(ValueError, match="--format raw"):
        lutgen.export(built(**options), tmp_path / "a.lmc")
    assert not list(tmp_path.iterdir())
