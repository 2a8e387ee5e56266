"""The gamut's options and its stored form, and what a file says about its device."""

import pickle
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lutgen.errors import Refusal
from lutgen.gamut.file_kinds import kind_of
from lutgen.gamut.patches import read_patches
from lutgen.gamut.profiles import read_profile
from lutgen.gamut.recipe import GamutOptions, GamutRecipe, resolve_gamut
from profiles import fixed, lattice, matrix_profile, patches_text, table_profile

STORED_KEYS = [
    *("primaries", "white", "transfer", "adapt", "native_white", "primaries_xy", "white_xy"),
    *("lamp", "lamp_spectrum", "surface_matrix", "device", "fit_error", "fitted_matrix", "grid"),
]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_options_list_their_files_without_reading_them():
    for name in "a.icc", "lamps.csv", "D50", "srgb":
        Path(name).write_text("not what its name says")
    given = {"icc": "a.icc", "white": "lamps.csv#2", "transfer": "srgb", "levels": 8}
    options = GamutOptions.parse(given | {"adapt": "bradford", "native_white": "D50"})
    found = {(path.name, role) for path, role in options.inputs()}
    assert found == {("a.icc", "--icc"), ("lamps.csv", "--white")}
    assert options and not GamutOptions.parse({"levels": 8})


def test_the_stored_form_and_old_pickles():
    Path("a.ti3").write_text(patches_text(lattice(5)))
    np.savetxt("lamp.txt", [(nm, nm / 400) for nm in range(380, 781, 5)])
    gamut = resolve_gamut({"measured": "a.ti3", "adapt": "bradford", "white": "lamp.txt"})
    stored = gamut.as_dict()
    assert list(stored) == [key for key in STORED_KEYS if key != "surface_matrix"]
    assert GamutRecipe.from_dict(stored) == resolve_gamut(stored) == gamut
    # Earlier releases pickled every key as a field of one class, with None for those not in use.
    fields = pickle.dumps(dict.fromkeys(STORED_KEYS) | stored, 2)[2:-1]
    old = b"\x80\x02clutgen.gamut.recipe\nGamutRecipe\n)\x81" + fields + b"b."
    assert {pickle.loads(old), pickle.loads(pickle.dumps(gamut))} == {gamut}


def mluc(**texts):
    records, body = b"", b""
    for language, text in texts.items():
        start = 16 + 12 * len(texts) + len(body)
        records += struct.pack(">2s2xII", language.encode(), 2 * len(text), start)
        body += text.encode("utf-16-be")
    return b"mluc" + struct.pack(">III", 0, len(texts), 12) + records + body


@pytest.mark.parametrize(
    "tag, name",
    [
        (b"desc" + struct.pack(">II", 0, 9) + b"Acme\n 27\0" + bytes(79), "Acme 27"),
        (mluc(de="Bildschirm", en="Écran 27"), "Écran 27"),
        (mluc(), "a.icc"),
    ],
)
def test_a_profile_names_its_device(tag, name):
    lumi = b"XYZ \0\0\0\0" + fixed([0, 120, 0])
    Path("a.icc").write_bytes(matrix_profile("sRGB", more={b"desc": tag, b"lumi": lumi}))
    source = read_profile("a.icc").source
    assert (source.name, source.luminance, source.contrast) == (name, 120, None)
    assert source.white_spectrum is None


def test_patches_name_their_device():
    header = 'CTI3\nLUMINANCE_XYZ_CDM2 "72.0 75.5 82.6"\n-v -M "Acme 27"\n'
    Path("a.ti3").write_text(patches_text(lattice(5)).replace("CTI3\n", header))
    Path("a.icc").write_bytes(table_profile())
    source = read_patches("a.ti3").source
    assert (source.name, source.luminance, source.reference_white) == ("Acme 27", 75.5, None)
    assert_allclose([source.contrast, read_profile("a.icc").source.contrast], 401, rtol=2e-3)


def test_a_profile_is_read_without_the_slow_libraries():
    Path("a.icc").write_bytes(table_profile())
    Path("b.icc").write_bytes(matrix_profile("Apple RGB"))
    code = (
        "import sys; from lutgen.gamut.profiles import read_profile\n"
        "for name in 'a.icc', 'b.icc': read_profile(name).build()\n"
        "assert not {'scipy', 'colour'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    "content, kind",
    [
        (lambda: matrix_profile("sRGB"), "profile"),
        (lambda: patches_text(lattice(2)).encode("utf-16"), "patches"),
        (lambda: b"\x89HDF\r\n\x1a\n", "table"),
    ],
)
def test_a_file_is_known_by_its_content(content, kind):
    Path("a.dat").write_bytes(content())
    assert kind_of("a.dat") == kind


@pytest.mark.parametrize(
    "content, words",
    [
        (b"\0" + b"\xff" * 6 + bytes(121), "EDID"),
        (b"edid-decode (hex):\n\n00 ff ff ff ff ff ff 00 10 ac", "EDID"),
        (b'<?xml version="1.0"?>\n<cc:CxF><cc:Tag Name="RGB_R"/></cc:CxF>', "CxF"),
        (b"", "unknown kind"),
    ],
)
def test_other_files_are_refused_with_the_kinds_that_are_read(content, words):
    Path("a.dat").write_bytes(content)
    with pytest.raises(Refusal, match=f"{words}.*ICC profiles.*CGATS.*recipes.*tables"):
        kind_of("a.dat")
