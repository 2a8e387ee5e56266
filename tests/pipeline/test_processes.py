"""The command gives a large folder to worker processes, and nothing else shows it."""

import csv
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from profiles import matrix_profile

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")

COUNT = 100
# The command, with a note of the process that renames each file, and a signal after one of them.
SPY = """
import os, signal, time
from lutgen import __main__
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores these two
signal.signal(signal.SIGHUP, signal.SIG_DFL)
replace = os.replace
def spy(part, target):
    replace(part, target)
    with open("renamed.txt", "a") as file:
        print(target.name, "parent" if os.getpid() == parent else "worker", file=file)
    if "SEND" in os.environ:
        if target.name == "020.png":
            kill, number = os.environ["SEND"].split()
            getattr(os, kill)(parent, int(number))
        time.sleep(0.01)
parent = os.getpid()
os.replace = spy
__main__.main()
"""


@pytest.fixture(autouse=True)
def folder(run, rng):
    os.mkdir("in")
    for number, image in enumerate(rng.integers(0, 256, (COUNT, 12, 16, 3), np.uint8)):
        Image.fromarray(image).save(f"in/{number:03}.png")


def command(line, threads=2, **variables):
    """Return the finished process, and which process wrote each file."""
    Path("renamed.txt").write_text("")
    environment = os.environ | {"LUTMORPH_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", SPY, *line.split()],
        env=environment | variables,
        capture_output=True,
        text=True,
        start_new_session=True,
    )
    return done, [line.split() for line in Path("renamed.txt").read_text().splitlines()]


def results():
    return {path.name: path.read_bytes() for path in Path("out").iterdir()}


def messages(done):
    return [line for line in done.stderr.splitlines() if not line.endswith("%")]


@pytest.mark.parametrize("odd_one", [None, "damaged", "large"])
def test_results_and_messages_are_those_of_one_thread(odd_one):
    if odd_one == "damaged":
        Path("in/050.png").write_text("no image")
    if odd_one == "large":
        Image.new("RGB", (2100, 2000)).save("in/050.png")
    line = "morph open,select in -o out --format jpg --above 9000000 --measure n.csv"
    wanted, _ = command(line, threads=1)
    wanted_files = results(), Path("n.csv").read_bytes()
    os.rename("out", "earlier")
    found, renamed = command(line)
    assert (found.returncode, found.stdout) == (wanted.returncode, wanted.stdout)
    assert messages(found) == messages(wanted)
    assert (results(), Path("n.csv").read_bytes()) == wanted_files
    assert len(dict(renamed)) == len(renamed)
    assert dict(renamed)["010.jpg"] == "worker"
    assert dict(renamed).get("050.jpg") == {None: "worker", "large": "parent"}.get(odd_one)


@pytest.mark.parametrize(
    ("kill", "name"),
    [("killpg", "SIGINT"), ("kill", "SIGTERM"), ("killpg", "SIGHUP")],
)
def test_an_interrupted_run_counts_every_file_that_was_written(kill, name):
    number = getattr(signal, name)
    line = "morph select in -o out --above 9000000 --measure n.csv"
    done, renamed = command(line, SEND=f"{kill} {number:d}")
    written = sorted(os.listdir("out"))
    assert done.returncode == 128 + number and ["020.png", "worker"] in renamed
    assert f"stopped after {len(written)} of {COUNT}" in done.stderr
    with open("n.csv") as file:
        assert [row["file"] for row in csv.DictReader(file)] == [f"in/{one}" for one in written]


def test_the_workers_end_with_a_parent_that_is_killed():
    # This returns only once every process has closed the pipes that capture its output.
    done, renamed = command("morph open in -o out", SEND=f"kill {signal.SIGKILL:d}")
    assert done.returncode == -signal.SIGKILL and len(renamed) < COUNT
    assert not list(Path("out").glob(".*"))


def test_no_input_is_replaced_by_a_worker():
    _, renamed = command("morph open in -o in --overwrite")
    assert [who for _, who in renamed] == ["parent"] * COUNT


@pytest.mark.once
def test_a_new_table_is_built_once(table, tmp_path):
    os.mkdir("cache")
    for file in table.path.parent.glob(f"{table.path.stem}*"):
        Path("cache", file.name).symlink_to(file)
    for number in range(40, COUNT):
        name = f"in/{number:03}.png"
        Image.open(name).copy().save(name, icc_profile=matrix_profile("Display P3"))
    done, renamed = command("morph open in -o out", LUTGEN_CACHE=str(tmp_path / "cache"))
    assert done.returncode == 0 and dict(renamed)["010.png"] == "worker"
    assert [who for name, who in renamed if name.endswith(".h5")] == ["parent"]
