"""No command takes a file from a user who did not name it as an output."""

import io
import os
import shutil
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
import tifffile
import zarr
from PIL import Image
from PIL.PngImagePlugin import PngInfo

import lutgen
from lutgen import cli, plan
from lutgen.images.frame import Input
from lutgen.studies.section import Drawing, Part, Section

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
FOLDERS = [".", "images", "images/day2", "masks", "linked", "links", "new", "st"]
# A figure as a report recognises one, which is also an image that a study can read.
FIGURE = PngInfo()
FIGURE.add_text("Software", "Matplotlib")


def add_to_tree():
    """Add originals in a subfolder and beside the inputs, and the folder of an earlier report."""
    for folder in "images/day2", "st":
        os.mkdir(folder)
    for name in "images/day2/a.png", "images/day2/other.png", "a.png", "c.png":
        shutil.copy("image.png", name)
    Image.open("image.png").save("st/image.png", pnginfo=FIGURE)
    Path("st/report.html").write_text('<main class="lutgen"><a href="image.png">')
    Path("st/table.toml").write_text('order = "potential"\n')
    Path("default.toml").write_text('order = "potential"\n')


def drawn_command(rng):
    """Return the words, the paths that are named as outputs, and those that are read."""
    source, other = rng.choice(SOURCES, 2).tolist()
    output, rows = rng.choice(OUTPUTS, 2).tolist()
    folder = str(rng.choice(FOLDERS))
    nested = str(rng.choice(["images/day2", "images/new"]))
    recipe = str(rng.choice(["default.toml", "st/table.toml"]))
    image = str(rng.choice(["image.png", "st/image.png"]))
    report = str(rng.choice(["st", "st", ".", "new"]))
    # Beside the inputs, no overlay may replace a file: the tree holds no earlier overlay.
    overlays = [] if is_among(Path(source), [folder]) else [folder]
    choices = [
        (f"{ERODE} {source} -o {output}", [output], [source]),
        (f"{ERODE} {source} -o {folder}", [folder], [source]),
        (f"{ERODE} images -o {nested}", [nested], ["images"]),
        (f"{ERODE} {source} {other} -o {output} --format tif", [output], [source, other]),
        (f"{ERODE} {source} -o {output} --mask hard.png", [output], [source, "hard.png"]),
        (f"{ERODE} {source} -o {output} --overwrite", [output], []),
        (f"morph select images -o {output} --labels masks", [output], ["images", "masks"]),
        (f"{SELECT} {source} -o {output} --measure {rows}", [output, rows], [source]),
        (f"{SELECT} {source} --white lamps.csv#b --measure {rows}", [rows], [source, "lamps.csv"]),
        (f"{SELECT} {source} --overlay {folder}", overlays, [source]),
        (f"{SELECT} {source} --overlay {folder} --objects {rows}", [*overlays, rows], [source]),
        (f"erase {source} --ink red -o {output}", [output], [source]),
        (f"hues {source} -o {output}", [output], [source]),
        (
            f"build table.toml --white lamps.csv#a -o {output}",
            [output],
            ["table.toml", "lamps.csv"],
        ),
        (f"build --examples images --labels masks -o {output}", [output], ["images", "masks"]),
        (f"study {recipe} -o {report}", ["st"], [recipe]),
        (f"study {recipe} --image {image} -o {report}", ["st"], [recipe, image]),
    ]
    line, named, read = choices[rng.integers(len(choices))]
    return line.split(), named, read


def is_among(path, names):
    return any(path.resolve().is_relative_to(Path(name).resolve()) for name in names)


def call_in_python(words, rng):
    """Do what a command line says by the function, with keywords in any case. Return a status."""
    name, *rest = words
    first_flag = next(i for i, word in enumerate(rest) if word.startswith("-"))
    arguments, flags = rest[:first_flag], " ".join(rest[first_flag:]).replace("-o ", "--output ")
    pairs = (flag.split() for flag in flags.split("--")[1:])
    given = {key: value[0] if value else True for key, *value in pairs}
    output, image = given.pop("output", None), given.pop("image", None)
    keywords = {rng.choice([key, key.upper(), key.title()]): given[key] for key in given}
    try:
        if name == "morph":
            lutgen.morph(arguments[0], arguments[1:], output, **keywords)
        elif name == "build":
            lutgen.build(*arguments, output=output, **keywords)
        else:
            lutgen.study(*arguments, image=image).save(output)
    except (lutgen.errors.Refusal, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, lutgen.OptionError) else 1
    return 0


@pytest.fixture
def quick_work(compact, monkeypatch):
    """Leave out the building, the analysis and the drawing, none of which touches a file."""
    Image.new("RGB", (4, 4)).save(png := io.BytesIO(), "PNG", pnginfo=FIGURE)

    def analysed(subject, lights, picture, word):
        figures = {"image": Drawing("", "", ())} if picture else {}
        return Part(sections=[Section("Coverage", "", figures, {"coverage": {"space": [1]}})])

    def drawn(report):
        return {name: png.getvalue() for one in report._sections for name in one.figures}

    monkeypatch.setattr("lutgen.tables.builder.table_of", lambda recipe: compact)
    monkeypatch.setattr("lutgen.studies.gamut_study._of_table", analysed)
    monkeypatch.setattr(lutgen.Report, "_images", drawn)


@pytest.mark.parametrize("seed", range(4))
def test_only_what_is_named_changes(run, quick_work, capsys, monkeypatch, tmp_path, seed):
    rng = np.random.default_rng(seed)
    statuses = set()
    for turn in range(70):
        (tmp_path / str(turn)).mkdir()
        monkeypatch.chdir(tmp_path / str(turn))
        make_tree(rng)
        add_to_tree()
        words, named, read = drawn_command(rng)
        in_python = words[0] in ("morph", "build", "study") and bool(rng.integers(2))
        before = snapshot()
        with warnings.catch_warnings(record=True, action="always") as caught:
            statuses.add((in_python, call_in_python(words, rng) if in_python else cli.run(words)))
        said = "\n".join([capsys.readouterr().err, *(str(one.message) for one in caught)])
        after = snapshot()
        assert "a fault of lutgen" not in said, words
        for path in (path for path in before if after.get(path) != before[path]):
            is_stale = f"{path} described the old" in said
            assert is_stale or (is_among(path, named) and not is_among(path, read)), (words, path)
        if "cannot be" in said and "already" not in said:
            assert after == before, words
    assert statuses >= {(False, 0), (False, 1), (False, 2), (True, 0), (True, 2)}
