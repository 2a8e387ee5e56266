"""--within, a folder for --mask, --objects and --overlay."""

import csv
import os

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy import ndimage

import lutgen
import lutmorph as lm
from lutgen.pipeline import measuring, overlays

pytestmark = pytest.mark.filterwarnings("ignore::lutgen.Notice")
GROUND, LEAF, LESION = (240, 240, 240), (60, 120, 40), (170, 90, 30)
LESIONS = {"foreground": [LESION, GROUND], "background": LEAF}


def rows(name):
    with open(name, newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def leaf(run, rng):
    """The picture, where its leaf is, and where the lesions are."""
    is_leaf = np.pad(np.ones((1080, 40), bool), 10)
    is_lesion = (ndimage.uniform_filter(rng.random(is_leaf.shape), 3) > 0.58) & is_leaf
    picture = np.uint8([GROUND, LEAF, LESION])[is_leaf.astype(int) + is_lesion]
    picture += rng.integers(0, 6, picture.shape, np.uint8)
    tifffile.imwrite("=leaf.tif", picture, tile=(64, 64), resolution=(254, 254))
    return picture, is_leaf, is_lesion


@pytest.mark.usefixtures("whole_or_in_chunks")
@pytest.mark.parametrize("stretch", [False, True])
def test_severity_objects_and_overlay(leaf, monkeypatch, stretch):
    monkeypatch.setattr(measuring, "_DESCRIBED_BAND_PIXELS", 5000)
    picture, is_leaf, is_lesion = leaf
    within = lutgen.exact(examples=picture, labels=is_leaf, stretch=stretch)
    records = {"measure": "m.csv", "objects": "o.csv", "overlay": "checks"}
    lutgen.morph("select", "=leaf.tif", "out.tif", within=within, **records, **LESIONS)
    assert_array_equal(tifffile.imread("out.tif"), is_lesion * 255)
    labels, count = ndimage.label(is_lesion, np.ones((3, 3)))
    (row,) = rows("m.csv")
    assert [int(row[key]) for key in ("pixels", "selected", "objects")] == [
        is_leaf.sum(),
        is_lesion.sum(),
        count,
    ]

    objects = rows("o.csv")
    assert {one["file"] for one in objects} == {"'=leaf.tif"} and len(objects) == count
    for number, (one, box) in enumerate(zip(objects, ndimage.find_objects(labels), strict=True), 1):
        y, x = np.nonzero(labels == number)
        wanted = [number, len(x), len(x) / 254**2, box[1].start, box[0].stop - box[0].start]
        assert_allclose(
            [float(one[key]) for key in ("object", "pixels", "area", "left", "height")], wanted
        )
        means = [x.mean(), y.mean(), picture[y, x, 1].mean()]
        assert_allclose([float(one[key]) for key in ("x", "y", "green")], means, atol=0.01)

    drawn = picture.copy()
    for inside, colour in (is_leaf, overlays.SPECIMEN), (is_lesion, overlays.SELECTED):
        drawn[ndimage.binary_dilation(inside, np.ones((3, 3))) & ~inside] = colour
    assert_array_equal(Image.open("checks/=leaf.png"), drawn)


def test_no_specimen_gives_no_share(leaf):
    within = lutgen.exact(foreground="blue", background=[GROUND, LEAF, LESION])
    with pytest.warns(lutgen.Notice, match="finds no specimen"):
        lutgen.morph("select", "=leaf.tif", within=within, measure="m.csv", **LESIONS)
    assert rows("m.csv")[0]["share"] == ""


def test_within_needs_a_learned_table(run, leaf, table):
    line = "morph select =leaf.tif --foreground red --background green --measure m.csv --within"
    assert "a learned table" in run(line, table.path, status=2).err


def test_a_folder_of_masks_and_overlays_beside_the_images(run, leaf):
    picture, is_leaf, _ = leaf
    os.makedirs("in/deep")
    os.makedirs("masks/deep")
    for name, top in ("a", 0), ("deep/a", 30), ("alone", 60):
        Image.fromarray(picture[top : top + 40]).save(f"in/{name}.jpg")
        if name != "alone":
            Image.fromarray(is_leaf[top : top + 40]).save(f"masks/{name}_mask.png")
    line = "morph select in -o found --foreground brown --background green --mask masks"
    for _ in range(2):
        said = run(f"{line} --measure m.csv --overlay in/checks", status=1).err
        assert "holds no mask of its name" in said and said.count("JPEG") == 1
        assert [row["pixels"] for row in rows("m.csv")] == ["1200", "1600"]
    assert os.path.exists("in/checks/deep/a.png")
    line = "morph select masks --foreground white --background black --overlay masks --overwrite"
    assert "also an input" in run(line, status=2).err


def test_sieving_counts_only_the_specimen(leaf):
    picture, is_leaf, is_lesion = leaf
    within = lutgen.exact(examples=picture, labels=is_leaf)
    lutgen.morph("select,sieve", "=leaf.tif", "out.tif", within=within, area=5, **LESIONS)
    wanted = lm.sieve(is_lesion, 5, mask=is_leaf)
    assert_array_equal(tifffile.imread("out.tif"), wanted * 255)
