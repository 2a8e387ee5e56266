"""Files of each kind, made and read back by other libraries than the ones under test."""

import struct
import zlib
from pathlib import Path

import cv2
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps, ImageSequence

import lutmorph as lm
from lutgen import images
from lutgen.images.frame import Frame
from profiles import matrix_profile

SAME = "morph dilate --footprint square:1"


@pytest.fixture
def noise(rng):
    def make(channels=3, dtype=np.uint8):
        shape = (21, 34, channels)[: 2 + (channels > 1)]
        if np.dtype(dtype).kind == "f":
            return rng.normal(0.5, 0.5, shape).astype(dtype)
        return rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype)

    return make


@pytest.mark.parametrize(
    ("suffix", "channels", "dtype"),
    [
        *((suffix, n, "u1") for suffix in (".png", ".tif", ".bmp") for n in (1, 3, 4)),
        *((suffix, n, "u2") for suffix in (".png", ".tif") for n in (1, 3, 4)),
        *((".ppm", 3, dtype) for dtype in ("u1", "u2")),
        (".pgm", 1, "u2"),
        (".webp", 3, "u1"),
    ],
)
def test_dilates_at_the_files_own_depth(run, table, noise, suffix, channels, dtype):
    image = noise(channels, dtype)
    if channels == 4:
        image[..., 3] = np.iinfo(dtype).max if suffix == ".tif" else image[..., 3] // 100 * 100
    cv2.imwrite(f"in{suffix}", image, [cv2.IMWRITE_WEBP_QUALITY, 101] * (suffix == ".webp"))
    run(f"morph dilate in{suffix} -o out{suffix}")
    found = cv2.imread(f"out{suffix}", cv2.IMREAD_UNCHANGED)
    colour = np.dstack([image] * 3) if channels == 1 else image
    wanted = lm.dilation(colour, order=table, bgr=True)
    assert found.dtype == image.dtype
    assert_array_equal(found, wanted[..., 0] if channels == 1 else wanted)


@pytest.mark.parametrize(
    "options",
    [
        {"tile": (16, 16)},
        {"planarconfig": "separate"},
        {"bigtiff": True, "byteorder": ">"},
        {"compression": "lzw", "predictor": True},
        {"compression": "zstd"},
    ],
    ids=str,
)
@pytest.mark.parametrize("dtype", ["u2", "i2", "u4", "f2", "f4", "f8"])
def test_tiff_layouts(run, noise, options, dtype):
    image = noise(3, dtype)
    stored = np.moveaxis(image, -1, 0) if "planarconfig" in options else image
    tifffile.imwrite("in.TIFF", stored, photometric="rgb", **options)
    run(f"{SAME} in.TIFF -o out.tif")
    assert_array_equal(tifffile.imread("out.tif"), stored, strict=True)


def test_12_bits_stay_12(run, noise):
    image = noise(3, "u2") >> 4
    tifffile.imwrite("in.tif", image, photometric="rgb", bitspersample=12)
    run(f"{SAME} in.tif -o out.tif")
    with tifffile.TiffFile("out.tif") as file:
        assert file.pages[0].bitspersample == 12
        assert_array_equal(file.asarray(), image)
    run(f"{SAME} in.tif -o out.ppm")
    assert Path("out.ppm").read_bytes().split()[3] == b"4095"
    assert_allclose(images.read("out.ppm")[0].pixels / 65535, image / 4095, atol=1e-5)


def test_three_grey_pages_are_not_rgb(run, noise):
    pages = np.stack([noise(1) for _ in range(3)])
    tifffile.imwrite("in.tif", pages, photometric="minisblack")
    run(f"{SAME} in.tif -o out.tif")
    with tifffile.TiffFile("out.tif") as file:
        assert_array_equal([page.asarray() for page in file.pages], pages)
    assert "holds one image, not 3" in run(f"{SAME} in.tif -o out.jpg", status=1).err
    assert not Path("out.jpg").exists()


def test_pages_of_several_sizes(run, noise):
    for page in noise(), noise(1, "u2")[:9]:
        tifffile.imwrite("in.tif", page, append=True)
    run(f"{SAME} in.tif -o out.tif")
    assert [frame.pixels.shape for frame in images.read("out.tif")] == [(21, 34, 3), (9, 34, 1)]
    assert "several sizes" in run(f"{SAME} in.tif -o out.png", status=1).err


@pytest.mark.parametrize("source", [".gif", ".png", ".webp"])
@pytest.mark.parametrize("target", [".gif", ".png", ".webp", ".tif"])
def test_every_frame(run, table, noise, source, target):
    frames = [noise() // 100 * 100 for _ in range(3)]
    first, *rest = (Image.fromarray(one) for one in frames)
    first.save(
        f"in{source}",
        save_all=True,
        append_images=rest,
        duration=[40, 70, 200],
        loop=0,
        lossless=True,
    )
    run(f"morph erode in{source} -o out{target}")
    with Image.open(f"out{target}") as image:
        found = [
            (np.asarray(one.convert("RGB")), one.info.get("duration"))
            for one in ImageSequence.Iterator(image)
        ]
    assert_array_equal([one for one, _ in found], [lm.erosion(one, order=table) for one in frames])
    assert target == ".tif" or [duration for _, duration in found] == [40, 70, 200]


@pytest.mark.parametrize(
    ("suffix", "dtype"), [(".png", "u2"), (".webp", "u1"), (".npy", "f4"), (".zarr", "u2")]
)
def test_equal_frames_and_hidden_colours_survive(tmp_path, noise, suffix, dtype):
    pixels = noise(4, dtype)
    pixels[:5, :, 3] = 0
    images.write(path := tmp_path / f"a{suffix}", [Frame(pixels)] * 2)
    assert_array_equal([frame.pixels for frame in images.read(path)], [pixels] * 2, strict=True)


@pytest.mark.parametrize("suffix", [".png", ".gif", ".bmp", ".tif"])
@pytest.mark.parametrize("mode", ["1", "P"])
def test_palette_and_bilevel(run, noise, suffix, mode):
    image = Image.fromarray(noise()).convert(mode)
    image.save(f"in{suffix}")
    run(f"{SAME} in{suffix} -o out{suffix}")
    assert_array_equal(Image.open(f"out{suffix}").convert("RGB"), image.convert("RGB"))


def png(header, *chunks):
    parts = [(b"IHDR", struct.pack(">IIBBBBB", *header, 0, 0, 0)), *chunks, (b"IEND", b"")]
    packed = (
        struct.pack(">I", len(b)) + k + b + struct.pack(">I", zlib.crc32(k + b)) for k, b in parts
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(packed)


def test_4_bit_grey_with_a_transparent_value(run):
    pixels = (b"IDAT", zlib.compress(b"\0\x1f\x23"))
    Path("in.png").write_bytes(
        png((4, 1, 4, 0), (b"gAMA", b"\0\0\xb1\x8f"), (b"tRNS", b"\0\x0f"), pixels)
    )
    run("morph dilate in.png -o out.png --footprint square:3 --exact")
    out = Image.open("out.png")
    assert np.asarray(out).tolist() == [[[17, 255], [255, 0], [51, 255], [51, 255]]]
    assert out.info["gamma"] == 0.45455


def test_white_is_zero(run, noise):
    tifffile.imwrite("in.tif", grey := noise(1), photometric="miniswhite")
    run(f"{SAME} in.tif -o out.png")
    assert_array_equal(Image.open("out.png"), 255 - grey)


def test_premultiplied_alpha_and_extra_channels(run):
    stored = np.uint8([[[51, 0, 0, 51, 1], [102, 102, 102, 204, 2], [9, 9, 9, 0, 3]]])
    extras = ["assocalpha", "unspecified"]
    tifffile.imwrite(
        "in.tif", stored, photometric="rgb", planarconfig="contig", extrasamples=extras
    )
    run("morph dilate in.tif -o out.tif")
    stored[0, 1, :3] = 204, 0, 0
    with tifffile.TiffFile("out.tif") as file:
        assert_array_equal(file.asarray(), stored)
        assert file.pages[0].extrasamples == (1, 0)
    assert "channels other than" in run("morph dilate in.tif -o out.png").err
    assert np.asarray(Image.open("out.png"))[0, 1].tolist() == [255, 0, 0, 204]


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("suffix", [".jpg", ".png", ".webp", ".tif"])
def test_orientation_is_applied_once(run, noise, suffix, orientation):
    exif, image = Image.Exif(), Image.fromarray(noise())
    exif.update({274: orientation, 315: "An artist"})
    image.save(f"in{suffix}", exif=exif, lossless=True)
    run(f"{SAME} in{suffix} -o out.png")
    out = Image.open("out.png")
    assert_array_equal(out, ImageOps.exif_transpose(Image.open(f"in{suffix}")))
    assert dict(out.getexif()) == ({} if suffix == ".tif" else {315: "An artist"})


@pytest.mark.parametrize("source", [".png", ".jpg", ".tif"])
@pytest.mark.parametrize("target", [".png", ".jpg", ".tif", ".webp"])
def test_profile_and_resolution_are_kept(run, noise, source, target):
    profile = matrix_profile("sRGB")
    Image.fromarray(noise()).save(f"in{source}", icc_profile=profile, dpi=(300, 150))
    said = run(f"morph open in{source} -o out{target}").err
    out = Image.open(f"out{target}")
    dots = (
        [float(out.getexif()[tag]) for tag in (282, 283)] if target == ".webp" else out.info["dpi"]
    )
    assert out.info["icc_profile"] == profile
    assert_allclose(np.array(dots, float), (300, 150), atol=0.02)
    assert ("lossy" in said) == (target == ".jpg")


@pytest.mark.parametrize("suffix", [".jpg", ".tif"])
def test_cmyk(run, noise, suffix):
    Image.fromarray(noise()).convert("CMYK").save(f"in{suffix}")
    assert "CMYK is converted" in run(f"{SAME} in{suffix} -o out.png").err
    assert_allclose(Image.open("out.png"), Image.open(f"in{suffix}").convert("RGB"), atol=1)


def test_losses_are_told(run, noise):
    np.save("deep.npy", deep := noise(3, "u2"))
    assert "8 bits" in run(f"{SAME} deep.npy -o out.bmp").err
    assert_array_equal(Image.open("out.bmp"), np.rint(deep / 257))
    assert "256 colours" in run(f"{SAME} out.bmp -o out.gif").err
    Image.fromarray(noise(4)).save("clear.png", icc_profile=matrix_profile("sRGB"))
    assert "cannot hold transparency" in run(f"{SAME} clear.png -o out.jpg", status=1).err
    assert "left out: the ICC profile" in run(f"{SAME} clear.png -o out.npy").err


def test_delta_e_output(run, table, noise):
    np.save("in.npy", image := noise())
    wanted = lm.gradient(image, order=table)
    for name, read in ("out.tif", tifffile.imread), ("out.npy", np.load):
        run(f"morph gradient in.npy -o {name}")
        assert_array_equal(read(name), wanted, strict=True)
    assert f"255 = ΔE {wanted.max():.6g}" in run("morph gradient in.npy -o out.png").err
    assert_allclose(Image.open("out.png"), wanted * 255 / wanted.max(), atol=0.51)
    run("morph gradient in.npy -o out.png --scale 255")
    assert_allclose(Image.open("out.png"), wanted.clip(0, 255), atol=0.51)


@pytest.mark.parametrize(
    "suffix", [".png", ".jpg", ".tif", ".webp", ".bmp", ".gif", ".ppm", ".npy"]
)
def test_cut_files_and_limits(run, noise, suffix):
    np.save("source.npy", noise() // 100 * 100)
    run(f"{SAME} source.npy -o in{suffix}")
    assert "--max-pixels" in run(f"{SAME} in{suffix} -o out.png --max-pixels 713", status=1).err
    run(f"{SAME} in{suffix} -o out.png --max-pixels 714")
    data = Path(f"in{suffix}").read_bytes()
    for size in 0, 12, len(data) // 2:
        Path(f"cut{suffix}").write_bytes(data[:size])
        said = run(f"{SAME} cut{suffix} -o cut.tiff", status=1).err
        assert said.startswith(f"error: cut{suffix}: ")
        assert said.count("\n") == 1
        assert "buffer" not in said


def test_a_huge_header_is_refused_before_decoding(run):
    Path("huge.png").write_bytes(png((90000, 90000, 16, 6), (b"IDAT", b"")))
    Path("huge.ppm").write_bytes(b"P6 90000 90000 255 ")
    for name in "huge.png", "huge.ppm":
        assert "8,100,000,000 pixels is over" in run(f"{SAME} {name} -o out.png", status=1).err


def test_nan_stays_and_takes_no_part(run):
    np.save("in.npy", [[np.nan, 0.2, 0.5]])
    run("morph erode in.npy -o out.npy")
    assert_array_equal(np.load("out.npy"), [[np.nan, 0.2, 0.2]])
    assert "NaN is written as 0" in run("morph erode in.npy -o out.png").err


def test_netpbm_kinds_and_streams(tmp_path):
    streams = b"P6 1 1 255\n\1\2\3", b"P4 3 1\n\xa0", b"P5 1 1 65535\n\1\0", b"P3 1 1 15 0 1 15"
    (path := tmp_path / "a.pnm").write_bytes(b"".join(streams))
    found = [frame.pixels.ravel().tolist() for frame in images.read(path)]
    assert found == [[1, 2, 3], [0, 255, 0], [256], [0, 17, 255]]
