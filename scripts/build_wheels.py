"""Make the wheels of lutgen and lutmorph for every platform, on Linux.

    scripts/python scripts/build_wheels.py [-o dist] [PLATFORM...]

The kernels do not use Python's C interface, so one wheel a platform serves every Python.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from cross import ROOT, RUNTIME, zig_cc

# The compiler's target, and the wheel's tag.
PLATFORMS = {
    "linux-x86_64": ("x86_64-linux-gnu.2.17", "manylinux_2_17_x86_64.manylinux2014_x86_64"),
    "linux-arm64": ("aarch64-linux-gnu.2.17", "manylinux_2_17_aarch64.manylinux2014_aarch64"),
    "macos-x86_64": ("x86_64-macos.11.0", "macosx_11_0_x86_64"),
    "macos-arm64": ("aarch64-macos.11.0", "macosx_11_0_arm64"),
    "windows-x86_64": ("x86_64-windows-gnu", "win_amd64"),
}
SOURCES = {"lutmorph": sorted(RUNTIME.glob("*.c")), "lutgen": sorted(ROOT.glob("lutgen/*/c/*.c"))}


def module(*words: object, **environment: str) -> None:
    command = [sys.executable, "-m", *map(str, words)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)


def unpacked_without_kernels(work: Path) -> list[Path]:
    """Build each package's wheel from its sdist, which keeps stale files out, and unpack it."""
    for project in ROOT, ROOT / "runtime":
        module("build", "-o", work / "plain", project, CC="false")
    for wheel in (work / "plain").glob("*.whl"):
        module("wheel", "unpack", "-d", work / "unpacked", wheel)
    return sorted((work / "unpacked").iterdir())


def pack(plain: Path, libraries: dict[str, Path], tag: str, work: Path, output: Path) -> None:
    folder = Path(shutil.copytree(plain, work / tag / plain.name))
    for package, library in libraries.items():
        if (folder / package).is_dir():
            shutil.copy(library, folder / package)
    (about,) = folder.glob("*.dist-info/WHEEL")
    lines = [
        line for line in about.read_text().splitlines() if line and not line.startswith("Tag:")
    ]
    lines += [f"Tag: py3-none-{one}" for one in tag.split(".")]
    about.write_text("\n".join(lines) + "\n")
    module("wheel", "pack", "-d", output, folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("platforms", nargs="*", metavar="PLATFORM", help=", ".join(PLATFORMS))
    parser.add_argument("-o", "--output", type=Path, default=Path("dist"))
    given = parser.parse_args()
    unknown = set(given.platforms) - set(PLATFORMS)
    if unknown:
        parser.error(f"no platform {unknown.pop()}")
    given.output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        packages = unpacked_without_kernels(work)
        for platform in given.platforms or PLATFORMS:
            target, tag = PLATFORMS[platform]
            libraries = {}
            for package, sources in SOURCES.items():
                (work / platform / package).mkdir(parents=True)
                suffix = ".dll" if "windows" in platform else ".so"
                libraries[package] = work / platform / package / f"_kernels{suffix}"
                zig_cc(target, libraries[package], "-shared", "-fPIC", "-DLMI_PYTHON", *sources)
            for plain in packages:
                pack(plain, libraries, tag, work, given.output)
            print(f"built {platform}", flush=True)


if __name__ == "__main__":
    main()
