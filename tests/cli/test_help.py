"""The help describes every flag, and the command points a newcomer to what they need."""

import os
import re
import typing

import numpy as np
import pytest
import typer
from numpy.testing import assert_array_equal
from PIL import Image

import lutgen
import lutmorph as lm
from lutgen.cli import application
from lutgen.pipeline import operators, request
from lutgen.pipeline.keywords import MorphKeywords
from lutgen.tables.recipe import all_options
from lutmorph.internal import OPERATORS


def described_flags(text):
    """The flags that begin a row of two columns."""
    return set(re.findall(r"(?m)^  (?:-o, )?(--[\w-]+)(?: \S+)? +[A-Z]\w+", text))


def test_every_flag_has_a_description(run):
    commands = typer.main.get_command(application()).commands
    for name, command in commands.items():
        assert command.help, name
        assert [one.name for one in command.params if not one.help] == [], name
    pages = [run(f"morph {name} --help").out for name in ("", *OPERATORS)]
    described = described_flags("\n".join(pages))
    described |= {flag for one in commands["build"].params for flag in one.opts}
    flags = {one.opts[0] for one in commands["morph"].params if one.opts[0].startswith("--")}
    assert flags - described == set()


@pytest.mark.parametrize("name", OPERATORS)
def test_an_operators_help_is_about_that_operator(run, name):
    text = run(f"morph {name} --help").out
    assert ("--order" in described_flags(text)) == ("order" in OPERATORS[name].parameters)
    options = text.partition("Options:")[2]
    others = set(OPERATORS) - {name}
    assert set(re.findall(r"[a-z-]+", options)) & others == set()


@pytest.mark.parametrize("name", OPERATORS)
@pytest.mark.filterwarnings("ignore::lutgen.Notice")
def test_each_example_runs(run, built, photo, name):
    built(levels=8)
    for file in "in.png", "seed.png", "holes.png":
        Image.fromarray(photo[:20, :30]).save(file)
    run(re.search(r"Example:\n  lutgen (.*)", run(f"morph {name} --help").out)[1].replace("'", ""))


@pytest.mark.parametrize("name", ["dilate", "asf"])
def test_a_number_is_a_footprint_as_in_python(run, table, photo, name):
    np.save("in.npy", photo)
    run(f"morph {name} in.npy -o command.npy --footprint 7")
    lutgen.morph(name, "in.npy", "function.npy", footprint=7)
    wanted = lm.chain(photo, [(name, {"footprints": [7]} if name == "asf" else {})], 7, order=table)
    assert_array_equal(np.load("command.npy"), wanted)
    assert_array_equal(np.load("function.npy"), wanted)
    for wrong, words in ("0", "empty"), ("99999999", "--max-footprint"), ("2.5", "disk:5"):
        assert words in run(f"morph {name} in.npy -o out.npy --footprint {wrong}", status=2).err


def test_levels_are_suggested_once_for_jpegs(run, built, table, photo, recwarn):
    built(levels=8)
    os.mkdir("in")
    for name in "a.png", "b.JPG", "c.jpeg":
        Image.fromarray(photo[:20, :30]).save(f"in/{name}")
    for line in "dilate in -o out", "open in/b.JPG -o out.png":
        printed = run(f"morph {line}")
        assert printed.err.count("--levels 8") == 1 and "--levels" not in printed.out
    for line in (
        "dilate in/a.png",
        "dilate in --levels 8",
        "dilate in --order potential",
        "dilate in --order marginal",
        f"dilate in --lut {table.path}",
        "despeckle in",
    ):
        assert "--levels" not in run(f"morph {line} -o out").err
    lutgen.morph("dilate", "in/b.JPG", "out.png")
    assert not [one for one in recwarn if "--levels" in str(one.message)]


def test_the_typed_keywords_are_the_options():
    declared = {option.name for option in (*operators.OPTIONS, *request.OPTIONS)}
    assert typing.get_type_hints(MorphKeywords).keys() == {*declared, *all_options()}
    assert typing.get_type_hints(lutgen.morph)["options"] == typing.Unpack[MorphKeywords]
