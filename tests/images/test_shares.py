"""Every kind of output can be replaced on a network share that refuses chmod."""

import errno
import os
from pathlib import Path

import pytest
import zarr
from numpy.testing import assert_array_equal
from PIL import Image

import lutgen
import lutmorph as lm
from lutgen.images import as_array
from support import ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs file modes")
ERODE = "morph erode --order marginal"


@pytest.fixture(autouse=True)
def share(run, monkeypatch):
    def refuse(path, *_, **__):
        raise PermissionError(errno.EPERM, os.strerror(errno.EPERM), path)

    for name in "chmod", "fchmod", "chown":
        monkeypatch.setattr(os, name, refuse)


@pytest.mark.parametrize("name", ["out.png", "out.tif", "out.zarr"])
def test_an_image_is_replaced(run, name):
    for colour in "red", "blue":
        Image.new("RGB", (5, 4), colour).save("in.png")
        run(f"{ERODE} in.png -o {name}")
    assert as_array(name)[0, 0].tolist() == [0, 0, 255]
    assert sorted(os.listdir()) == ["in.png", name]


def test_a_zarr_array_is_copied_and_overwritten(run, photo):
    zarr.create_array("in.zarr", data=photo, attributes={"note": "kept"})
    run(f"{ERODE} in.zarr -o out.zarr")
    run(f"{ERODE} in.zarr -o in.zarr --overwrite")
    for name in "out.zarr", "in.zarr":
        assert_array_equal(zarr.open(name)[:], lm.erosion(photo, order=lm.Marginal()))
        assert zarr.open(name).attrs["note"] == "kept"


def test_a_private_file_stays_private():
    os.close(os.open("a.lmc", os.O_CREAT, 0o600))
    source = ROOT / "tests" / "data" / "compact-1.lmc"
    lutgen.export(lm.load(source), "a.lmc")
    assert Path("a.lmc").read_bytes() == source.read_bytes()
    assert os.stat("a.lmc").st_mode & 0o777 == 0o600
