"""A report says what it is of, and how to make it again."""

import html
import re
import shlex
from pathlib import Path

import colour
import numpy as np
import pytest
from numpy.testing import assert_allclose

import lutgen
import lutmorph as lm
from lutgen.studies import image_measures, lighting, provenance
from lutgen.studies.lighting import Light
from lutgen.tables.recipe import resolve


def test_a_lamps_figures_are_the_published_ones(tmp_path):
    lamp = colour.SDS_ILLUMINANTS["FL2"]
    fine = np.arange(380, 781)
    np.savetxt(
        tmp_path / "f2.txt", np.column_stack([fine, np.interp(fine, lamp.domain, lamp.range)])
    )
    for white, name in ("FL2", "FL2"), (tmp_path / "f2.txt", "f2.txt"):
        lamp = Light.of(resolve({"white": white}).gamut)
        section, light = lighting.section([lamp]), lamp.summary()
        assert light["light"] == name and "spectra" in section.figures
        assert_allclose([light["Rf"], light["Rg"]], [70, 86], atol=0.6)
        assert_allclose([light["cct"], light["duv"]], [4225, 0.0018], rtol=0.002, atol=2e-4)
        # CIE 15 gives Ra = 64 for FL2.
        assert_allclose([light["Ra"], light["R9"]], [64, -84], atol=1)
    assert "Rf" not in Light.of(resolve({"white": "0.35,0.35"}).gamut).summary()


def test_gaps_by_definition(photo, table):
    image = photo[100:130, 60:100]
    result = lm.dilation(image, order=lm.Marginal())
    lab, found = table.gamut.to_lab(image), table.gamut.to_lab(result)
    expected = np.zeros(image.shape[:2])
    for y, x in np.ndindex(expected.shape):
        window = lab[max(y - 2, 0) : y + 3, max(x - 2, 0) : x + 3]
        expected[y, x] = np.linalg.norm(window - found[y, x], axis=2).min()
    assert_allclose(image_measures.gap_to_window(image, result, table.gamut), expected, atol=1e-4)


def test_levels_steady_the_order(photo, table, built):
    moved = [image_measures.moved_by_noise(photo, one) for one in (table, built(levels=8))]
    assert moved[0] > 3 * moved[1] > 0


@pytest.mark.once
def test_a_comparison_repeats_itself(run, table, built):
    other = built(levels=8)
    Path("a.h5").symlink_to(table.path)
    Path("b's.h5").symlink_to(other.path)
    report = lutgen.compare("a.h5", "b's.h5")
    text = html.unescape(report.save("first").read_text("utf-8"))
    for words in lutgen.__version__, table.digest, other.digest, "levels = 8", "N-36/01/MM":
        assert words in text
    links = re.findall(r'<a href="([^"]+)">', text)
    assert "movement.csv" in links and all(Path("first", link).exists() for link in links)
    run("", *shlex.split(re.search(r"<pre>lutgen (compare .*?)</pre>", text)[1]))
    assert html.unescape(Path("comparison/report.html").read_text("utf-8")) == text
    assert lutgen.table("first/second.toml").digest == other.digest
    assert "<img" in report._repr_html_() and "<a " not in report._repr_html_()


@pytest.mark.parametrize(
    "options, flags",
    [
        ({"white": (0.3, 0.33), "weight": True}, "--white 0.3,0.33 --weight"),
        ({"foreground": ["a b.png", "red"]}, "--foreground 'a b.png' --foreground red"),
    ],
)
def test_options_as_flags(options, flags):
    assert shlex.join(provenance.flags_of(options)) == flags
