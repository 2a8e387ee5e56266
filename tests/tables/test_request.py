"""A build is parsed once, and its files are checked before any work."""

import typing
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import lutgen
from lutgen.tables import keywords
from lutgen.tables.recipe import RecipeOptions, all_options
from lutgen.tables.recipe_file import FILE_OPTIONS
from lutgen.tables.request import BuildRequest


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "images/a.png", "masks/a.png", "a.png":
        Path(name).parent.mkdir(exist_ok=True)
        Image.fromarray(np.uint8([[0, 255]])).save(name)
    for name in "red", "potential", "D50", "a.icc", "lamps.csv", "keys.py":
        Path(name).write_text("not read")


@pytest.mark.parametrize("function", [lutgen.build, lutgen.table])
@pytest.mark.parametrize(
    ("options", "output"),
    [
        ({"examples": "images", "Labels": "masks"}, "masks/a.png"),
        ({"EXAMPLES": [Path("images")], "labels": "masks"}, "images/a.png"),
        ({"Foreground": ["red", ["a.png"]], "background": "white"}, "a.png"),
        ({"order": "multi-hue", "hues-from": "a.png"}, "a.png"),
        ({"order": "distance", "CovarianceFrom": "a.png"}, "a.png"),
        ({"White": "lamps.csv#LED"}, "lamps.csv"),
        ({"ICC": "a.icc"}, "a.icc"),
        ({"Order": "keys.py:key"}, "keys.py"),
    ],
)
def test_no_spelling_of_a_keyword_loses_an_input(function, options, output):
    before = Path(output).read_bytes()
    with pytest.raises(lutgen.OptionError, match="is also an input"):
        function(**options, Output=output)
    assert Path(output).read_bytes() == before


def test_a_name_is_no_input_though_a_file_has_it():
    assert RecipeOptions.parse({"order": "potential", "white": "D50"}).inputs() == []
    assert RecipeOptions.parse({"foreground": "red", "background": "white"}).inputs() == []


def test_a_recipe_names_files_from_its_own_folder(tmp_path):
    text = 'foreground = ["red", "../a.png", [1, 2, 3]]\nexamples = "../images"\nlabels = "."'
    Path("masks/r.toml").write_text(text + '\nwhite = "../lamps.csv#LED"\noutput = "t.h5"')
    request = BuildRequest.parse("masks/r.toml", {})
    found = {path.resolve().relative_to(tmp_path).as_posix() for path, _ in request.inputs()}
    assert found == {"masks/r.toml", "a.png", "images/a.png", "masks/a.png", "lamps.csv"}
    assert Path(request.output) == Path("masks/t.h5")


def test_a_keyword_of_any_spelling_overrides_the_recipe():
    Path("r.toml").write_text('levels = 0\ndigest = "00"')
    request = BuildRequest.parse("r.toml", {"Levels": 4})
    assert (request.recipe.options["levels"], request.digest) == (4, None)


def test_the_typed_keywords_are_the_options():
    assert typing.get_type_hints(keywords.RecipeKeywords).keys() == all_options().keys()
    of_a_build = {*all_options(), *(option.name for option in FILE_OPTIONS)}
    assert typing.get_type_hints(keywords.BuildKeywords).keys() == of_a_build
    for function, typed in [
        (lutgen.build, keywords.BuildKeywords),
        (lutgen.table, keywords.BuildKeywords),
        (lutgen.exact, keywords.RecipeKeywords),
    ]:
        assert typing.get_type_hints(function)["options"] == typing.Unpack[typed]
