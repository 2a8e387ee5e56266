"""One C program gives Python's bytes on x86-64, ARM64, Windows and WebAssembly."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import lutgen
import lutmorph as lm
from support import ROOT

HERE = Path(__file__).parent
CROSS = runpy.run_path(str(ROOT / "scripts" / "cross.py"))
pytestmark = pytest.mark.platforms
# It indexes the objects of every platform.
ARCHIVER = [sys.executable, "-m", "ziglang", "ar"]
# A compiler with its flags, and what runs its programs.
# Node 20's fast calls crash once memory grows.
PLATFORMS = {
    "x86-64": (["cc", "-pthread"], []),
    "arm64": (["aarch64-linux-gnu-gcc", "-static", "-pthread"], ["qemu-aarch64"]),
    "windows": (["x86_64-w64-mingw32-gcc", "-static"], ["wine"]),
    "wasm": (
        ["clang", "--target=wasm32-wasi", "--sysroot=/usr", "-msimd128"],
        ["node", "--no-warnings", "--no-turbo-fast-api-calls", HERE / "run_wasi.js"],
    ),
}


def repaired(image, table, bgr):
    holes = lm.select(image, order=table, above=12_000_000, bgr=bgr)
    for grow in 0, 2:
        yield lm.fill(image, holes, grow=grow)
        yield lm.remove(image, order=table, above=15_000_000, grow=grow, bgr=bgr)
        if image.shape[2] == 4:
            yield lm.fill(image, grow=grow)
    yield lm.despeckle(image, bgr=bgr)
    yield lm.stretch(image, bgr=bgr)
    few = np.select([image > 180, image > 5], [255, 90]).astype(np.uint8)
    for result in lm.despeckle(few, bgr=bgr), lm.sieve(few, 3, 4), lm.sieve(few, 3, 8):
        assert (result != few).any()
        yield result


def expected(table):
    index = np.arange(331 * 211 * 4, dtype=np.uint32)
    stream = (index * index * np.uint32(2654435761) >> np.where(index // 9000 % 2, 24, 29)).astype(
        np.uint8
    )
    odd = np.reshape([1, 1, 0, 0, 0, 1, 0, 0, 1, 0, 1, 1], (3, 4))
    operators = (
        lm.erosion,
        lm.dilation,
        lm.opening,
        lm.closing,
        lm.median,
        lm.white_tophat,
        lm.black_tophat,
        lm.gradient,
    )
    results = []
    for channels in 3, 4:
        image, bgr = stream[: 331 * 211 * channels].reshape(211, 331, channels), channels == 4
        for footprint in 3, 5, (17, 21), odd:
            results += [one(image, footprint, order=table, bgr=bgr) for one in operators]
        results += repaired(image, table, bgr)
        results.append(lm.select(image, order=table, above=3_000_000, bgr=bgr))
        if table.path.suffix == ".h5":
            results.append(table.to_ranks(image[..., 2::-1] if bgr else image))
    return b"".join(result.tobytes() for result in results)


@pytest.fixture
def build(program, compact_with_levels, tmp_path):
    """Compiles the library once, and links each given program with it."""

    def link(compiler, *sources):
        lutgen.export(compact_with_levels, tmp_path / "built-in.c")
        flags = [*CROSS["FLAGS"], "-Wall", "-Wextra", "-Werror", f"-I{ROOT / 'runtime/c/include'}"]
        command = [program(compiler[0]), *compiler[1:]]

        def compile_(source):
            subprocess.run(
                [command[0], *flags, *command[1:], "-c", source], cwd=tmp_path, check=True
            )
            return f"{source.stem}.o"

        with ThreadPoolExecutor(2) as pool:
            objects = list(
                pool.map(compile_, [*CROSS["library_sources"](), tmp_path / "built-in.c"])
            )
        # From an archive, as CMake makes it, a program takes only the files that it calls.
        subprocess.run([*ARCHIVER, "rcs", "all.a", *objects], cwd=tmp_path, check=True)
        for source in sources:
            words = [
                compile_(HERE / source),
                "all.a",
                "-lm",
                "-s",
                "-o",
                source.replace(".c", ".exe"),
            ]
            subprocess.run([*command, *words], cwd=tmp_path, check=True)

    return link


@pytest.mark.parametrize("platform", PLATFORMS)
def test_gives_pythons_bytes(
    platform, program, build, exported, table, compact, compact_with_levels, tmp_path
):
    compiler, runner = PLATFORMS[platform]
    runner = [program(runner[0]), *runner[1:]] if runner else []
    if (
        platform == "wasm"
        and not os.environ.get("CI")
        and not Path("/usr/lib/wasm32-wasi").exists()
    ):
        pytest.skip("wasi-libc is not installed")
    build(compiler, "conformance.c", *(["app.c"] if platform == "x86-64" else []))
    shutil.copy(compact.path, tmp_path / "small.lmc")
    os.link(exported("default.raw"), tmp_path / "full.raw")
    environment = os.environ | {
        "WINEPREFIX": str(tmp_path / "wine"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml=",
    }
    for name, order in ("-", compact_with_levels), ("small.lmc", compact), ("full.raw", table):
        subprocess.run(
            [*runner, "./conformance.exe", name, "out.bin"],
            cwd=tmp_path,
            env=environment,
            check=True,
        )
        same = (tmp_path / "out.bin").read_bytes() == expected(order)
        assert same, name

    if platform == "x86-64":
        assert (tmp_path / "app.exe").stat().st_size < 1_000_000
        assert int(subprocess.check_output(tmp_path / "app.exe")) * 1024 < 5_000_000
    if platform == "arm64":
        code = subprocess.check_output(
            [program("aarch64-linux-gnu-objdump"), "-d", tmp_path / "kernels_portable.o"], text=True
        )
        functions = re.split(r"\n(?=[0-9a-f]+ <)", code)
        neon = {
            "maximum_narrow": r"umax\tv\d+\.4s",
            "maximum_wide": r"(fmax|fcmg)\w*\tv\d+\.2d",
            "interpolate": r"mla\tv\d+\.4s",
            "delta_e_row": r"fsqrt\tv\d+\.4s",
            "tagged": r"umin\tv\d+\.4s",
        }
        for name, instruction in neon.items():
            assert any(
                name in one.partition("\n")[0] and re.search(instruction, one) for one in functions
            ), name
