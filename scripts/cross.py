"""Compile the C sources for other systems, with the compiler of the ziglang package."""

import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RUNTIME = ROOT / "runtime" / "c"
FLAGS = runpy.run_path(str(ROOT / "runtime" / "kernels_build.py"))["FLAGS"]


def library_sources() -> list[Path]:
    """Return the source files of the C library, as CMake lists them."""
    listed = (RUNTIME / "CMakeLists.txt").read_text().split("add_library(lutmorph")[1].split(")")[0]
    return [RUNTIME / name for name in listed.split()]


def zig_cc(target: str, output: Path, *words: object) -> None:
    command = [
        sys.executable,
        "-m",
        "ziglang",
        "cc",
        "-target",
        target,
        *FLAGS,
        "-s",
        f"-I{RUNTIME}",
    ]
    subprocess.run([*command, *map(str, words), "-o", str(output)], check=True)
