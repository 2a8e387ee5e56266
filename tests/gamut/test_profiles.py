from pathlib import Path

import colour
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageCms

import lutgen
import lutmorph as lm
from lutgen.gamut.profiles import gamut_of_profile
from profiles import matrix_profile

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
