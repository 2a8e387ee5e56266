"""Folders go on all cores, in bounded memory, with their messages in order."""

import csv
import errno
import os
import re
import signal
import threading
import time
import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

import lutgen
import lutmorph as lm
from lutgen.errors import notice
from lutgen.pipeline import workers


@pytest.fixture
def folder(run, rng):
    os.mkdir("in")
    images = rng.integers(0, 256, (30, 20, 25, 3), np.uint8)
    for number, image in enumerate(images):
        Image.fromarray(image).save(f"in/{number:02}.png")
    return images


def test_results_and_messages_keep_their_order(run, folder, table):
    with open("in/07.png", "wb") as file:
        file.write(b"no image")
    said = run("morph open in -o out --format jpg", status=1).err
    assert re.findall(r"(?m)^\W*(notice|error|\d+)\b.*?/(\d\d)\.", said) == [
        (word, f"{number:02}")
        for number in range(30)
        for word in (str(number + 1), "error" if number == 7 else "notice")
    ]
    run("morph open in -o out", status=1)
    assert_array_equal(Image.open("out/29.png"), lm.opening(folder[29], order=table))


def test_files_are_worked_on_at_once():
    both = threading.Barrier(2, timeout=30)

    def work(number, admit):
        admit(100)
        both.wait()
        notice(f"about {number}")
        return number

    with pytest.warns(lutgen.Notice) as said:
        assert list(workers.in_order(work, range(2))) == [0, 1]
    assert [str(one.message) for one in said] == ["about 0", "about 1"]


def test_a_large_image_is_never_in_memory_beside_another():
    sizes = [10, 10**9, 10, 10, 30_000_000, 30_000_000, 10**9, 10] * 3
    inside, seen = {}, []

    def work(number, admit):
        admit(sizes[number])
        inside[number] = sizes[number]
        time.sleep(0.002)
        seen.append(list(inside.values()))
        del inside[number]

    list(workers.in_order(work, range(len(sizes))))
    assert all(len(together) == 1 or sum(together) <= 40_000_000 for together in seen)


@pytest.mark.parametrize(
    "fault, status", [(OSError(errno.ENOSPC, "No space left"), 1), (KeyboardInterrupt(), 130)]
)
def test_one_clear_stop(folder, monkeypatch, capsys, fault, status):
    from lutgen import cli

    write = lutgen.images.write

    def failing(path, *rest):
        if int(path.stem) >= 4:
            raise fault
        write(path, *rest)

    monkeypatch.setattr(lutgen.images, "write", failing)
    assert cli.run(["morph", "open", "in", "-o", "out"]) == status
    said = capsys.readouterr().err
    assert said.count("error") == (status == 1) and said.count("stopped after") == 1
    assert sorted(os.listdir("out")) == ["00.png", "01.png", "02.png", "03.png"]


@pytest.mark.parametrize("name", ["00.png", "09.png"])
def test_an_interrupt_at_a_rename_still_counts_each_file(folder, monkeypatch, capsys, name):
    from lutgen import cli

    replace = os.replace

    def interrupted(part, target):
        replace(part, target)
        if target.name == name:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    monkeypatch.setattr(os, "replace", interrupted)
    line = "morph select in -o out --foreground red --background green --measure n.csv"
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert cli.run(line.split()) == 130
    finally:
        signal.signal(signal.SIGINT, earlier)
    written = sorted(os.listdir("out"))
    assert name in written and f"stopped after {len(written)} of" in capsys.readouterr().err
    with open("n.csv") as file:
        assert [row["file"] for row in csv.DictReader(file)] == [f"in/{one}" for one in written]


def test_no_worker_touches_the_warning_filters(run, folder, monkeypatch):
    Image.fromarray(folder[0, ..., 0] > 99).save("labels.png")
    run("morph select in/00.png -o warm.jpg --labels labels.png")
    threads = set()
    enter = warnings.catch_warnings.__enter__

    def spy(self):
        threads.add(threading.current_thread())
        return enter(self)

    monkeypatch.setattr(warnings.catch_warnings, "__enter__", spy)
    assert run("morph select in -o out --format jpg --labels labels.png").err.count("lossy") == 30
    assert threads == {threading.main_thread()}


def test_examples_are_held_to_the_limit_on_pixels(run, folder):
    Image.fromarray(folder[0, :5, :5]).save("small.png")
    line = "morph select small.png -o out.png --examples in/00.png --labels in/01.png"
    assert "500 pixels is over the limit" in run(f"{line} --max-pixels 100", status=1).err
