"""No command takes a file from a user who did not name it as an output."""

import os
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
import tifffile
import zarr
from PIL import Image

import lutgen
from lutgen import cli, plan
from lutgen.images.frame import Input

ERODE = "morph erode --order marginal"
SELECT = "morph select --foreground red --background green"
PLACE = "<PAMDataset><GeoTransform>500000, 10, 0, 4600000, 0, -10</GeoTransform></PAMDataset>"


def make_tree(rng):
    def picture():
        return rng.integers(0, 256, (12, 16, 3), np.uint8)

    for folder in "images", "masks", "links":
        os.mkdir(folder)
    for name in "a", "b":
        Image.fromarray(picture()).save(f"images/{name}.png")
        Image.fromarray(rng.random((12, 16)) > 0.5).save(f"masks/{name}.png")
    Image.fromarray(picture()).save("image.png")
    for number, name in enumerate(["a.tif", "b.tiff", "c.tif"]):
        tifffile.imwrite(name, picture())
        Path(name).with_suffix(".tfw").write_text(f"2\n0\n0\n-2\n{number}\n0\n")
    Path("a.tif.aux.xml").write_text(PLACE)
    zarr.open_group("cells.zarr", zarr_format=2).create_array("0", data=picture())
    Path("lamps.csv").write_text("nm,a,b\n" + "".join(f"{n},1,{n}\n" for n in range(380, 781, 5)))
    Path("table.toml").write_text('order = "lexicographic"\n')
    os.symlink("images/a.png", "link.png")
    os.symlink("masks", "linked")
    os.symlink("../image.png", "links/a.png")
    os.link("masks/b.png", "hard.png")


@pytest.fixture
def tree(run, rng):
    make_tree(rng)


def snapshot():
    paths = (Path(top, name) for top, _, names in os.walk(".") for name in names)
    return {path: os.readlink(path) if path.is_symlink() else path.read_bytes() for path in paths}


@pytest.mark.parametrize(
    "line, roles",
    [
        ("morph select images -o masks --labels masks", ["--labels", "output of images/a.png"]),
        ("morph select images -o linked --labels masks", ["--labels", "output of"]),
        ("morph select masks -o images --examples images --labels masks", ["--examples"]),
        ("build --examples images --labels masks -o masks/a.png", ["--labels", "the table"]),
        ("build --hues-from image.png --order multi-hue -o image.png", ["--hues-from"]),
        (f"{ERODE} cells.zarr/0 -o cells.zarr", ["it holds 0", "output of"]),
        (f"{SELECT} cells.zarr/0 --measure cells.zarr/0/.zarray", ["a part of 0", "--measure"]),
        (f"{SELECT} a.tif --white lamps.csv#b --measure lamps.csv", ["--white", "--measure"]),
        (f"{SELECT} a.tif --measure a.tif.aux.xml", ["a side file of a.tif", "--measure"]),
        (f"{SELECT} a.tif -o out.tif --measure out.tfw", ["out.tfw", "--measure"]),
        (f"{SELECT} images -o out --measure out", ["--measure", "output of"]),
        (f"{ERODE} c.tif -o b.tif", ["a side file of b.tiff", "b.tif"]),
        (f"{ERODE} images -o links", ["a link", "image.png"]),
        (f"{ERODE} images hard.png -o masks", ["an image", "output of images/b.png"]),
        ("weights a.tif -o link.png --icc images/a.png", ["--icc", "the weights"]),
        ("hues images/a.png -o link.png", ["the image", "the plot"]),
    ],
)
def test_a_clash_names_both_roles_and_changes_nothing(tree, capsys, line, roles):
    before = snapshot()
    assert cli.run(line.split()) in (1, 2)
    (said,) = capsys.readouterr().err.splitlines()
    assert all(role in said for role in roles), said
    assert snapshot() == before


@pytest.mark.once
def test_the_functions_go_through_the_plan(tree, compact):
    shutil.copy(compact.path, "t.lmc")
    before = snapshot()
    for call in (
        lambda: lutgen.build(order="multi-hue", hues_from="image.png", output="image.png"),
        lambda: lutgen.table("table.toml", output="table.toml"),
        lambda: lutgen.export(lutgen.load("t.lmc"), "t.lmc", "c"),
        lambda: lutgen.morph("select", "images", "masks", labels="masks"),
        lambda: lutgen.compare(compact, compact, image="image.png").save("."),
    ):
        with pytest.raises(ValueError, match="also an input"):
            call()
    assert snapshot() == before


@pytest.mark.once
def test_a_chosen_name_replaces_only_its_own_kind(run, tree, compact):
    shutil.copy(compact.path, "t.lmc")
    Path("t.c").write_text("int main(void) { return 0; }")
    Path("table.h5").write_text("a year of measurements")
    Path("gamuts.csv").write_text("mine")
    before = snapshot()
    for line in "export t.lmc --format c", "build table.toml", "compare t.lmc t.lmc -o .":
        assert "another kind of file" in run(line, status=2).err
    assert snapshot() == before
    os.remove("t.c")
    for _ in range(2):
        run("export t.lmc --format c")
        run("compare t.lmc t.lmc -o report")


@pytest.mark.parametrize("kind", ["hald", "raw", "npy", "cube", "compact", "h5"])
def test_each_export_is_known_again(exported, table, kind, tmp_path):
    from lutgen.tables.exports import SUFFIXES, is_export

    name = "hald.png" if kind == "hald" else f"default{SUFFIXES[kind]}"
    path = table.path if kind == "h5" else exported(name)
    assert [one for one in SUFFIXES if is_export(path, one)] == [kind]


def test_a_run_over_its_own_results(run, tree):
    for _ in range(2):
        run(f"{ERODE} a.tif c.tif b.tiff -o out")
        run("morph select images -o images/found --examples images --labels masks --measure n.csv")
    assert Path("out/c.tfw").read_text() == Path("c.tfw").read_text()


def test_the_plan_lists_each_folder_once(run, monkeypatch):
    os.mkdir("in")
    paths = [Path(f"in/{number}.png") for number in range(500)]
    for path in paths:
        path.touch()
    Path("in/499.PGW").touch()
    listed = []
    listdir = os.listdir
    monkeypatch.setattr(os, "listdir", lambda folder: listed.append(folder) or listdir(folder))
    own = plan.Plan()
    beside = [own.reads(path, "an image") for path in paths]
    for path in paths:
        own.writes_image(Path("out", path.name), Input(path))
    assert listed == ["in/", "out/"]
    assert [len(one) for one in beside] == [0] * 499 + [1]


SOURCES = ["images", "masks", "linked", "links", "image.png", "link.png", "hard.png"]
SOURCES += ["a.tif", "b.tiff", "c.tif", "cells.zarr/0", "images/a.png"]
OUTPUTS = [*SOURCES, "cells.zarr", "b.tif", "a.tiff", "new", "new.tif", ".", "masks/b.png"]
OUTPUTS += ["lamps.csv", "table.toml", "a.tif.aux.xml", "b.tfw", "images/new", "n.csv"]


def drawn_command(rng):
    """The words, the paths that are named as outputs, and those that are read."""
    source, other = rng.choice(SOURCES, 2).tolist()
    output, rows = rng.choice(OUTPUTS, 2).tolist()
    line, named, read = [
        (f"{ERODE} {source} -o {output}", [output], [source]),
        (f"{ERODE} {source} {other} -o {output} --format tif", [output], [source, other]),
        (f"{ERODE} {source} -o {output} --mask hard.png", [output], [source, "hard.png"]),
        (f"{ERODE} {source} -o {output} --overwrite", [output], []),
        (f"morph select images -o {output} --labels masks", [output], ["images", "masks"]),
        (f"{SELECT} {source} -o {output} --measure {rows}", [output, rows], [source]),
        (f"{SELECT} {source} --white lamps.csv#b --measure {rows}", [rows], [source, "lamps.csv"]),
        (f"erase {source} --ink red -o {output}", [output], [source]),
        (f"hues {source} -o {output}", [output], [source]),
        (
            f"build table.toml --white lamps.csv#a -o {output}",
            [output],
            ["table.toml", "lamps.csv"],
        ),
    ][rng.integers(10)]
    return line.split(), named, read


def is_among(path, names):
    return any(path.resolve().is_relative_to(Path(name).resolve()) for name in names)


@pytest.mark.parametrize("seed", range(4))
def test_only_what_is_named_changes(run, compact, capsys, monkeypatch, tmp_path, seed):
    monkeypatch.setattr("lutgen.tables.builder.table_of", lambda recipe: compact)
    rng = np.random.default_rng(seed)
    statuses = set()
    for turn in range(60):
        (tmp_path / str(turn)).mkdir()
        monkeypatch.chdir(tmp_path / str(turn))
        make_tree(rng)
        words, named, read = drawn_command(rng)
        before = snapshot()
        with warnings.catch_warnings(action="ignore"):
            statuses.add(cli.run(words))
        said = capsys.readouterr().err
        after = snapshot()
        assert "a fault of lutgen" not in said, words
        for path in (path for path in before if after.get(path) != before[path]):
            is_stale = f"{path} described the old" in said
            assert is_stale or (is_among(path, named) and not is_among(path, read)), (words, path)
        if "cannot be" in said and "already" not in said:
            assert after == before, words
    assert statuses == {0, 1, 2}
