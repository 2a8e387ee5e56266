"""Time the checking of measured patches, against the fit that follows it."""

from functools import partial

import numpy as np
from measure import Bench, call, row

from lutgen.gamut import patch_check
from lutgen.gamut.patch_fit import fitted_gamut
from lutgen.gamut.patches import Patches
from lutgen.gamut.readings import Readings
from lutgen.gamut.sources import Source
from lutmorph.internal import srgb


def _readings(count: int) -> Readings:
    """Simulate a display's noisy readings, at the cube's corners and at scattered patches."""
    rng = np.random.default_rng(0)
    corners = np.indices((2, 2, 2)).reshape(3, -1).T
    rgb = np.vstack([corners, rng.uniform(-0.05, 1.05, (count - 8, 3)).clip(0, 1).round(4)])
    xyz = (rgb ** [2.1, 2.2, 2.3] + 0.001) @ srgb().matrix.T * rng.normal(1, 0.002, rgb.shape)
    return Readings(np.arange(count), rgb, xyz, 1)


def checking(bench: Bench) -> None:
    for count, repeats in (1_000, 3), (10_000, 1):
        readings = _readings(count)
        rgb, xyz, _ = readings.grouped()
        patches = Patches("simulated", rgb, xyz / xyz[-1, 1], Source("simulated"))
        fit = call(partial(fitted_gamut, patches), repeats, warm=repeats > 1)
        spoilt = readings._replace(xyz=np.vstack([readings.xyz[:-1], np.zeros(3)]))
        for label, checked in ("clean", readings), ("one of them bad", spoilt):
            ours = call(partial(patch_check.check, checked, []), 3)
            row(f"Checking {count:,} patches, {label}", ours, "fitting them", fit, at_most=0.5)
            row("Its memory", ours, "fitting them", fit, at_most=0.5, of_memory=True)
