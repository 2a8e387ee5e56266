"""Count the faults of the three distance weights that the paper rejects in section 3.2.1."""

import threading

import numpy as np

from lutgen.base import native
from lutgen.potential import cube
from lutgen.potential.charges import point_charges, squared_distance
from lutgen.potential.extrema import Extrema
from lutmorph import Gamut
from lutmorph.internal import Array, lab_rows, progress


def nearest_distance(charges: Array, lab: Array) -> Array:
    """Return the ΔE from each colour of a (3, n) array to the nearest charge."""
    least = np.full(lab.shape[1], np.inf)
    if native.compiled():
        native.call("lg_nearest", lab, len(least), charges, len(charges), least)
    else:
        for charge in charges:
            np.minimum(least, squared_distance(lab, charge), out=least)
    return np.sqrt(least)


def faults(gamut: Gamut, extrema: Extrema) -> dict[str, int]:
    """Count the colours of a gamut that each distance weight would rank badly."""
    charges = point_charges(extrema)
    grey_colours = np.repeat(np.arange(256, dtype=np.uint8)[:, None], 3, axis=1)
    greys = nearest_distance(charges, lab_rows(gamut, grey_colours))
    # The highest chroma at each whole lightness and hue, where the homothetic weight is 0.
    envelope = np.zeros(101 * 360)
    lock = threading.Lock()

    def count(codes: slice, lab: Array) -> list[int]:
        chroma = cube.chroma(lab)
        hue = cube.whole_hue(lab)
        nearest = nearest_distance(charges, lab)
        dl = lab[0] - extrema.lightness.take(hue)
        dc = chroma - extrema.chroma.take(hue)
        cells = np.rint(lab[0]).clip(0, 100).astype(np.intp) * 360 + hue
        with lock:
            np.maximum.at(envelope, cells, chroma)
        tests = (
            np.sqrt(dl * dl + dc * dc) > nearest + 1,
            nearest > greys.min(),
            nearest > greys.max(),
        )
        return [int(np.count_nonzero(test & (chroma > 0))) for test in tests]

    with progress.stage("trying the distance weights"):
        too_far, above_one, above_all = np.sum(cube.map_cube(count, gamut), axis=0).tolist()
    rim = envelope.reshape(101, 360)
    return {
        "same_hue_overstated": too_far,
        "nearest_above_a_grey": above_one,
        "nearest_above_all_greys": above_all,
        "envelope_points": int(np.count_nonzero(rim)),
        "envelope_pale": int(np.count_nonzero((rim > 0) & (rim < extrema.chroma / 2))),
    }
