"""What the manual shows is true: its links lead somewhere, and its code gives the definitions."""

import re
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage

import lutmorph
from support import ROOT, ranks_of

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


@pytest.fixture(scope="module")
def shown(table, photo):
    """The names that the section on ranks leaves."""
    section = (ROOT / "docs" / "embedding.md").read_text().split("## Ranks for other libraries")[1]
    stack = np.array([photo[60 + 3 * z :, 80:][:9, :11] for z in range(7)])
    names = {"table": table, "volume": stack, "video": stack, "image": photo[60:78, 80:100]}
    exec(section.split("```python")[1].split("```")[0], names)
    return names


def test_the_opening_of_a_volume(shown, table):
    ball = [step for step in np.ndindex(5, 5, 5) if np.sum((np.array(step) - 2) ** 2) <= 4]
    ranks = ranks_of(table, shown["volume"])
    for pick in min, max:
        padded = np.pad(ranks, 2, "symmetric")
        for place in np.ndindex(ranks.shape):
            ranks[place] = pick(padded[tuple(np.add(place, step))] for step in ball)
    assert_array_equal(ranks_of(table, shown["opened"]), ranks)


def test_the_median_over_frames(shown, table):
    video = shown["video"]
    for frame, y, x in np.ndindex(video.shape[:3]):
        colours = video[np.clip(range(frame - 2, frame + 3), 0, len(video) - 1), y, x]
        middle = sorted(colours, key=lambda colour: ranks_of(table, colour))[2]
        assert_array_equal(shown["steady"][frame, y, x], middle)


def test_the_diameter_opening(shown, table):
    """A pixel gets the highest rank at which its region of that rank or more is 6 across."""
    ranks = ranks_of(table, shown["image"])
    wanted = np.zeros_like(ranks)
    for rank in np.unique(ranks):
        regions, _ = ndimage.label(ranks >= rank)
        for number, box in enumerate(ndimage.find_objects(regions), 1):
            if max(side.stop - side.start for side in box) >= 6:
                wanted[regions == number] = rank
    assert (wanted != ranks).any()
    assert_array_equal(ranks_of(table, shown["cleaned"]), wanted)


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
