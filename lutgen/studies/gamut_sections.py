"""The sections on a gamut and its potential, after Hanbury and Serra's report on L*a*b*."""

from collections.abc import Mapping

import numpy as np

from lutgen.potential.charges import Potential, line_potential
from lutgen.potential.extrema import Extrema
from lutgen.studies import gamut_shape, potential_planes
from lutgen.studies.potential_planes import Field
from lutgen.studies.section import Columns, Section
from lutgen.studies.solid import Solid
from lutmorph import Gamut
from lutmorph.internal import COLOURS, Array, to_codes

_SLICES = (0, 45, 90, 135)
_DISTANCE_FAULTS = {
    "same_hue_overstated": "To the extremum of the same hue: colours over 1 ΔE nearer to another",
    "nearest_above_a_grey": "To the nearest extremum: colours that weigh more than some grey",
    "nearest_above_all_greys": "To the nearest extremum: colours that weigh more than every grey",
    "envelope_pale": "To the gamut's surface: its points with under half of C_ext, yet of weight 0",
}


def shape(gamut: Gamut, extrema: Extrema, saturated: Array) -> list[Section]:
    counts = gamut_shape.histograms(gamut)
    histograms: dict[str, Columns] = {
        f"histogram-{name[0].lower()}": {name: values, "colours": count}
        for name, (values, count) in counts.components.items()
    }
    histograms["histogram-ab"] = dict(zip(("a*", "b*", "colours"), counts.plane.T, strict=True))
    curves = {
        "hue": np.arange(360),
        "chroma": extrema.chroma,
        "lightness": extrema.lightness,
        "colour": np.array([f"#{code:06x}" for code in to_codes(extrema.colours)]),
        "fully_saturated": saturated.astype(int),
    }
    return [
        Section(
            "Where the colours lie",
            "All 256³ colours, each component rounded to a whole number (the paper's figures 2.2 "
            "and 2.3).",
            {
                "histograms": ("histograms", counts.components),
                "ab-histogram": ("plane", counts.plane),
            },
            histograms,
        ),
        Section(
            "Extrema",
            "An extremum is the colour of most chroma at one degree of hue; C_ext is its chroma "
            "and L_ext its lightness (the paper's figures 2.4, 2.5 and 2.7). Colours are drawn "
            "as seen under the gamut's white, clipped to sRGB.",
            {
                "extrema": ("extrema", extrema),
                "extremal-colours": ("extremal_colours", extrema, saturated),
            },
            {"extrema": curves},
        ),
    ]


def _long(planes: Mapping[str, Field] | Mapping[int, Field], headings: tuple[str, ...]) -> Columns:
    """Every third sample of some fields, as columns."""
    parts = []
    for key, one in planes.items():
        grids = np.full(one.weight.shape, key), *np.meshgrid(one.x, one.y), one.weight
        parts.append([grid[::3, ::3].ravel() for grid in grids])
    columns = map(np.concatenate, zip(*parts, strict=True))
    return dict(zip((*headings, "weight"), columns, strict=True))


def field(gamut: Gamut, extrema: Extrema, potential: Potential) -> list[Section]:
    models = {
        "equal": potential_planes.flat_model(extrema, True),
        "proportional": potential_planes.flat_model(extrema, False),
    }
    solid = Solid.of_gamut(gamut)
    line = {0: potential_planes.hue_slice(solid, extrema, line_potential, 0)}
    slices = {hue: potential_planes.hue_slice(solid, extrema, potential, hue) for hue in _SLICES}
    places = dict(zip(("L*", "a*", "b*"), extrema.positions().T, strict=True))
    axes = ("hue", "signed_chroma", "L*")
    return [
        Section(
            "Charges",
            "The order is modelled on electrostatics: a positive line of charge lies on the grey "
            "axis, and a negative charge q = C_ext/100 at each extremum (the paper's figure "
            "3.2). The second picture shows why q follows chroma. It lays the charges flat "
            "around a positive point of a quarter of their total, once equal and once in "
            "proportion (the paper's figure 3.3).",
            {"charges": ("charges", extrema), "equal-charges": ("flat_models", models, extrema)},
            {
                "charges": {"hue": np.arange(360), **places, "q": extrema.chroma / 100},
                "equal-charges": _long(models, ("charges", "a*", "b*")),
            },
        ),
        Section(
            "Equipotentials",
            "A colour's weight w is the potential of all the charges at its place, and a lower "
            "weight ranks higher: vivid colours above dull ones. These planes pass through the "
            "grey axis. They show V+, the potential of the line alone (the paper's figure 3.4), "
            "and then w (the paper's figure 3.5).",
            {"line-slice": ("slices", line, "V+"), "slices": ("slices", slices, "w")},
            {"line-slice": _long(line, axes), "slices": _long(slices, axes)},
        ),
    ]


def distances(counts: dict[str, int]) -> Section:
    found = np.array([counts[key] for key in _DISTANCE_FAULTS])
    totals = np.array([COLOURS - 256] * 3 + [counts["envelope_points"]])
    columns: Columns = {
        "weight_and_fault": list(_DISTANCE_FAULTS.values()),
        "count": found,
        "out_of": totals,
        "share": found / totals,
    }
    return Section(
        "Why not a distance?",
        "A simpler weight would be a distance to the gamut's rim. Three are tried here, on every "
        "colour but the greys (the paper's section 3.2.1); the surface has a point for each "
        "whole lightness and hue. Under the potential, every grey weighs more than every other "
        "colour.",
        series={"distance-weights": columns},
        shown=True,
    )
