"""Every file of a table says that it stretches, in a way that an earlier release refuses."""

import h5py
import numpy as np
import pytest

import lutgen
from lutgen.images.codecs import png_chunks


@pytest.fixture(scope="module")
def stretching(built):
    model = [0.3, 50, 70, 50, -1, 95, 0, 0, 1]
    return built(order="learned", model=model, stretch=True)


def version_of(path):
    """Earlier releases read up to 2 for raw, and 1 for the others."""
    data = path.read_bytes()
    if path.suffix == ".h5":
        with h5py.File(path) as file:
            return file.attrs["format_version"]
    if path.suffix == ".png":
        return int(dict(png_chunks.chunks(data))[b"tEXt"].split(b'"format_version": ')[1][:1])
    if path.suffix == ".npy":
        return 1 if np.load(path, mmap_mode="r").dtype == np.uint32 else 2
    return int.from_bytes(data[8:12], "little")


@pytest.mark.parametrize(
    "suffix, version", [(".h5", 2), (".lmc", 2), (".raw", 3), (".png", 2), (".npy", 2)]
)
@pytest.mark.filterwarnings("ignore::lutgen.Notice")
@pytest.mark.once
def test_each_export_records_it(stretching, tmp_path, suffix, version):
    lutgen.export(stretching, path := tmp_path / f"table{suffix}")
    assert lutgen.load(path).stretches
    assert version_of(path) == version


def test_other_tables_keep_the_first_version(table):
    assert not table.stretches and version_of(table.path) == 1
