import colour
import numpy as np
import pytest
from numpy.testing import assert_allclose

from lutgen import OptionError
from lutgen.gamut import curves, spaces, whites
from lutgen.tables.recipe import resolve
from lutmorph._tables.gamut import srgb

ILLUMINANTS = colour.CCS_ILLUMINANTS["cie_2_1931"]


def gamut(**options):
    return resolve(options).gamut.build()


def test_the_papers_matrices():
    d65 = [
        [0.412453, 0.357580, 0.180423],
        [0.212671, 0.715160, 0.072169],
        [0.019334, 0.119193, 0.950227],
    ]
    a = [
        [0.760983, 0.295391, 0.042093],
        [0.392383, 0.590781, 0.016837],
        [0.035671, 0.098464, 0.221688],
    ]
    assert_allclose(gamut(white="D65").matrix, d65, atol=4e-4)
    assert_allclose(gamut(white="0.44757,0.40745").matrix, a, atol=2e-6)


def test_the_runtimes_srgb_is_the_default_gamut():
    for name, value in vars(gamut()).items():
        assert_allclose(getattr(srgb(), name), value, atol=1e-15)


@pytest.mark.parametrize("name", list(colour.RGB_COLOURSPACES))
def test_every_space_of_colour_science(name, rng):
    space, ours = colour.RGB_COLOURSPACES[name], gamut(primaries=name)
    decode = colour.models.eotf_sRGB if name == "ITU-R BT.709" else space.cctf_decoding
    colours = rng.integers(0, 256, (200, 3), np.uint8)
    matrix = colour.normalised_primary_matrix(space.primaries, space.whitepoint)
    wanted = colour.XYZ_to_Lab(decode(colours / 255) / decode(1.0) @ matrix.T, space.whitepoint)
    assert_allclose(ours.to_lab(colours), wanted, atol=1e-9)


def test_listed_whites_and_curves_are_colour_sciences():
    for name, xy in whites.COMMON.items():
        assert ILLUMINANTS[name].tolist() == xy
    values = np.arange(256) / 255
    assert_allclose(
        curves.curve("rec709", 256), colour.models.oetf_inverse_BT709(values), atol=1e-12
    )


def test_greys_have_no_chroma(isa):
    lab = gamut(white="A").to_lab(np.repeat(np.arange(256, dtype=np.uint8)[:, None], 3, 1))
    assert not lab[:, 1:].any()
    assert_allclose(lab[[0, 255], 0], [0, 100], atol=1e-12)


@pytest.mark.parametrize(
    ("typed", "xy"),
    [
        ("d-65", (0.3127, 0.329)),
        ("F2", ILLUMINANTS["FL2"]),
        ("fl3.1", ILLUMINANTS["FL3.1"]),
        ("0.3, 0.31", (0.3, 0.31)),
        ((0.3, 0.31), (0.3, 0.31)),
        ("6504 k", (0.3127, 0.3291)),
        ("2856K", (0.4475, 0.4074)),
        ("planck-6500K", (0.3135, 0.3237)),
    ],
)
def test_whites(typed, xy):
    white = whites.white(typed)
    assert_allclose(white.xy, xy, atol=1e-4)
    assert whites.white(white.name) == white


def test_names_ignore_case_and_punctuation():
    assert resolve({"primaries": "Display_P3"}) == resolve({"primaries": "displayp3"})
    assert spaces.space("Rec. 709").name == "rec709"
    assert resolve({"primaries": "prophoto"}).gamut.white == "D50"
    assert curves.transfer("Gamma 2.2") == curves.transfer("2.2") == 2.2


@pytest.mark.parametrize("method", ["Bradford", "CAT02"])
def test_adaptation(method):
    plain, adapted = gamut(), gamut(white="A", adapt=method)
    cat = colour.adaptation.matrix_chromatic_adaptation_VonKries(plain.white, adapted.white, method)
    assert_allclose(adapted.matrix, cat @ plain.matrix, atol=1e-12)
    assert np.abs(adapted.matrix - gamut(white="A").matrix).max() > 0.1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"primaries": "rec790"}, "did you mean rec709"),
        ({"white": "D56"}, "did you mean"),
        ({"transfer": "lineer"}, "did you mean linear"),
        ({"primaries": "0.1,0.1,0.2,0.2,0.3,0.3"}, "collinear"),
        ({"primaries": "0.64,0.33"}, "6 numbers"),
        ({"white": "0.1,0.7"}, "outside the triangle"),
        ({"white": "0.3,0"}, "not a chromaticity"),
        ({"white": "500K"}, "1000K to 25000K"),
        ({"white": "6500"}, "5000K"),
        ({"transfer": "0"}, "gamma"),
        ({"hue_origin": "nan"}, "finite"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(OptionError, match=words):
        resolve(options)
