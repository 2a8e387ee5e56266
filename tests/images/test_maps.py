"""GeoTIFFs, written and read back by rasterio."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio
import tifffile
import zarr
from numpy.testing import assert_array_equal
from PIL import Image
from rasterio import features
from rasterio.enums import ColorInterp
from scipy import ndimage

import lutmorph as lm

PLACE = {"crs": "EPSG:32618", "transform": rasterio.Affine(30, 0, 101985, 0, -30, 2826915)}
ERODE = "morph erode --footprint square:3 in.tif"
TILES = {"tiled": True, "blockxsize": 16, "blockysize": 16}


both_ways = pytest.mark.usefixtures("whole_or_in_chunks")


def write(bands, mask=None, meaning=None, **options):
    count, height, width = bands.shape
    with rasterio.open(
        "in.tif", "w", "GTiff", width, height, count, dtype=bands.dtype, **PLACE, **TILES, **options
    ) as file:
        file.colorinterp = meaning or file.colorinterp
        file.write(bands)
        file.update_tags(SENSOR="a test")
        file.descriptions = [f"band {number}" for number in range(count)]
        file.scales = [0.5] * count
        if mask is not None:
            file.write_mask(mask)
    return described("in.tif")


def described(path):
    with rasterio.open(path) as file:
        return (
            (file.crs, file.transform, str(file.nodatavals), file.dtypes, file.colorinterp),
            (file.descriptions, file.scales, file.tags(), file.dataset_mask().tolist()),
        )


def bands_of(path):
    with rasterio.open(path) as file:
        return file.read()


def eroded(bands, table, mask=None):
    return lm.erosion(bands, 3, order=table, channel_axis=0, mask=mask)


@both_ways
def test_place_and_nodata(run, rng, table):
    bands = rng.integers(1, 256, (3, 50, 70), np.uint8)
    valid = rng.random((50, 70)) > 0.2
    bands[:, ~valid] = 0
    before = write(bands, nodata=0, photometric="rgb")
    assert not run(f"{ERODE} -o out.tif").err
    assert described("out.tif") == before
    assert_array_equal(bands_of("out.tif"), eroded(bands, table, valid))


def test_overwriting_keeps_the_place(run, rng):
    before = write(rng.integers(1, 256, (3, 50, 70), np.uint8), nodata=0)
    run(f"{ERODE} -o in.tif --overwrite")
    assert described("in.tif") == before


@pytest.mark.parametrize("dtype, nodata", [("f4", -3.4e38), ("f4", np.nan), ("i2", -9999)])
@both_ways
def test_heights(run, rng, dtype, nodata):
    heights = rng.normal(200, 300, (1, 50, 70)).astype(dtype)
    valid = rng.random(heights.shape) > 0.3
    heights[~valid] = nodata
    before = write(heights, nodata=nodata)
    assert not run(f"{ERODE} -o out.tif").err
    lowest = ndimage.minimum_filter(np.where(valid, heights, 30000), 3, mode="nearest")
    assert_array_equal(bands_of("out.tif"), np.where(valid, lowest, heights), strict=True)
    assert described("out.tif") == before


@pytest.mark.parametrize("interleave", ["pixel", "band"])
@both_ways
def test_three_bands_are_a_colour(run, rng, table, interleave):
    bands = rng.integers(0, 65536, (3, 50, 70), np.uint16)
    before = write(bands, interleave=interleave)
    run(f"{ERODE} -o out.tif")
    assert described("out.tif") == before
    assert_array_equal(bands_of("out.tif"), eroded(bands, table))


@both_ways
def test_bands_keep_their_order_and_meaning(run, rng, table):
    bands = rng.integers(1, 65536, (4, 50, 70), np.uint16)
    meaning = [ColorInterp.blue, ColorInterp.green, ColorInterp.red, ColorInterp.alpha]
    before = write(bands, meaning=meaning)
    run(f"{ERODE} -o out.tif")
    assert described("out.tif") == before
    assert_array_equal(bands_of("out.tif")[2::-1], eroded(bands[2::-1], table))
    assert_array_equal(bands_of("out.tif")[3], bands[3])


@both_ways
def test_choosing_bands(run, rng, table):
    bands = rng.integers(0, 65536, (6, 50, 70), np.uint16)
    before = write(bands)
    assert run(f"{ERODE} -o out.tif").err.count("--bands") == 1
    assert not run(f"{ERODE} -o out.tif --bands 5,4,2").err
    bands[[4, 3, 1]] = eroded(bands[[4, 3, 1]], table)
    assert_array_equal(bands_of("out.tif"), bands)
    assert described("out.tif") == before
    run(f"{ERODE} -o out.tif --bands 1,2,7", status=1)


@both_ways
def test_internal_mask(run, rng, table):
    bands = rng.integers(0, 256, (3, 50, 70), np.uint8)
    valid = rng.random((50, 70)) > 0.3
    before = write(bands, mask=valid)
    run(f"{ERODE} -o out.tif")
    assert described("out.tif") == before
    assert_array_equal(bands_of("out.tif"), eroded(bands, table, valid))


@both_ways
def test_a_difference_stays_in_its_place(run, rng):
    bands = rng.integers(1, 256, (3, 50, 70), np.uint8)
    bands[:, :5] = 0
    before = write(bands, nodata=0, photometric="rgb")
    run("morph gradient in.tif -o out.tif")
    after = described("out.tif")
    assert (after[0][:2], after[1][3]) == (before[0][:2], before[1][3])


def test_another_format_names_the_loss(run, rng):
    write(rng.integers(1, 256, (3, 50, 70), np.uint8), nodata=0)
    said = run(f"{ERODE} -o out.png").err
    assert "georeferencing" in said and "nodata" in said


@both_ways
def test_a_valid_pixel_stays_valid_whatever_its_result(run):
    bands = np.full((3, 50, 70), 90, np.uint8)
    bands[:, :5] = 0
    before = write(bands, nodata=0, photometric="rgb")
    assert "mask" in run("morph gradient --residue channels in.tif -o out.tif").err
    assert described("out.tif")[1][3] == before[1][3]
    assert not bands_of("out.tif").any()


@both_ways
def test_nodata_of_all_bands_together(run, rng, table):
    bands = rng.integers(0, 3, (3, 50, 70), np.uint8)
    write(bands)
    with rasterio.open("in.tif", "r+") as file:
        file.update_tags(NODATA_VALUES="0 0 0")
    run(f"{ERODE} -o out.tif")
    assert_array_equal(bands_of("out.tif"), eroded(bands, table, bands.any(axis=0)))


@both_ways
def test_side_files_are_used_and_nothing_stale_is_kept(run, rng):
    heights = rng.integers(1, 256, (1, 50, 70), np.uint8)
    heights[:, :5] = 0
    write(heights, profile="baseline", nodata=0, tfw=True)
    with rasterio.Env(TIFF_USE_OVR=True), rasterio.open("in.tif", "r+") as file:
        file.build_overviews([2])
    with rasterio.open("in.tif") as file:
        file.stats()
    before = described("in.tif")
    assert "STATISTICS" in Path("in.tif.aux.xml").read_text()
    run(f"{ERODE} -o out.tif")
    run(f"{ERODE} -o in.tif --overwrite")
    for name in "in.tif", "out.tif":
        assert described(name) == before
        with rasterio.open(name) as file:
            assert not file.overviews(1) and "STATISTICS_MEAN" not in file.tags(1)


def stored_tag(path, code):
    with tifffile.TiffFile(path) as file:
        tag = file.pages[0].tags[code]
        return Path(path).read_bytes()[tag.valueoffset :][: tag.count]


def test_statistics_inside_the_file_go(run, rng):
    write(rng.integers(1, 256, (1, 50, 70), np.uint8))
    with rasterio.open("in.tif", "r+") as file:
        file.update_tags(1, STATISTICS_MEAN=100, SOURCE="a survey")
    run(f"{ERODE} -o out.tif")
    with rasterio.open("out.tif") as file:
        assert file.tags(1) == {"SOURCE": "a survey"}
    assert stored_tag("out.tif", 42112).count(0) == 1


def test_a_palette_with_alpha(run, rng):
    bands = rng.integers(0, 3, (2, 50, 70), np.uint8)
    with rasterio.open(
        "in.tif",
        "w",
        "GTiff",
        70,
        50,
        2,
        dtype="uint8",
        photometric="palette",
        alpha="yes",
        **PLACE,
    ) as file:
        file.write_colormap(1, {0: (200, 0, 0), 1: (0, 90, 0), 2: (9, 9, 9)})
        file.write(bands)
    before = described("in.tif")
    run("morph dilate --footprint square:1 in.tif -o in.tif --overwrite")
    assert described("in.tif") == before
    assert_array_equal(bands_of("in.tif"), bands)


def test_a_fourth_band_of_jpeg_2000_is_not_alpha(run, rng, table):
    bands = rng.integers(0, 3, (4, 50, 70), np.uint8) * np.uint8(100)
    options = {"reversible": True, "quality": 100, **PLACE}
    with rasterio.open("in.jp2", "w", "JP2OpenJPEG", 70, 50, 4, dtype="uint8", **options) as file:
        file.colorinterp = [ColorInterp[name] for name in ("red", "green", "blue", "undefined")]
        file.write(bands)
    run("morph erode --footprint square:3 in.jp2 -o out.jp2")
    assert described("out.jp2") == described("in.jp2")
    assert_array_equal(bands_of("out.jp2"), [*eroded(bands[:3], table), bands[3]])


@pytest.mark.parametrize("how", [{"attributes": {"missing_value": 0}}, {"fill_value": 0}])
@both_ways
def test_xarrays_missing_values(run, rng, how):
    heights = rng.integers(0, 9, (30, 40), np.int16)
    options = {"fill_value": None, "zarr_format": 2, **how}
    array = zarr.create_array("in.zarr", data=heights, **options)
    array.attrs["_ARRAY_DIMENSIONS"] = ["y", "x"]
    for operator in "erode", "gradient --residue channels":
        run(f"morph {operator} in.zarr -o out.zarr")
        assert_array_equal(zarr.open_array("out.zarr")[...] == 0, heights == 0)


def test_an_island_in_nodata_stays_as_in_gdal(run):
    labels = np.zeros((1, 50, 70), np.uint8)
    labels[0, :, :20] = 1
    labels[0, 9, 9] = labels[0, 9, 26] = 2
    write(labels, nodata=0)
    run("morph sieve --area 4 in.tif -o out.tif")
    assert_array_equal(bands_of("out.tif")[0], features.sieve(labels[0], 4, mask=labels[0] > 0))


def test_without_gdal_a_map_is_refused_and_a_plain_tiff_is_not(run, photo, monkeypatch):
    write(np.moveaxis(photo, 2, 0), mask=photo[..., 0] > 99)
    tifffile.imwrite("plain.tif", photo)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    (line,) = run(f"{ERODE} -o out.tif", status=1).err.splitlines()
    assert "pip install rasterio" in line
    assert not Path("out.tif").exists()
    run("morph erode plain.tif -o out.tif")


def test_without_isal_a_png_is_the_same(photo, tmp_path):
    Image.fromarray(photo).save(tmp_path / "in.png")
    code = "import sys, lutgen; sys.modules['isal'] = None; "
    code += "lutgen.morph('sieve', 'in.png', 'out.png', area=1)"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert_array_equal(Image.open(tmp_path / "out.png"), photo)
