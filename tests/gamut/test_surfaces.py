"""--adapt surfaces, on reflectances that the fit has not seen."""

import colour
import numpy as np
import pytest
import tomli_w
from numpy.testing import assert_allclose, assert_array_equal

import lutgen
from lutgen.tables.recipe import DERIVED, resolve
from lutgen.tables.request import BuildRequest

SHAPE = colour.SpectralShape(380, 780, 5)
CHECKER = [
    sd.copy().align(SHAPE) for sd in colour.SDS_COLOURCHECKERS["BabelColor Average"].values()
]
OBSERVER = colour.MSDS_CMFS["cie_2_1931"].copy().align(SHAPE)


def checker_under(light):
    light = light.copy().align(SHAPE)
    return np.array([colour.sd_to_XYZ(sd, OBSERVER, light, method="Integration") for sd in CHECKER])


def mean_error(white, light, adapt):
    gamut, native = (
        resolve({"white": white, "adapt": adapt}).gamut.build(),
        resolve({}).gamut.build(),
    )
    linear = checker_under(colour.SDS_ILLUMINANTS["D65"]) @ np.linalg.inv(native.matrix).T
    predicted, true = (
        colour.XYZ_to_Lab(xyz / 100, colour.XYZ_to_xy(gamut.white))
        for xyz in (linear @ gamut.matrix.T, checker_under(light))
    )
    return np.linalg.norm(predicted - true, axis=1).mean()


@pytest.mark.parametrize("name", ["A", "FL2", "FL11", "LED-B3", "LED-RGB1", "HP1"])
def test_it_beats_bradford_on_the_colorchecker(name):
    light = colour.SDS_ILLUMINANTS[name]
    fitted = mean_error(name, light, "surfaces")
    assert fitted < min(0.75 * mean_error(name, light, "bradford"), 4.2)


def test_temperatures():
    assert mean_error("3000K", colour.sd_blackbody(3000), "surfaces") < 2.7
    assert mean_error("5003K", colour.SDS_ILLUMINANTS["D50"], "surfaces") < 1


def test_its_own_light_changes_nothing():
    assert resolve({"adapt": "surfaces"}).gamut.surface_matrix == np.eye(3).ravel().tolist()


def test_greys_stay_grey():
    gamut = resolve({"white": "HP1", "adapt": "surfaces"}).gamut.build()
    assert_allclose(gamut.matrix.sum(axis=1), gamut.white, rtol=1e-15)


@pytest.mark.parametrize("options", [{"white": "0.4,0.4"}, {"white": "A", "primaries": "acescg"}])
def test_a_white_with_no_spectrum(options):
    with pytest.raises(lutgen.OptionError, match="needs a spectrum"):
        resolve(options | {"adapt": "surfaces"})


def test_the_recipe_needs_no_file(tmp_path):
    lamp, path = colour.SDS_ILLUMINANTS["FL11"], tmp_path / "lamp.csv"
    np.savetxt(path, np.column_stack([lamp.wavelengths, lamp.values]))
    recipe = resolve({"white": path, "adapt": "surfaces"})
    named = resolve({"white": "FL11", "adapt": "surfaces"})
    assert_allclose(recipe.gamut.surface_matrix, named.gamut.surface_matrix, atol=1e-3)
    path.unlink()
    stored = {name: value for name, value in recipe.as_dict().items() if name not in DERIVED}
    (file := tmp_path / "lamp.toml").write_text(tomli_w.dumps(stored))
    again = BuildRequest.parse(file, {}).recipe
    assert again == recipe and again.gamut.lamp == "lamp.csv"
    assert_array_equal(again.gamut.build().matrix, recipe.gamut.build().matrix)

    assert BuildRequest.parse(file, {"white": "A"}).recipe == resolve(
        {"white": "A", "adapt": "surfaces"}
    )
    file.write_text(tomli_w.dumps(stored | {"white": "A"}))
    with pytest.raises(lutgen.OptionError, match="remove it"):
        _ = BuildRequest.parse(file, {}).recipe
