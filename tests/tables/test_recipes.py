import pytest

import lutgen
from lutgen import OptionError
from lutgen.tables.recipe import resolve
from lutgen.tables.recipe_file import read_recipe, to_toml
from support import ROOT

TEXT = (
    '# café\nprimaries = "rec709"\nwhite = "D50"\nequal_charges = true\ncharge = ["#ff8800:-5"]\n'
)
WANTED = {"white": "D50", "equal_charges": True, "charge": [("#ff8800", -5)]}


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r").encode(),
        TEXT.upper().replace("_", "-").encode(),
    ],
)
def test_as_people_save_it(tmp_path, data):
    (path := tmp_path / "recipe.toml").write_bytes(data)
    assert resolve(read_recipe(path)) == resolve(WANTED)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('whte = "A"', "unknown key 'whte'; did you mean white"),
        ('white = "A"\nWhite = "B"', "white is given twice"),
        ('order = "hls-hue"\nlevels = 4', "hls-hue does not take the option levels"),
        ('order = "linear"\nhues_from = "a.png"', "does not take the option hues_from"),
        ('order = "multi-hue"', "needs --hues"),
        ("levels = 2.5", "whole number"),
        ("white = ", "line 1|end of document"),
        ("", "holds no option"),
        ('order = "distance"\ncovariance = [1, 2, 3, 4, 5, 6, 7, 8, 9]', "symmetric"),
        ("icc = 3", "to be a path"),
        ('order = "bit-mix"\ndigest = "00"', "not the recipe's 00"),
    ],
)
def test_errors_name_the_cause(shared_builds, tmp_path, text, words):
    if "bit-mix" in text:
        shared_builds(order="bit-mix")
    (path := tmp_path / "recipe.toml").write_text(text)
    with pytest.raises(ValueError, match=words):
        lutgen.build(path)


def test_unknown_keyword():
    with pytest.raises(OptionError, match="did you mean primaries"):
        lutgen.build(primary="srgb")


def test_size_limit(tmp_path):
    (path := tmp_path / "recipe.toml").write_text("levels = 2\n" + "#" * (5 << 20))
    with pytest.raises(ValueError, match="--max-recipe-size"):
        read_recipe(path)
    assert read_recipe(path, 6 << 20) == {"levels": 2}


def test_a_tables_recipe_builds_it_again(tmp_path):
    options = {"primaries": "0.68,0.32,0.265,0.69,0.15,0.06", "white": "3000K", "adapt": "cat02"}
    table = lutgen.build(
        order="distance", metric="delta-e", reference="teal", transfer=1.8, **options
    )
    (path := tmp_path / "recipe.toml").write_text(to_toml(table))
    again = lutgen.build(path)
    assert (again.recipe, again.digest) == (table.recipe, table.digest)


def test_default_names_keep_tables_apart():
    recipes = [{}, {"white": "A"}, {"transfer": "linear"}, {"order": "hls-hue"}, {"levels": 3}]
    recipes += [
        {"transfer": 2.2},
        {"white": "0.3,0.3"},
        {"white": "0.3,0.31"},
        {"adapt": "bradford"},
    ]
    found = [resolve(recipe).default_name() for recipe in recipes]
    assert found[:4] == ["rec709-d65", "rec709-a", "rec709-d65-linear", "rec709-d65-hls-hue"]
    assert len(set(found)) == len(found)


@pytest.mark.parametrize("path", sorted((ROOT / "luts").glob("*.toml")), ids=lambda path: path.stem)
def test_standard_recipes(built, path):
    options = read_recipe(path)
    digest = options.pop("digest")
    assert built(**options).digest == digest == lutgen.table(path).digest


def test_table_is_build_through_the_cache(table, monkeypatch):
    monkeypatch.setattr("lutgen.tables.cache.table_of", None)
    assert lutgen.table(ROOT / "luts" / "rec709-d65.toml").path == table.path
    assert lutgen.table(primaries="srgb").digest == table.digest
    with pytest.raises(OptionError, match="call build"):
        lutgen.table(order=lambda colours: colours[:, 0])
