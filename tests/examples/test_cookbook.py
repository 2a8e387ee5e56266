"""The cookbook's recipes run, and their results agree with the definitions."""

import importlib.util
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy import ndimage
from skimage import color, measure, segmentation

import lutmorph
from manual import blocks, enter_clone, run_python
from support import ROOT, codes, ranks_of

pytestmark = pytest.mark.once
LIBRARIES = ("higra", "diplib", "torch")
MISSING = [name for name in LIBRARIES if not importlib.util.find_spec(name)]
ROAD = 0xFA0A0A
EIGHT_NEIGHBOURS = np.ones((3, 3))


def require(library):
    if library in MISSING:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{library} is not installed")


@pytest.fixture(scope="module")
def shown(table, tmp_path_factory):
    """Run each recipe whose library is installed, and return the variables that they define."""
    variables = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("cookbook"))
        enter_clone(table)
        for language, code in blocks("docs/cookbook.md"):
            if language == "python" and not any(f"import {name}" in code for name in MISSING):
                run_python(code, variables)
    return variables


def attribute_filter(ranks, keeps):
    """Give each pixel the highest rank at which `keeps` accepts the points of its region."""
    result = np.full_like(ranks, ranks.min())
    for rank in np.unique(ranks):
        regions, count = ndimage.label(ranks >= rank, EIGHT_NEIGHBOURS)
        for number in range(1, count + 1):
            if keeps(np.argwhere(regions == number)):
                result[regions == number] = rank
    return result


def test_the_diameter_opening(shown, table):
    ranks = ranks_of(table, shown["land"])
    expected = attribute_filter(ranks, lambda points: np.ptp(points, axis=0).max() + 1 >= 40)
    assert (expected != ranks).any()
    assert_array_equal(ranks_of(table, shown["without_towns"]), expected)


def test_the_attribute_filter(shown, table):
    require("higra")
    ranks = ranks_of(table, shown["land"])
    expected = attribute_filter(ranks, lambda points: points.var(axis=0).sum() / len(points) <= 0.5)
    assert (expected != ranks).any()
    assert_array_equal(ranks_of(table, shown["without_roads"]), expected)


def test_the_path_opening_keeps_the_road_and_removes_the_towns(shown, table):
    require("diplib")
    assert (ranks_of(table, shown["only_long"]) <= ranks_of(table, shown["land"])).all()
    regions, _ = ndimage.label(codes(shown["land"]) == ROAD, EIGHT_NEIGHBOURS)
    is_kept = codes(shown["only_long"]) == ROAD
    inner = segmentation.clear_border(regions)
    towns = [town for town in measure.regionprops(inner) if town.area < 60]
    assert len(towns) > 2
    assert not any(is_kept[inner == town.label].any() for town in towns)
    road = max(measure.regionprops(regions), key=lambda region: region.axis_major_length)
    assert is_kept[regions == road.label].mean() > 0.95


def test_the_granulometry_peaks_at_the_size_of_the_tiles(shown):
    tiles = ~np.asarray(Image.open(ROOT / "examples" / "mosaic-grout.png"))
    regions, count = ndimage.label(tiles)
    inscribed = ndimage.maximum(ndimage.distance_transform_edt(tiles), regions, range(1, count + 1))
    assert abs(shown["radii"][shown["spectrum"].argmax()] - np.median(inscribed)) <= 1


def test_the_profile_holds_colour_differences(shown, table):
    first = lutmorph.opening_by_reconstruction(shown["land"], lutmorph.disk(4), order=table)
    expected = color.deltaE_cie76(color.rgb2lab(shown["land"]), color.rgb2lab(first))
    assert expected.any()
    assert_allclose(shown["profile"][..., 0], expected, atol=0.1)


def test_the_maxima_and_the_watershed_find_each_tile(shown):
    tiles, _ = ndimage.label(~np.asarray(Image.open(ROOT / "examples" / "mosaic-grout.png")))
    whole = np.flatnonzero(np.bincount(tiles.ravel()) > 350)[1:]
    owners = [np.bincount(shown["segments"][tiles == tile]) for tile in whole]
    assert all(shown["maxima"][tiles == tile].any() for tile in whole)
    assert len({counts.argmax() for counts in owners}) == len(whole) > 60
    assert np.mean([counts.max() / counts.sum() for counts in owners]) > 0.95
    assert np.isin(codes(shown["painted"]), codes(shown["mosaic"])).all()


def test_hit_or_miss(shown, table):
    ranks = ranks_of(table, shown["land"])
    windows = np.lib.stride_tricks.sliding_window_view(ranks, (21, 21))
    expected = windows[..., shown["spot"] > 0].min(-1) > windows[..., shown["ring"]].max(-1)
    assert expected.any()
    assert_array_equal(shown["hits"][10:-10, 10:-10], expected)


def test_the_temporal_opening_removes_only_the_flash(shown):
    expected = shown["video"].copy()
    expected[2] = shown["land"]
    assert_array_equal(shown["without_flashes"], expected)


def test_the_dilation_in_pytorch(shown, table):
    require("torch")
    batch = shown["batch"]
    for sign, operator in (1, lutmorph.dilation), (-1, lutmorph.erosion):
        result = shown["dilate"](batch, sign * shown["rank_of_code"])[0].detach().cpu().numpy()
        expected = operator(shown["mosaic"], order=table)
        assert_array_equal((result.transpose(1, 2, 0) * 255).round(), expected)

    # Each colour receives one unit of gradient for each pixel of the result that it won.
    wins = batch.grad[0, 0].cpu().numpy().astype(int)
    winners = np.repeat(codes(shown["mosaic"]).ravel(), wins.ravel())
    expected = codes(lutmorph.dilation(shown["mosaic"], order=table))
    assert_array_equal(np.sort(winners), np.sort(expected, axis=None))


def test_the_gradient_misses_part_of_the_edge(shown):
    assert (shown["by_order"][:, 39:41] < 10).mean() > 0.2
    assert shown["by_channel"][:, 39:41].min() > 30


MAIN = """
#include <cstdio>
int main(int, char **argv) {
    lm_table *table;
    cv::Mat image(40, 50, CV_8UC3);
    if (lm_table_open(argv[1], &table) || !fread(image.data, 6000, 1, stdin)) return 1;
    cv::Mat result = dilate(table, image(cv::Rect(5, 7, 30, 20)), cv::Mat::ones(3, 5, CV_8U));
    fwrite(result.data, 1800, 1, stdout);
}
"""


def test_the_adapter_for_opencv(program, exported, table, photo, tmp_path):
    compiler = program("c++")
    headers = Path("/usr/include/opencv4")
    if not headers.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("OpenCV's headers are not installed")
    (adapter,) = [code for language, code in blocks("docs/cookbook.md") if language == "cpp"]
    (tmp_path / "main.cpp").write_text(adapter + MAIN)
    # The Python package's kernels are the C library, so this need not compile it again.
    library = next(Path(lutmorph.__file__).parent.glob("_kernels*.so"))
    includes = "-I", headers, "-I", ROOT / "runtime" / "c" / "include"
    command = [compiler, "main.cpp", *includes, library, "-lopencv_core", "-o", "main"]
    subprocess.run(command, cwd=tmp_path, check=True)

    image = photo[100:140, 100:150]
    run = [tmp_path / "main", exported("default.raw")]
    result = subprocess.check_output(run, input=image[..., ::-1].tobytes())
    expected = lutmorph.dilation(image[7:27, 5:35], lutmorph.rectangle(3, 5), order=table)
    assert result == expected[..., ::-1].tobytes()
