"""An app frozen by PyInstaller gives the same results as the installed packages."""

import csv
import json
import os
import subprocess
import sys
from runpy import run_path

import numpy as np
import pytest
import rasterio
from numpy.testing import assert_array_equal
from PyInstaller.utils import hooks

import lutgen
import lutmorph as lm
from support import ROOT

pytestmark = [pytest.mark.platforms, pytest.mark.once]
APP = """
import json, sys, warnings
import lutgen, lutmorph, numpy
from lutgen import cli

with warnings.catch_warnings(action="error"):
    table = lutmorph.load(sys.argv[1])
    numpy.save("dilated.npy", lutmorph.dilation(numpy.load("photo.npy"), order=table))
lamp = lutgen.exact(white="FL12", adapt="surfaces")
numpy.save("gradient.npy", lutmorph.gradient(numpy.load("photo.npy"), order=lamp))
select = "morph select map.tif --foreground crimson --background white --measure areas.csv"
print(json.dumps({"status": cli.run(select.split()), "isa": lutmorph.isa()}))
"""
# The app does not need these, and they would double the time that freezing takes.
LEFT_OUT = [
    "dask",
    "distributed",
    "fsspec",
    "imageio",
    "jinja2",
    "matplotlib",
    "networkx",
    "OpenEXR",
    "pillow_heif",
    "PyOpenColorIO",
    "pygments",
    "pytest",
    "setuptools",
    "sklearn",
    "tkinter",
    "zarr",
]


def test_a_frozen_app_keeps_its_kernels_and_data_files(compact, photo, tmp_path):
    photo = photo[:40, :50]
    (tmp_path / "app.py").write_text(APP)
    np.save(tmp_path / "photo.npy", photo)
    # In Web Mercator at 60° north, a pixel covers about a quarter of its nominal area.
    northing = 6378137 * np.arcsinh(np.tan(np.radians(60)))
    place = {"crs": "EPSG:3857", "transform": rasterio.Affine(10, 0, 0, 0, -10, northing)}
    with rasterio.open(tmp_path / "map.tif", "w", "GTiff", 8, 8, 3, dtype="uint8", **place) as file:
        file.write(np.full((8, 8, 3), (220, 20, 60), np.uint8).transpose(2, 0, 1))

    # PyInstaller cannot follow an editable install.
    options = ["--paths", ROOT, "--paths", ROOT / "runtime", "--log-level", "ERROR"]
    options += [f"--exclude-module={name}" for name in LEFT_OUT]
    subprocess.run(
        [sys.executable, "-m", "PyInstaller", *options, "app.py"], cwd=tmp_path, check=True
    )
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("PROJ_", "GDAL_"))}
    command = [tmp_path / "dist/app/app", compact.path]
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment)

    assert json.loads(printed) == {"status": 0, "isa": lm.isa()}
    assert lm.isa() != "numpy"
    assert_array_equal(np.load(tmp_path / "dilated.npy"), lm.dilation(photo, order=compact))
    lamp = lutgen.exact(white="FL12", adapt="surfaces")
    assert_array_equal(np.load(tmp_path / "gradient.npy"), lm.gradient(photo, order=lamp))
    (row,) = csv.DictReader((tmp_path / "areas.csv").read_text().splitlines())
    # The ellipsoid makes the area 0.3% larger than on a sphere.
    assert float(row["square_metres"]) == pytest.approx(80 * 80 / 4 * 1.003, rel=1e-3)


def test_the_hook_takes_the_kernels_of_a_windows_wheel(monkeypatch, tmp_path):
    (tmp_path / "lutmorph").mkdir()
    (library := tmp_path / "lutmorph" / "_kernels.dll").touch()
    monkeypatch.setattr(hooks, "get_all_package_paths", lambda name: [str(tmp_path / name)])
    hook = run_path(str(ROOT / "runtime/lutmorph/_pyinstaller/hook-lutmorph.py"))
    assert hook["binaries"] == [(str(library), "lutmorph")]
