import json
import multiprocessing
import os
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lutmorph as lm
from lutmorph._tables.table import invert
from support import ROOT, codes, ranks_of

FORMAT_1 = ROOT / "tests" / "data" / "format-1.h5"


@pytest.fixture
def copy(table, tmp_path):
    yield shutil.copy(table.path, tmp_path / "copy.h5")
    shutil.rmtree(tmp_path)


def test_the_file_is_plain_hdf5(table):
    with h5py.File(table.path) as file:
        assert (file.attrs["format"], file.attrs["format_version"]) == ("lutgen-table", 1)
        assert json.loads(file.attrs["recipe"])["white_xy"] == [0.3127, 0.329]
        assert file["rank"].chunks is file["colour"].chunks is None
        codes_again = file["colour"][...].take(file["rank"][...].ravel())
        assert np.array_equal(codes_again, np.arange(2**24, dtype=np.uint32))
        assert file["extrema/chroma"].shape == (360,)
    assert not table.rank.flags.owndata
    assert not table.rank.flags.writeable


def test_a_stored_format_1_table_opens_whole():
    table = lm.load(FORMAT_1)
    table.verify()
    assert (table.recipe["order"], table.recipe["channels"]) == ("lexicographic", "gbr")
    assert table.to_ranks(np.uint8([1, 2, 3])) == 0x020301
    assert table.gamut.to_lab(np.uint8([255, 0, 0])).round(2).tolist() == [53.24, 80.09, 67.2]


def test_compressed(table, tmp_path):
    table.save(path := tmp_path / "small.h5", compress=True)
    assert path.stat().st_size < 45e6
    with h5py.File(path) as file:
        assert "colour" not in file
    assert_array_equal(lm.load(path).colour, table.colour)


def test_ranks_and_back(isa, table, photo):
    assert_array_equal(table.to_ranks(photo), ranks_of(table, photo))
    assert_array_equal(table.to_colours(table.to_ranks(photo).T), photo.swapaxes(0, 1))
    assert_array_equal(table.to_colours(table.to_ranks(photo[0, 0])), photo[0, 0])
    with pytest.raises(ValueError, match="ranks from 0"):
        table.to_colours([2**24])
    with pytest.raises(TypeError, match="uint8"):
        table.to_ranks(photo / 255)


@pytest.mark.parametrize("size", [0, 5, 900, 3 << 20, 130 << 20])
def test_cut_table(copy, size):
    os.truncate(copy, size)
    with pytest.raises(lm.TableError, match="cut short" if size > 8 else "not a lutgen table"):
        lm.load(copy)


def replace_rank(file, value=None, **options):
    del file["rank"]
    if options:
        file.create_dataset("rank", (256, 256, 256), "u4", **options)
    elif value is not None:
        file["rank"] = value


def virtual(file):
    layout = h5py.VirtualLayout((256, 256, 256), "u4")
    layout[...] = h5py.VirtualSource(str(FORMAT_1), "rank", (256, 256, 256))
    del file["rank"]
    file.create_virtual_dataset("rank", layout)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda f: f.attrs.modify("format_version", 4), "format 4 is newer"),
        (lambda f: f.attrs.modify("format", "other"), "not a lutgen table"),
        (lambda f: f.attrs.modify("recipe", "{"), "damaged"),
        (replace_rank, "/rank is missing"),
        (partial(replace_rank, value=np.zeros(5, "u4")), "shape"),
        (partial(replace_rank, value=h5py.ExternalLink(str(FORMAT_1), "rank")), "outside the file"),
        (partial(replace_rank, external=[("ranks.bin", 0, 2**26)]), "outside the file"),
        (partial(replace_rank, chunks=True), "never written"),
        (virtual, "outside the file"),
    ],
)
def test_refused(copy, damage, words):
    with h5py.File(copy, "r+") as file:
        damage(file)
    with pytest.raises(lm.TableError, match=words):
        lm.load(copy)


@pytest.mark.parametrize(("name", "words"), [("rank", "digest"), ("colour", "inverse")])
def test_verify_finds_one_wrong_entry(copy, name, words):
    with h5py.File(copy, "r+") as file:
        file[name][(7,) * file[name].ndim] += 1
    with pytest.raises(lm.TableError, match=words):
        lm.load(copy).verify()


@pytest.fixture(scope="module")
def arrays():
    rng = np.random.default_rng(7)
    return {name: rng.integers(0, 2**32, 2**24, np.uint32) for name in ("rank", "colour")}


def test_no_content_leads_out_of_bounds(isa, table, arrays, rng):
    wild = lm.Table(table._content._replace(arrays={**table._content.arrays, **arrays}))
    image = rng.integers(0, 256, (40, 50, 3), np.uint8)
    for operator in lm.closing, lm.median, lm.area_opening, lm.opening_by_reconstruction:
        assert np.isin(
            codes(operator(image, order=wild)),
            [
                *codes(image).flat,
                *arrays["colour"][arrays["rank"][codes(image)] % 2**24].ravel() % 2**24,
            ],
        ).all()
        assert operator(image * np.uint16(257), order=wild).shape == image.shape


def test_loads_while_locked_from_a_read_only_folder(table, copy):
    os.chmod(copy, 0o444)
    copy.parent.chmod(0o555)
    with open(copy, "rb") as holder:
        fcntl = pytest.importorskip("fcntl")
        fcntl.flock(holder, fcntl.LOCK_EX)
        # HDF5's own locking fails here, as it does on a file system that has no locks.
        with pytest.raises(OSError, match="lock"):
            h5py.File(copy, locking=True)
        assert lm.load(copy).digest == table.digest
    assert os.listdir(copy.parent) == ["copy.h5"]
    copy.parent.chmod(0o755)


def test_loads_where_files_cannot_be_mapped(table, monkeypatch):
    monkeypatch.setattr("lutmorph._tables.hdf5_file.mmap.mmap", lambda *_, **__: os.close(-1))
    assert_array_equal(lm.load(table.path).rank[3], table.rank[3])


def test_rebuilt_while_loaded(table, copy):
    loaded = lm.load(copy)
    script = "import lutmorph, sys; lutmorph.load(sys.argv[1]).save(sys.argv[2])"
    subprocess.run([sys.executable, "-c", script, FORMAT_1, copy], check=True)
    loaded.verify()
    assert loaded.digest == table.digest != lm.load(copy).digest
    with pytest.raises(lm.TableError, match="another table"):
        pickle.loads(pickle.dumps(loaded))


def test_threads_share_a_table(table, photo):
    work = [partial(operator, photo, order=table) for operator in (lm.closing, lm.median) * 8]
    with ThreadPoolExecutor(8) as pool:
        for found, one in zip(pool.map(lambda one: one(), work), work, strict=True):
            assert_array_equal(found, one())


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_processes(table, photo, method):
    assert len(pickle.dumps(table)) < 500
    gradient = partial(lm.gradient, order=table)
    wanted = gradient(large := np.tile(photo, (2, 2, 1)))
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert_array_equal(pool.apply_async(gradient, [large]).get(60), wanted)


@pytest.mark.parametrize("release", [1, 2])
def test_pickles_of_each_release_load(monkeypatch, release):
    monkeypatch.chdir(FORMAT_1.parent)
    table = lm.load(FORMAT_1)
    by_path = pickle.loads(Path(f"by-path-{release}.pickle").read_bytes())
    # This pickle left its arrays out of band, which keeps the file small.
    arrays = [table.rank, table.gamut.curve, table.gamut.matrix, table.gamut.white]
    by_value = pickle.loads(Path(f"by-value-{release}.pickle").read_bytes(), buffers=arrays)
    for loaded in by_path, by_value:
        loaded.verify()
        assert (loaded.digest, loaded.recipe) == (table.digest, table.recipe)


def test_pickles_of_a_compact_table_and_of_orders_load(monkeypatch):
    monkeypatch.chdir(FORMAT_1.parent)
    compact = pickle.loads(Path("compact-2.pickle").read_bytes())
    assert compact.digest == lm.load("compact-1.lmc").digest
    orders = [lm.DLES("polar"), lm.LES(), lm.Marginal("rg"), lm.WhiteDistance()]
    names = [lm.Gamut, lm.TableError, lm.Notice, lm.disk, lm.load, lm.isa, lm.dilation, lm.fill]
    assert pickle.loads(Path("orders-2.pickle").read_bytes()) == orders + names


@pytest.mark.parametrize("path", sorted({"numpy", lm.isa()}))
def test_inverting_a_permutation(table, monkeypatch, path):
    monkeypatch.setenv("LUTMORPH_ISA", path)
    assert np.array_equal(invert(table.colour), table.rank.ravel())
    for wrong in table.colour[1], 2**24:
        damaged = table.colour.copy()
        damaged[0] = wrong
        with pytest.raises(lm.TableError, match="not a permutation"):
            invert(damaged)
