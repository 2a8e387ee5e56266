import os
import runpy
import struct
import subprocess
import sys
import tracemalloc
import warnings

import colour
import cv2
import numpy as np
import PyOpenColorIO as ocio
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy.interpolate import RegularGridInterpolator

import lutgen
import lutmorph as lm
from support import ROOT, codes


def test_raw_as_documented(run, table):
    run("export --format raw -o table.bin", table.path)
    data = np.fromfile("table.bin", np.uint8)
    assert struct.unpack_from("<8sIIQQ", data) == (b"LUTMORPH", 1, 2**24, 64, 64 + 2**26)
    rank, colours = data[64:].view("<u4").reshape(2, -1)
    assert np.array_equal(rank, table.rank.ravel())
    assert np.array_equal(colours, table.colour)
    with pytest.warns(lutgen.Notice, match="sRGB"):
        assert lutgen.load("table.bin").digest == table.digest
    with open("table.bin", "r+b") as file:
        file.seek(-9, os.SEEK_END)
        file.write(bytes([data[-9] ^ 1]))
    assert "damaged" in run("verify table.bin", status=1).err


def test_npy(run, table):
    run("export -o table.npy", table.path)
    assert_array_equal(np.load("table.npy"), table.rank, strict=True)
    assert table.digest in run("info table.npy").out
    assert "also an input" in run("export table.npy --format npy", status=2).err


def test_hald_layout_and_back(run, table, hald):
    pixels = np.asarray(Image.open(hald))
    assert pixels.shape == (4096, 4096, 3)
    assert codes(pixels.reshape(-1, 3)[10 + 20 * 256 + 30 * 65536]) == table.rank[10, 20, 30]
    run("export -o back.h5", hald)
    back = lm.load("back.h5")
    assert (back.digest, back.recipe) == (table.digest, table.recipe)
    assert_array_equal(back.gamut.matrix, table.gamut.matrix)
    cv2.imwrite("lossy.png", pixels[..., ::-1] & 254, [cv2.IMWRITE_PNG_COMPRESSION, 0])
    assert "not a permutation" in run("info lossy.png", status=1).err


def test_ffmpeg_reproduces_the_ranks(program, table, hald, photo, tmp_path):
    Image.fromarray(photo).save(tmp_path / "in.png")
    command = [program("ffmpeg"), "-v", "error", "-i", "in.png", "-i", hald]
    subprocess.run(
        [*command, "-lavfi", "haldclut=interp=nearest", "out.png"], cwd=tmp_path, check=True
    )
    assert_array_equal(codes(np.asarray(Image.open(tmp_path / "out.png"))), table.to_ranks(photo))


def test_cube_loads_elsewhere(run, table, rng):
    run("export -o ranks.cube", table.path)
    lut = colour.read_LUT("ranks.cube")
    assert lut.size == 65
    nodes = rng.integers(0, 65, (500, 3))
    between = RegularGridInterpolator([np.arange(256) / 255] * 3, table.rank)
    wanted = between(nodes / 64)[:, None] / (2**24 - 1) + np.zeros(3)
    assert_allclose(lut.apply(nodes / 64), wanted, atol=1e-7)
    values = (nodes / 64).astype(np.float32)
    transform = ocio.FileTransform(os.path.abspath("ranks.cube"))
    ocio.Config.CreateRaw().getProcessor(transform).getDefaultCPUProcessor().applyRGB(values)
    assert_allclose(values, wanted, atol=1e-5)
    assert "2 to 256" in run("export -o a.cube --size 1", table.path, status=2).err


def test_a_recipes_text_cannot_break_the_cube(table, tmp_path):
    odd = lm.Table(table._content._replace(recipe={"order": 'a"\nLUT_3D_SIZE 9\n0 0 0'}))
    lutgen.export(odd, tmp_path / "a.cube", size=2)
    assert colour.read_LUT(str(tmp_path / "a.cube")).size == 2


def test_video_example(table, photo):
    frames, script = np.array([photo, photo[::-1]]), ROOT / "examples" / "video.py"
    found = subprocess.check_output(
        [sys.executable, script, table.path, "230", "256"], input=frames.tobytes()
    )
    wanted = [lm.opening(frame[..., ::-1], lm.disk(3), order=table)[..., ::-1] for frame in frames]
    assert found == np.array(wanted).tobytes()


@pytest.mark.skipif(lm.isa() == "numpy", reason="the NumPy twins allocate")
def test_video_example_allocates_no_frame(table):
    peaks = []

    class Stream:
        def readinto(self, frame):
            tracemalloc.start()
            return frame.nbytes * (len(peaks) < 5)

        def write(self, frame):
            peaks.append(tracemalloc.get_traced_memory()[1])

    runpy.run_path(ROOT / "examples" / "video.py")["filter_stream"](
        table, 1280, 720, Stream(), Stream()
    )
    tracemalloc.stop()
    assert 0 < max(peaks) < 1280 * 720 / 2  # a sixth of a frame


@pytest.mark.parametrize("name", ["a.raw", "a.npy"])
def test_a_format_without_a_gamut_warns_that_delta_e_changes(table, tmp_path, name):
    arrays = {**table._content.arrays, "gamut/curve": np.linspace(0, 1, 65536)}
    with pytest.warns(lutgen.Notice, match="ΔE will come from sRGB"):
        lutgen.export(lm.Table(table._content._replace(arrays=arrays)), tmp_path / name)
    with warnings.catch_warnings(action="error"):
        lutgen.export(table, tmp_path / name)


def test_raw_warns_when_it_cannot_record_stretching(table, tmp_path):
    """A table that was read from npy stretches, but has lost its threshold."""
    stretching = lm.Table(table._content._replace(recipe={"order": "unknown", "stretch": True}))
    with pytest.warns(lutgen.Notice, match="expects stretched images"):
        lutgen.export(stretching, tmp_path / "a.raw")
