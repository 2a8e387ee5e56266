"""Kills, full disks, races and Ctrl-C, in real processes."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lutmorph as lm
from limited import run_limited
from lutgen.tables import cache
from lutgen.tables.recipe import resolve
from lutmorph.internal import beside, progress

LUTGEN = [sys.executable, "-m", "lutgen"]
WRITES = {
    "out.h5": "build --order bit-mix",
    "out.raw": "export TABLE",
    **{f"out.{end}": "morph open in.npy" for end in ("png", "tif", "jpg", "gif", "ppm", "npy")},
    "out.zarr/zarr.json": "morph open in.npy",
}


@pytest.mark.parametrize("fault", [signal.SIG_IGN, signal.SIG_DFL], ids=["full disk", "kill"])
@pytest.mark.parametrize("name", WRITES)
def test_a_failed_write_leaves_the_old_file(run, table, photo, name, fault):
    np.save("in.npy", photo)
    target = name.partition("/")[0]
    if target != name:
        run(f"morph dilate in.npy -o {target}")
    else:
        Path(name).write_text("the old file")
    old = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    words = [str(table.path) if word == "TABLE" else word for word in WRITES[name].split()]
    status, said = run_limited([*words, "-o", target], fault)
    assert all(path.read_bytes() == data for path, data in old.items())
    if fault == signal.SIG_DFL:
        assert status == -signal.SIGXFSZ
        return
    assert status == 1
    assert said.splitlines()[-1].startswith("error: ")
    assert "Traceback" not in said
    assert sorted(os.listdir()) == ["in.npy", target]


@pytest.mark.once
def test_the_cache_under_races_and_damage(run, shared_builds, photo, monkeypatch, tmp_path):
    shared_builds(order="bit-mix")
    monkeypatch.setenv("LUTGEN_CACHE", str(tmp_path / "cache"))
    np.save("in.npy", photo)
    line = "morph dilate in.npy --order bit-mix -o"
    racers = [subprocess.Popen([*LUTGEN, *line.split(), name]) for name in ("a.npy", "b.npy")]
    assert [racer.wait(120) for racer in racers] == [0, 0]
    assert_array_equal(np.load("a.npy"), np.load("b.npy"))
    assert "building" not in run(line, "b.npy").err
    path = cache.entry(resolve({"order": "bit-mix"}))
    for place in 0, 20_000, 10_000_000:
        with open(path, "r+b") as file:
            file.seek(place)
            file.write(b"damage")
        assert "damaged; building it again" in run(line, "b.npy").err
        assert_array_equal(np.load("a.npy"), np.load("b.npy"))
    shutil.rmtree("cache")
    Path("cache").write_text("no folder")
    assert "cannot keep the table" in run(line, "b.npy").err


@pytest.mark.parametrize(
    "line", ["vector-median --footprint disk:20", "close --order dles --footprint disk:90"]
)
@pytest.mark.once
def test_ctrl_c_stops_a_long_call(run, photo, line):
    np.save("in.npy", np.tile(photo, (9, 9, 1)))
    command = [*LUTGEN, "morph", *line.split(), "in.npy", "-o", "out.png"]
    restore = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=restore
    ) as process:
        try:
            assert any("%" in said for said in process.stderr)
            process.send_signal(signal.SIGINT)
            # The whole call would take minutes.
            assert process.wait(30) == 130
            assert "Traceback" not in process.stderr.read()
        finally:
            process.kill()
    assert os.listdir() == ["in.npy"]


def test_an_interrupted_kernel_leaves_the_table_usable(table, photo):
    def interrupt(stage, fraction):
        raise KeyboardInterrupt

    wanted = lm.median(photo, order=table)
    with pytest.raises(KeyboardInterrupt), progress.listen(interrupt):
        lm.median(np.tile(photo, (12, 12, 1)), lm.disk(60), order=table)
    assert_array_equal(lm.median(photo, order=table), wanted)


def test_the_cache_clears_only_its_own_leftovers(monkeypatch, tmp_path):
    monkeypatch.setenv("LUTGEN_CACHE", str(tmp_path))
    own, foreign = beside(cache.entry(resolve({}))), tmp_path / ".download.part"
    for path in own, beside(own), foreign:
        path.touch()
        os.utime(path, (0, 0))
    cache._clear_leftovers()
    assert list(tmp_path.iterdir()) == [foreign]
