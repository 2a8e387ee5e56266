"""What a new user tries at the prompt."""

import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

import lutgen
import lutmorph as lm
from lutgen.cli import listing
from lutgen.pipeline import operators, request
from lutgen.tables import builder
from lutgen.tables.recipe import all_options, resolve

LUTGEN = [sys.executable, "-m", "lutgen"]


def test_pipes(run, photo, table):
    Image.fromarray(photo).save(png := io.BytesIO(), "PNG")
    line = [*LUTGEN, "morph", "dilate", "-", "-o", "-"]
    done = subprocess.run(line, input=png.getvalue(), capture_output=True, check=True)
    assert_array_equal(Image.open(io.BytesIO(done.stdout)), lm.dilation(photo, order=table))
    assert not os.listdir()


@pytest.mark.parametrize(
    "typed, offered", [("lutgen mor", "morph"), ("lutgen morph open,clo", "open,close")]
)
def test_completion(typed, offered):
    asked = {"COMP_WORDS": typed, "COMP_CWORD": str(typed.count(" "))}
    environment = os.environ | asked | {"_LUTGEN_COMPLETE": "complete_bash"}
    done = subprocess.run(LUTGEN, env=environment, capture_output=True, text=True, check=True)
    assert offered in done.stdout.split()


def test_an_operator_for_a_command(run):
    assert "lutgen morph dilate a.png -o b.png" in run("dilate a.png -o b.png", status=2).err
    assert "No such command" in run("nonsense", status=2).err


def test_a_video(run):
    Path("in.mp4").write_bytes(b"\0\0\0\x18ftypisom" + bytes(99))
    assert "examples/video.py" in run("morph dilate in.mp4 -o out.png", status=1).err


@pytest.mark.parametrize(
    "line",
    [
        "build --levels 3",
        "morph dilate --levels 3 in.png",
        "study",
        "sweep --white A,E",
        "weights in.png",
    ],
)
def test_an_unwritable_output_is_found_first(run, photo, monkeypatch, line):
    Image.fromarray(photo).save("in.png")
    monkeypatch.setattr(builder, "sort_cube", lambda *_: pytest.fail("the work was begun"))
    monkeypatch.setattr(lutgen.images, "read", lambda *_: pytest.fail("the work was begun"))
    assert "Not a directory" in run(f"{line} -o in.png/out.png", status=1).err


KINDS = {
    "primaries": "primaries",
    "whites": "white",
    "transfers": "transfer",
    "adaptations": "adapt",
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_name_on_offer_resolves(kind):
    more = {"primaries": "rec2020", "white": "A"} if kind in ("whites", "adaptations") else {}
    for name in listing.NAMES[kind]():
        gamut = resolve(more | {KINDS[kind]: name}).gamut.build()
        assert np.isfinite(gamut.matrix).all() and np.isfinite(gamut.curve).all(), name


VALUED = [
    option
    for option in (*operators.OPTIONS, *request.OPTIONS, *all_options().values())
    if option.metavar
    and not option.follows
    and option.name != "scheduler"  # any word may name a host
]


@pytest.mark.parametrize("value", ["", "nan", "inf"])
@pytest.mark.parametrize("option", VALUED, ids=lambda option: option.name)
def test_no_option_takes_nonsense(run, photo, option, value):
    """Under an operator and an order that take the option, so that its own check must refuse."""

    np.save("in.npy", photo[:8, :8])
    takers = [
        name
        for name, one in operators.OPERATORS.items()
        if option.name in operators.options_taken([one])
    ]
    order = lutgen.orders.takers(option.name)[:1] if option.name != "order" else []
    with pytest.raises((ValueError, OSError)) as refusal:
        chosen = {"order": order[0]} if order else {}
        lutgen.morph([*takers, "dilate"][0], "in.npy", "out.png", **chosen, **{option.name: value})
    assert "does not take" not in str(refusal.value)
