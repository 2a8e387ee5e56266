"""A report's run is checked before it starts, and loses no file that is not the report's."""

import os
import pickle
import shlex
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import lutgen
import lutmorph as lm
from lutgen.studies import provenance
from lutgen.studies.requests import CompareRequest, StudyRequest, check
from lutgen.studies.section import Drawing, Section
from lutgen.tables import cache
from profiles import lattice, patches_text

SURFACE = lattice(6)[(lattice(6) % 1 == 0).any(axis=1)]


@pytest.fixture
def no_work(monkeypatch):
    for name in "cached", "found_or_built":
        monkeypatch.setattr(cache, name, lambda *_: pytest.fail("the work was begun"))


def small_report(*names, inputs=()):
    """Return a report that has one CSV file for each name."""
    series = {name: {"value": [1]} for name in names}
    return lutgen.Report("", {}, [], [Section("", "", series=series)], inputs)


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "line, reason",
    [
        ("study st/table.toml -o st", "also an input"),
        ("study --image st/outside.png -o st", "also an input"),
        ("study --white st/lamp.csv -o st", "also an input"),
        ("compare st/table.toml st/second.toml -o st", "also an input"),
        ("compare srgb display-p3 --image st/image.png -o st", "also an input"),
        ("sweep --white A,st/lights.csv -o st", "also an input"),
        ("study -o st", "st/primaries.csv would be"),
        ("sweep --white A,E -o st", "st/lights.csv would be"),
    ],
)
def test_a_clash_is_refused_before_the_work(run, no_work, line, reason):
    small_report("earlier").save("st")
    for name in "table", "second":
        Path(f"st/{name}.toml").write_text('order = "linear"\n')
    for name in "outside", "image":
        Image.new("RGB", (4, 4)).save(f"st/{name}.png")
    mine = "lights" if "sweep" in line else "lamp" if "lamp" in line else "primaries"
    if "would be" in reason or mine != "primaries":
        Path(f"st/{mine}.csv").write_text("".join(f"{nm},1\n" for nm in range(380, 781, 5)))
    before = snapshot()
    assert reason in run(line, status=2).err
    assert snapshot() == before


def test_a_file_that_this_report_would_not_write_is_no_clash(run):
    small_report("earlier").save("st")
    Path("st/lamp.csv").write_text("mine")
    Image.new("RGB", (4, 4)).save("st/outside.png")
    check(StudyRequest.parse(None, {}, None, 1, Path("st")))
    with pytest.raises(lutgen.OptionError, match=r"lamp\.csv"):
        check(StudyRequest.parse(None, {"white": "A"}, None, 1, Path("st")))


def test_leftover_files_are_removed_unless_they_may_be_the_users(tmp_path):
    small_report("again", "stale", "edited", "read", "linked").save(tmp_path)
    (tmp_path / "edited.csv").write_text("value\n2\n")
    (tmp_path / "mine.csv").write_text("value\r\n1\r\n")
    (tmp_path / "linked.csv").unlink()
    (tmp_path / "linked.csv").symlink_to("mine.csv")
    for _ in range(2):
        with pytest.warns(lutgen.Notice, match=r": edited\.csv, linked\.csv, read\.csv$"):
            small_report("again", inputs=[(tmp_path / "read.csv", "an input")]).save(tmp_path)
    kept = {"again.csv", "edited.csv", "linked.csv", "mine.csv", "read.csv", "report.html"}
    assert set(os.listdir(tmp_path)) == kept


def test_leftovers_of_an_earlier_release_are_named_and_kept(tmp_path):
    (tmp_path / "report.html").write_text('<div class="lutgen"><a href="invented.csv">a</a>')
    (tmp_path / "invented.csv").write_text("dilation,invented_share\r\n")
    with pytest.warns(lutgen.Notice, match="invented.csv"):
        small_report("a").save(tmp_path)
    assert (tmp_path / "invented.csv").exists()


@pytest.mark.once
def test_the_last_image_is_used_and_its_files_go_with_it(run):
    Path("a.ti3").write_text(patches_text(SURFACE))
    Image.new("RGB", (4, 4), "grey").save("last.png")
    printed = run("study a.ti3 --image first.png --image last.png")
    assert "lutgen coverage" in printed.err and "Every pixel of last.png" in printed.out
    request = StudyRequest.parse("a.ti3", {}, "last.png", 16)
    assert set(os.listdir("study")) == {"report.html", *request.outputs()}
    run("study a.ti3")
    assert set(os.listdir("study")) == {"report.html", *request.outputs()} - {"outside.png"}


@pytest.mark.once
def test_the_keyword_output_is_not_ignored_silently():
    with pytest.warns(lutgen.Notice, match="output is ignored"):
        StudyRequest.parse("display-p3", {"output": "report"}, None, 1000)


def test_an_exact_order_stands_for_its_table(table):
    report = lutgen.compare(lutgen.exact(), table)
    assert report.summary["kendall_tau"] == 1 and "same way" in report.findings[0]
    assert StudyRequest.parse(lutgen.exact(), {}, None, 1).subject.table.digest == table.digest
    request = CompareRequest.parse(table, table, None, 1)
    names = [f"{name}.png" for one in report._sections for name in one.figures]
    names += [f"{name}.csv" for name in report.series]
    assert {*names, "first.toml", "second.toml"} == set(request.outputs())


@pytest.mark.parametrize("other", [lm.Marginal(), lm.DLES(), np.zeros(3)], ids=type)
def test_what_has_no_table_is_refused_with_the_reason(table, other):
    for call in lambda: lutgen.study(other), lambda: lutgen.compare(table, other):
        with pytest.raises(lutgen.OptionError, match="no fixed ranking"):
            call()


def test_commands_keep_different_files_apart_and_show_no_local_folder(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    expected = {
        f"{tmp_path}/june/a.icc": "june/a.icc",
        "../july/a.icc": "july/a.icc",
        f"{tmp_path}/here/in/b; c.png": "in/b; c.png",
        f"{tmp_path}/-x.png": "./-x.png",
        f"{tmp_path}/lamp.csv#W/m2": "lamp.csv#W/m2",
        "$(it's).png": "$(it's).png",
    }
    assert shlex.split(provenance.command(*expected))[1:] == list(expected.values())


def test_a_section_that_an_earlier_release_pickled_can_be_drawn():
    section = Section.__new__(Section)
    vars(section).update(title="", text="", figures={"bars": ("volumes", ["a"], [1.0])}, series={})
    loaded = pickle.loads(pickle.dumps(section))
    assert loaded.figures == {"bars": Drawing("bars", "volumes", (["a"], [1.0]))}
    assert lutgen.Report("", {}, [], [loaded]).figures["bars"].axes
