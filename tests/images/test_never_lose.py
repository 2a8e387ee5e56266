"""Nothing is lost in silence, an overwrite is earned, and a file is blamed only for itself."""

import io
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import OpenEXR
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image, ImageOps
from PIL.ExifTags import IFD

from lutgen.images.codecs import npy, png, png_chunks, tiff_writer
from lutgen.images.codecs.boxes import boxes
from lutgen.images.codecs.jpeg_xl_header import header_of
from profiles import matrix_profile

SAME = "morph dilate --footprint square:1 --order marginal"


@pytest.fixture
def picture(photo):
    return Image.fromarray(photo[:40, :50])


def refuses_to_overwrite(run, name):
    before = Path(name).read_bytes()
    said = run(f"{SAME} {name} -o {name} --overwrite", status=1).err
    assert Path(name).read_bytes() == before and "not overwritten" in said
    return said


@pytest.mark.parametrize("suffix", [".png", ".gif", ".webp", ".bmp", ".ppm", ".jpg"])
def test_what_follows_an_image_is_named(run, picture, suffix):
    picture.save(name := f"in{suffix}")
    run(f"{SAME} {name} -o {name} --overwrite")
    Path(name).write_bytes(Path(name).read_bytes() + b"an archive")
    assert "what follows the image" in run(f"{SAME} {name} -o out.png").err
    refuses_to_overwrite(run, name)


def test_a_tiff_whose_pages_break_off(run, photo):
    for _ in range(3):
        tifffile.imwrite("in.tif", photo, append=True, metadata=None)
    with tifffile.TiffFile("in.tif") as file:
        end = file.pages[2].offset
    Path("in.tif").write_bytes(Path("in.tif").read_bytes()[:end])
    assert "follows page 2" in refuses_to_overwrite(run, "in.tif")


def test_padding_between_a_gifs_frames(run):
    frames = [Image.new("RGB", (8, 8), colour) for colour in ("red", "lime", "blue")]
    frames[0].save("in.gif", save_all=True, append_images=frames[1:], duration=100)
    Path("in.gif").write_bytes(Path("in.gif").read_bytes().replace(b"\0!\xf9", b"\0\0!\xf9"))
    run(f"{SAME} in.gif -o in.gif --overwrite")
    assert Image.open("in.gif").n_frames == 3


@pytest.mark.parametrize("lost", ["pixels", "frames", "resolution"])
def test_a_faulty_writer_cannot_overwrite(run, picture, monkeypatch, lost):
    picture.save("in.png", dpi=(300, 300), save_all=True, append_images=[picture.rotate(90)])
    write = png.write

    def faulty(file, frames, output):
        if lost == "pixels":
            frames = [frames[0], frames[0]]
        write(buffer := io.BytesIO(), frames, output)
        dropped = {"frames": (b"acTL", b"fcTL", b"fdAT"), "resolution": (b"pHYs",)}.get(lost, ())
        found = png_chunks.chunks(buffer.getvalue())
        png_chunks.write_chunks(file, [one for one in found if one[0] not in (*dropped, b"IEND")])

    monkeypatch.setattr(png, "write", faulty)
    assert lost in refuses_to_overwrite(run, "in.png")


@pytest.mark.usefixtures("whole_or_in_chunks")
def test_a_large_tiff_is_read_back_too(run, photo, monkeypatch):
    tifffile.imwrite("in.tif", photo, tile=(64, 64))
    run(f"{SAME} in.tif -o in.tif --overwrite")
    assert_array_equal(tifffile.imread("in.tif"), photo)
    page = tiff_writer.Writer.page

    def faulty(self, data, *rest):
        page(self, data // 2 if hasattr(data, "shape") else (tile // 2 for tile in data), *rest)

    monkeypatch.setattr(tiff_writer.Writer, "page", faulty)
    assert "the pixels" in refuses_to_overwrite(run, "in.tif")


@pytest.mark.parametrize(
    "fault, words",
    [
        (lambda source: source.no_such_name, "not of the file"),
        (lambda source: np.zeros(3).reshape(2), "either the file is damaged, or"),
    ],
)
def test_our_own_fault_is_not_the_files(run, photo, monkeypatch, fault, words):
    np.save("in.npy", photo)
    monkeypatch.setattr(npy, "read", fault)
    said = run(f"{SAME} in.npy -o out.png", status=1).err
    assert words in said and f"numpy {np.__version__}" in said and "LUTGEN_TRACEBACK" in said
    monkeypatch.setenv("LUTGEN_TRACEBACK", "1")
    assert "Traceback" in run(f"{SAME} in.npy -o out.png", status=1).err


def test_damage_and_unsupported_features_are_told_apart(run, photo):
    tifffile.imwrite("in.tif", photo, compression="zlib")
    data = bytearray(Path("in.tif").read_bytes())
    data[2000:2400] = bytes(400)
    Path("in.tif").write_bytes(data)
    assert "file is damaged" in run(f"{SAME} in.tif -o out.png", status=1).err
    Path("in.jpg").write_bytes(imagecodecs.jpeg8_encode(photo * np.uint16(16), bitspersample=12))
    assert "12 bits is not supported" in run(f"{SAME} in.jpg -o out.png", status=1).err


def test_16_bit_jpeg_xl_stays_srgb(run, photo):
    np.save("in.npy", photo * np.uint16(257))
    assert not run(f"{SAME} in.npy -o out.jxl").err
    data = Path("out.jxl").read_bytes()
    assert header_of(dict(boxes(data))[b"jxlc"]).cicp[:2] == bytes([1, 13])
    assert_array_equal(imagecodecs.jpegxl_decode(data), np.load("in.npy"))


def test_lossy_jpeg_xl_with_a_profile(run, program, picture):
    picture.save("in.png", icc_profile=matrix_profile("ProPhoto RGB"))
    subprocess.run([program("cjxl"), "in.png", "in.jxl", "-d", "1"], check=True)
    assert "ICC profile is not supported" in run(f"{SAME} in.jxl -o out.png", status=1).err


def test_the_only_layer_of_an_exr(run, rng):
    channels = {f"View.Combined.{c}": rng.random((9, 8), np.float32) for c in "RGB"}
    OpenEXR.File({}, dict(channels)).write("in.exr")
    run(f"{SAME} in.exr -o in.exr --overwrite")
    found = OpenEXR.File("in.exr", separate_channels=True).channels()
    assert_array_equal([found[name].pixels for name in channels], list(channels.values()))


def test_colours_under_premultiplied_alpha_get_a_notice(run):
    sprite = np.zeros((9, 9, 4), np.uint8)
    sprite[4] = 20, 40, 200, 255
    tifffile.imwrite("in.tif", sprite, photometric="rgb", extrasamples=["assocalpha"])
    assert "under alpha 0" in run("morph fill in.tif -o out.tif").err


def test_adobe_rgb_by_the_cameras_mark(run, picture, table):
    exif = Image.Exif()
    exif.get_ifd(IFD.Exif).update({0xA001: 0xFFFF, IFD.Interop: {1: "R03"}})
    picture.save("in.jpg", exif=exif)
    assert "adobe-rgb" in run("morph dilate in.jpg -o out.png --lut", table.path).err


def test_a_turned_avif_is_not_turned_again(run, picture):
    exif = Image.Exif()
    exif[274] = 6
    picture.save("in.avif", exif=exif, xmp=b'<x tiff:Orientation="6"/>')
    run(f"{SAME} in.avif -o out.jpg")
    assert ImageOps.exif_transpose(Image.open("out.jpg")).size == picture.size[::-1]


def with_segment(path, marker, body):
    data = Path(path).read_bytes()
    Path(path).write_bytes(
        data[:2] + struct.pack(">BBH", 255, marker, len(body) + 2) + body + data[2:]
    )


def test_photoshops_thumbnail_goes_and_its_caption_stays(run, picture):
    picture.save("in.jpg")
    resources = {1036: b"old pixels", 1028: b"a caption!"}
    parts = [
        b"8BIM" + struct.pack(">H2xI", key, len(data)) + data for key, data in resources.items()
    ]
    with_segment("in.jpg", 0xED, b"Photoshop 3.0\0" + b"".join(parts))
    assert "thumbnail" in run(f"{SAME} in.jpg -o out.jpg").err
    assert Image.open("out.jpg").info["photoshop"] == {1028: b"a caption!"}


@pytest.mark.parametrize("name, is_kept", [(b"abCd", True), (b"abCD", False)])
def test_an_unknown_png_chunk(run, picture, name, is_kept):
    picture.save("in.png")
    data = Path("in.png").read_bytes()
    chunk = struct.pack(">I", 0) + name + struct.pack(">I", zlib.crc32(name))
    Path("in.png").write_bytes(data[:33] + chunk + data[33:])
    assert ("left out" in run(f"{SAME} in.png -o out.png").err) != is_kept
    assert (name in Path("out.png").read_bytes()) == is_kept


def test_a_bad_mpo_header_leaves_the_first_image(run, picture):
    picture.save("in.jpg", "MPO", save_all=True, append_images=[picture.rotate(90)])
    Path("in.jpg").write_bytes(Path("in.jpg").read_bytes().replace(b"MPF\0I", b"MPF\0 "))
    assert "left out" in run(f"{SAME} in.jpg -o out.jpg").err


@pytest.mark.parametrize("dtype", ["i4", "u4", "i8", "u8"])
def test_wide_labels(run, dtype):
    labels = np.full((9, 9), 2**31 - 2, dtype)
    labels[4, 4] = 3
    tifffile.imwrite("in.tif", labels)
    run("morph dilate --footprint square:1 --order marginal in.tif -o in.npy")
    run("morph sieve in.npy --area 2 -o out.npy")
    assert_array_equal(np.load("out.npy"), np.full_like(labels, 2**31 - 2), strict=True)


@pytest.mark.parametrize("suffix", [".png", ".tif", ".gif", ".bmp"])
def test_a_palette_is_sieved_by_index(run, suffix):
    labels = np.zeros((8, 8), np.uint8)
    labels[:, 4:] = 1
    wanted = labels.copy()
    labels[2, 1] = 1
    image = Image.fromarray(labels)
    image.putpalette([200, 0, 0, 200, 0, 0, 0, 0, 200])
    image.save(f"in{suffix}", optimize=False)
    run(f"morph sieve --area 4 in{suffix} -o out{suffix}")
    assert_array_equal(Image.open(f"out{suffix}"), wanted)


def test_an_avif_too_wide_to_read_is_not_written(run):
    np.save("in.npy", np.zeros((2, 32769), np.uint8))
    assert "at most 32768" in run(f"{SAME} in.npy -o out.avif", status=1).err


def test_typer_gets_to_expand_wildcards_on_windows(run, picture, monkeypatch):
    import types

    import typer.core

    from lutgen import cli

    for name in "a.png", "b.png":
        picture.save(name)
    windows = types.SimpleNamespace(**{**vars(typer.core.os), "name": "nt"})
    monkeypatch.setattr(typer.core, "os", windows)
    monkeypatch.setattr(sys, "argv", ["lutgen", *SAME.split(), "*.png", "-o", "out"])
    assert cli.run() == 0
    assert sorted(path.name for path in Path("out").iterdir()) == ["a.png", "b.png"]
