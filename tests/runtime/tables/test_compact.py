"""A compact table is a total order of its own, so every law holds exactly."""

import pickle
import struct
import zlib

import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal

import lutmorph as lm
from support import (
    ROOT,
    codes,
    fewer_examples,
    footprints,
    images,
    scipy_flat,
    slow_filter,
    visible,
)


@pytest.fixture(params=["compact", "compact_with_levels"])
def small(request):
    return request.getfixturevalue(request.param)


def key_by_the_docs(data):
    """A reader written from docs/exports.md alone."""
    magic, version, checksum, size, levels, _, text = struct.unpack_from("<8s6I", data)
    fields = 2 if levels else 1
    assert (magic, version, checksum) == (b"LUTMCOMP", 1, zlib.crc32(data[16:]))
    assert len(data) == 3208 + 2 * fields * size**3 + text

    def key(colour):
        corner = [min(v * (size - 1) // 255, size - 2) for v in colour]
        parts = [v * (size - 1) - 255 * i for v, i in zip(colour, corner, strict=True)]
        sums, before = [0] * fields, 255
        for part, axis in [*sorted(zip(parts, range(3), strict=True), reverse=True), (0, 0)]:
            place = 3208 + 2 * fields * ((corner[0] * size + corner[1]) * size + corner[2])
            node = struct.unpack_from(f"<{fields}H", data, place)
            sums = [total + (before - part) * one for total, one in zip(sums, node, strict=True)]
            corner[axis] += 1
            before = part
        if levels:
            return (sums[0] >> 8) * (levels * 2**24 // 65280) >> 24, sums[1], colour
        return sums[0], colour

    return key


def places(table, image):
    """Each pixel's place among the image's colours, and those colours."""
    colours = sorted(
        {*map(tuple, image[..., :3].reshape(-1, 3).tolist())},
        key=key_by_the_docs(table.path.read_bytes()),
    )
    rising = codes(np.array(colours))
    order = np.argsort(rising)
    return lambda other: order[np.searchsorted(rising[order], codes(other))]


@fewer_examples(3)
@given(images(20) | images(20, alpha=True), footprints(8))
def test_equals_scipy_and_keeps_the_laws(isa, small, image, footprint):
    place = places(small, image)
    footprint[footprint.shape[0] // 2, footprint.shape[1] // 2] = True
    eroded = scipy_flat(place(image), footprint, False, visible(image))
    opened, closed = (one(image, footprint, order=small) for one in (lm.opening, lm.closing))
    assert_array_equal(place(lm.erosion(image, footprint, order=small)), eroded)
    assert_array_equal(place(opened), scipy_flat(eroded, footprint, True, visible(image)))
    assert (place(opened) <= place(image)).all()
    assert (place(closed) >= place(image)).all()
    assert_array_equal(lm.opening(opened, footprint, order=small), opened)
    assert_array_equal(lm.closing(closed, footprint, order=small), closed)
    for scale in np.uint16(257), np.float32(1 / 255), 1 / 255:
        assert_array_equal(lm.opening(image * scale, footprint, order=small), opened * scale)
    assert_allclose(
        lm.white_tophat(image, footprint, order=small),
        small.gamut.delta_e(image, opened),
        atol=1e-3,
    )


@fewer_examples(6)
@given(images(12) | images(12, alpha=True))
def test_medians_and_connected_filters(isa, small, image):
    key = key_by_the_docs(small.path.read_bytes())
    for footprint in lm.square(3), lm.square(5), lm.disk(2):
        wanted = slow_filter(
            image, footprint, lambda window, _: sorted(window, key=key)[len(window) // 2]
        )
        assert_array_equal(lm.median(image, footprint, order=small), wanted)
    place, opened = places(small, image), lm.area_opening(image, 3, order=small)
    assert (place(opened) <= place(image)).all()
    assert_array_equal(lm.area_opening(opened, 3, order=small), opened)


def test_select_estimates_the_rank(isa, table, compact, rng, monkeypatch):
    image = rng.integers(0, 256, (200, 200, 3), np.uint8)
    for above in 0, 70_000, 2**23, 2**24 - 1:
        found = lm.select(image, order=compact, above=above)
        assert (found != lm.select(image, order=table, above=above)).mean() < 0.002
        assert_array_equal(lm.select(image / 255, order=compact, above=above), found)


def test_pickles_and_dask(small, photo):
    again = pickle.loads(pickle.dumps(small))
    assert_array_equal(
        lm.closing(da.from_array(photo, 90), order=again).compute(), lm.closing(photo, order=small)
    )


def test_what_needs_ranks_says_why(compact, photo):
    calls = [lambda: compact.rank, lambda: compact.to_ranks(photo), lambda: compact.to_colours([1])]
    calls += [lambda: lm.toggle_contrast(photo, order=compact)]
    for call in [*calls, lambda: lm.gradient(photo, order=compact, residue="rank")]:
        with pytest.raises(lm.TableError, match="needs true ranks"):
            call()


def test_damage_is_refused(compact, rng, tmp_path):
    data, path = compact.path.read_bytes(), tmp_path / "a.lmc"
    for place in [*range(40), *rng.integers(0, len(data), 40)]:
        flipped = data[:place] + bytes([data[place] ^ 1 << rng.integers(8)]) + data[place + 1 :]
        for damaged in flipped, data[:place]:
            path.write_bytes(damaged)
            with pytest.raises(lm.TableError):
                lm.load(path)


def test_a_stored_version_1_file_opens_whole():
    table = lm.load(ROOT / "tests" / "data" / "compact-1.lmc")
    table.verify()
    assert (table.recipe["levels"], table.threshold) == (8, None)
    assert table.gamut.to_lab(np.uint8([255, 0, 0])).round(2).tolist() == [53.24, 80.09, 67.2]
    row = np.uint8([[[0, 0, 0], [255, 255, 255], [255, 0, 0]]])
    assert lm.dilation(row, (1, 3), order=table).tolist() == [
        [[255, 255, 255], [255, 0, 0], [255, 0, 0]]
    ]
