"""Files that other libraries write, compared with the same library's reading."""

import itertools
import subprocess
import warnings
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import rasterio
from numpy.testing import assert_array_equal
from PIL import Image
from rasterio.enums import Resampling

import lutmorph as lm
from lutgen import images
from lutgen.images.channels import as_colour, with_alpha
from lutgen.images.formats import FORMATS
from lutgen.images.frame import Frame

SAME = "morph dilate --footprint square:1 --order marginal"
PLACE = {"crs": "EPSG:32618", "transform": rasterio.Affine(30, 0, 101985, 0, -30, 2826915)}


def random_map(rng):
    """Writes in.tif, in one of the ways that GDAL has."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    dtype = pick("u1", "u1", "u2", "i2", "i4", "f4", "f8")
    count = pick(1, 1, 3, 3, 2, 5)
    height, width = rng.integers(17, 70, 2).tolist()
    lossy = ["jpeg"] if dtype == "u1" and count in (1, 3) else []
    options = {
        "compress": pick("none", "deflate", "lzw", "zstd", "lerc", "packbits", *lossy),
        "interleave": pick("pixel", "band"),
        "nodata": pick(None, 0, 7, np.nan if dtype[0] == "f" else 9),
        "sparse_ok": pick(False, True),
        "bigtiff": pick("no", "yes"),
        "endianness": pick("little", "big"),
        **pick({"blockysize": 16}, {"tiled": True, "blockxsize": 16, "blockysize": 16}),
    }
    if options["compress"] == "lerc":
        options["endianness"] = "little"
    bands = rng.integers(1, 200, (count, height, width)).astype(dtype)
    if options["nodata"] is not None:
        bands[:, rng.random((height, width)) < 0.1] = options["nodata"]
    where_the_mask_is = pick(None, None, "inside", "beside", "after overviews")
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=where_the_mask_is != "beside"),
        rasterio.open(
            "in.tif", "w", "GTiff", width, height, count, dtype=bands.dtype, **PLACE, **options
        ) as file,
    ):
        rows = 16 if options["sparse_ok"] else height
        file.write(bands[:, :rows], window=((0, rows), (0, width)))
        if where_the_mask_is == "after overviews" or rng.random() < 0.2:
            file.build_overviews([2], Resampling.nearest)
        if where_the_mask_is:
            file.write_mask(rng.random((height, width)) > 0.2)


def as_gdal_reads(path):
    with rasterio.open(path) as file:
        return file.read(), file.read_masks(), (file.crs, file.transform, str(file.nodata))


@pytest.mark.usefixtures("whole_or_in_chunks")
@pytest.mark.parametrize("seed", range(40))
def test_maps_by_gdal(run, seed):
    random_map(np.random.default_rng(seed))
    bands, masks, place = as_gdal_reads("in.tif")
    run("morph erode --footprint square:3 --order marginal in.tif -o out.tif")
    result, result_masks, result_place = as_gdal_reads("out.tif")
    assert result_place == place
    of_pixels = (lambda own: own.any(axis=0)) if len(bands) == 3 else np.asarray
    assert_array_equal(of_pixels(result_masks), of_pixels(masks))
    valid = (masks != 0) & (bands != float(place[2].replace("None", "nan")))
    valid = np.broadcast_to(valid.any(axis=0), valid.shape) if len(bands) == 3 else valid
    wanted = [
        lm.erosion(band.astype(float), 3, order=lm.Marginal(), mask=own)
        for band, own in zip(bands, valid, strict=True)
    ]
    assert_array_equal(result, np.array(wanted).astype(bands.dtype), strict=True)


@pytest.fixture
def magick(program):
    path = program("magick", "convert")
    return lambda line: subprocess.run([path, *line.split()], check=True, capture_output=True)


@pytest.mark.parametrize("space", ["sRGB", "CMYK"])
@pytest.mark.parametrize(
    "sampling", ["1x1", "2x1", "1x2", "2x2", "4x1", "1x4", "4x2", "2x2,2x1,1x1", "2x2,1x1,2x2"]
)
def test_jpeg_samplings(run, magick, photo, sampling, space):
    Image.fromarray(photo[:61, :75]).save("photo.png")
    sampling = sampling.replace("4x2", "3x2") if space == "CMYK" else sampling
    magick(f"photo.png -colorspace {space} -sampling-factor {sampling} in.jpg")
    run(f"{SAME} in.jpg -o out.npy")
    wanted = np.asarray(Image.open("in.jpg").convert("RGB"), int)
    assert np.abs(np.load("out.npy") - wanted).max() <= (space == "CMYK")


@pytest.mark.parametrize("seed", range(8))
def test_gifs_by_imagemagick(run, magick, seed):
    rng = np.random.default_rng(seed)
    frame = np.zeros((20, 24, 4), np.uint8)
    for number in range(4):
        y, x = rng.integers(0, 15, 2)
        frame[y : y + 8, x : x + 8] = *rng.integers(0, 256, 3), 255 * (number != seed % 5)
        frame[0, number] = 255
        Image.fromarray(frame).save(f"{number}.png")
    way = ["-layers Optimize", "-layers OptimizeFrame", "-interlace GIF", ""][seed % 4]
    magick(f"-dispose Background -delay 7 0.png 1.png 2.png 3.png {way} in.gif")
    run(f"{SAME} in.gif -o out.gif")

    def shown(path):
        data = magick(f"{path} -coalesce -depth 8 rgba:-").stdout
        frames = np.frombuffer(data, np.uint8).reshape(-1, 20, 24, 4)
        return frames * (frames[..., 3:] > 0)

    # Where no frame has painted, ImageMagick shows a background, and browsers nothing.
    after = shown("out.gif")
    painted = after[..., 3] > 0
    assert painted[:, 0, 0].all()
    assert_array_equal(after[painted], shown("in.gif")[painted])


@pytest.mark.parametrize("suffix", [".png", ".gif", ".bmp", ".tif", ".tga", ".webp", ".jp2"])
@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA"])
def test_files_by_pillow(run, rng, suffix, mode):
    size = rng.integers(1, 40, 2)
    image = Image.fromarray(rng.integers(0, 256, (*size, 4), np.uint8)).convert(mode)
    try:
        image.save(f"in{suffix}")
    except (OSError, ValueError):  # Pillow does not write that mode there
        image.convert("RGB").save(f"in{suffix}")
    run(f"{SAME} in{suffix} -o out.png")
    assert_array_equal(*(Image.open(name).convert("RGBA") for name in ("out.png", f"in{suffix}")))


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("dtype", ["u1", "u2"])
@pytest.mark.parametrize("codec, suffix", [("png", ".png"), ("jpegxl", ".jxl"), ("jpeg2k", ".jp2")])
def test_files_by_imagecodecs(run, rng, codec, suffix, dtype, channels):
    image = rng.integers(0, np.iinfo(dtype).max, (20, 30, channels), dtype).squeeze()
    options = {"jpegxl": {"lossless": True}, "jpeg2k": {"level": 0}}.get(codec, {})
    Path(f"in{suffix}").write_bytes(getattr(imagecodecs, f"{codec}_encode")(image, **options))
    run(f"{SAME} in{suffix} -o in{suffix} --overwrite")
    decode = getattr(imagecodecs, f"{codec}_decode")
    assert_array_equal(decode(Path(f"in{suffix}").read_bytes()), image, strict=True)


@pytest.mark.parametrize("kind", FORMATS, ids=lambda kind: kind.name)
def test_every_shape_that_a_format_claims_comes_back(tmp_path, rng, kind):
    dtypes = {8: ["u1"], 16: ["u1", "u2"], 64: ["u1", "u2", "f4"]}[kind.bits]
    dtypes = {"OpenEXR": ["f2", "f4"]}.get(kind.name, dtypes)
    counts = [1, 2, 3, 4] if "alpha" in kind.holds else [1, 3]
    sizes = [(1, 1), (5, 2), (3, 3), (2, 4), (4, 1), (17, 19)]
    path = tmp_path / f"a{kind.suffixes.split()[0]}"
    for dtype, count, size in itertools.product(dtypes, counts, sizes):
        # Few and plain values, which a palette and 12 bits both hold.
        pixels = rng.integers(0, 4, (*size, count)) / 3
        if count % 2 == 0:
            pixels[..., -1] = pixels[..., -1] > 0.5
        pixels = (pixels if dtype[0] == "f" else np.rint(pixels * np.iinfo(dtype).max)).astype(
            dtype
        )
        with warnings.catch_warnings(action="ignore"):
            images.write(path, [Frame(pixels)])
            (found,) = images.read(path)
        wanted, got = (with_alpha(as_colour(one)) for one in (pixels, found.pixels))
        case = f"{dtype} {size} {count}"
        assert (got.shape, got.dtype) == (wanted.shape, wanted.dtype), case
        shown = wanted[..., 3] > 0
        assert_array_equal(got[..., 3], wanted[..., 3], case)
        gaps = np.abs(got[shown].astype(float) - wanted[shown])
        assert gaps.max(initial=0) <= (40 if kind.name == "JPEG" else 0), case
