"""A plain install finds wheels, also on systems that the newest versions have left."""

import os
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from support import ROOT

pytestmark = [pytest.mark.platforms, pytest.mark.once]
DECLARED = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]


def resolved(requirements, target, python, *options, macos="13.0"):
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--quiet", "--no-deps"]
    command += ["--no-header", "--python-platform", target, "--python-version", python, *options]
    settings = {"env": os.environ | {"MACOSX_DEPLOYMENT_TARGET": macos}, "timeout": 120}
    return subprocess.check_output(command, input=requirements, text=True, **settings)


@pytest.mark.parametrize(
    ("machine", "macos", "python"),
    [
        ("arm64", 13, "3.11"),
        ("arm64", 14, "3.13"),
        ("x86_64", 13, "3.12"),
        ("x86_64", 14, "3.13"),
    ],
)
def test_the_newest_allowed_rasterio_has_a_wheel(machine, macos, python):
    """The markers are judged as pip does on such a Mac, since uv is told no kernel's version."""
    system = {
        "sys_platform": "darwin",
        "platform_machine": machine,
        "platform_version": f"Darwin Kernel Version {macos + 9}.6.0: root:xnu",
        "python_version": python,
    }
    ours = [Requirement(line) for line in DECLARED if line.startswith("rasterio")]
    lines = "\n".join(f"rasterio{one.specifier}" for one in ours if one.marker.evaluate(system))
    target = f"{machine.replace('arm64', 'aarch64')}-apple-darwin"
    newest = resolved(lines, target, python, macos=f"{macos}.0")
    assert "rasterio==" in resolved(newest, target, python, "--no-build", macos=f"{macos}.0")


@pytest.mark.parametrize("target", ["aarch64-apple-darwin", "aarch64-pc-windows-msvc"])
def test_every_dependency_has_a_wheel(target):
    newest = resolved("\n".join(DECLARED), target, "3.12")
    assert "rasterio==" in resolved(newest, target, "3.12", "--no-build")
