"""Options are parsed once, and their types say which files they name."""

import numpy as np
import pytest

import lutgen
from lutgen.base import colour_parsing, options
from lutgen.base.inputs import FileColumn, FileFunction, InputFile, reads
from lutgen.base.options import Option, fold_keywords, parse_options
from lutgen.images import option_values

COUNT = Option("count", "", "N", options.whole_number(1), 5)
COLOUR = Option("colour", "", "COLOUR", colour_parsing.colour)
SEED = Option("seed_image", "", "IMAGE", option_values.image)


def test_keywords_are_folded_and_none_is_left_out():
    given = {"Seed-Image": "a.png", "count": None}
    assert fold_keywords(given, ["seed_image", "count"]) == {"seed_image": "a.png"}
    with pytest.raises(lutgen.OptionError, match="did you mean count"):
        fold_keywords({"cuont": 1}, ["seed_image", "count"])


def test_a_value_is_parsed_or_else_the_default():
    assert parse_options({"count": "7"}, [COUNT]).value(COUNT) == 7
    assert parse_options({}, [COUNT]).value(COUNT) == 5
    assert parse_options({}, [COLOUR]).value(COLOUR) is None


def test_only_a_file_is_an_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "red", "#ff0000", "a.png":
        (tmp_path / name).touch()
    parsed = parse_options({"colour": "red", "seed_image": "a.png"}, [COLOUR, SEED])
    assert parsed.inputs() == [(tmp_path / "a.png", "--seed-image")]
    assert parse_options({"seed_image": np.zeros((2, 2, 3))}, [SEED]).inputs() == []


def test_each_kind_of_input_names_its_files(tmp_path):
    (tmp_path / "in" / "out").mkdir(parents=True)
    for name in "lamps.csv", "lamp#1.csv", "keys.py", "in/a.png", "in/out/b.png":
        (tmp_path / name).touch()

    def names(value, *skipped):
        return [path.name for path, _ in reads("", value.inside(tmp_path), skipped)]

    assert names(FileColumn("lamps.csv#LED")) == ["lamps.csv"]
    assert names(FileColumn("lamp#1.csv")) == ["lamp#1.csv"]
    assert names(FileFunction("keys.py:key")) == ["keys.py"]
    assert names(InputFile("missing.png")) == []
    assert names(option_values.FileOrFolder("in")) == ["a.png", "b.png"]
    assert names(option_values.FileOrFolder("in"), tmp_path / "in" / "out") == ["a.png"]
