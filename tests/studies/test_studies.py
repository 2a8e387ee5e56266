import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy import stats
from scipy.spatial.distance import cdist

import lutgen
import lutmorph as lm
from lutgen.studies import distance_weights, image_measures
from lutgen.tables import correlation
from support import slow_filter

MARKUP = "<img src=x onerror=alert(1)>$^{$.png"


@pytest.fixture(scope="module")
def report(table, photo, tmp_path_factory):
    Image.fromarray(photo).save(path := tmp_path_factory.mktemp("study") / MARKUP)
    return lutgen.study(table, image=path)


def test_the_numbers(report, table):
    assert (report.summary["saturated_extrema"], report.summary["other_extrema_on_a_face"]) == (
        340,
        20,
    )
    for name in "l", "c", "h", "a", "b", "ab":
        assert report.series[f"histogram-{name}"]["colours"].sum() == 2**24
    assert_array_equal(report.series["extrema"]["chroma"], table.extrema.chroma)
    assert report.series["invented"]["invented_share"].tolist() == [
        report.summary["invented_share"],
        0,
    ]
    assert all(isinstance(figure, Figure) for figure in report.figures.values())
    json.dumps(report.summary, allow_nan=False)


def test_counts_agree_with_a_sample(report, table, rng):
    lab = table.gamut.to_lab(rng.integers(0, 256, (40_000, 3), np.uint8))
    hue = np.rint(np.degrees(np.arctan2(lab[:, 2], lab[:, 1]))).astype(int) % 360
    places = np.column_stack([report.series["charges"][name] for name in ("L*", "a*", "b*")])
    nearest = cdist(lab, places).min(axis=1)
    greys = cdist(table.gamut.to_lab(np.uint8(np.arange(256)[:, None] * [1, 1, 1])), places).min(
        axis=1
    )
    same_hue = np.hypot(
        lab[:, 0] - table.extrema.lightness[hue],
        np.hypot(*lab[:, 1:].T) - table.extrema.chroma[hue],
    )
    counts = report.summary["distance_weights"]
    assert_allclose(
        counts["same_hue_overstated"] / 2**24, (same_hue > nearest + 1).mean(), atol=0.01
    )
    assert_allclose(
        counts["nearest_above_a_grey"] / 2**24, (nearest > greys.min()).mean(), atol=0.01
    )
    plane = report.series["histogram-ab"]
    means = [np.average(plane[name], weights=plane["colours"]) for name in ("a*", "b*")]
    assert_allclose(means, lab[:, 1:].mean(axis=0), atol=0.7)


def test_nearest_distance_kernel(isa, rng):
    lab, charges = rng.normal(size=(3, 700)), rng.normal(size=(11, 4))
    assert_allclose(
        distance_weights.nearest_distance(charges, lab), cdist(lab.T, charges[:, :3]).min(axis=1)
    )


def test_invented_by_definition(photo):
    image = photo[50:70, 60:90]
    marks = slow_filter(
        image, lm.square(5), lambda window, _: tuple(np.max(window, axis=0)) not in window
    )
    assert_array_equal(
        image_measures.invented(image, lm.dilation(image, order=lm.Marginal())), marks[..., 0]
    )


def test_level_counts(table):
    def counts(*colours, potential=lambda lab: -np.hypot(lab[1], lab[2])):
        row = image_measures.level_counts(np.uint8([colours]), table.gamut, potential, 0)[1]
        return {name: count for name, count in row.items() if count and name != "operator"}

    red, blue = (255, 0, 0), (0, 0, 255)
    assert counts(red, blue) == {"comparisons": 2, "first_level": 2}
    assert counts(red, red) == {"comparisons": 2, "identical": 2}
    assert counts((0, 0, 0), (9, 9, 9)) == {"comparisons": 2, "grey_pairs": 2}
    assert counts(red, blue, potential=lambda lab: 0 * lab[0]) == {
        "comparisons": 2,
        "second_level": 2,
    }


@pytest.mark.once
def test_the_report_in_a_browser(report, browser, tmp_path):
    page = report.save(tmp_path / "report")
    assert {path.stem for path in page.parent.glob("*.png")} == set(report.figures)
    assert {path.stem for path in page.parent.glob("*.csv")} == set(report.series)
    requests = []
    browser.on("request", lambda request: requests.append(request.url))
    browser.goto(url := Path(shutil.copy(page, tmp_path)).as_uri())
    widths = browser.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == len(report.figures)
    assert min(widths) > 500
    assert MARKUP in browser.inner_text("body")
    assert [one for one in requests if not one.startswith("data:")] == [url]

    browser.set_viewport_size({"width": 390, "height": 800})
    assert browser.evaluate("document.documentElement.scrollWidth") == 390
    figure = browser.locator("#figure-operators img")
    assert figure.bounding_box()["width"] < 390
    figure.click()
    assert figure.bounding_box()["width"] > 600
    browser.locator("#figure-operators .close").click()
    assert figure.bounding_box()["width"] < 390


@pytest.mark.parametrize("count", [2, 64, 65, 5000])
def test_correlations_equal_scipys(isa, rng, count):
    permutation = np.argsort(np.arange(count) + rng.normal(0, count / 3, count))
    assert_allclose(
        correlation.kendall_tau(permutation), stats.kendalltau(range(count), permutation)[0]
    )
    assert_allclose(
        correlation.spearman_rho(permutation), stats.spearmanr(range(count), permutation)[0]
    )


@pytest.mark.once
def test_compare(run, built, table, photo, rng):
    other = built(order="hls-saturation", hue_origin=217.2)
    Image.fromarray(photo).save("in.png")
    found = json.loads(run("compare --json --image in.png -o report", table.path, other.path).out)
    sample = rng.integers(0, 2**24, 200_000)
    a, b = (one.rank.ravel()[sample] for one in (table, other))
    assert_allclose(found["kendall_tau"], stats.kendalltau(a, b)[0], atol=0.005)
    assert_allclose(found["spearman_rho"], stats.spearmanr(a, b)[0], atol=0.005)
    assert_allclose(found["mean_move"], np.abs(a - b.astype(float)).mean() / 2**24, atol=0.002)
    changed = (lm.erosion(photo, order=table) != lm.erosion(photo, order=other)).any(axis=2)
    assert found["image"][0]["changed_share"] == changed.mean()
    assert Path("report/movement.png").exists()
    assert lutgen.compare(table, table).summary["kendall_tau"] == 1


def test_csv_cells_stay_text(tmp_path):
    from lutgen.studies.report import Section

    series = {"a": {"=name": ["=1+1", "a,\nb"], "value": [-1, 2]}}
    lutgen.Report("", {}, [], [Section("", "", series=series)]).save(tmp_path)
    with open(tmp_path / "a.csv", newline="") as file:
        assert list(csv.reader(file)) == [["'=name", "value"], ["'=1+1", "-1"], ["a,\nb", "2"]]
