import os

import numpy as np
import pytest
import tifffile
import zarr
from numpy.testing import assert_array_equal

import lutgen
import lutmorph as lm
from lutgen.pipeline import blocks, job
from profiles import matrix_profile


@pytest.fixture(autouse=True)
def only_in_chunks(monkeypatch):
    monkeypatch.setattr(job, "WHOLE_PIXELS", 0)
    monkeypatch.setattr(blocks, "_WIDEST_WHOLE", 256)
    monkeypatch.setattr(job.Job, "_read_whole", lambda *_: pytest.fail("the image was read whole"))


@pytest.fixture(scope="module")
def large(photo):
    return np.tile(photo, (9, 10, 1))[:2100, :2200]


def save(name, image):
    if name.endswith(".zarr"):
        zarr.create_array(name, data=image, chunks=(700, 900, 2)[: image.ndim])
    else:
        tifffile.imwrite(name, image, tile=(256, 128))


def load(name):
    return zarr.open_array(name)[...] if name.endswith(".zarr") else tifffile.imread(name)


@pytest.mark.parametrize("source", ["in.zarr", "in.tif"])
@pytest.mark.parametrize("target", ["out.zarr", "out.tif"])
def test_equals_the_whole_image(run, table, large, source, target):
    save(source, large)
    run(f"morph open {source} -o {target} --footprint disk:9")
    assert_array_equal(load(target), lm.opening(large, lm.disk(9), order=table))


def test_reach_beyond_a_band(run, table, large):
    save("in.zarr", image := large[:, :40])
    run("morph close in.zarr -o out.zarr --footprint rect:3x1301")
    assert_array_equal(load("out.zarr"), lm.closing(image, lm.rectangle(1301, 3), order=table))
    run("morph median,black-tophat in.zarr -o out.zarr")
    wanted = lm.black_tophat(lm.median(image, order=table), order=table)
    assert_array_equal(load("out.zarr"), wanted, strict=True)
    run("morph vector-median,dilate in.zarr -o out.tif --hue-only")
    wanted = lutgen.replace_hue(image, lm.dilation(lm.vector_median(image), order=table))
    assert_array_equal(load("out.tif"), wanted)
    assert sorted(os.listdir()) == ["in.zarr", "out.tif", "out.zarr"]


def test_grey_planar_and_tags(run, table, large):
    deep = large[:, :300] * np.uint16(250)
    save("grey.tif", deep[..., 0])
    run("morph erode grey.tif -o out.tif")
    assert_array_equal(load("out.tif"), lm.erosion(deep[..., [0, 0, 0]], order=table)[..., 0])
    rgba, profile = np.dstack([deep, deep[..., 1] // 9000]), matrix_profile("sRGB")
    tags = {"iccprofile": profile, "resolution": (300, 300), "extrasamples": ["unassalpha"]}
    tifffile.imwrite(
        "in.tif",
        np.moveaxis(rgba, -1, 0),
        photometric="rgb",
        planarconfig="separate",
        tile=(64, 64),
        **tags,
    )
    run("morph erode in.tif -o out.zarr")
    run("morph dilate out.zarr -o out.tif")
    with tifffile.TiffFile("out.tif") as file:
        assert_array_equal(file.asarray(), lm.opening(rgba, order=table))
        page = file.pages[0]
        assert (page.iccprofile, page.resolution, page.is_tiled) == (profile, (300, 300), True)


def test_a_failure_leaves_the_old_array(run):
    image = np.zeros((2100, 20, 3), np.float32)
    save("out.zarr", image + 1)
    image[-1] = np.inf
    save("in.zarr", image)
    assert "infinite" in run("morph gradient in.zarr -o out.zarr", status=1).err
    assert load("out.zarr").min() == 1
    assert sorted(os.listdir()) == ["in.zarr", "out.zarr"]
    os.makedirs("other.zarr/precious")
    assert "not replaced" in run("morph dilate out.zarr -o other.zarr", status=1).err
