"""AVIF, JPEG XL, JPEG 2000, TGA, HEIC and OpenEXR; files that are refused; sprites."""

import struct
import sys
import tracemalloc
from pathlib import Path

import imagecodecs
import numpy as np
import OpenEXR
import pillow_heif
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image

SAME = "morph dilate --footprint square:1"
CODECS = {
    ".avif": (imagecodecs.avif_encode, imagecodecs.avif_decode, {"level": 100, "speed": 9}),
    ".jxl": (imagecodecs.jpegxl_encode, imagecodecs.jpegxl_decode, {"lossless": True, "effort": 1}),
    ".jp2": (imagecodecs.jpeg2k_encode, imagecodecs.jpeg2k_decode, {"level": 0}),
}


@pytest.mark.parametrize("channels", [1, 3, 4])
@pytest.mark.parametrize(
    "suffix, bits",
    [(".avif", 8), (".avif", 12), (".jxl", 8), (".jxl", 16), (".jp2", 12), (".jp2", 16)],
)
def test_at_full_depth(run, rng, suffix, bits, channels):
    encode, decode, options = CODECS[suffix]
    image = rng.integers(0, 2**bits, (40, 50, channels), "u1" if bits == 8 else "u2").squeeze()
    Path(f"in{suffix}").write_bytes(encode(image, bitspersample=bits, **options))
    assert "left out" not in run(f"{SAME} in{suffix} -o out{suffix} --exact").err
    assert_array_equal(decode(Path(f"out{suffix}").read_bytes()), image, strict=True)


def test_tga(run, rng):
    image = rng.integers(0, 256, (20, 30, 4), np.uint8)
    Image.fromarray(image).save("in.tga", compression="tga_rle")
    run(f"{SAME} in.tga -o out.tga")
    assert_array_equal(Image.open("out.tga"), image)


def test_heic(run, rng):
    image = Image.fromarray(rng.integers(0, 256, (64, 64, 3), np.uint8))
    file = pillow_heif.from_pillow(image)
    file.add_from_pillow(image.rotate(90))
    file.save("in.heic")
    run(f"{SAME} in.heic -o out.heic")
    before, after = (list(pillow_heif.open_heif(name)) for name in ("in.heic", "out.heic"))
    assert_array_equal(np.array(after), np.array(before))


def test_exr(run, rng, table):
    image = rng.random((20, 30, 3)).astype(np.float16)
    OpenEXR.File({"owner": "a studio"}, {"RGB": image}).write("in.exr")
    assert "linear curve" in run(f"{SAME} in.exr -o out.exr --lut", table.path).err
    out = OpenEXR.File("out.exr")
    assert_array_equal(out.channels()["RGB"].pixels, image, strict=True)
    assert out.header()["owner"] == "a studio"


@pytest.mark.parametrize(
    "package, codec, start",
    [("OpenEXR", "exr", b"\x76\x2f\x31\x01"), ("pillow_heif", "heic", b"\0\0\0\x18ftypheic")],
)
def test_a_missing_extra_is_named(run, monkeypatch, package, codec, start):
    monkeypatch.setitem(sys.modules, package, None)
    monkeypatch.delitem(sys.modules, f"lutgen.images.codecs.{codec}", raising=False)
    Path(f"in.{codec}").write_bytes(start + bytes(99))
    assert "[formats]" in run(f"{SAME} in.{codec} -o out.png", status=1).err


@pytest.mark.parametrize("name", ["in.dng", "in.tif"])
def test_camera_raw_is_refused(run, name):
    version = (50706, "B", 4, (1, 4, 0, 0), True)
    tifffile.imwrite(name, np.zeros((16, 16, 3), np.uint8), subfiletype=1, extratags=[version])
    assert "camera raw" in run(f"{SAME} {name} -o out.png", status=1).err


@pytest.mark.parametrize("suffix", [".jpg", ".ppm", ".npy", ".png"])
def test_cut_short(run, photo, suffix):
    np.save("photo.npy", photo)
    run(f"{SAME} photo.npy -o in{suffix}")
    Path(f"in{suffix}").write_bytes(Path(f"in{suffix}").read_bytes()[:3000])
    assert "cut short" in run(f"{SAME} in{suffix} -o out.png", status=1).err


def test_a_jpeg_that_claims_more_than_it_holds(run):
    Image.new("RGB", (16, 16)).save("in.jpg")
    data, size = Path("in.jpg").read_bytes(), struct.pack(">2H", 20000, 20000)
    Path("in.jpg").write_bytes(data.replace(b"\x08\0\x10\0\x10", b"\x08" + size))
    tracemalloc.start()
    said = run(f"{SAME} in.jpg -o out.png", status=1).err
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "ends early" in said and peak < 200e6


def test_floats_that_clip(run, photo):
    tifffile.imwrite("in.tif", photo.astype(np.float32), photometric="rgb")
    said = run("morph dilate in.tif -o out.png").err
    assert "from 0 to 255" in said and "clipped" in said


def test_sprites(run):
    sprite = np.zeros((9, 9, 4), np.uint8)
    sprite[4] = 20, 40, 200, 255
    Image.fromarray(sprite).save("in.png")
    run("morph fill in.png -o padded.png")
    padded = np.asarray(Image.open("padded.png"))
    assert (padded[..., :3] == (20, 40, 200)).all() and (padded[..., 3] == sprite[..., 3]).all()
    run("morph dilate in.png -o thick.png --alpha move --footprint square:3")
    assert (np.asarray(Image.open("thick.png"))[3:6] == sprite[4]).all()
