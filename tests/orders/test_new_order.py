"""An order, with its options, is one file."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from support import ROOT

ORDER = """
from lutgen.base.options import Option, whole_number

OPTIONS = (Option("green_step", "Greens this close tie.", "N", whole_number(1, 255), 16),)


def order(gamut, *, green_step):
    return lambda colours: [colours[:, 1] // green_step]
"""
PROGRAM = """
import lutgen, pathlib, pydoc
from lutgen.cli import run
assert "Greens this close tie. Default: 16." in pydoc.render_doc(lutgen.build)
assert run(["list"]) == run(["build", "--help"]) == 0
line = "morph dilate in.npy --exact --order banded --green-step"
assert run(f"{line} 1 -o fine.npy".split()) == run(f"{line} 200 -o coarse.npy".split()) == 0
assert run(f"{line} 0 -o out.npy".split()) == 2
pathlib.Path("recipe.toml").write_text('order = "banded"\\ngreen_step = 4')
assert lutgen.build("recipe.toml").recipe["green_step"] == 4
"""


@pytest.mark.once
def test_one_file_adds_an_order_and_its_option(tmp_path):
    shutil.copytree(ROOT / "lutgen", tmp_path / "lutgen")
    (tmp_path / "lutgen" / "orders" / "banded.py").write_text(ORDER)
    np.save(tmp_path / "in.npy", np.uint8([[[9, 0, 0], [0, 100, 0]]]))
    environment = os.environ | {"COLUMNS": "200"}
    said = subprocess.check_output(
        [sys.executable, "-c", PROGRAM], cwd=tmp_path, env=environment, text=True
    )
    assert "banded:\n    --green-step" in said
    assert "banded: Greens this close tie." in said
    assert np.load(tmp_path / "fine.npy")[0, 0].tolist() == [0, 100, 0]
    assert np.load(tmp_path / "coarse.npy")[0, 1].tolist() == [9, 0, 0]
