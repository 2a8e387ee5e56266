import numpy as np
import pytest
from numpy.testing import assert_array_equal

from lutmorph.internal import sort_words

HIGHEST = np.uint64(2**64 - 1)
KINDS = {
    "uniform": lambda rng, n: rng.integers(0, HIGHEST, n, np.uint64, endpoint=True),
    "of every size": lambda rng, n: HIGHEST >> rng.integers(0, 64, n, np.uint64),
    "clustered": lambda rng, n: rng.geometric(0.5, n) << 50 | rng.integers(0, 5000, n),
    "falling": lambda rng, n: np.arange(n)[::-1],
    "mostly the lowest": lambda rng, n: rng.random(n) > 0.99,
    "all the highest": lambda rng, n: np.full(n, HIGHEST),
}


@pytest.mark.parametrize("kind", KINDS)
def test_sorts_every_kind_and_size(isa, rng, kind, monkeypatch):
    monkeypatch.setattr("lutmorph._base.sorting._FOR_ONE_THREAD", 80_000)
    for count in 0, 1, 16, 17, 1000, 32768, 32769, 70_000, 90_000:
        words = KINDS[kind](rng, count).astype(np.uint64)
        wanted = np.sort(words)
        sort_words(words)
        assert_array_equal(words, wanted)
