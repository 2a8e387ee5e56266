import struct
from pathlib import Path

import colour
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageCms, PngImagePlugin

import lutgen
import lutmorph as lm
from lutgen import images
from lutgen.gamut.profiles import frame_gamut, gamut_of_profile
from lutgen.gamut.recipe import GamutOptions, resolve_gamut
from profiles import D50, fixed, lattice, matrix_profile

SRGB_CURVE = [2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045]


def options_of(profile):
    gamut = gamut_of_profile(profile)
    return {"primaries": gamut.primaries, "white": gamut.white, "transfer": gamut.transfer}


def test_known_spaces():
    of_lcms = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    assert options_of(of_lcms) == {"primaries": "rec709", "white": "D65", "transfer": "srgb"}
    assert options_of(matrix_profile("Display P3", SRGB_CURVE))["primaries"] == "display-p3"
    assert options_of(matrix_profile("ProPhoto RGB"))["white"] == "D50"
    assert options_of(matrix_profile("sRGB", [2.2]))["transfer"] == 2.2
    assert options_of(matrix_profile("sRGB", [1.0]))["transfer"] == "linear"


@pytest.mark.parametrize("with_chad", [True, False])
@pytest.mark.parametrize("name", ["Apple RGB", "ECI RGB v2", "DCI-P3"])
def test_other_spaces(tmp_path, rng, name, with_chad):
    (path := tmp_path / "a.icc").write_bytes(matrix_profile(name, with_chad=with_chad))
    space, colours = colour.RGB_COLOURSPACES[name], rng.integers(0, 256, (300, 3), np.uint8)
    assert_allclose(options_of(path.read_bytes())["white"], space.whitepoint, atol=1e-4)
    found, wanted = (
        lutgen.exact(order="linear", **one).gamut for one in ({"icc": path}, {"primaries": name})
    )
    assert_allclose(found.to_lab(colours), wanted.to_lab(colours), atol=0.1)


def test_the_profile_chooses_the_table(run, shared_builds, table, photo):
    shared_builds(order="distance", metric="delta-e", primaries="display-p3")
    Image.fromarray(photo).save("p3.png", icc_profile=matrix_profile("Display P3"))
    run("build --icc p3.png --order distance --metric delta-e -o p3.h5")
    p3 = lm.load("p3.h5")
    assert p3.recipe["primaries"] == "display-p3"
    run("morph dilate p3.png -o out.png --order distance --metric delta-e")
    assert_array_equal(Image.open("out.png"), lm.dilation(photo, order=p3))
    plain = lutgen.exact(order="distance", metric="delta-e")
    assert (lm.dilation(photo, order=plain) != lm.dilation(photo, order=p3)).any()
    assert "another gamut" not in run("morph dilate p3.png -o out.png --lut p3.h5").err
    assert "another gamut" in run("morph dilate p3.png -o out.png --lut", table.path).err


def test_unusable_profiles(run, photo):
    Image.fromarray(photo).save("odd.png", icc_profile=matrix_profile("sRGB")[:200])
    assert "kept but not used" in run("morph dilate odd.png -o out.png").err
    assert "damaged" in run("build --icc odd.png", status=1).err
    Image.fromarray(photo).save("plain.png")
    assert "no ICC profile" in run("build --icc plain.png", status=1).err
    Path("lab.icc").write_bytes(ImageCms.ImageCmsProfile(ImageCms.createProfile("LAB")).tobytes())
    assert "no RGB primaries" in run("build --icc lab.icc", status=1).err


def with_curve(name, light):
    """A matrix profile of that space, with these evenly spaced samples as its curves."""
    samples = np.rint(light * 65535).astype(">u2")
    tag = b"curv" + struct.pack(">II", 0, len(light)) + samples.tobytes()
    return matrix_profile(name, more=dict.fromkeys((b"rTRC", b"gTRC", b"bTRC"), tag))


VALUES = np.linspace(0, 1, 1024)


@pytest.mark.parametrize(
    "light",
    [
        1 / 600 + (1 - 1 / 600) * colour.cctf_decoding(VALUES),
        1 / 3000 + (1 - 1 / 3000) * VALUES**2.2,
        colour.cctf_decoding(VALUES) * (VALUES > 0.02),
    ],
    ids=["600 to 1", "3000 to 1", "crushed shadows"],
)
def test_dark_colours_are_not_rounded_to_a_named_curve(light):
    gamut = gamut_of_profile(with_curve("sRGB", light))
    rgb = np.vstack([lattice(18), lattice(4) * 15 / 255])
    linear = np.interp(rgb, VALUES, light)
    wanted = colour.XYZ_to_Lab(linear @ colour.RGB_COLOURSPACES["sRGB"].matrix_RGB_to_XYZ.T)
    assert_allclose(gamut.build().to_lab(rgb), wanted, atol=0.1)
    assert gamut.source.contrast == (pytest.approx(1 / light[0], 0.02) if light[0] else None)


def test_a_profile_that_was_once_a_matrix_can_still_be_one(tmp_path):
    light = 1 / 600 + (1 - 1 / 600) * colour.cctf_decoding(VALUES)
    (path := tmp_path / "a.icc").write_bytes(with_curve("sRGB", light))
    assert GamutOptions.parse({"icc": path}).resolve_by_matrix() == resolve_gamut({})
    with pytest.warns(lutgen.Notice, match="--white needs primaries"):
        assert resolve_gamut({"icc": path, "white": "D50"}) == resolve_gamut({"white": "D50"})


def test_the_usual_profiles_of_photographs_stay_exact():
    small = with_curve("sRGB", colour.cctf_decoding(np.linspace(0, 1, 26)))
    assert gamut_of_profile(small) == resolve_gamut({})
    pure_gamma = matrix_profile("ProPhoto RGB", [1.8])
    assert gamut_of_profile(pure_gamma) == resolve_gamut({"primaries": "prophoto"})


@pytest.mark.parametrize("name", ["Apple RGB", "DCI-P3"])
@pytest.mark.parametrize("variant", ["wtpt", "chad", "wtpt of D50", "three curves"])
def test_colorants_that_were_never_adapted(name, variant):
    space = colour.RGB_COLOURSPACES[name]
    matrix = colour.normalised_primary_matrix(space.primaries, space.whitepoint)
    columns = (b"XYZ \0\0\0\0" + fixed(column) for column in matrix.T)
    more = dict(zip((b"rXYZ", b"gXYZ", b"bXYZ"), columns, strict=True))
    if variant in ("wtpt of D50", "three curves"):
        more[b"wtpt"] = b"XYZ \0\0\0\0" + fixed(D50)
    if variant == "three curves":
        more[b"gTRC"] = b"curv" + struct.pack(">IIH2x", 0, 1, 512)
    gamut = gamut_of_profile(matrix_profile(name, with_chad=variant == "chad", more=more))
    assert_allclose(gamut.white_xy, space.whitepoint, atol=1e-4)
    assert_allclose(gamut.primaries_xy, space.primaries.ravel(), atol=2e-4)


def test_an_implausible_white():
    more = {b"wtpt": b"XYZ \0\0\0\0" + fixed([0.3127, 0.329, 1])}
    with pytest.warns(lutgen.Notice, match="0.190, 0.200, is implausible"):
        gamut_of_profile(matrix_profile("Apple RGB", with_chad=False, more=more))


@pytest.mark.parametrize(
    "primaries, transfer, wanted",
    [(2, 2, "srgb"), (2, 13, "srgb"), (1, 2, "srgb"), (2, 16, "ST 2084")],
)
def test_unspecified_cicp_codes_leave_it_to_the_profile(tmp_path, primaries, transfer, wanted):
    codes = bytes([primaries, transfer, 0, 1])
    tagged = matrix_profile("Display P3", more={b"cicp": b"cicp\0\0\0\0" + codes})
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"cICP", codes)
    path = tmp_path / "a.png"
    Image.new("RGB", (1, 1)).save(path, pnginfo=chunks, icc_profile=matrix_profile("Display P3"))
    for gamut in gamut_of_profile(tagged), frame_gamut(images.read(path)[0], path):
        assert (gamut.primaries, gamut.transfer) == ("display-p3", wanted)


@pytest.mark.parametrize("primaries, wanted", [(2, ("rec709", 2.0)), (9, ("rec2020", "srgb"))])
def test_unspecified_cicp_codes_beside_a_gamma(tmp_path, primaries, wanted):
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"cICP", bytes([primaries, 2, 0, 1]))
    chunks.add(b"gAMA", struct.pack(">I", 50_000))
    Image.new("RGB", (1, 1)).save(path := tmp_path / "a.png", pnginfo=chunks)
    gamut = frame_gamut(images.read(path)[0], path)
    assert (gamut.primaries, gamut.transfer) == wanted
