"""Each kind of scaled file gives its true area, or none."""

import csv
import io
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import rasterio
import tifffile
from PIL import Image
from PIL.ExifTags import IFD
from rasterio import Affine, warp

from lutgen.images.codecs import proj_database, tiff_scale

SPOT = np.full((40, 48, 3), 255, np.uint8)
SPOT[10:30, 10:35] = 220, 20, 60  # 500 pixels
RADIUS, ECCENTRICITY2 = 6378137, 0.00669437999014


def measured(run, name):
    printed = run(f"morph select {name} --foreground crimson --background white --measure -")
    assert printed.err.count("the scale is from") + printed.err.count("no area") == 1
    rows = csv.DictReader(io.StringIO(printed.out))
    keys = "area", "unit", "square_metres"
    return [
        [row[key] if key == "unit" else float(row[key] or "nan") for key in keys] for row in rows
    ]


def near(area, unit, metres):
    area, metres = (pytest.approx(one, rel=1e-4, abs=0, nan_ok=True) for one in (area, metres))
    return [area, unit, metres]


NO_AREA = near(np.nan, "", np.nan)


def write_map(name, pixels=SPOT, driver="GTiff", **place):
    with rasterio.open(name, "w", driver, *pixels.shape[1::-1], 3, dtype="uint8", **place) as file:
        file.write(np.moveaxis(pixels, 2, 0))


def zone(south, north, degrees):
    """The area on WGS 84 between two latitudes, in radians, by its closed form."""
    e = np.sqrt(ECCENTRICITY2)
    sines = np.sin([south, north])
    parts = sines / (1 - ECCENTRICITY2 * sines**2) + np.arctanh(e * sines) / e
    return RADIUS**2 * (1 - ECCENTRICITY2) / 2 * np.radians(degrees) * (parts[1] - parts[0])


@pytest.mark.usefixtures("whole_or_in_chunks")
def test_mercator_is_corrected_row_by_row(run):
    pixels = np.full((1500, 48, 3), 255, np.uint8)
    pixels[1000:1100, 10:35] = SPOT[20, 20]
    write_map("in.tif", pixels, crs="EPSG:3857", transform=Affine(4000, 0, 0, 0, -4000, 12e6))
    latitudes = np.arctan(np.sinh(np.array([7.6e6, 8e6]) / RADIUS))
    wanted = zone(*latitudes, np.degrees(25 * 4000 / RADIUS))
    assert measured(run, "in.tif") == [near(wanted, "m^2", wanted)]


def test_a_map_in_degrees(run):
    write_map("in.tif", crs="EPSG:4326", transform=Affine(0.001, 0, 179.98, 0, -0.001, 60))
    wanted = zone(*np.radians([59.97, 59.99]), 0.025)
    assert measured(run, "in.tif") == [near(0.0005, "degree^2", wanted)]


@pytest.mark.parametrize(
    "name, driver, crs, wanted",
    [
        ("in.tif", "GTiff", 'LOCAL_CS["site",UNIT["metre",1]]', (2000, "m^2", 2000)),
        ("in.tif", "GTiff", "EPSG:2263", (2000, "US survey foot^2", 185.807)),
        ("in.jp2", "JP2OpenJPEG", "EPSG:32633", (2000, "m^2", 2000)),
    ],
)
def test_units_of_maps(run, name, driver, crs, wanted):
    lossless = {"reversible": True, "quality": 100} if name == "in.jp2" else {}
    transform = Affine(2, 0, 500_000, 0, -2, 200_000)
    write_map(name, driver=driver, crs=crs, transform=transform, **lossless)
    assert measured(run, name) == [near(*wanted)]


def test_a_world_file_wins_over_dots_per_inch(run):
    Image.fromarray(SPOT).save("in.png", dpi=(300, 300))
    Path("in.pgw").write_text("2\n0\n0\n-2\n0\n0\n")
    assert measured(run, "in.png") == [near(2000, "map unit^2", np.nan)]


def test_control_points_give_no_area(run):
    points = [0.0, 0, 0, 0, 0, 0, 48, 0, 0, 96, 0, 0, 0, 40, 0, 0, -80, 0]
    tifffile.imwrite("in.tif", SPOT, resolution=(400, 400), extratags=[(33922, 12, 18, points)])
    assert measured(run, "in.tif") == [NO_AREA]


FEI = "[Scan]\r\nPixelWidth=2.5e-07\r\nPixelHeight=2.5e-07\r\n[Image]\r\nResolutionX=48\r\n"
TIFFS = {
    "ImageJ's yunit": (
        {"imagej": True, "resolution": (2, 0.002), "metadata": {"unit": "um", "yunit": "nm"}},
        125,
    ),
    "two OME units": (
        {
            "ome": True,
            "metadata": {"PhysicalSizeX": 0.5, "PhysicalSizeY": 500, "PhysicalSizeYUnit": "nm"},
        },
        125,
    ),
    "a decimal comma": ({"description": "Aperio|MPP = 0,499000", "metadata": None}, 124.5),
    "FEI's tag": ({"resolution": (64, 64), "extratags": [(34682, 2, 0, FEI)]}, 31.25),
    "Tescan's tag": ({"resolution": (300, 300), "extratags": [(50431, 2, 0, "x")]}, None),
    "72 dpi per cm": ({"resolution": (28.3465, 28.3465), "resolutionunit": 3}, None),
}


@pytest.mark.parametrize("name", TIFFS)
def test_microscopes(run, name):
    options, microns = TIFFS[name]
    tifffile.imwrite("in.tif", SPOT, **options)
    assert measured(run, "in.tif") == [
        near(microns, "um^2", microns * 1e-12) if microns else NO_AREA
    ]


def test_each_scene_has_its_own_scale(run):
    with tifffile.TiffWriter("in.ome.tif") as file:
        for side in 0.5, 2:
            file.write(SPOT, metadata={"PhysicalSizeX": side, "PhysicalSizeY": side})
    assert [row[0] for row in measured(run, "in.ome.tif")] == [125, 2000]


def test_a_scanner_has_a_scale_and_a_camera_none(run):
    exif = Image.Exif()
    exif[271] = "A maker"
    options = {"dpi": (600, 600), "exif": exif, "quality": 100, "subsampling": 0}
    Image.fromarray(SPOT).save("scan.jpg", **options)
    exif.get_ifd(IFD.Exif)[37386] = 50.0
    Image.fromarray(SPOT).save("photo.jpg", **options)
    assert measured(run, "scan.jpg") == [near(500 / 600**2, "in^2", 500 * (0.0254 / 600) ** 2)]
    assert measured(run, "photo.jpg") == [NO_AREA]


@pytest.mark.parametrize(
    "unit, y_unit, wanted",
    [
        ("um", "ms", None),
        ("ms", "um", None),
        ("ms", "ms", None),
        ("sec", "sec", None),
        ("inch", "ms", None),
        ("um", "pixel", None),
        ("microns", "\\u00b5m", (500, "um^2", 500e-12)),
        ("meters", "m", (500, "m^2", 500)),
        ("Mm", "km", (0.5, "Mm^2", 500e9)),
    ],
)
def test_only_lengths_give_an_area(run, unit, y_unit, wanted):
    about = {"unit": unit, "yunit": y_unit}
    dots = (300, 300) if unit == "inch" else (1, 1)
    tifffile.imwrite("in.tif", SPOT, imagej=True, resolution=dots, metadata=about)
    assert measured(run, "in.tif") == [near(*wanted) if wanted else NO_AREA]


@pytest.mark.parametrize("scan_type, side", [(0, 2), (3, 2), (1, 0), (2, 0)])
def test_a_confocal_line_scan_has_no_pixel_size(scan_type, side):
    lengths = tiff_scale._of_lsm({"ScanType": scan_type, "VoxelSizeX": 2e-6, "VoxelSizeY": 2e-6})
    assert lengths[:2] == pytest.approx((side, side))


def marked(shape, rows, columns=slice(None)):
    pixels = np.full((*shape, 3), 255, np.uint8)
    pixels[rows, columns] = SPOT[20, 20]
    return pixels


@pytest.mark.parametrize(
    "crs, step, rows",
    [("EPSG:4326", 1, 20), ("EPSG:4326", 0.25, 2), ("EPSG:4326", 30, 1), ("EPSG:4087", 0.5, 2)],
)
def test_rows_that_are_centred_on_the_poles(run, crs, step, rows):
    size = step * (np.radians(RADIUS) if crs == "EPSG:4087" else 1)
    height = round(180 / step) + 1
    transform = Affine(size, 0, 0, 0, -size, size * height / 2)
    write_map("in.tif", marked((height, 10), slice(rows)), crs=crs, transform=transform)
    # Newer versions of PROJ space this projection's parallels on the ellipsoid, not on a sphere.
    _, (edge,) = warp.transform(crs, "EPSG:4326", [0], [size * (height / 2 - rows)])
    wanted = zone(*np.radians([edge, 90]), 10 * step)
    assert measured(run, "in.tif")[0][2] == pytest.approx(wanted, rel=1e-4)


def test_a_globe_is_measured_up_to_its_edge_and_no_further(run):
    side = RADIUS / 200
    place = {
        "crs": f"+proj=ortho +R={RADIUS} +lat_0=40",
        "transform": Affine(side, 0, -210 * side, 0, -side, 210 * side),
    }
    write_map("in.tif", marked((420, 420), slice(209, 211), slice(400, 409)), **place)
    # A strip across the middle of a sphere's image has the area of its arc times its width.
    wanted = RADIUS * (np.arcsin(199 / 200) - np.arcsin(190 / 200)) * 2 * side
    assert measured(run, "in.tif")[0][2] == pytest.approx(wanted, rel=1e-3)
    write_map("in.tif", marked((420, 420), slice(209, 211), slice(400, 415)), **place)
    assert measured(run, "in.tif") == [NO_AREA]


@pytest.mark.parametrize(
    "keys, wanted",
    [
        ([1024, 0, 1, 1, 3072, 0, 1, 29999], NO_AREA),
        ([1024, 0, 1, 1, 3072, 0, 1, 32767, 3076, 0, 1, 9002], NO_AREA),
        ([1025, 0, 1, 1], near(2000, "map unit^2", np.nan)),
    ],
    ids=["an unknown projection", "feet with no projection", "no unit"],
)
def test_a_guess_of_metres_is_not_trusted(run, keys, wanted):
    keys = [1, 1, 0, len(keys) // 4, *keys]
    tags = (
        (33550, 12, 3, [2, 2, 0]),
        (33922, 12, 6, [0, 0, 0, 9, 9, 0]),
        (34735, 3, len(keys), keys),
    )
    tifffile.imwrite("in.tif", SPOT, extratags=tags)
    assert measured(run, "in.tif") == [wanted]


@pytest.mark.parametrize("variable, content", [("PROJ_LIB", None), ("PROJ_DATA", "older")])
def test_another_programs_proj_data_changes_nothing(run, variable, content):
    bundled = rasterio.env.PROJDataFinder().search()
    if not bundled:
        pytest.skip("this rasterio has no PROJ data of its own")
    os.mkdir("proj")
    if content:
        with closing(sqlite3.connect(shutil.copy(Path(bundled, "proj.db"), "proj"))) as database:
            database.execute("UPDATE metadata SET value = 0 WHERE key LIKE '%VERSION.MINOR'")
            database.commit()
    write_map("mercator.tif", crs="EPSG:3857", transform=Affine(10, 0, 0, 0, -10, 8.4e6))
    write_map("feet.tif", crs="EPSG:2263", transform=Affine(2, 0, 500_000, 0, -2, 200_000))
    command = "morph select mercator.tif feet.tif --foreground crimson --background white"
    environment = {name: value for name, value in os.environ.items() if name[:5] != "PROJ_"}
    printed = subprocess.check_output(
        [sys.executable, "-m", "lutgen", *command.split(), "--measure", "-"],
        env=environment | {variable: os.path.abspath("proj")},
        text=True,
    )
    metres = {
        row["file"]: float(row["square_metres"]) for row in csv.DictReader(io.StringIO(printed))
    }
    latitudes = np.arctan(np.sinh((8.4e6 - np.array([300, 100])) / RADIUS))
    wanted = {"mercator.tif": zone(*latitudes, np.degrees(250 / RADIUS)), "feet.tif": 185.807}
    assert metres == pytest.approx(wanted, rel=1e-4)


def test_with_no_proj_database_there_is_no_area(run, monkeypatch):
    write_map("in.tif", crs="EPSG:3857", transform=Affine(10, 0, 0, 0, -10, 8.4e6))
    monkeypatch.setattr(proj_database, "is_readable", lambda: False)
    monkeypatch.delenv("PROJ_DATA", raising=False)
    monkeypatch.setenv("PROJ_LIB", "elsewhere")
    printed = run("morph select in.tif --foreground crimson --background white --measure -")
    assert printed.out.rstrip().endswith(",,,") and "PROJ_LIB=elsewhere" in printed.err
