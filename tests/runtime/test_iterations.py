"""Repeated erosions and dilations equal OpenCV's on the ranks."""

import cv2
import dask.array
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal

import lutmorph as lm
from support import ranks_of

CODES = {
    lm.erosion: cv2.MORPH_ERODE,
    lm.dilation: cv2.MORPH_DILATE,
    lm.opening: cv2.MORPH_OPEN,
    lm.closing: cv2.MORPH_CLOSE,
}


def by_opencv(table, image, code, iterations):
    ranks = ranks_of(table, image).astype(np.float64)
    found = cv2.morphologyEx(ranks, code, lm.diamond(1), iterations=iterations)
    return table.to_colours(found.astype(np.uint32))


@pytest.mark.parametrize("iterations", [0, 1, 2, 5, 9])
def test_each_operator(table, photo, iterations):
    image = photo[60:130, 80:141].copy()
    given = {"footprint": lm.diamond(1), "order": table, "iterations": iterations}
    wanted = {one: by_opencv(table, image, code, iterations) for one, code in CODES.items()}
    for operator, result in wanted.items():
        assert_array_equal(operator(image, **given), result)
    for operator, a, b in (
        (lm.gradient, wanted[lm.dilation], wanted[lm.erosion]),
        (lm.white_tophat, wanted[lm.opening], image),
        (lm.black_tophat, wanted[lm.closing], image),
    ):
        assert_allclose(operator(image, **given), table.gamut.delta_e(a, b), atol=0.01)
    lazy = lm.closing(dask.array.from_array(image, (30, 30, 3)), **given)
    assert_array_equal(lazy.compute(), wanted[lm.closing])


def test_a_negative_count_is_refused(table, photo):
    with pytest.raises(ValueError, match="0 or more; got -1"):
        lm.dilation(photo, order=table, iterations=-1)


@pytest.mark.parametrize(
    ("shape", "axis"), [((3, 20, 30), 0), ((2, 3, 20, 30), 1), ((3, 3, 20, 30), 1)]
)
def test_the_advised_axis_invents_no_colour(table, rng, shape, axis):
    batch = rng.integers(0, 256, shape, np.uint8)
    with pytest.raises(ValueError, match=f"Give channel_axis={axis} if") as refusal:
        lm.dilation(batch, order=table)
    assert str(refusal.value).count("channel_axis") == 1
    wanted = lm.dilation(np.moveaxis(batch, -3, -1), order=table)
    assert_array_equal(
        lm.dilation(batch, order=table, channel_axis=axis), np.moveaxis(wanted, -1, -3)
    )


@pytest.mark.usefixtures("whole_or_in_chunks")
def test_the_command(run, table, photo):
    tifffile.imwrite("in.tif", np.vstack([photo] * 5), tile=(64, 64))
    run("morph open in.tif -o out.tif --footprint diamond:1 --iterations 3")
    wanted = by_opencv(table, np.vstack([photo] * 5), cv2.MORPH_OPEN, 3)
    assert_array_equal(tifffile.imread("out.tif"), wanted)
    assert "--iterations" in run("morph median in.tif -o b.tif --iterations 3", status=2).err
