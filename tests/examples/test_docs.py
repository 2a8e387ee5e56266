"""The manual's links lead somewhere, and the commands that it shows are those measured."""

import re
import sys
from types import SimpleNamespace

import pytest
from numpy.testing import assert_array_equal

import lutmorph
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for link in re.findall(r"\]\(([^)\s]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_scoreboard_runs_the_commands_that_the_jobs_show(monkeypatch):
    monkeypatch.setattr(sys, "path", [str(ROOT / "scripts"), *sys.path])
    from jobs import impulses, labels, leaves, nuclei

    lines = (ROOT / "docs" / "jobs.md").read_text().splitlines()
    assert {nuclei.BUILD, nuclei.MORPH, impulses.DESPECKLE, labels.SIEVE, *leaves.COMMANDS} <= set(
        lines
    )


def test_a_batch_of_tensors(table, rng):
    """A stand-in for PyTorch, whose tensors give their arrays in the same way."""

    class Tensor:
        def __init__(self, values):
            self.values = values

        def __array__(self, dtype=None, copy=None):
            return self.values

    torch = SimpleNamespace(rand=lambda *shape: Tensor(rng.random(shape, "f4")), from_numpy=Tensor)
    blocks = (ROOT / "docs" / "embedding.md").read_text().split("```")
    names = {"torch": torch, "lutmorph": lutmorph, "table": table}
    exec(next(one for one in blocks if "torch." in one).removeprefix("python"), names)
    pictures = names["batch"].values.transpose(0, 2, 3, 1)
    for picture, opened in zip(pictures, names["opened"].values, strict=True):
        assert_array_equal(opened.transpose(1, 2, 0), lutmorph.opening(picture, 3, order=table))
