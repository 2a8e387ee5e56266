"""Memory follows the job, however large the footprint."""

import subprocess
import sys
import warnings

import numpy as np
import pytest

import lutmorph as lm
from lutgen.pipeline.operators import OPERATORS, options_of

# The peak only rises, so one process serves all the lines.
MEASURED = """
import sys
from lutgen.cli import run
for line in sys.argv[1:]:
    status = run(line.split())
    print(status, open("/proc/self/status").read().partition("VmHWM:")[2].split()[0])
"""
WITH_FOOTPRINT = [name for name, one in OPERATORS.items() if "footprint" in options_of(one)]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads Linux's account of memory")
def test_the_largest_footprint(run, photo):
    lines = []
    for name in WITH_FOOTPRINT:
        side = 12 if name == "vector-median" else 64
        np.save(f"{name}.npy", photo[:side, :side])
        more = "--percentile 30" if name == "percentile" else ""
        lines.append(f"morph {name} {name}.npy -o out.npy --footprint disk:2048 {more}")
    command = [sys.executable, "-c", MEASURED, *lines]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    for name, measured in zip(WITH_FOOTPRINT, done.stdout.splitlines(), strict=True):
        status, kilobytes = map(int, measured.split())
        assert status == 0, done.stderr
        assert kilobytes < 600_000, name


def test_a_slow_vector_median_says_so_first(photo):
    with pytest.raises(lm.Notice, match="hours"), warnings.catch_warnings(action="error"):
        lm.vector_median(np.tile(photo, (8, 8, 1)), lm.disk(60))
