"""Colour spaces, resolutions, text and timing are kept, or named."""

import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image, ImageSequence
from PIL.ExifTags import IFD
from PIL.PngImagePlugin import PngInfo

from profiles import matrix_profile

SAME = "morph dilate --footprint square:1"
XMP = b'<x:xmpmeta xmlns:x="adobe:ns:meta/">a caption</x:xmpmeta>'
REC2020 = struct.pack(">8I", 31270, 32900, 70800, 29200, 17000, 79700, 13100, 4600)
P3_PROFILE = {"icc_profile": matrix_profile("Display P3")}


@pytest.fixture
def picture(rng):
    return Image.fromarray(rng.integers(0, 256, (20, 30, 3), np.uint8))


@pytest.fixture
def gamut_of(run, table):
    """The gamut that the command finds in a file, as it says when given the sRGB table."""

    def find(path):
        said = run(f"{SAME} {path} -o out-{path} --lut", table.path).err
        return said.partition("its profile is ")[2].partition(", but")[0] or "sRGB"

    return find


def chunks(**contents):
    info = PngInfo()
    for name, data in contents.items():
        info.add(name.encode(), data)
    return {"pnginfo": info}


@pytest.mark.parametrize(
    "options, expected",
    [
        (chunks(cICP=bytes([12, 13, 0, 1])), "display-p3 under D65, srgb curve"),
        (chunks(cHRM=REC2020, gAMA=struct.pack(">I", 100000)), "rec2020 under D65, linear curve"),
        (chunks(cICP=bytes([1, 13, 0, 1])) | P3_PROFILE, "sRGB"),
        (chunks(cHRM=REC2020) | P3_PROFILE, "display-p3"),
        (chunks(cHRM=REC2020, sRGB=b"\0"), "sRGB"),
    ],
)
def test_png_precedence(picture, gamut_of, options, expected):
    picture.save("in.png", **options)
    assert gamut_of("in.png").startswith(expected)
    assert gamut_of("out-in.png").startswith(expected)


def test_a_colour_space_is_named_where_it_cannot_go(run, picture, table):
    picture.save("in.png", **chunks(cICP=bytes([12, 13, 0, 1])))
    assert "left out: the cICP" in run(f"{SAME} in.png -o out.tif --lut", table.path).err


def test_tags_of_a_profile(run, picture, gamut_of):
    cicp = b"cicp\0\0\0\0" + bytes([9, 8, 0, 1])
    picture.save("in.png", icc_profile=matrix_profile("sRGB", more={b"cicp": cicp}))
    assert gamut_of("in.png") == "rec2020 under D65, linear curve"
    picture.save("in.png", icc_profile=matrix_profile("sRGB", more={b"A2B0": b"mAB \0\0\0\0"}))
    assert "LittleCMS cannot read" in run(f"{SAME} in.png -o out.png").err


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".webp", ".avif", ".jp2"])
def test_a_large_profile_is_read_back(run, picture, rng, suffix):
    profile = matrix_profile("sRGB", more={b"junk": rng.bytes(1_200_000)})
    tifffile.imwrite("in.tif", np.asarray(picture), iccprofile=profile)
    run(f"{SAME} in.tif -o out{suffix}")
    run(f"{SAME} out{suffix} -o back.tif")
    assert Image.open("back.tif").info["icc_profile"] == profile


def test_a_grey_profile_is_not_put_on_colour(run, picture):
    profile = matrix_profile("sRGB").replace(b"RGB ", b"GRAY")
    picture.convert("L").save("in.png", icc_profile=profile)
    assert "ICC profile" in run(f"{SAME} in.png -o out.webp").err
    assert not Image.open("out.webp").info.get("icc_profile")


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".bmp"])
def test_resolution(run, picture, suffix):
    picture.save("in.jpg", dpi=(300, 150))
    run(f"{SAME} in.jpg -o out{suffix}")
    assert Image.open(f"out{suffix}").info["dpi"] == pytest.approx((300, 150), abs=0.02)


def test_no_resolution_is_invented(run, picture):
    exif = Image.Exif()
    exif[315] = "An artist"
    picture.save("in.jpg", exif=exif)
    run(f"{SAME} in.jpg -o out.png")
    run(f"{SAME} in.jpg -o out.tif")
    assert "dpi" not in Image.open("out.png").info
    with tifffile.TiffFile("out.tif") as file:
        assert 282 not in file.pages[0].tags


def test_odd_resolutions(run, picture):
    tifffile.imwrite("in.tif", np.asarray(picture), resolution=(3, 2), resolutionunit="none")
    run(f"{SAME} in.tif -o out.png")
    assert Image.open("out.png").info["aspect"] == (3, 2)
    tifffile.imwrite("in.tif", np.asarray(picture), resolution=(70000, 70000))
    run(f"{SAME} in.tif -o out.jpg")
    assert Image.open("out.jpg").info["dpi"] == pytest.approx((70000, 70000), abs=2)


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".webp", ".tif", ".avif"])
def test_xmp_is_kept(run, picture, suffix):
    picture.save("in.jpg", xmp=XMP)
    run(f"{SAME} in.jpg -o out{suffix}")
    assert Image.open(f"out{suffix}").info["xmp"] == XMP


def test_text_is_kept_or_named(run, picture):
    picture.save("in.png", **chunks(tEXt=b"Title\0A title"))
    assert not run(f"{SAME} in.png -o out.png").err
    assert Image.open("out.png").text == {"Title": "A title"}
    assert "left out" in run(f"{SAME} in.png -o out.bmp").err


def test_a_second_picture_is_named(run, picture):
    picture.save("in.jpg", "MPO", save_all=True, append_images=[picture.convert("L")])
    data = Path("in.jpg").read_bytes()
    assert "left out" in run(f"{SAME} in.jpg -o out.png").err
    Path("stale.jpg").write_bytes(data[: data.index(b"\xff\xd9\xff\xd8") + 2])
    run(f"{SAME} stale.jpg -o stale.png")
    assert_array_equal(Image.open("stale.png"), Image.open("out.png"))


def test_frames_are_composited_as_ffmpeg_does(run, program):
    red, blue = (Image.new("RGBA", (8, 8), c) for c in [(255, 0, 0, 255), (0, 0, 255, 128)])
    red.save("in.png", save_all=True, append_images=[blue], blend=1, duration=100)
    run(f"{SAME} in.png -o out.npy")
    line = "-v error -i in.png -vsync passthrough -f rawvideo -pix_fmt rgba -"
    shown = subprocess.run([program("ffmpeg"), *line.split()], capture_output=True, check=True)
    assert np.load("out.npy").tobytes() == shown.stdout
    assert np.load("out.npy")[1, 0, 0].tolist() == [127, 0, 128, 255]


def test_a_hidden_still_is_no_frame(run):
    frames = [Image.new("RGB", (8, 8), (40 * n, 0, 0)) for n in range(5)]
    frames[0].save("in.png", save_all=True, append_images=frames[1:], default_image=True)
    run(f"{SAME} in.png -o out.npy")
    assert np.load("out.npy")[:, 0, 0, 0].tolist() == [40, 80, 120, 160]


def test_16_bit_animation(run, rng):
    frames = rng.integers(0, 65536, (4, 8, 9, 3), np.uint16)
    np.save("in.npy", frames)
    run(f"{SAME} in.npy -o out.png")
    run(f"{SAME} out.png -o back.npy")
    assert_array_equal(np.load("back.npy"), frames, strict=True)
    assert Image.open("out.png").n_frames == 4


def test_a_gif_that_turns_transparent_late(run):
    first, second = Image.new("RGBA", (8, 8), "red"), Image.new("RGBA", (8, 8))
    second.paste("blue", (4, 4, 8, 8))
    first.save("in.gif", save_all=True, append_images=[second], disposal=2)
    run(f"{SAME} in.gif -o out.gif")
    run(f"{SAME} out.gif -o out.npy")
    assert np.load("out.npy")[:, 0, 0, 3].tolist() == [255, 0]


@pytest.mark.parametrize("suffix, short", [(".gif", 20), (".png", 17), (".webp", 17)])
def test_delays_are_rounded_and_long_ones_kept(run, suffix, short):
    red, blue = Image.new("RGB", (8, 8), "red"), Image.new("RGB", (8, 8), "blue")
    red.save("in.webp", save_all=True, append_images=[blue], duration=[17, 120000], lossless=True)
    run(f"{SAME} in.webp -o out{suffix}")
    frames = ImageSequence.Iterator(Image.open(f"out{suffix}"))
    assert [frame.convert("RGB").info["duration"] for frame in frames] == [short, 120000]


@pytest.mark.parametrize("operator", ["dilate", "gradient"])
@pytest.mark.parametrize("big_tiff", [False, True])
def test_a_tiff_keeps_its_exif_and_gps(run, picture, operator, big_tiff):
    exif = Image.Exif()
    exif.get_ifd(IFD.Exif).update({33434: 0.004, 34855: 200, 42036: "A lens of some length"})
    exif.get_ifd(IFD.GPSInfo).update({1: "N", 2: (52.0, 12.0, 30.5)})
    picture.save("in.tif", exif=exif.tobytes(), big_tiff=big_tiff)
    assert not run(f"morph {operator} in.tif -o out.tif").err
    with tifffile.TiffFile("in.tif") as before, tifffile.TiffFile("out.tif") as after:
        for name in "ExifTag", "GPSTag":
            assert after.pages[0].tags[name].value == before.pages[0].tags[name].value != {}
        assert max(after.pages[0].tags.keys()) < 65000
    assert "left out: EXIF; the GPS tags" in run(f"{SAME} in.tif -o out.bmp").err


def test_a_background_colour_survives_a_transparent_one(run, picture):
    picture.save("in.png", transparency=(1, 2, 3))
    data = Path("in.png").read_bytes()
    chunk = b"bKGD" + bytes([0, 9] * 3)
    framed = struct.pack(">I", 6) + chunk + struct.pack(">I", zlib.crc32(chunk))
    Path("in.png").write_bytes(data[:33] + framed + data[33:])
    assert not run(f"{SAME} in.png -o out.png").err
    assert chunk in Path("out.png").read_bytes()
