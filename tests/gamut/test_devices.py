"""Profiles with tables or three curves, and measured patches, of a display whose model is known."""

import json
import pickle
import struct
from pathlib import Path

import colour
import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy import stats

import lutgen
import lutmorph as lm
from lutgen.gamut import profiles as reader
from lutgen.gamut.patches import read_patches
from lutgen.tables.recipe import resolve
from lutgen.tables.request import BuildRequest
from lutgen.tables.weights import potential_keys
from lutmorph.internal import distance_between, grid_as_text, grid_of_text, lab_rows
from profiles import (
    D50,
    display,
    lattice,
    matrix_profile,
    patches_text,
    profile_of,
    table_profile,
    table_tag,
)

GREYS = np.repeat(np.arange(256, dtype=np.uint8)[:, None], 3, axis=1)


def true_lab(colours):
    return colour.XYZ_to_Lab(display(colours / 255), colour.XYZ_to_xy(D50))


def gamut_of(**options):
    return resolve(options).gamut.build()


def gamma_tag(gamma):
    return b"curv" + struct.pack(">IIH2x", 0, 1, round(gamma * 256))


@pytest.fixture(scope="module")
def icc(tmp_path_factory):
    (path := tmp_path_factory.mktemp("device") / "panel #1.icc").write_bytes(table_profile())
    return path


@pytest.fixture(scope="module")
def device(built, icc):
    return built(icc=icc)


@pytest.fixture
def colours(rng):
    return rng.integers(0, 256, (5000, 3), np.uint8)


@pytest.mark.parametrize("version", [2, 4])
def test_tables_win_over_a_matrix(tmp_path, colours, version):
    both = bytearray(matrix_profile("Display P3", more={b"A2B0": table_tag()}))
    both[8], both[20:24] = version, b"Lab "
    (path := tmp_path / "a.icc").write_bytes(both.replace(b"chad", b"none"))
    assert (
        np.linalg.norm(gamut_of(icc=path).to_lab(colours) - true_lab(colours), axis=1).mean() < 0.1
    )


def test_three_curves_are_not_averaged(tmp_path, colours):
    gammas = {b"rTRC": 1.75, b"gTRC": 2.25, b"bTRC": 2.5}
    curves = {name: gamma_tag(gamma) for name, gamma in gammas.items()}
    (path := tmp_path / "a.icc").write_bytes(matrix_profile("sRGB", more=curves))
    wanted = gamut_of(transfer="linear").to_lab((colours / 255) ** list(gammas.values()))
    assert np.linalg.norm(gamut_of(icc=path).to_lab(colours) - wanted, axis=1).mean() < 0.1


def test_the_order_is_the_potential_of_the_true_colours(device, icc, colours):
    lab, ramp = true_lab(colours), true_lab(GREYS)
    for axis in 1, 2:
        lab[:, axis] -= np.interp(lab[:, 0], ramp[:, 0], ramp[:, axis])
    weights = potential_keys(resolve({"icc": icc}), device.gamut).potential(lab.T.copy())
    assert stats.kendalltau(-weights, device.to_ranks(colours))[0] > 0.995
    assert_array_equal(device.to_ranks(GREYS), range(256))


def test_greys_rank_by_their_code_where_the_ramp_falls(icc):
    stored = resolve({"icc": icc}).as_dict()
    grid = grid_of_text(stored["grid"]).copy()
    grid[20, 20, 20, 0] -= 9
    grid[:3, :3, :3] = grid[0, 0, 0]
    order = lutgen.exact(**stored | {"grid": grid_as_text(grid)})
    assert_array_equal(order._sort(np.vstack([GREYS, np.uint8([[0, 1, 0]])])), range(257))


def test_the_kernel_gives_its_twins_bits(isa, device, colours, rng, monkeypatch):
    inputs = np.vstack([colours, GREYS]), colours * np.uint16(257), rng.uniform(-1, 2, (500, 3))
    found = [lab_rows(device.gamut, one) for one in inputs]
    monkeypatch.setenv("LUTMORPH_ISA", "numpy")
    for one, lab in zip(inputs, found, strict=True):
        assert_array_equal(lab, lab_rows(device.gamut, one))
    assert_array_equal(found[0][:, :5000], found[1])


def test_exact_and_delta_e_use_the_grid(device, icc, photo):
    assert_array_equal(
        lm.closing(photo, order=lutgen.exact(icc=icc)), lm.closing(photo, order=device)
    )
    ends = (true_lab(one(photo, order=device)) for one in (lm.dilation, lm.erosion))
    gaps = lm.gradient(photo, order=device) - np.linalg.norm(np.subtract(*ends), axis=2)
    assert np.abs(gaps).mean() < 0.2


def test_the_files_hold_the_grid(run, device, icc):
    with h5py.File(device.path) as file:
        assert (file.attrs["format_version"], file["gamut/grid"].shape) == (3, (52, 52, 52, 3))
    assert "ΔE on average" in run("export -o t.lmc", device.path).err
    assert Path("t.lmc").stat().st_size < 600_000
    assert json.loads(run("info t.lmc --json").out)["format_version"] == 3
    run("export -o t.png", device.path)
    for other in lutgen.load("t.lmc"), lutgen.load("t.png"), pickle.loads(pickle.dumps(device)):
        assert distance_between(other.gamut, device.gamut) == (0, 0)
    Path("again.toml").write_text(run("info t.lmc --recipe").out)
    assert lutgen.table("again.toml").path == device.path
    assert "no meaning" in run("build again.toml --white A", status=2).err


def test_a_tagged_image_chooses_the_table(run, device, photo):
    Image.fromarray(photo).save("in.png", icc_profile=table_profile())
    for more in "", f"--lut {device.path}":
        assert not run(f"morph dilate in.png -o out.png {more}").err
        assert_array_equal(Image.open("out.png"), lm.dilation(photo, order=device))


def test_a_recorded_digest_of_the_matrix_still_builds(tmp_path, table, monkeypatch):
    profile = matrix_profile("sRGB", more={b"A2B0": table_tag()})
    (tmp_path / "a.icc").write_bytes(profile.replace(b"RGB XYZ ", b"RGB Lab "))
    (path := tmp_path / "a.toml").write_text(f'icc = "a.icc"\ndigest = "{table.digest}"')
    other = lm.load(Path(__file__).parents[1] / "data" / "compact-1.lmc")
    with pytest.warns(lutgen.Notice, match="matrix in .* alone"):
        found = BuildRequest.parse(path, {}).table(lambda one: other if one.gamut.device else table)
    assert found is table
    assert BuildRequest.parse(path, {})._matrix_recipe == resolve({})


def test_a_grid_can_be_carried_to_another_white(icc, colours):
    lit = resolve({"icc": icc, "adapt": "bradford", "white": "A"}).gamut
    white = colour.xy_to_XYZ(lit.white_xy)
    carried = colour.chromatic_adaptation(display(colours / 255), D50, white, transform="Bradford")
    assert (
        np.abs(lit.build().to_lab(colours) - colour.XYZ_to_Lab(carried, lit.white_xy)).mean() < 0.1
    )
    assert distance_between(lit.under_own_white().build(), gamut_of(icc=icc))[1] < 0.05


@pytest.mark.parametrize("flags", ["--white A", "--transfer 2.2", "--primaries srgb"])
def test_options_that_mean_nothing_for_a_grid(run, icc, flags):
    said = run(f"build {flags} --icc", icc, status=2).err
    assert "no meaning" in said or "cannot be given too" in said


@pytest.mark.parametrize(
    "content, words",
    [
        (lambda: table_profile(kind=b"prtrCMYKLab "), "CMYK"),
        (lambda: profile_of({b"kTRC": gamma_tag(2.2)}, b"mntrGRAYXYZ "), "grey"),
        (lambda: table_profile()[:9000], "cut short"),
        (lambda: table_profile().replace(b"mft2", b"mft9"), "damaged"),
        (lambda: bytes(50), "not an ICC profile"),
        (lambda: table_profile() + bytes(1 << 20), "over the limit"),
    ],
)
def test_a_profile_is_refused_for_what_it_is(run, monkeypatch, content, words):
    monkeypatch.setattr(reader, "MAX_BYTES", 1 << 20)
    Path("a.icc").write_bytes(content())
    assert words in run("build --icc a.icc", status=1).err


def test_patches_give_the_model_and_their_error(tmp_path, colours):
    (path := tmp_path / "a #2.ti3").write_text(patches_text(lattice(7)))
    recipe = resolve({"measured": path}).gamut
    errors = np.linalg.norm(recipe.build().to_lab(colours) - true_lab(colours), axis=1)
    assert errors.mean() < recipe.fit_error[0] < 1
    noise = np.random.default_rng(0).normal(1, 0.03, (343, 3))
    path.write_text(patches_text(lattice(7), lambda rgb: display(rgb) * noise))
    with pytest.warns(lutgen.Notice, match="held-out"):
        resolve({"measured": path})


SAVED = {
    "tabs and decimal commas": lambda text: text.replace(" ", "\t").replace(".", ","),
    "semicolons": lambda text: text.replace(" ", ";").replace(".", ",").replace("\n", ";;\r\n"),
    "commas": lambda text: text.replace(" ", ","),
    "a line a cell": lambda text: "".join(f'"{line}"\n' for line in text.splitlines()),
    "named": lambda text: text.replace("\n7 ", '\n"patch 7" ').lower(),
    "titles alone": lambda text: "\n".join(text.splitlines()[2:3] + text.splitlines()[6:131]),
    "to 255": lambda text: patches_text(lattice(5), full=255),
    "repeated": lambda text: patches_text(np.vstack([lattice(5), lattice(3)])),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", SAVED)
def test_patches_as_they_are_saved(tmp_path, name, encoding):
    (path := tmp_path / "a.txt").write_bytes(SAVED[name](patches_text(lattice(5))).encode(encoding))
    patches = read_patches(path)
    assert_allclose(patches.rgb, lattice(5))
    assert_allclose(patches.xyz, display(lattice(5)), atol=1e-5)


def test_patches_in_lab_or_as_spectra(tmp_path):
    rgb = lattice(5)
    as_lab = patches_text(rgb, lambda rgb: true_lab(255 * rgb) / 100)
    (path := tmp_path / "a.txt").write_text(
        as_lab.replace("XYZ_X XYZ_Y XYZ_Z", "LAB_L LAB_A LAB_B")
    )
    assert_allclose(read_patches(path).xyz, display(rgb), atol=1e-4)
    nm = np.arange(380, 781, 10)
    spectra = 0.05 + 0.8 * rgb[:, 2 - np.digitize(nm, [495, 585])]
    titles = " ".join(f"SPECTRAL_NM{one}" for one in nm)
    path.write_text(patches_text(rgb, lambda _: spectra / 100).replace("XYZ_X XYZ_Y XYZ_Z", titles))
    with pytest.warns(lutgen.Notice, match="assumed to be a print's"):
        assert_allclose(read_patches(path).white, D50, atol=0.005)


@pytest.mark.parametrize(
    "text, words",
    [
        (patches_text(lattice(4)), "64 distinct patches are too few"),
        (patches_text(lattice(5)[1:]), "no patch is full black"),
        (patches_text(lattice(7)[(lattice(7) % 1 == 0).any(axis=1)]), "on the surface"),
        (patches_text(lattice(5))[:2000], "cut short"),
        (patches_text(lattice(5)).replace("RGB_", "CMYK_"), "CMYK"),
        (patches_text(lattice(5)).replace("\n9 0.0000", "\n9"), "line 15: expected 7 values"),
        (patches_text(lattice(22)), "over the limit of 10,000"),
    ],
    ids=lambda value: value[:9],
)
def test_says_why_patches_make_no_table(run, text, words):
    Path("a.ti3").write_text(text)
    assert words in run("build --measured a.ti3", status=1).err
