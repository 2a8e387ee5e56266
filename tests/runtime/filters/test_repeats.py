"""The kernels reuse what they have computed where colours repeat, and that changes no result."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lutmorph as lm


@pytest.fixture
def varied(rng):
    """Rows of runs, of a few colours, of more than a memo holds, and of noise; black among all."""
    palette = rng.integers(0, 256, (9000, 3), np.uint8)
    palette[0] = 0
    runs = rng.integers(0, 40, (12, 300)).repeat(rng.integers(1, 9, 300), axis=1)[:, :1003]
    picks = [runs, rng.integers(0, 5, (12, 1003)), rng.integers(0, 9000, (40, 1003)), runs]
    picks[2][:, ::50] = 0
    return palette[np.vstack(picks)]


@pytest.mark.parametrize("table_name", ["compact", "compact_with_levels"])
def test_a_compact_table_gives_the_result_of_its_definition(
    isa, varied, table_name, request, monkeypatch
):
    order = request.getfixturevalue(table_name)
    found = lm.opening(varied, (2, 3), order=order)
    monkeypatch.setenv("LUTMORPH_ISA", "numpy")
    assert_array_equal(found, lm.opening(varied, (2, 3), order=order))


def test_residues_are_the_delta_e_of_each_pixel(isa, table, varied):
    lab = [
        table.gamut.to_lab(operator(varied, 3, order=table))
        for operator in (lm.dilation, lm.erosion, lm.opening)
    ]
    gradient = np.linalg.norm(lab[0] - lab[1], axis=2)
    tophat = np.linalg.norm(lab[2] - table.gamut.to_lab(varied), axis=2)
    assert_allclose(lm.gradient(varied, 3, order=table), gradient, atol=0.001)
    assert_allclose(lm.white_tophat(varied, 3, order=table), tophat, atol=0.001)
