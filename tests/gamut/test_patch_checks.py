"""Bad readings and gaps in the patches of simulated devices, whose true colours are known."""

import re
import warnings
from pathlib import Path

import colour
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import RBFInterpolator

from lutgen.errors import Refusal
from lutgen.gamut import display_model
from lutgen.gamut.outliers import leave_one_out
from lutgen.gamut.patch_fit import fitted_gamut
from lutgen.gamut.patches import read_patches
from profiles import D50, display, lattice, patches_text

FIRST_LINE = 7  # of the data in patches_text
WHITES = np.ones((3, 3))
SURFACE = lattice(11)[(lattice(11) % 1 == 0).any(axis=1)]


def monitor(rgb):
    """XYZ of an ordinary display, whose channels add up."""
    light = colour.cctf_decoding(rgb) + 0.001
    return light @ colour.RGB_COLOURSPACES["sRGB"].matrix_RGB_to_XYZ.T


def printer(rgb):
    """XYZ of three dyes, each of which also absorbs some of the other two's light."""
    density = (1 - rgb) @ np.array([[1.3, 0.4, 0.1], [0.1, 1.2, 0.4], [0.05, 0.1, 1.1]])
    return (0.015 + 0.85 * 10**-density) @ colour.RGB_COLOURSPACES["sRGB"].matrix_RGB_to_XYZ.T


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(rgb, xyz):
    """Return the patches, and the warnings that reading them gave."""
    Path("a.ti3").write_text(patches_text(rgb, lambda _: xyz))
    with warnings.catch_warnings(record=True, action="always") as caught:
        return read_patches("a.ti3"), [str(one.message) for one in caught]


def row_of(rgb, *values):
    return int(np.isclose(rgb, values).all(axis=1).argmax())


def to_lab(xyz, white):
    adapted = colour.chromatic_adaptation(xyz, white, D50, transform="Bradford")
    return colour.XYZ_to_Lab(adapted, colour.XYZ_to_xy(D50))


def volume_of(to_xyz):
    """Add up the tetrahedra of a lattice, which is not how lutgen finds a volume."""
    xyz = to_xyz(lattice(18))
    lab = to_lab(xyz, xyz[-1]).reshape(18, 18, 18, 3)
    volume = 0
    for axes in (0, 1, 2), (0, 2, 1), (1, 0, 2), (1, 2, 0), (2, 0, 1), (2, 1, 0):
        steps = np.eye(3, dtype=int)[list(axes)]
        edges = [lab[r : r + 17, g : g + 17, b : b + 17] for r, g, b in steps.cumsum(axis=0)]
        edges = np.stack(edges, axis=-2) - lab[:17, :17, :17, None]
        volume += np.linalg.det(edges).sum() * np.linalg.det(steps) / 6
    return abs(volume)


def fitted_volume(patches):
    gamut = fitted_gamut(patches).build()
    return volume_of(
        lambda rgb: colour.Lab_to_XYZ(gamut.to_lab(rgb), colour.XYZ_to_xy(gamut.white))
    )


@pytest.mark.parametrize("device", [monitor, printer, display])
@pytest.mark.parametrize("chart", ["lattice", "surface", "random"])
def test_good_patches_are_kept_without_a_warning(device, chart, rng):
    scattered = np.vstack([lattice(3), WHITES, rng.uniform(-0.2, 1.2, (700, 3)).clip(0, 1)])
    rgb = {"lattice": lattice(5), "surface": SURFACE, "random": scattered.round(2)}[chart]
    patches, said = read(rgb, device(rgb) * rng.normal(1, 0.002, rgb.shape))
    assert not said and not any(one.is_dropped for one in patches.source.check.worst)
    assert_array_equal(patches.rgb, np.unique(rgb, axis=0).round(4))


@pytest.mark.parametrize("seed", range(16))
def test_one_bad_reading_is_corrected_with_a_warning_or_refused(seed):
    rng = np.random.default_rng(seed)
    device = (monitor, printer)[seed % 2]
    rgb = rng.permutation(np.vstack([lattice(5), WHITES]))
    xyz = device(rgb) * rng.normal(1, 0.001, rgb.shape)
    weights = np.where((rgb % 1 == 0).all(axis=1), 8, 1) * (rgb.max(axis=1) > 0.3)
    row = rng.choice(len(rgb), p=weights / weights.sum())
    opposite = device(1 - rgb[row].round())
    xyz[row] = [0, opposite, xyz[row] * 10, xyz[row] * [1, 0.1, 1]][rng.integers(4)]
    is_needed = (rgb[row] % 1 == 0).all() and rgb[row].min() < 1
    if is_needed:
        with pytest.raises(Refusal, match=f"line {row + FIRST_LINE}: .* corner"):
            read(rgb, xyz)
        return
    patches, (warning,) = read(rgb, xyz)
    assert re.search(f"line {row + FIRST_LINE}: .* dropped", warning)
    assert patches.source.check.worst[0][::3] == (row + FIRST_LINE, True)
    assert_allclose(fitted_volume(patches), volume_of(device), rtol=0.015)


@pytest.mark.parametrize("factor", [0.93, 1.08])
@pytest.mark.parametrize("repeats", [1, 3])
def test_a_white_that_is_slightly_off_is_outvoted(repeats, factor):
    rgb = np.vstack([WHITES[:repeats], lattice(5)])
    xyz = monitor(rgb)
    xyz[0] *= factor  # 3 ΔE
    patches, (warning,) = read(rgb, xyz)
    assert re.search(f"line {FIRST_LINE}: .* white .* repeats.* volume .* dropped", warning)
    assert_allclose(patches.xyz, monitor(lattice(5)) / 1.001, atol=1e-5)


@pytest.mark.parametrize("factor", [0.98, 1.02])
def test_a_lone_white_is_checked_by_the_other_corners(factor, rng):
    rgb = lattice(6)
    xyz = monitor(np.minimum(rgb * [1.1, 1, 1.15], 1))  # clipping misleads the neighbours
    xyz *= rng.normal(1, 0.001, rgb.shape)
    assert not read(rgb, xyz)[1]
    xyz[-1] *= factor
    patches, (warning,) = read(rgb, xyz)
    assert re.search(r"white .* volume by about (1\.[6-9]|2\.[0-4])%.* kept", warning)
    assert len(patches.rgb) == len(rgb)


def test_a_small_error_in_an_isolated_patch_is_found():
    rgb = np.vstack([lattice(4), np.linspace([0.02] * 3, [0.98] * 3, 40)]).round(4)
    xyz = monitor(rgb)
    row = row_of(rgb, 0, 0.6667, 0.3333)
    xyz[row, 0] *= 0.9  # 8 ΔE, outwards
    assert re.search(f"line {row + FIRST_LINE}: .* volume .* dropped", *read(rgb, xyz)[1])


@pytest.mark.parametrize("bad", [1, 2, 3])
def test_whites_that_drop_out(bad):
    rgb = np.vstack([WHITES, np.ones((bad - 1, 3)), SURFACE])
    xyz = monitor(rgb)
    xyz[:bad] = 0
    patches, said = read(rgb, xyz)
    assert len(said) == bad
    assert_allclose(patches.xyz, monitor(SURFACE) / 1.001, atol=1e-5)


def test_a_bad_patch_beside_a_corner_is_not_blamed_on_the_corner():
    rgb = np.vstack([lattice(5), [0, 0.9, 0]])
    xyz = monitor(rgb)
    xyz[-1] = monitor(np.array([0.5, 0.8, 0.3]))
    patches, (warning,) = read(rgb, xyz)
    assert "RGB 0, 90, 0" in warning and len(patches.rgb) == 125


def test_a_strip_that_was_read_backwards(rng):
    inner = lattice(8)[(lattice(8) % 1 > 0).any(axis=1)]
    rgb = np.vstack([rng.permutation(inner), lattice(2)])
    xyz = printer(rgb)
    xyz[20:32] = xyz[20:32][::-1]
    patches, (warning,) = read(rgb, xyz)
    assert warning.endswith(", ".join(str(row + FIRST_LINE) for row in range(20, 32)))
    assert_allclose(patches.xyz, printer(patches.rgb) / 0.865, atol=1e-3)


def test_readings_that_are_out_of_step_are_refused(rng):
    rgb = rng.permutation(lattice(6))
    with pytest.raises(Refusal, match="out of step"):
        read(rgb, np.roll(monitor(rgb), 1, axis=0))
    xyz = monitor(rgb)
    xyz[(rgb % 1 > 0).any(axis=1) & (rng.random(len(rgb)) < 0.13)] = 0
    with pytest.raises(Refusal, match=r"too many readings|out of step"):
        read(rgb, xyz)


@pytest.mark.parametrize("ends", [np.vstack([np.eye(3), [1, 1, 1]]), lattice(2)[1:-1]])
def test_ramps_leave_a_gap_and_claim_no_accuracy(ends):
    rgb = np.vstack([lattice(2), *(np.linspace(0 * end, end, 33) for end in ends)])
    patches, (warning,) = read(rgb, monitor(rgb))
    assert re.search("most of .* cube was not measured", warning)
    assert not any("ΔE" in sentence for sentence in patches.source.check.summary)
    assert patches.are_on_the_surface or fitted_gamut(patches).fit_error is None


@pytest.mark.parametrize("count", [120, 900])
def test_leave_one_out_equals_fitting_without_the_patch(count, rng, monkeypatch):
    monkeypatch.setattr(display_model, "fit", lambda *_, **__: lambda rgb: 100 * rgb)
    rgb = rng.random((count, 3))
    lab = to_lab(printer(rgb), printer(np.ones(3))) + rng.normal(0, 0.5, rgb.shape)
    found = leave_one_out.predict(rgb, lab).residual
    for row in range(4):
        others = np.delete(rgb, row, axis=0), np.delete(lab, row, axis=0)
        fit = RBFInterpolator(*others, kernel="cubic", smoothing=leave_one_out.SMOOTHING)
        assert_allclose(
            found[row], lab[row] - fit(rgb[[row]])[0], atol=1e-6 if count < 300 else 0.1
        )


def test_the_summary_says_when_the_white_limits_the_accuracy():
    rgb = np.vstack([WHITES, lattice(5)])
    xyz = monitor(rgb)
    assert "white" not in " ".join(read(rgb, xyz)[0].source.check.summary)
    assert "only one good reading" in read(rgb[3:], xyz[3:])[0].source.check.summary[-1]
    xyz[:3] *= [[0.98], [1.02], [1.01]]
    patches, said = read(rgb, xyz)
    assert "differ by up to 4.0%" in patches.source.check.summary[-1] and not said


def test_whites_that_scatter_too_widely_to_outvote_one():
    rgb = np.vstack([WHITES[:2], lattice(5)])
    xyz = monitor(rgb)
    xyz[:2] *= [[0.93], [1.03]]
    assert re.search(f"line {FIRST_LINE}: .* repeats.* kept", *read(rgb, xyz)[1])


def test_a_black_that_is_lighter_than_another_patch_gives_no_contrast():
    rgb = np.vstack([lattice(6), [0, 0, 0.08]])
    xyz = monitor(rgb)
    patches, said = read(rgb, xyz)
    assert not said
    assert patches.source.contrast == pytest.approx(1001, rel=0.01)
    xyz[0] *= 8
    patches, said = read(rgb, xyz)
    assert patches.source.contrast is None
    assert f"black (line {FIRST_LINE}) is much lighter" in said[-1]
