"""One raw file serves Python, C and JavaScript, and a table can be loaded from its bytes."""

import ctypes
import json
import mmap
import os
import pickle
import struct
import subprocess
from importlib.util import find_spec

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lutgen
import lutmorph as lm
from support import ROOT, codes, scipy_flat

DATA = ROOT / "tests" / "data"
THRESHOLD = 9_000_000
JAVASCRIPT = """
import { readFileSync } from "node:fs";
const { load } = await import(process.argv[1]);
const table = await load(readFileSync(process.argv[2]));
const image = { data: readFileSync(0), width: 50, height: 40 };
const results = [table.dilate(image), table.select(image), table.gradient(image)];
console.log(JSON.stringify([table.stretches, ...results.map(({ data }) => [...data])]));
"""


def rank_of(code):
    """An order that jumps at every step, and is its own inverse."""
    return code ^ 0x55AA33


def header(version=1, threshold=0):
    return struct.pack("<8sIIQQI28x", b"LUTMORPH", version, 2**24, 64, 64 + 2**26, threshold)


def patch(path, offset, data):
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(data)


@pytest.fixture
def raw(tmp_path):
    """A raw table written from docs/exports.md alone."""
    array = rank_of(np.arange(2**24, dtype="<u4"))
    with open(path := tmp_path / "table.bin", "wb") as file:
        file.writelines([header(), array.data, array.data])
    yield path
    path.unlink()


@pytest.fixture
def image(rng):
    return rng.integers(0, 256, (40, 50, 3), np.uint8)


def dilated_ranks(image):
    return scipy_flat(rank_of(codes(image)), np.ones((5, 5)), dilate=True)


@pytest.fixture
def c_library():
    kernels = find_spec("lutmorph._kernels")
    library = kernels and ctypes.CDLL(kernels.origin)
    if not hasattr(library, "lm_table_open"):
        pytest.skip("this build does not export the C interface")
    return library


class CImage(ctypes.Structure):
    _fields_ = (
        ("data", ctypes.c_void_p),
        ("width", ctypes.c_int),
        ("height", ctypes.c_int),
        ("stride", ctypes.c_ssize_t),
        ("format", ctypes.c_int),
    )


class CFootprint(ctypes.Structure):
    _fields_ = (("mask", ctypes.c_void_p), ("width", ctypes.c_int), ("height", ctypes.c_int))


def dilate_in_c(library, path, image):
    """Return the status of opening the table, and the 5×5 dilation."""
    table, out = ctypes.c_void_p(), np.zeros_like(image)
    status = library.lm_table_open(os.fsencode(path), ctypes.byref(table))
    if not status:
        images = [CImage(one.ctypes.data, 50, 40, 150, 0) for one in (image, out)]
        arguments = map(ctypes.byref, [*images, CFootprint(None, 5, 5)])
        assert library.lm_dilate(table, *arguments, 1) == 0
        library.lm_table_close(table)
    return status, out


@pytest.mark.parametrize("version", [1, 2, 3])
def test_every_version_is_mapped(raw, image, version):
    patch(raw, 0, header(version, THRESHOLD * (version > 1)))
    table = lm.load(raw)
    assert (table.threshold, table.stretches) == (THRESHOLD if version > 1 else None, version == 3)
    assert_array_equal(rank_of(codes(lm.dilation(image, order=table))), dilated_ranks(image))
    for array in table.rank, table.colour:
        assert not array.flags.writeable
        while isinstance(array, np.ndarray):
            array = array.base
        assert isinstance(array.obj, mmap.mmap) or os.name == "nt"


def test_python_c_and_javascript_agree(raw, image, c_library, program):
    patch(raw, 0, header(2, THRESHOLD))
    table = lm.load(raw)
    dilated = lm.dilation(image, order=table)
    assert_array_equal(dilate_in_c(c_library, raw, image)[1], dilated)
    module = (ROOT / "runtime" / "js" / "index.js").as_uri()
    command = [program("node"), "--input-type=module", "-e", JAVASCRIPT, module, raw]
    stretches, *results = json.loads(subprocess.check_output(command, input=image.tobytes()))
    assert stretches is table.stretches
    assert_array_equal(results[0], dilated.ravel())
    assert_array_equal(results[1], lm.select(image, order=table).ravel())
    assert_array_equal(results[1], rank_of(codes(image)).ravel() > THRESHOLD)
    assert_allclose(results[2], lm.gradient(image, order=table).ravel(), atol=1e-3)


@pytest.mark.parametrize(
    ("offset", "data", "words"),
    [
        (8, b"\4", "version 4"),
        (8, b"\0", "version 0"),
        (0, header(1, 9), "damaged"),
        (0, header(2, 2**24), "damaged"),
        (63, b"\1", "damaged"),
        (64 + 4000, b"\0\0\0\0", "damaged"),
        (64 + 2**26 + 3, b"\1", "damaged"),
        (64 + 2**27, b"\0", "damaged"),
        (63 + 2**27, None, "cut short"),
        (12, None, "cut short"),
    ],
    ids=lambda value: "bytes" if isinstance(value, bytes) else str(value),
)
@pytest.mark.once
def test_damage_is_refused_as_in_c(raw, image, c_library, offset, data, words):
    if data:
        patch(raw, offset, data)
    else:
        os.truncate(raw, offset)
    with pytest.raises(lm.TableError, match=f"table.bin: .*{words}"):
        lm.load(raw)
    wrong_version, damaged = 5, 6
    status = dilate_in_c(c_library, raw, image)[0]
    assert status == (wrong_version if "version" in words else damaged)


def test_a_raw_table_pickles_by_path_and_serves_dask(raw, image):
    table = lm.load(raw)
    pickled = pickle.dumps(table)
    assert len(pickled) < 500 and pickle.loads(pickled).digest == table.digest
    lazy = lm.dilation(da.from_array(image, (16, 16, 3)), order=table)
    assert_array_equal(
        rank_of(codes(pickle.loads(pickle.dumps(lazy)).compute())), dilated_ranks(image)
    )


def test_a_raw_table_loads_where_files_cannot_be_mapped(raw, monkeypatch):
    monkeypatch.setattr("lutmorph._tables.hdf5_file.mmap.mmap", lambda *_, **__: os.close(-1))
    assert lm.load(raw).rank[0, 0, 1] == rank_of(1)


@pytest.mark.parametrize("name", ["compact-1.lmc", "format-1.h5", "raw"])
@pytest.mark.once
def test_bytes_give_the_same_table_as_the_file(request, image, name):
    path = request.getfixturevalue("raw") if name == "raw" else DATA / name
    from_file = lm.load(path)
    buffer = bytearray(path.read_bytes())
    table = lm.load(buffer)
    buffer[:] = bytes(len(buffer))
    table = pickle.loads(pickle.dumps(table))
    assert (table.digest, table.recipe, table.path) == (from_file.digest, from_file.recipe, None)
    lazy = lm.closing(da.from_array(image, (16, 16, 3)), order=table)
    assert_array_equal(lazy.compute(), lm.closing(image, order=from_file))


def test_other_buffers_and_bad_bytes():
    data = (DATA / "compact-1.lmc").read_bytes()
    for source in data, memoryview(b"x" + data)[1:], np.frombuffer(data, np.uint8):
        assert lm.load(source).digest == lutgen.load(source).digest == lm.load(data).digest
    for source, words in (data[:-1], "cut short"), (b"", "not a lutgen"), (b"a\0b", "not a lutgen"):
        with pytest.raises(lm.TableError, match=words):
            lm.load(source)
    with pytest.raises(TypeError, match="path of a table, or its bytes; got NoneType"):
        lm.load(None)
