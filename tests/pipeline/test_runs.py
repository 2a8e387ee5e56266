"""Runs on ordinary folders lose no file, skip no image silently, and count each image once."""

import csv
import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
import zarr
from numpy.testing import assert_array_equal
from PIL import Image
from scipy import ndimage
from skimage.measure import block_reduce

import lutgen
from lutgen import cli
from lutgen.pipeline import overlays, sheets
from lutgen.plan import Plan

ERODE = "morph erode --order marginal"
SELECT = "morph select --foreground red --background green"


def save(name, red_columns=3):
    """Write a green image whose first columns are red."""
    pixels = np.full((8, 10, 3), (0, 128, 0), np.uint8)
    pixels[:, :red_columns] = 255, 0, 0
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(pixels).save(name)
    return pixels


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_a_linked_subfolder_is_named_in_a_warning(run):
    save("in/a.png")
    save("elsewhere/b.png")
    os.symlink("../elsewhere", "in/more")
    assert "in/more is a link" in run(f"{ERODE} in -o out").err
    assert os.listdir("out") == ["a.png"]
    with pytest.warns(lutgen.Notice, match="in/more is a link"):
        lutgen.morph("erode", "in", "out", order="marginal")
    os.remove("in/more")
    os.symlink("../out", "in/results")
    assert "link" not in run(f"{ERODE} in -o in/results").err


def ome_zarr(name, pixels, version):
    group = zarr.open_group(name, zarr_format=version)
    group.create_array("0", data=np.moveaxis(pixels, 2, 0))
    group.attrs["multiscales"] = [{"axes": list("cyx"), "datasets": [{"path": "0"}]}]
    return group


@pytest.mark.parametrize("version", [2, 3])
def test_what_was_added_to_a_zarr_result_is_not_deleted(run, version):
    pixels = save("in/a.png")
    line = f"{ERODE} in -o out --format zarr"
    for _ in range(2):
        run(line)
    Path("out/a.zarr/areas.csv").write_text("mine")
    assert "also holds areas.csv" in run(line, status=1).err

    labels = ome_zarr("out/b.zarr", pixels, version).create_group("labels")
    labels.create_array("cells", data=pixels[..., 0])
    before = snapshot()
    assert "also holds labels" in run(f"{ERODE} in/a.png -o out/b.zarr", status=1).err
    assert snapshot() == before

    # Labels that came from the input are copied again, unless they have been edited since.
    for _ in range(2):
        run(f"{ERODE} out/b.zarr -o c.zarr")
    zarr.open_array("c.zarr/labels/cells")[0, 0] = 7
    assert "also holds labels" in run(f"{ERODE} out/b.zarr -o c.zarr", status=1).err
    run(f"{ERODE} c.zarr -o c.zarr --overwrite")
    assert_array_equal(zarr.open_array("c.zarr/labels/cells")[0, :2], [7, 255])


def rows(name):
    with open(name, newline="") as file:
        return list(csv.DictReader(file))


def command(line):
    return [sys.executable, "-m", "lutgen", *line.split()]


def test_a_name_is_no_input_though_a_file_has_it(run):
    save("a.png")
    for name in ["red", "green", "nearest", "disk:1", "3"] * 2:
        footprint = name if name in ("disk:1", "3") else "1"
        line = "morph open,select a.png --foreground red --background green --mode nearest"
        run(f"{line} --footprint {footprint} --measure {name}")
        assert rows(name)[0]["pixels"] == "80"


@pytest.mark.parametrize(
    "line",
    [
        f"{ERODE} photos -o photos/day2",
        f"{ERODE} photos -o photos/day2/ --overwrite",
        f"{ERODE} . -o link",
        f"{SELECT} photos --overlay photos/day2",
        f"{SELECT} photos -o out --overlay photos/day2",
        "erase photos --ink red -o photos/day2",
        "morph select other -o photos/day2 --examples other --labels photos",
    ],
)
def test_originals_inside_an_input_folder_are_not_replaced(run, line):
    for number, name in enumerate(["photos/a", "photos/day2/a", "photos/day2/deep/b", "other/a"]):
        save(f"{name}.png", number + 2)
    os.symlink("photos/day2", "link")
    before = snapshot()
    assert cli.run(line.split()) in (1, 2)
    assert snapshot() == before


def test_an_overlay_folder_cannot_hide_originals_from_a_measurement(run):
    save("photos/a.jpg")
    save("photos/day2/a.jpg")
    refused = run(f"{SELECT} photos --overlay photos/day2 --measure -", status=1)
    assert "a.jpg" in refused.err
    assert not Path("photos/day2/a.png").exists()


@pytest.mark.parametrize("name", ["a.png", "a.jpg"])
def test_images_that_are_taken_for_earlier_results_get_a_warning(run, name):
    save("photos/a.png")
    assert "earlier results" not in run("morph erode photos -o photos/day2").err
    Path("photos/day2/a.png").unlink()
    save(f"photos/day2/{name}")
    assert f"such as {name}, are taken" in run("morph erode photos -o photos/day2").err


def test_a_run_into_a_subfolder_can_be_repeated(run):
    save("photos/a.png")
    save("photos/day2/b.png")
    for more in (
        "",
        "",
        "--format tif",
        "--overlay photos/out/checks",
        "--overlay photos/out/checks",
        "",
    ):
        printed = run(f"{SELECT} photos -o photos/out {more}")
        assert "wrote 2 of 2" in printed.out
    save("photos/out/mine.png")
    said = run(f"{SELECT} photos -o photos/out", status=1).err
    assert "photos/out lies inside the input photos" in said and "mine.png" in said


@pytest.mark.parametrize("source", ["leaf.jpg", "deep/leaf.jpg", "deep"])
def test_beside_the_inputs_an_overlay_replaces_only_an_overlay(run, source):
    save(source if source.endswith("jpg") else "deep/leaf.jpg")
    save("leaf.png")
    before = snapshot()
    assert "leaf.png would be the overlay" in run(f"{SELECT} {source} --overlay .", status=2).err
    assert snapshot() == before
    os.remove("leaf.png")
    for _ in range(2):
        run(f"{SELECT} {source} --overlay .")
    assert (np.array(Image.open("leaf.png")) == overlays.SELECTED).all(axis=2).any()


@pytest.mark.skipif(os.name != "posix", reason="it needs /dev/stdout")
def test_rows_are_appended_to_a_redirected_stream(run):
    save("a.png")
    printed = run(f"{SELECT} a.png --measure -").out
    Path("all.csv").write_text("earlier\n")
    with open("all.csv", "a") as file:
        line = command(f"{SELECT} a.png --measure /dev/stdout")
        subprocess.run(line, stdout=file, check=True)
        run(f"{SELECT} a.png --measure /dev/fd/{file.fileno()} --objects /dev/null")
        with pytest.raises(lutgen.OptionError, match=r"all\.csv would be replaced"):
            Plan().writes(Path(f"/dev/fd/{file.fileno()}"), "the table")
    assert Path("all.csv").read_text() == "earlier\n" + 2 * printed


@pytest.mark.parametrize("second", ["in/sub", "in/sub/../sub/b.png", "linked", "{here}/in"])
@pytest.mark.parametrize("output", ["", "-o out"])
def test_an_image_that_is_given_twice_is_counted_once(run, tmp_path, second, output):
    save("in/a.png", 2)
    save("in/sub/b.png", 5)
    os.symlink("in/sub", "linked")
    second = second.format(here=tmp_path)
    run(f"{SELECT} in {second} {output} --measure n.csv --objects o.csv --overlay ov")
    wanted = [("in/a.png", "16"), ("in/sub/b.png", "40")]
    assert [(row["file"], row["selected"]) for row in rows("n.csv")] == wanted
    assert [(row["file"], row["pixels"]) for row in rows("o.csv")] == wanted
    assert sorted(map(str, Path("ov").rglob("*.png"))) == ["ov/a.png", "ov/sub/b.png"]


@pytest.mark.parametrize("band", [7, 100])
def test_a_reduced_overlay_keeps_every_selected_pixel(monkeypatch, rng, band):
    monkeypatch.setattr(overlays, "LONGEST_SIDE", 34)
    selected = rng.random((100, 50)) < 0.01
    pixels = np.where(selected[..., None], np.uint8([255, 0, 0]), np.uint8(90))
    sketch = overlays.Sketch(pixels.shape)
    for top in range(0, 100, band):
        sketch.add(top, pixels[top : top + band], selected[top : top + band], None)
    reduced = block_reduce(selected, 3, np.any)
    wanted = np.where(reduced[..., None], np.uint8([255, 0, 0]), np.uint8(90))
    wanted[ndimage.binary_dilation(reduced, np.ones((3, 3))) & ~reduced] = overlays.SELECTED
    assert_array_equal(sketch.drawn(), wanted)


def test_each_overlay_can_be_traced_to_its_image(run):
    plates = [f"plates/{number}/scan.png" for number in range(140)]
    for number, name in enumerate([*plates, "a.bmp", "a.png", "a-2.png", "a.tif"]):
        save(name, 1 + number % 7)
    said = run(f"{SELECT} a.bmp a.png a-2.png a.tif --overlay ov", *plates).err
    names = [f"{number}/scan" for number in range(140)] + ["a", "a-3", "a-2", "a-4"]
    for number, name in enumerate(names):
        is_red = (np.array(Image.open(f"ov/{name}.png")) == (255, 0, 0)).all(axis=2)
        assert is_red[0].sum() == 1 + number % 7
    assert "a.tif shares its name with another image, so its overlay is a-4.png" in said


STOPPED_AT_THE_FIFTH = """
import os, signal, sys, time
from lutgen import __main__
signal.signal(signal.SIGHUP, signal.SIG_IGN if sys.argv.pop(1) == "nohup" else signal.SIG_DFL)
replace = os.replace
def hang_up(part, target):
    replace(part, target)
    if target.name == "004.png":
        os.kill(parent, signal.SIGHUP)
    if target.name > "003.png" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        time.sleep(0.02)
parent = os.getpid()
os.replace = hang_up
__main__.main()
"""


@pytest.mark.skipif(os.name != "posix", reason="it needs SIGHUP")
@pytest.mark.parametrize(("how", "status"), [("plainly", 129), ("nohup", 0)])
def test_a_closed_terminal_still_gives_the_count_and_the_rows(run, how, status):
    for number in range(60):
        save(f"in/{number:03}.png")
    words = f"{SELECT} in -o out --measure n.csv".split()
    line = [sys.executable, "-c", STOPPED_AT_THE_FIFTH, how, *words]
    done = subprocess.run(line, capture_output=True, text=True)
    written = sorted(os.listdir("out"))
    assert done.returncode == status and (len(written) == 60) == (status == 0)
    assert f"{len(written)} of 60 images" in done.stdout + done.stderr
    assert [row["file"] for row in rows("n.csv")] == [f"in/{name}" for name in written]


def test_a_full_disk_names_the_csv_and_spares_the_other(run, monkeypatch):
    save("a.png")
    Path("n.csv").write_text("earlier")
    fsync = os.fsync

    def full(descriptor):
        if os.path.samestat(os.fstat(descriptor), os.stat(next(Path().glob(".n.csv*"), "."))):
            raise OSError(errno.ENOSPC, "No space left on device")
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", full)
    for line in "--measure n.csv --objects o.csv", "--objects n.csv --measure m.csv":
        said = run(f"{SELECT} a.png {line}", status=1).err
        assert "error: n.csv: No space left on device, so this CSV was not written" in said
    assert Path("n.csv").read_text() == "earlier"
    assert len(rows("o.csv")) == len(rows("m.csv")) == 1


def test_rows_that_do_not_fit_in_memory_wait_in_a_file(run, monkeypatch):
    for number in range(6):
        save(f"in/{number}.png", number + 1)
    monkeypatch.setattr(sheets, "_MOST_BYTES_IN_MEMORY", 100)
    run(f"{SELECT} in --measure n.csv")
    assert [int(row["selected"]) for row in rows("n.csv")] == [8, 16, 24, 32, 40, 48]

    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(sheets.tempfile, "TemporaryFile", lambda buffering: Full())
    said = run(f"{SELECT} in --measure n.csv", status=1).err
    assert "n.csv: No space left on device" in said
    assert 0 < len(rows("n.csv")) < 6 and f"after {len(rows('n.csv'))} of 6" in said


@pytest.mark.skipif(os.name != "posix", reason="Windows forbids these names")
@pytest.mark.parametrize("name", ["a\rb.png", "a\nb.png", "a\r\nb.png", 'a,"b.png'])
def test_an_awkward_name_stays_in_its_cell(run, name):
    save(name)
    printed = run(f"{SELECT} --measure -", name).out
    assert [row["file"] for row in csv.DictReader(io.StringIO(printed, newline=""))] == [name]


def test_a_bad_key_function_is_not_blamed_on_the_images(run):
    save("in/a.png")
    save("in/b.png")
    Path("keys.py").write_text("def key(colours):\n    return 1 / 0\n")
    said = run("morph dilate in -o out --order keys.py:key", status=1).err
    (error,) = [line for line in said.splitlines() if line.startswith("error")]
    assert "keys.py" in error and ".png" not in error


@pytest.mark.usefixtures("whole_or_in_chunks")
def test_a_priority_that_is_absent_is_named(run, monkeypatch):
    monkeypatch.setattr("lutgen.tables.builder.sort_cube", lambda *_: pytest.fail("a table"))
    pixels = np.full((1100, 40, 3), (0, 128, 0), np.uint8)
    pixels[-1, -1] = 255, 0, 0
    tifffile.imwrite("map.tif", pixels, tile=(32, 32))
    said = run("morph dilate map.tif -o out.tif --footprint 3 --priority red,blue,green").err
    assert "#0000ff (blue" in said and "(red" not in said
    assert (tifffile.imread("out.tif")[..., 0] == 255).sum() == 4
