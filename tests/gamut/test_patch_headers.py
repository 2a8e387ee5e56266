"""What the header and the titles of a file of patches decide."""

import warnings
from pathlib import Path

import colour
import numpy as np
import pytest
from numpy.testing import assert_allclose

from lutgen.errors import Refusal
from lutgen.gamut.file_kinds import kind_of
from lutgen.gamut.patches import read_patches
from lutgen.gamut.recipe import resolve_gamut
from profiles import D50, lattice

RGB = lattice(5)
XYZ = (RGB**2.2 + 0.002) @ colour.RGB_COLOURSPACES["sRGB"].matrix_RGB_to_XYZ.T / 1.002
WHITES = colour.CCS_ILLUMINANTS["cie_2_1931"]
NM = np.arange(380, 731, 10)
BANDS = " ".join(f"SPEC_{one}" for one in NM)
REFLECTOR = "ILLUMINATION_PERFECT_DIFFUSE_REFLECTOR_XYZ"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text):
    """Return the patches, and the warnings that reading them gave."""
    Path("a.txt").write_text(text)
    assert kind_of("a.txt") == "patches"
    with warnings.catch_warnings(record=True, action="always") as caught:
        return read_patches("a.txt"), " ".join(str(one.message) for one in caught)


def rows(*columns, delimiter=" "):
    lines = (delimiter.join(f"{one:.6f}" for one in row) for row in np.column_stack(columns))
    return "\n".join(lines) + "\n"


def cgats(header, fields="XYZ_X XYZ_Y XYZ_Z", values=100 * XYZ, rgb=RGB):
    titles = f"BEGIN_DATA_FORMAT\nRGB_R RGB_G RGB_B {fields}\nEND_DATA_FORMAT"
    return f"{header}\n{titles}\nBEGIN_DATA\n{rows(100 * rgb, values)}END_DATA\n"


@pytest.mark.parametrize(
    "header",
    ["CTI1   ", '"cti2",,,', 'DESCRIPTOR "Argyll Calibration Target chart information 2"'],
)
def test_a_chart_is_not_a_measurement(header):
    with pytest.raises(Refusal, match="chart that has not been measured"):
        read(cgats(header))


def test_a_scanners_responses_are_refused_as_such():
    with pytest.raises(Refusal, match="scanner"):
        read(cgats('CTI3\nDEVICE_CLASS "INPUT"', rgb=0.05 + 0.9 * RGB))


@pytest.mark.parametrize(
    "header, illuminant, words",
    [
        (
            'WEIGHTING_FUNCTION "OBSERVER, 2 degree"\nWEIGHTING_FUNCTION "ILLUMINANT, D65"',
            "D65",
            "",
        ),
        ('ILLUMINATION_NAME\t"D65"\nOBSERVER_ANGLE "2"', "D65", ""),
        ("illuminant;CIE D65/2°;;", "D65", ""),
        ('MEASUREMENT_SOURCE "Illumination=A\tObserverAngle=2°"', "A", ""),
        ('ILLUMINATION_NAME "F11"', "FL11", ""),
        ('ILLUMINATION_NAME "D65"\nOBSERVER_ANGLE "10"', "D65", "10° observer"),
        ('ILLUMINATION_NAME "D50"\nMEASUREMENT_SOURCE "D65"', "D50", ""),
        ("IDMS_FILE_TYPE CGE_ENVELOPE", "D50", ""),
        # As Argyll's spec2cie -i D65 writes it: the L*a*b* is still relative to D50.
        ('CTI3\nILLUMINANT_WHITE_POINT_XYZ "0.9505 1 1.0888"', "D50", ""),
        ('ILLUMINATION_NAME "a booth"', "D50", "unknown illuminant 'a booth'"),
        ('CGATS.17\nMEASUREMENT_SOURCE "D65"', "D50", "D50 is assumed"),
    ],
)
def test_the_header_gives_the_white_of_lab(header, illuminant, words):
    lab = colour.XYZ_to_Lab(XYZ, WHITES[illuminant])
    patches, said = read(cgats(header, "LAB_L LAB_A LAB_B", lab))
    assert_allclose(patches.xyz, XYZ, atol=5e-4)
    assert words in said and bool(said) == bool(words)


def test_the_titles_may_give_the_white_of_lab():
    data = rows(RGB, colour.XYZ_to_Lab(XYZ), delimiter=",")
    patches, said = read(f"R,G,B,L*(D65),a*(D65),b*(D65)\n{data}")
    assert_allclose(patches.xyz, XYZ, atol=5e-4)
    assert not said


BUFF_PAPER = (0.05 + 0.9 * RGB[:, 2 - np.digitize(NM, [495, 585])]) * np.interp(
    NM, [440, 620], [0.5, 0.9]
)
LEDS = (0.002 + RGB**2.2) @ np.exp(-np.square((NM - np.c_[[620, 540, 450]]) / 25))


@pytest.mark.parametrize(
    "header, spectra, is_paper, words",
    [
        ('CTI3\nDEVICE_CLASS "OUTPUT"', BUFF_PAPER, True, ""),
        ('CTI3\nDEVICE_CLASS "DISPLAY"', BUFF_PAPER, False, ""),
        ('MEASUREMENT_SOURCE "MeasurementCondition=M1\tFilter=no"', BUFF_PAPER, True, ""),
        ('ILLUMINATION_NAME "Emission"', LEDS, False, ""),
        ("CGATS.17", BUFF_PAPER, True, "assumed to be a print's"),
        ("CGATS.17", LEDS, False, "assumed to be the light"),
    ],
    ids=range(6),
)
def test_the_header_tells_paper_from_light(header, spectra, is_paper, words):
    patches, said = read(cgats(header, BANDS, spectra))
    light = colour.SDS_ILLUMINANTS["D50"][NM] if is_paper else 1
    wanted = spectra * light @ colour.MSDS_CMFS["cie_2_1931"][NM]
    assert_allclose(patches.xyz, wanted / wanted[-1, 1], atol=1e-4)
    assert words in said and bool(said) == bool(words)
    if is_paper or words:
        assert patches.source.white_spectrum is None
    else:
        assert_allclose(patches.source.white_spectrum[: 2 * len(NM) : 2], spectra[-1], atol=1e-6)


@pytest.mark.parametrize(
    "header, reference, words",
    [
        (f"{REFLECTOR} 96 100 82", [96, 100, 82], ""),
        (f'{REFLECTOR}\t"96,5 100 82"', [96.5, 100, 82], ""),
        (f"{REFLECTOR},96.5,100,82,,", [96.5, 100, 82], ""),
        (f"{REFLECTOR} 0.96 1 0.82", None, "not in the unit"),
        ("CGV_DISPLAY_TYPE REFLECTIVE", None, "is missing"),
        ("CGV_DISPLAY_TYPE EMISSIVE", None, ""),
    ],
)
def test_a_reflective_displays_reference_white(header, reference, words):
    patches, said = read(cgats(header, values=40 * XYZ))
    found = patches.source.reference_white
    assert found is None if reference is None else np.allclose(40 * found, reference)
    assert words in said and bool(said) == bool(words)


def test_a_table_cannot_hold_the_reference_white():
    read(cgats(f"{REFLECTOR} 96 100 82", values=40 * XYZ))
    with pytest.warns(UserWarning, match="table does not record"):
        resolve_gamut({"measured": "a.txt"})


def test_an_envelope_is_relative_to_its_reference_white():
    lab = colour.XYZ_to_Lab(0.4 * XYZ, colour.XYZ_to_xy(D50))
    patches, _ = read(cgats("IDMS_FILE_TYPE CGE_ENVELOPE", "LAB_L LAB_A LAB_B", lab))
    assert_allclose(patches.source.reference_white, D50 / 0.4, rtol=1e-4)


XYY = colour.XYZ_to_xyY(XYZ)
LAB = colour.XYZ_to_Lab(XYZ, colour.XYZ_to_xy(D50))


@pytest.mark.parametrize(
    "titles, columns, delimiter",
    [
        ("R,G,B,X,Y,Z", (255 * RGB, XYZ), ","),
        ("r g b x y z", (RGB, XYZ), " "),
        ('"Patch name";Red;Green;Blue;X;Y (cd/m2);Z;x;y', (RGB[:, 0], RGB, XYZ, XYY[:, :2]), ";"),
        (",B,G,R,X,Y,Z", (np.arange(125), RGB[:, ::-1], XYZ), ","),
        ("Monitor 2, after an hour\nR\tG\tB\tY\tx\ty", (RGB, XYY[:, [2, 0, 1]]), "\t"),
        ("R,G,B,Lv,x,y", (RGB, XYY[:, [2, 0, 1]]), ","),
        ("L*,a*,b*,R,G,B", (LAB, 100 * RGB), ","),
        ("R,G,B,L,A,B", (1023 * RGB, LAB), ","),
        ("R,G,B,X,Y,Z\n-,-,-,cd/m2,cd/m2,cd/m2", (RGB, XYZ), ","),
        ("# R G B X Y Z", (RGB, XYZ), " "),
    ],
    ids=range(10),
)
def test_plain_tables(titles, columns, delimiter):
    patches, _ = read(f"{titles}\n{rows(*columns, delimiter=delimiter)}")
    assert_allclose(patches.rgb, RGB)
    assert_allclose(patches.xyz, XYZ, atol=1e-4)


def test_columns_in_the_wrong_order_give_an_implausible_white():
    assert "implausible" in read(cgats("CTI3", values=100 * XYZ * [0.5, 1, 2]))[1]


def test_rgb_may_overshoot_by_rounding_only():
    rgb = RGB.copy()
    rgb[0, 0], rgb[-1, 2] = -1e-5, 1.0009
    assert_allclose(read(cgats("CTI3", rgb=rgb))[0].rgb, RGB)
    for value in -0.01, 2.5:
        rgb[9, 1] = value
        with pytest.raises(
            Refusal, match=f"line 15: expected RGB from 0 to 100; got {100 * value:g}"
        ):
            read(cgats("CTI3", rgb=rgb))


@pytest.mark.parametrize("cell", ["", "NaN", "-nan(ind)", "n/a", "#DIV/0!"])
def test_a_reading_that_failed(cell):
    lines = ["X,Y,Z,R,G,B", *rows(XYZ, RGB, delimiter=",").splitlines()]

    def failing(line):
        changed = f"{cell},{lines[line - 1].partition(',')[2]}"
        return "\n".join([*lines[: line - 1], changed, *lines[line:]])

    patches, said = read(failing(9))
    assert "no reading on line 9, so it is dropped" in said
    assert_allclose(patches.xyz, np.delete(XYZ, 7, axis=0), atol=1e-5)
    with pytest.raises(Refusal, match=r"full blue.* no reading on line 6"):
        read(failing(6))


def test_a_table_that_ends_in_the_middle_of_a_row():
    text = "R,G,B,X,Y,Z\n" + rows(RGB, XYZ, delimiter=",") + "1,1,1,0.95"
    with pytest.raises(Refusal, match="line 127: expected 6 values; got 4"):
        read(text)
