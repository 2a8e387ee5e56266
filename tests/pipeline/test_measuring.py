"""--measure, the shares that are printed, and tables that are built only where they pay."""

import csv
import os

import numpy as np
import pytest
import rasterio
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image
from scipy import ndimage

import lutgen
import lutmorph as lm
from lutgen.pipeline import measuring
from lutgen.pipeline.operators import OPERATORS, options_of
from lutgen.tables import builder
from lutgen.tables.exact import AsItsTable
from lutgen.tables.recipe import resolve

RED = "--foreground red --background white"


@pytest.fixture
def spots(rng):
    return ndimage.uniform_filter(rng.random((1100, 60)), 3) > 0.6


def picture(spots):
    return np.where(spots[..., None], np.uint8([220, 20, 30]), np.uint8(240))


def rows():
    with open("areas.csv", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("connectivity", [4, 8])
@pytest.mark.parametrize("share", [0.1, 0.5, 0.7])
def test_objects_across_bands(rng, monkeypatch, connectivity, share):
    monkeypatch.setattr(measuring, "_BAND_PIXELS", 150)
    taken = rng.random((90, 50)) < share
    tally = measuring.Tally(connectivity)
    tally.add(measuring.Selection(taken, None))
    shape = ndimage.generate_binary_structure(2, connectivity // 4)
    assert tally.objects == ndimage.label(taken, shape)[1]


@pytest.mark.usefixtures("whole_or_in_chunks")
def test_a_map_is_measured_in_its_unit_without_its_gaps(run, spots):
    bands = np.moveaxis(picture(spots), 2, 0).copy()
    bands[:, :7] = 0
    place = {"crs": "EPSG:32618", "transform": rasterio.Affine(30, 0, 0, 0, -20, 0), "nodata": 0}
    with rasterio.open("in.tif", "w", "GTiff", 60, 1100, 3, dtype="uint8", **place) as file:
        file.write(bands)
    said = run(f"morph select in.tif {RED} --measure areas.csv").err
    selected = spots[7:].sum()
    assert f"select took {spots[7:].mean():.2%}" in said
    assert rows() == [
        {
            "file": "in.tif",
            "frame": "1",
            "pixels": str(1093 * 60),
            "selected": str(selected),
            "share": f"{spots[7:].mean():.6f}",
            "objects": str(ndimage.label(spots[7:], np.ones((3, 3)))[1]),
            "area": str(600 * selected),
            "unit": "m^2",
            "square_metres": str(600 * selected),
        }
    ]
    assert sorted(os.listdir()) == ["areas.csv", "in.tif"]


def test_files_frames_and_scales(run, spots):
    os.mkdir("in")
    image = picture(spots[:50])
    scale = {"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5}
    tifffile.imwrite("in/a.ome.tif", np.array([image, image]), photometric="rgb", metadata=scale)
    tifffile.imwrite("in/b.tif", image, imagej=True, resolution=(4, 4), metadata={"unit": "micron"})
    Image.fromarray(image).save("in/c.png", dpi=(254, 254))
    Image.fromarray(image).save("=d.png", dpi=(72, 72))
    run(f"morph select,sieve in =d.png -o out {RED} --area 6 --measure areas.csv")
    wanted = lm.sieve(spots[:50], 6)
    assert_array_equal(Image.open("out/c.png"), wanted * 255)
    found = [(row["file"][:5], row["frame"], row["unit"]) for row in rows()]
    assert found[:3] == [("in/a.", "1", "um^2"), ("in/a.", "2", "um^2"), ("in/b.", "1", "um^2")]
    assert found[3:] == [("in/c.", "1", "in^2"), ("'=d.p", "1", "")]
    areas = [float(row["area"]) for row in rows()[:4]]
    assert areas == pytest.approx(wanted.sum() * np.array([1 / 4, 1 / 4, 1 / 16, 254**-2]))


def test_mistakes_are_pointed_out(run, spots):
    np.save("in.npy", picture(spots))
    assert "--measure" in run(f"morph select in.npy {RED} -o areas.csv", status=2).err
    assert "ends in select" in run("morph open in.npy --measure areas.csv", status=2).err
    assert "-o" in run("morph open in.npy", status=2).err
    run(f"morph select in.npy {RED} --measure in.npy", status=2)
    backwards = "--foreground red,white --background black"
    assert "nearly all" in run(f"morph select in.npy {backwards} -o out.png").err
    assert (
        "nearly none"
        in run("morph remove in.npy --foreground blue --background red,white -o out.png").err
    )


def test_a_try_builds_no_table(run, spots, monkeypatch):
    monkeypatch.setattr(builder, "sort_cube", lambda *_: pytest.fail("a table was built"))
    np.save("in.npy", picture(spots))
    run(f"morph close,select in.npy {RED} -o out.png")
    assert "needs a learned order" in run("morph select in.npy --levels 3 -o out.png", status=2).err


@pytest.mark.parametrize("scale", [np.uint8(1), np.uint16(251), np.float32(1 / 260)])
def test_without_its_table_an_order_gives_the_same(built, photo, scale):
    options = {"foreground": "orange", "background": "white,black"}
    table, tableless = built(**options), AsItsTable(resolve(options))
    image = photo * scale + (photo[::-1] % 5 * (scale // 50)).astype(scale.dtype)
    for chain in "close,open", "median,select", "remove":
        assert_array_equal(*(lm.chain(image, chain, order=one) for one in (tableless, table)))


@pytest.fixture(scope="module")
def stretching(photo):
    """The options of an order that stretches, and that order."""
    options = {"examples": photo, "labels": photo[..., 0] > 150, "stretch": True}
    return options, AsItsTable(resolve(options))


@pytest.mark.usefixtures("whole_or_in_chunks")
@pytest.mark.parametrize("scale", [np.uint8(1), np.uint16(257), np.float32(1 / 255)])
@pytest.mark.filterwarnings("ignore::lutgen.Notice")
@pytest.mark.once
def test_each_image_is_stretched_as_a_whole(run, photo, scale, stretching):
    options, order = stretching
    image = np.vstack([photo // 2] * 4 + [photo // 4] * 2) * scale
    tifffile.imwrite("in.tif", image, tile=(64, 64), photometric="rgb")
    lutgen.morph("open,select", "in.tif", "out.tif", **options)
    wanted = lm.chain(lm.stretch(image), "open,select", order=order)
    assert_array_equal(tifffile.imread("out.tif"), wanted * 255)


def test_help_fits(run):
    whole = run("morph --help").out
    assert len(whole.splitlines()) < 60
    for name, operator in OPERATORS.items():
        own = run(f"morph {name} --help").out
        assert operator.summary in whole and operator.summary in own
        assert len(own.splitlines()) <= 24
        assert all(f"--{option}" in own for option in options_of(operator))
