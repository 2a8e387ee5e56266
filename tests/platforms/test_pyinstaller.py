"""An app that PyInstaller freezes keeps the kernels."""

import subprocess
import sys
from runpy import run_path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PyInstaller.utils import hooks

import lutmorph as lm
from support import ROOT

pytestmark = [pytest.mark.platforms, pytest.mark.once]
APP = """
import sys, warnings
import lutmorph, numpy
warnings.simplefilter("error")
numpy.save("out.npy", lutmorph.dilation(numpy.load("in.npy"), order=lutmorph.load(sys.argv[1])))
print(lutmorph.isa())
"""


def test_a_frozen_app_keeps_the_kernels(compact, photo, tmp_path):
    (tmp_path / "app.py").write_text(APP)
    np.save(tmp_path / "in.npy", photo)
    # PyInstaller cannot follow an editable install, and the tests' own packages would slow it.
    options = ["--paths", ROOT / "runtime", "--log-level", "ERROR"]
    options += [f"--exclude-module={name}" for name in ("dask", "scipy", "pytest", "setuptools")]
    subprocess.run(
        [sys.executable, "-m", "PyInstaller", *options, "app.py"], cwd=tmp_path, check=True
    )
    said = subprocess.check_output([tmp_path / "dist/app/app", compact.path], cwd=tmp_path)
    assert said.decode().strip() == lm.isa() != "numpy"
    assert_array_equal(np.load(tmp_path / "out.npy"), lm.dilation(photo, order=compact))


def test_the_hook_takes_the_kernels_of_a_windows_wheel(monkeypatch, tmp_path):
    (tmp_path / "lutmorph").mkdir()
    (library := tmp_path / "lutmorph" / "_kernels.dll").touch()
    monkeypatch.setattr(hooks, "get_all_package_paths", lambda name: [str(tmp_path / name)])
    hook = run_path(str(ROOT / "runtime/lutmorph/_pyinstaller/hook-lutmorph.py"))
    assert hook["binaries"] == [(str(library), "lutmorph")]
