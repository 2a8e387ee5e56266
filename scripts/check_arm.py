"""Run the ARM64 wheel with Debian's arm64 Python under qemu-user: the default table, then tests.

    scripts/python scripts/check_arm.py WORK_FOLDER [PYTEST_ARGUMENT...]

It needs a Debian machine with qemu-user, and installs nothing outside the folder.
"""

import os
import shlex
import shutil
import subprocess
import sys
import tomllib
from functools import partial
from pathlib import Path

from cross import ROOT

TESTS_NEED = ["filelock", "hypothesis", "mpmath", "opencv-python-headless", "pytest"]
TESTS_NEED += ["pytest-xdist", "scikit-image", "scikit-learn"]
# qemu-user itself aborts when a process forks after it has started threads.
NOT_EMULATED = "tests/runtime/tables/test_table.py::test_processes[fork]"
BUILD = """
import lutgen, lutgen.base.native, lutmorph, platform
assert lutgen.base.native.compiled() and lutmorph.isa() != "numpy", "the kernels did not load"
assert platform.machine() == "aarch64"
print(lutgen.build().digest)
"""
run = partial(subprocess.run, check=True)


def debians_python(work: Path) -> Path:
    """Install Debian's arm64 Python, and return a wrapper that tests can start in its place."""
    state = work / "apt"
    for folder in "lists", "archives":
        (state / folder / "partial").mkdir(parents=True, exist_ok=True)
    (state / "status").touch()
    settings = {
        "APT::Architecture": "arm64",
        "APT::Architectures": "arm64",
        "Dir::State": state,
        "Dir::State::status": state / "status",
        "Dir::Cache": state,
    }
    apt = ["apt-get", "-qq", *(f"-o{name}={value}" for name, value in settings.items())]
    run([*apt, "update"])
    wanted = "python3", "libstdc++6"
    run([*apt, "install", "-y", "--download-only", "--no-install-recommends", *wanted])
    root = work / "root"
    for package in (state / "archives").glob("*.deb"):
        run(["dpkg-deb", "-x", package, root])
    if not (root / "lib").exists():
        (root / "lib").symlink_to("usr/lib")
    python = root / "usr" / "bin" / "emulated-python"
    words = ["qemu-aarch64", "-cpu", "cortex-a72", "-L", root, "-0", python]
    words.append(python.with_name("python3").resolve())
    python.write_text(f'#!/bin/sh\nexec {shlex.join(map(str, words))} "$@"\n')
    python.chmod(0o755)
    return python


def install_wheel(work: Path, python: Path) -> Path:
    for folder in "dist", "site":
        shutil.rmtree(work / folder, ignore_errors=True)
    run([sys.executable, ROOT / "scripts" / "build_wheels.py", "-o", work / "dist", "linux-arm64"])
    (wheel,) = (work / "dist").glob("lutgen-*.whl")
    version = python.with_name("python3").resolve().name.removeprefix("python")
    options = ["--python-platform=aarch64-manylinux_2_36", f"--python-version={version}"]
    options += ["--only-binary=:all:", "--quiet", f"--constraint={ROOT / 'requirements.lock'}"]
    install = [sys.executable, "-m", "uv", "pip", "install", *options, "--target", work / "site"]
    run([*install, f"lutgen[dask] @ {wheel.as_uri()}", *TESTS_NEED])
    return work / "site"


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    work = Path(sys.argv[1]).resolve()
    python = debians_python(work)
    environment = os.environ | {"PYTHONPATH": str(install_wheel(work, python))}
    # Away from the checkout, so that only the wheel can be imported.
    copy = work / "checkout"
    for folder in "tests", "luts":
        shutil.copytree(ROOT / folder, copy / folder, dirs_exist_ok=True)
    shutil.copy(ROOT / "pyproject.toml", copy)

    found = subprocess.check_output([python, "-c", BUILD], cwd=copy, env=environment, text=True)
    wanted = tomllib.loads((ROOT / "luts" / "rec709-d65.toml").read_text())["digest"]
    is_same = found.strip() == wanted
    print(
        f"The default table's digest is {'the same' if is_same else 'another'}: {found}", flush=True
    )
    chosen = sys.argv[2:] or ["-n", "auto", "tests/runtime"]
    tests = [python, "-m", "pytest", "-q", "--deselect", NOT_EMULATED, *chosen]
    status = subprocess.call(tests, cwd=copy, env=environment)
    sys.exit(status or not is_same)


if __name__ == "__main__":
    main()
