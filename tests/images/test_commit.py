"""A result takes its place with its side files, and an overwrite keeps all that it did not read."""

import os
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import rasterio
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image, PngImagePlugin

import lutgen
import lutmorph as lm

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
ERODE = "morph erode --order marginal"
NOTES = (
    b"<PAMDataset><SRS>%s</SRS><GeoTransform>500000, 10, 0, 4600000, 0, -10</GeoTransform>"
    b"</PAMDataset>"
)
linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's file names")


@pytest.mark.parametrize(
    "kind",
    [
        "imagej",
        "ome",
        "stack",
        "latin-1",
        "png",
        "GDAL_PAM_ENABLED=NO",
        "GDAL_DISABLE_READDIR_ON_OPEN=EMPTY_DIR",
        "GDAL_GEOREF_SOURCES=INTERNAL",
    ],
)
@pytest.mark.parametrize("command", [ERODE, "erase --ink red"])
def test_an_overwrite_keeps_the_place_and_the_mask(run, photo, monkeypatch, kind, command):
    pixels = np.stack([photo] * 2) if kind == "stack" else photo
    tifffile.imwrite("in.tif", pixels, imagej=kind in ("imagej", "stack"), ome=kind == "ome")
    if kind == "png":
        Image.fromarray(photo).save("in.tif", "PNG")
    valid = photo[..., 0] > 100
    tifffile.imwrite(
        "in.tif.msk",
        valid * np.uint8(255),
        extratags=[(42112, 2, 0, mask_flags(), True)],
    )
    notes = NOTES % (b'LOCAL_CS["Z\xfcrich"]' if kind == "latin-1" else b"EPSG:32633")
    Path("in.tif.aux.xml").write_bytes(notes)
    with monkeypatch.context() as patch:
        if "=" in kind:
            patch.setenv(*kind.split("="))
        run(f"{command} in.tif -o in.tif --overwrite")
    assert Path("in.tif.aux.xml").read_bytes() == notes
    os.remove("in.tif.aux.xml")
    with rasterio.open("in.tif") as file:
        assert_array_equal(file.dataset_mask() > 0, valid)


def mask_flags():
    items = "".join(f'<Item name="INTERNAL_MASK_FLAGS_{band}">2</Item>' for band in (1, 2, 3))
    return f"<GDALMetadata>{items}</GDALMetadata>"


def test_stale_side_files_are_named(run, photo):
    tifffile.imwrite("map.tif", photo)
    Path("map.tfw").write_text("2\n0\n0\n-2\n0\n0\n")
    Path("map.tif.aux.xml").write_bytes(NOTES % b"")
    Image.fromarray(photo).save("in.png")
    said = run(f"{ERODE} in.png -o map.tif").err
    assert "map.tfw is left" in said and "map.tif.aux.xml described the old" in said
    assert sorted(os.listdir()) == ["in.png", "map.tfw", "map.tif"]


def test_internal_overviews_are_dropped_with_a_notice(run, photo):
    tifffile.imwrite("in.tif", photo)
    with rasterio.open("in.tif", "r+") as file:
        file.build_overviews([2])
    assert "reduced-resolution" in run(f"{ERODE} in.tif -o in.tif --overwrite").err
    assert_array_equal(tifffile.imread("in.tif"), lm.erosion(photo, order=lm.Marginal()))


def test_reading_back_takes_little_memory(run, photo):
    Image.fromarray(np.tile(photo, (8, 8, 1))).save("in.jpg")
    peaks = []
    for target in "warm.jpg", "other.jpg", "in.jpg":
        tracemalloc.start()
        run(f"{ERODE} in.jpg -o {target} --overwrite")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 2 * peaks[1]


@linux
def test_attributes_and_owner_are_kept(run, photo):
    tifffile.imwrite("in.tif", photo)
    try:
        os.setxattr("in.tif", "user.tag", b"x")
    except OSError:
        pytest.skip("this file system has no extended attributes")
    owner = 12345 if os.geteuid() == 0 else os.geteuid()
    os.chown("in.tif", owner, -1)
    run(f"{ERODE} in.tif -o in.tif --overwrite")
    assert (os.getxattr("in.tif", "user.tag"), os.stat("in.tif").st_uid) == (b"x", owner)


@linux
def test_odd_names(run):
    name = "n" * 251 + ".png"
    Image.new("RGB", (5, 4), "red").save(name)
    run(f"{ERODE} {name} -o out/")
    assert os.listdir("out") == [name]
    name = os.fsdecode(b"th\xe9.tif")
    Image.new("RGB", (5, 4), "red").save(name)
    Path(f"{name}.aux.xml").write_bytes(NOTES % b"EPSG:32633")
    rows = run(f"morph select {name} --foreground red --background green --measure -").out
    assert ",2000,m^2" in rows and not os.path.exists("-")
    run(f"{ERODE} {name} -o out/")
    assert os.path.exists(f"out/{name}.aux.xml")


@pytest.mark.usefixtures("whole_or_in_chunks")
def test_a_colour_has_data_if_any_band_has(run):
    bands = np.zeros((3, 32, 48), np.uint8)
    bands[0, :, 16:] = 255
    bands[:, 9, 30] = 0, 0, 255
    with rasterio.open("in.tif", "w", "GTiff", 48, 32, 3, dtype="uint8", nodata=0) as file:
        file.write(bands)
    line = "morph select in.tif --foreground red --background green,blue --measure -"
    assert ",1024,1023," in run(line).out
    run(f"{ERODE} in.tif -o out.tif")
    with rasterio.open("out.tif") as file:
        assert_array_equal(file.dataset_mask() > 0, bands.any(axis=0))


def test_a_damaged_jpeg_gets_a_notice_and_stray_header_bytes_none(run, photo):
    Image.fromarray(photo).save("in.jpg")
    data = Path("in.jpg").read_bytes()
    strayed = data.replace(b"\xff\xdb", b"\0\0\0\xff\xdb", 1)
    Path("in.jpg").write_bytes(strayed)
    assert not run(f"{ERODE} in.jpg -o out.png").err
    for start in data, strayed:
        Path("in.jpg").write_bytes(start[:-2] + bytes(range(1, 120)) + b"\xff\xd9")
        assert "may be damaged" in run(f"{ERODE} in.jpg -o out.png").err


def test_a_grey_pngs_gamma_counts(run, photo):
    about = PngImagePlugin.PngInfo()
    about.add(b"gAMA", (100000).to_bytes(4))
    for mode in "L", "RGB":
        Image.fromarray(photo[..., 1]).convert(mode).save("in.png", pnginfo=about)
        run(f"morph gradient in.png -o {mode}.npy --exact")
    assert np.allclose(np.load("L.npy"), np.load("RGB.npy"), atol=1e-3)


@pytest.mark.parametrize("dtype, peak", [("f4", 8), ("f8", 7.3), ("u2", 4095)])
def test_a_flag_gives_the_white_of_bright_or_dim_values(run, rng, dtype, peak):
    scene = (rng.random((20, 30, 3)) * peak).astype(dtype)
    tifffile.imwrite("in.tif", scene, photometric="rgb")
    assert "--peak" in run("morph dilate in.tif -o out.tif --exact").err
    assert not run(f"morph dilate in.tif -o out.tif --exact --peak {peak}").err
    wanted = lm.dilation(scene / np.float64(peak), order=lutgen.exact())
    found = tifffile.imread("out.tif")
    assert_array_equal(found / np.float64(peak), wanted)
    assert found.dtype == dtype and np.isin(found, scene).all()
