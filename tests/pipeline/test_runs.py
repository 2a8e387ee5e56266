"""Runs on ordinary folders lose no file, skip no image silently, and count each image once."""

import os
from pathlib import Path

import numpy as np
import pytest
import zarr
from numpy.testing import assert_array_equal
from PIL import Image

import lutgen

ERODE = "morph erode --order marginal"
SELECT = "morph select --foreground red --background green"


def save(name, red_columns=3):
    """Write a green image whose first columns are red."""
    pixels = np.full((8, 10, 3), (0, 128, 0), np.uint8)
    pixels[:, :red_columns] = 255, 0, 0
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(pixels).save(name)
    return pixels


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_a_linked_subfolder_is_named_in_a_warning(run):
    save("in/a.png")
    save("elsewhere/b.png")
    os.symlink("../elsewhere", "in/more")
    assert "in/more is a link" in run(f"{ERODE} in -o out").err
    assert os.listdir("out") == ["a.png"]
    with pytest.warns(lutgen.Notice, match="in/more is a link"):
        lutgen.morph("erode", "in", "out", order="marginal")
    os.remove("in/more")
    os.symlink("../out", "in/results")
    assert "link" not in run(f"{ERODE} in -o in/results").err


def ome_zarr(name, pixels, version):
    group = zarr.open_group(name, zarr_format=version)
    group.create_array("0", data=np.moveaxis(pixels, 2, 0))
    group.attrs["multiscales"] = [{"axes": list("cyx"), "datasets": [{"path": "0"}]}]
    return group


@pytest.mark.parametrize("version", [2, 3])
def test_what_was_added_to_a_zarr_result_is_not_deleted(run, version):
    pixels = save("in/a.png")
    line = f"{ERODE} in -o out --format zarr"
    for _ in range(2):
        run(line)
    Path("out/a.zarr/areas.csv").write_text("mine")
    assert "also holds areas.csv" in run(line, status=1).err

    labels = ome_zarr("out/b.zarr", pixels, version).create_group("labels")
    labels.create_array("cells", data=pixels[..., 0])
    before = snapshot()
    assert "also holds labels" in run(f"{ERODE} in/a.png -o out/b.zarr", status=1).err
    assert snapshot() == before

    # Labels that came from the input are copied again, unless they have been edited since.
    for _ in range(2):
        run(f"{ERODE} out/b.zarr -o c.zarr")
    zarr.open_array("c.zarr/labels/cells")[0, 0] = 7
    assert "also holds labels" in run(f"{ERODE} out/b.zarr -o c.zarr", status=1).err
    run(f"{ERODE} c.zarr -o c.zarr --overwrite")
    assert_array_equal(zarr.open_array("c.zarr/labels/cells")[0, :2], [7, 255])
