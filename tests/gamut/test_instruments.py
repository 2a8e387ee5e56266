"""Spectra as meters and the standards lay them out."""

import warnings

import colour
import numpy as np
import pytest
from numpy.testing import assert_allclose

from lutgen.gamut.whites import white

FL2 = colour.SDS_ILLUMINANTS["FL2"]
LED = colour.SDS_ILLUMINANTS["LED-B3"]
WHITES = colour.CCS_ILLUMINANTS["cie_2_1931"]


def rows(form, lamp=LED, step=5, span=(380, 780)):
    wavelengths = np.arange(span[0], span[1] + 0.1, step)
    power = np.interp(wavelengths, lamp.wavelengths, lamp.values)
    pairs = zip(wavelengths, power, strict=True)
    return "".join(form.format(w=w, v=v, photons=v * w / 119.6) + "\n" for w, v in pairs)


@pytest.fixture
def read(tmp_path):
    def white_and_notices(text, column=""):
        (path := tmp_path / "lamp.txt").write_text(text, "utf-8")
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            xy = white(f"{path}{column}").xy
        return xy, " ".join(str(one.message) for one in said)

    return white_and_notices


ENERGY, PHOTONS, SEKONIC = "{w:g},{v:f}", "{w:g},{photons:f}", "Spectral Data {w:g}[nm],{v:f}"
READINGS = "Tcp [K],4103\nPeak Wavelength [nm],448\nPPFD [umolm⁻²s⁻¹],0.4\nCRI R9,31.2\n\n"
BINS = "".join(f"bin{n},0.9,-0.2,0.91,0.3\n" for n in range(1, 17))
LAYOUTS = {
    "sekonic": (READINGS + rows(SEKONIC) + "\n" + rows(SEKONIC, step=1) + BINS, "the 1 nm one"),
    "uprtek": ("Model Name\tMK350\nLambdaP\t448\nPPFD\t3.1\n" + rows("{w:g}nm\t{v:f}", step=1), ""),
    "numbers above": (
        '"Low:  380NM  1.1E+00"\n"High:  435NM  3E+01"\n' + rows(" {w:g}  {v:E}"),
        "",
    ),
    "a range above": ("81,5\n360,830\n" + rows(ENERGY), ""),
    "numbers below": (rows(ENERGY) + "1000,4103\nx,0.37,y,0.37\n", ""),
    "a table below": (rows(ENERGY) + "".join(f"{n},{80 + n}\n" for n in range(1, 16)), ""),
    "photons": ("nm,Photon flux (µmol/m2/s/nm)\n" + rows(PHOTONS), "converted to energy"),
    "photons in a comment": ("# Unit: umol m-2 s-1 nm-1\n" + rows(PHOTONS), "converted"),
    "two columns": ("nm,µmol/m²/s,mW/m²\n" + rows(PHOTONS + ",{v:f}"), "the energy is used"),
    "two tables": ("nm,PFD\n" + rows(PHOTONS) + "nm,W/m2\n" + rows(ENERGY), "the energy is used"),
    "untitled tables": (rows(PHOTONS) + rows(ENERGY), "the energy is used"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(read, name):
    text, words = LAYOUTS[name]
    xy, said = read(text)
    assert_allclose(xy, WHITES["LED-B3"], atol=2e-4)
    assert words in said and bool(words) == bool(said)


def test_a_short_span_is_noticed(read):
    assert "spans only 420 to 680" in read(rows(ENERGY, FL2, span=(420, 680)))[1]
    assert not read(rows(ENERGY, span=(400, 700)))[1]


def cgats(wavelengths, *sets):
    return "\n".join(
        [
            f'SPECT\nSPECTRAL_START_NM "{wavelengths[0]}"\nSPECTRAL_END_NM "{wavelengths[-1]}"',
            "BEGIN_DATA_FORMAT\nSAMPLE_ID " + " ".join(f"SPEC_{w:.0f}" for w in wavelengths),
            "END_DATA_FORMAT\nBEGIN_DATA",
            *('"a lamp" ' + " ".join(map(str, values)) for values in sets),
            "END_DATA",
        ]
    )


def test_argyll(read):
    both = cgats(FL2.wavelengths, LED.values, FL2.values)
    assert_allclose(read(both, "#2")[0], (0.3721, 0.3751), atol=1e-4)
    with pytest.raises(ValueError, match="choose one"):
        read(both)
    with pytest.raises(ValueError, match="cut short"):
        read(both[:-30])
    thirds = np.linspace(380, 730, 106)
    fine = cgats(thirds, colour.colorimetry.planck_law(thirds * 1e-9, 2856))
    assert_allclose(read(fine)[0], WHITES["A"], atol=2e-4)


def test_tm27(read, tmp_path):
    lamp = colour.SpectralDistribution_IESTM2714(data=FL2.values, domain=FL2.wavelengths)
    lamp.path, lamp.spectral_quantity = str(tmp_path / "lamp.spdx"), "relative"
    lamp.write()
    text = (tmp_path / "lamp.spdx").read_text()
    assert_allclose(read(text)[0], (0.3721, 0.3751), atol=1e-4)
    for quantity in "reflectance", "R-Factor", "T-Factor":
        with pytest.raises(ValueError, match="not of a lamp"):
            read(text.replace("relative", quantity))


def across(count, times=lambda n: 1.2**n):
    wavelengths = np.arange(380, 781, 5)
    lines = [["time", *wavelengths]]
    lines += [[f"00:{n:02}", *((150 + 20 * LED.values) * times(n)).round(3)] for n in range(count)]
    return "\n".join(",".join(map(str, line)) for line in lines)


FACTORS = "".join(f"2,{n:04}e-04\n" for n in range(90))
COMMAS = "Wavelength [nm]\tIrradiance\n" + rows("{w:.2f}\t{v:f}").replace(".", ",")
TITLED = {
    "factors before": FACTORS + COMMAS,
    "factors after": COMMAS + FACTORS,
    "a mention of reflectance": "Measured off a reflectance standard\n" + rows(ENERGY),
    "a reflectance beside it": "nm,Reflectance,Lamp\n" + rows("{w:g},50,{v:f}"),
    "LI-COR": '"REM: WHITE LED (QNTM)"\n"INT: 5NM"\n' + rows(" {w:g}  {photons:E}"),
}


@pytest.mark.parametrize("name", TITLED)
def test_words_decide(read, name):
    assert_allclose(read(TITLED[name])[0], WHITES["LED-B3"], atol=2e-4)


@pytest.mark.parametrize("titles", ["Power,Wavelength\n", ""])
def test_power_before_wavelength(read, titles):
    wavelengths = np.arange(380, 781, 5)
    power = np.exp(-(((wavelengths - 560) / 110) ** 2))
    first = titles + "".join(f"{v:.4f},{w}\n" for w, v in zip(wavelengths, power, strict=True))
    second = "".join(f"{w},{v:.4f}\n" for w, v in zip(wavelengths, power, strict=True))
    assert read(first) == read(second)


@pytest.mark.parametrize("count", [3, 12, 600])
def test_a_spectrum_in_each_row(read, count):
    text = across(count, lambda n: 1.2 ** (n % 12))
    with pytest.raises(ValueError, match="FILE#ROW"):
        read(text)
    assert_allclose(read(text, "#3")[0], read(across(1))[0], atol=1e-5)


@pytest.mark.parametrize(
    "header", ["Sample 1\nReflectance", "nm,Transmittance [%]", "Mode: Absorbance", "nm,%T"]
)
def test_a_surface_is_no_lamp(read, header):
    with pytest.raises(ValueError, match="not of a lamp"):
        read(f"{header}\n{rows(ENERGY)}")


def test_a_light_with_no_z(read):
    with pytest.raises(ValueError, match="has no Z"):
        read("".join(f"{w},{np.exp(-(((w - 700) / 12) ** 2))}\n" for w in range(380, 781, 5)))
