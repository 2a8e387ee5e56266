import os
import uuid
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

import lutgen
import lutmorph as lm


@pytest.fixture
def image(run, photo):
    Image.fromarray(part := photo[60:120, 50:130]).save("in.png")
    return part


def fixed(function, **options):
    return lambda image, order: function(image, **options)


CASES = {
    "dilate --footprint disk:5": partial(lm.dilation, footprint=lm.disk(5)),
    "Erosion --footprint rect:7x3": partial(lm.erosion, footprint=np.ones((3, 7))),
    "open --footprint line:21@30": partial(lm.opening, footprint=lm.line(21, 30)),
    "close --footprint diamond:2": partial(lm.closing, footprint=lm.diamond(2)),
    "open,close,median": partial(lm.chain, operators=["opening", "closing", "median"]),
    "white-tophat": lm.white_tophat,
    "percentile --percentile 0": lm.erosion,
    "toggle": lm.toggle_contrast,
    "asf --first closing": partial(
        lm.alternating_sequential, footprints=[lm.square(3), lm.square(5)], first="closing"
    ),
    "open-by-reconstruction --connectivity 4": partial(
        lm.opening_by_reconstruction, connectivity=4
    ),
    "area-close --area 20": partial(lm.area_closing, area_threshold=20),
    "vector-median --metric manhattan": fixed(lm.vector_median, metric="manhattan"),
    "vector-median --metric delta-e": fixed(lm.vector_median, metric="delta-e"),
    "level": fixed(lm.levelling),
    "close --order dles --distance polar": fixed(lm.closing, order=lm.DLES("polar")),
    "dilate --order les": fixed(lm.dilation, order=lm.LES()),
    "dilate --order white-distance": fixed(lm.dilation, order=lm.WhiteDistance()),
    "median --order marginal --channels rb": fixed(lm.median, order=lm.Marginal("rb")),
    "dilate --exact": lm.dilation,
}


@pytest.mark.parametrize("line", CASES)
def test_equals_the_python_call(run, table, image, line):
    run(f"morph {line} in.png -o out.npy")
    assert_array_equal(np.load("out.npy"), CASES[line](image, order=table))


def test_orders_from_the_image(run, image):
    order = lutgen.exact(order="multi-hue", hues=lutgen.reference_hues(image))
    for more in "", "--hues-from in.png":
        run(f"morph dilate in.png -o out.npy --order multi-hue --hue-only {more}")
        assert_array_equal(
            np.load("out.npy"), lutgen.replace_hue(image, lm.dilation(image, order=order))
        )
    run("morph erode in.png -o out.npy --order distance --metric mahalanobis")
    order = lutgen.exact(
        order="distance", metric="mahalanobis", covariance=np.cov(image.reshape(-1, 3).T)
    )
    assert_array_equal(np.load("out.npy"), lm.erosion(image, order=order))


def test_a_key_function_is_cached_until_its_file_changes(run, image):
    own = uuid.uuid4()  # the cache may outlive this run
    for channel, first_time in (0, True), (0, False), (2, True):
        Path("keys.py").write_text(
            f"def mine(colours):\n    return colours[:, {channel}]  # {own}\n"
        )
        said = run("morph dilate in.png -o out.npy --order keys.py:mine").err
        assert ("building" in said) == first_time
        wanted = lm.dilation(image, order=lm.Marginal())[..., channel]
        assert_array_equal(np.load("out.npy")[..., channel], wanted)


def test_seed_and_mask_image(run, table, image):
    Image.fromarray(np.tri(5, dtype=bool)).save("mask.png")
    run("morph erode in.png -o seed.png --footprint mask.png")
    run("morph reconstruct in.png --seed seed.png -o out.npy")
    assert_array_equal(
        np.load("out.npy"), lm.opening_by_reconstruction(image, np.tri(5), order=table)
    )
    line = "morph reconstruct in.png --seed seed.png --method erosion -o out.npy"
    assert "nowhere below the mask" in run(line, status=1).err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("dilat", "did you mean dilate"),
        ("gradient,open", "only end a chain"),
        ("open --area 3", "does not take the option --area"),
        ("percentile", "needs the option --percentile"),
        ("open --footprint disk", "disk:5"),
        ("open --footprint square:0", "empty"),
        ("open --footprint disk:99999999", "--max-footprint"),
        ("open --order hls-hue --levels 3", "does not take the option levels"),
        ("open --order dles --white A", "does not take the option --white"),
        ("open --lut a.h5 --order linear", "--order has no use"),
        ("median --order dles", "anew in each window"),
        ("level --order linear", "uses no order"),
        ("open --bogus", "No such option"),
        ("open -o out.xyz", "end in one of"),
        ("open in.png -o out.png", "need a folder"),
    ],
)
def test_wrong_usage(run, image, line, words):
    said = run(f"morph -o out.png {line} in.png", status=2).err
    assert words in said
    assert said.count("\n") == 1


def test_a_folder_with_one_bad_file(run, table, image):
    names = ["a b.PNG", "été [1].tif", "deep/a b.PNG"]
    os.makedirs("in/deep")
    for name in names:
        Image.fromarray(image).save(Path("in", name))
    Path("in/bad.jpg").write_text("no picture")
    Path("in/notes.txt").write_text("")
    printed = run("morph dilate in -o in/out", status=1)
    assert "error: in/bad.jpg: not an image" in printed.err
    assert "[4/4]" in printed.err
    assert "wrote 3 of 4" in printed.out
    for name in names:
        assert_array_equal(Image.open(Path("in/out", name)), lm.dilation(image, order=table))
    assert "wrote 3 of 4" in run("morph dilate in -o in/out", status=1).out


def test_two_inputs_never_share_an_output(run, image):
    Image.fromarray(255 - image).save("in.bmp")
    line = "morph dilate in.png in.bmp -o out --format tif --footprint square:1"
    assert "is the output of in.png already" in run(line, status=1).err
    assert_array_equal(Image.open("out/in.tif"), image)


def test_an_input_is_replaced_only_when_asked(run, table, image):
    os.symlink("in.png", "link.png")
    for target in "in.png", ".", "link.png":
        assert "--overwrite" in run(f"morph dilate in.png -o {target}", status=1).err
    assert_array_equal(Image.open("in.png"), image)
    run("morph dilate in.png -o in.png --overwrite")
    assert_array_equal(Image.open("in.png"), lm.dilation(image, order=table))


def test_the_function_is_the_command(run, table, image):
    run("morph open,close in.png -o command.png --footprint disk:3")
    assert lutgen.morph("open,close", "in.png", "a.png", footprint="disk:3") == [Path("a.png")]
    lutgen.morph(["open", "closing"], [Path("in.png")], "b.png", footprint=lm.disk(3), lut=table)
    assert len({Path(name).read_bytes() for name in ("command.png", "a.png", "b.png")}) == 1
    with pytest.warns(lutgen.Notice, match="lossy"):
        lutgen.morph("open", "in.png", "out.jpg")
    with pytest.raises(lutgen.OptionError, match="did you mean footprint"):
        lutgen.morph("open", "in.png", "out.png", footprnt="disk:3")
    with pytest.raises(FileNotFoundError):
        lutgen.morph("open", "missing.png", "out.png")
    with pytest.raises(ValueError, match=r"1 of 2 images failed: missing.png: No such file"):
        lutgen.morph("open", ["missing.png", "in.png"], "folder")
    assert os.listdir("folder") == ["in.png"]
