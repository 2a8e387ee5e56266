import os
import shutil
import struct
import subprocess
import warnings
import zlib
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import lutgen
import lutmorph as lm
from support import ROOT

pytestmark = pytest.mark.once
# A trap compiles in half the time of a message, for which there is scripts/sanitize.
SANITIZE = "-fsanitize=address,undefined -fsanitize-undefined-trap-on-error"


@pytest.fixture(scope="module")
def folder(tmp_path_factory, exported, program):
    """The library, built outside the checkout under the sanitizers and installed."""
    cmake, here = program("cmake"), tmp_path_factory.mktemp("c")
    program("cc")
    shutil.copytree(ROOT / "runtime" / "c", here / "library")
    shutil.copytree(ROOT / "examples" / "c", here / "example")
    options = [f"-DCMAKE_C_FLAGS={SANITIZE} -Wall -Wextra -Werror", "-DCMAKE_BUILD_TYPE=Debug"]
    options.append("-DCMAKE_C_FLAGS_DEBUG=-g1")
    for name, prefix in ("library", "INSTALL_PREFIX"), ("example", "PREFIX_PATH"):
        build = here / f"{name}-build"
        subprocess.run(
            [cmake, "-S", here / name, "-B", build, *options, f"-DCMAKE_{prefix}={here}"],
            check=True,
        )
        subprocess.run([cmake, "--build", build, "-j", "2"], check=True)
        subprocess.run([cmake, "--install", build], check=True)
    source, archive = (
        Path(__file__).with_name("library_check.c"),
        here / "library-build/liblutmorph.a",
    )
    compile_ = ["cc", *SANITIZE.split(), "-I", here / "include", source, archive, "-lm", "-pthread"]
    subprocess.run([*compile_, "-o", here / "check"], check=True)
    os.link(exported("default.raw"), here / "table.raw")
    yield here
    shutil.rmtree(here)


def test_the_example_gives_pythons_bytes(folder, table, photo):
    command = [folder / "example-build" / "dilate", folder / "table.raw", "230", "256"]
    frames = [photo, 255 - photo]
    found = subprocess.check_output(command, input=np.array(frames).tobytes())
    assert found == b"".join(lm.dilation(frame, order=table).tobytes() for frame in frames)
    command[1] = table.path
    refused = subprocess.run(command, input="", capture_output=True, text=True)
    assert (refused.returncode, "not a raw table" in refused.stderr) == (1, True)


def test_every_format_stride_and_operator(folder, table, rng):
    rgba = rng.integers(0, 256, (47, 61, 4), np.uint8) & np.uint8([255, 255, 255, 129])
    footprint = np.reshape([1, 1, 0, 0, 0, 1, 1, 0, 1, 0, 1, 1], (3, 4))
    wanted = [
        operator(rgba[..., :channels], footprint, order=table, bgr=bgr).tobytes()
        for channels in (3, 4)
        for bgr in (False, True)
        for operator in (lm.erosion, lm.dilation, lm.opening, lm.closing)
    ]
    command = [folder / "check", folder / "table.raw", "filter"]
    assert subprocess.check_output(command, input=rgba.tobytes()) == b"".join(wanted)


def test_damaged_tables_are_refused(folder, exported):
    # Each mutation costs a pass over the table, and this order keeps that pass in the cache.
    table = exported("bit-mix.raw", order="bit-mix")
    done = subprocess.run([folder / "check", table, "damage"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_damaged_compact_tables_are_refused(folder):
    stored = ROOT / "tests" / "data" / "compact-1.lmc"
    done = subprocess.run([folder / "check", stored, "compact"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.fixture
def verdict(folder):
    """Whether a file opens and whether it stretches, once C and Python are found to agree."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([folder / "check", "-", "judge"], **pipes) as judge:

        def of(path):
            print(path, file=judge.stdin, flush=True)
            status, stretches = map(int, judge.stdout.readline().split())
            try:
                with warnings.catch_warnings(action="ignore", category=lutgen.Notice):
                    in_python = True, lutgen.load(path).stretches
            except lm.TableError:
                in_python = False, False
            assert (status == 0, bool(stretches)) == in_python
            return in_python

        yield of
    assert judge.returncode == 0


def test_python_and_c_judge_compact_files_alike(verdict, rng, tmp_path):
    whole = (ROOT / "tests" / "data" / "compact-1.lmc").read_bytes()
    path = tmp_path / "mutated.lmc"
    extremes = [struct.pack("<d", value) for value in (np.nan, np.inf, 0, -1, 1e9, 1e-9, 1e8)]
    found = []
    for turn in range(600):
        data = bytearray(whole)
        if turn % 4 == 0:
            data[rng.integers(8, 32)] = rng.choice([0, 1, 2, 3, 128, 255])
        elif turn % 4 == 1:
            start = 32 + 8 * rng.integers(20)
            data[start : start + 8] = extremes[rng.integers(len(extremes))]
        elif turn % 4 == 2:
            data[rng.integers(len(data))] = rng.integers(256)
        else:
            data[8] = 2
            data[-rng.integers(1, 200) :] = rng.bytes(rng.integers(2))
            text_bytes = int.from_bytes(data[28:32], "little") + len(data) - len(whole)
            data[28:32] = (text_bytes + turn % 3).to_bytes(4, "little", signed=True)
        data[12:16] = zlib.crc32(data[16:]).to_bytes(4, "little")
        path.write_bytes(data)
        found.append(verdict(path))
    assert min(map(found.count, [(False, False), (True, False), (True, True)])) > 30


def test_python_and_c_judge_raw_files_alike(verdict, exported, tmp_path):
    path = shutil.copy(exported("bit-mix.raw", order="bit-mix"), tmp_path / "mutated.raw")
    header = np.memmap(path, np.uint8, "r+", shape=72)
    for changes, wanted in (
        ({8: 2, 32: 9}, (True, False)),
        ({8: 3, 32: 9}, (True, True)),
        ({8: 4}, (False, False)),
        ({32: 9}, (False, False)),
        ({8: 2, 35: 1}, (False, False)),
        ({60: 1}, (False, False)),
        ({71: 1}, (False, False)),
    ):
        before = header.copy()
        header[list(changes)] = list(changes.values())
        assert verdict(path) == wanted, changes
        header[:] = before


def test_pkg_config_gives_all_that_a_compiler_needs(folder, program):
    (found,) = folder.glob("lib*/**/pkgconfig")
    ask = partial(subprocess.check_output, env={"PKG_CONFIG_PATH": found}, text=True)
    tool = program("pkg-config")
    assert ask([tool, "--modversion", "lutmorph"]).strip() == lm.__version__
    flags = ask([tool, "--cflags", "--libs", "lutmorph"]).split()
    source = folder / "example" / "dilate.c"
    subprocess.run(["cc", *SANITIZE.split(), source, *flags, "-o", folder / "by-pc"], check=True)


def test_cmake_finds_it_by_its_version_or_fetches_it(folder, program, tmp_path):
    def configures(name, lines):
        (tmp_path / name).mkdir()
        (tmp_path / name / "CMakeLists.txt").write_text(lines)
        shutil.copy(folder / "example" / "dilate.c", tmp_path / name)
        options = [f"-DCMAKE_PREFIX_PATH={folder}", f"-DFETCHCONTENT_SOURCE_DIR_LUTMORPH={ROOT}"]
        return not subprocess.call([program("cmake"), *options, "."], cwd=tmp_path / name)

    asking = (
        "cmake_minimum_required(VERSION 3.16)\nproject(a C)\nfind_package(lutmorph {} REQUIRED)"
    )
    assert configures("this", asking.format("0.3"))
    assert not configures("later", asking.format("9.0"))
    shown = (ROOT / "docs" / "embedding.md").read_text().split("```cmake")[1].split("```")[0]
    assert configures("fetched", shown)


def test_the_header_is_valid_cpp(program):
    header = ROOT / "runtime" / "c" / "include" / "lutmorph.h"
    assert not subprocess.call([program("c++"), "-x", "c++", "-fsyntax-only", "-Werror", header])
