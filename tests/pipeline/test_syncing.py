"""A result is on the disk before it replaces a file, and a new one before the run ends."""

import os
import sys
from pathlib import Path

import pytest
from PIL import Image

import lutgen
from lutgen.base import files


@pytest.fixture
def events(monkeypatch, tmp_path, photo, table):
    """The syncs and renames of a run on a folder of five images, each by its file's inode."""
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    for number in range(5):
        Image.fromarray(photo[:20, :20]).save(f"in/{number}.png")
    seen = []
    fsync, replace = os.fsync, os.replace

    def noting_fsync(handle):
        seen.append(("sync", os.fstat(handle).st_ino))
        fsync(handle)

    def noting_replace(part, target):
        seen.append(("rename", os.stat(part).st_ino))
        replace(part, target)

    monkeypatch.setattr(os, "fsync", noting_fsync)
    monkeypatch.setattr(os, "replace", noting_replace)
    return seen


def test_only_a_result_that_replaces_a_file_is_synced_before_its_rename(events):
    Path("out").mkdir()
    Path("out/2.png").write_text("an earlier result")
    for path in lutgen.morph("open", "in", "out"):
        inode = path.stat().st_ino
        wanted = ["sync", "rename"] if path.name == "2.png" else ["rename", "sync"]
        assert [step for step, one in events if one == inode] == wanted


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux syncs a whole file system")
def test_many_files_are_synced_together_and_a_failure_is_told(events, monkeypatch):
    monkeypatch.setattr(files, "_MANY", 3)
    assert len(lutgen.morph("open", "in", "out")) == 5
    assert [step for step, _ in events] == ["rename"] * 5
    failing = type("Failing", (), {"syncfs": lambda self, handle: -1})
    monkeypatch.setattr(files.ctypes, "CDLL", lambda *_, **__: failing())
    with pytest.raises(OSError, match="again"):
        lutgen.morph("open", "in", "again")
