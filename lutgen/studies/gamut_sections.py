"""The appendix of a study: the figures of Hanbury and Serra's paper, for any gamut."""

from collections.abc import Mapping

import numpy as np

from lutgen.orders.potential import PotentialKeys
from lutgen.potential.charges import Potential, line_potential
from lutgen.potential.extrema import Extrema
from lutgen.studies import distance_weights, gamut_shape, potential_planes
from lutgen.studies.potential_planes import Field
from lutgen.studies.section import Columns, Drawing, Part, Section
from lutgen.studies.solid import Solid
from lutmorph import Gamut
from lutmorph.internal import COLOURS, to_codes

_SLICE_HUES = (0, 45, 90, 135)
_DISTANCE_FAULTS = {
    "same_hue_overstated": "Distance to the extremum of the same hue: colours that are more than "
    "1 ΔE closer to another extremum",
    "nearest_above_a_grey": "Distance to the nearest extremum: colours that rank below some grey",
    "nearest_above_all_greys": "Distance to the nearest extremum: colours that rank below "
    "all greys",
    "envelope_pale": "Distance to the gamut's surface: surface points that rank highest, although "
    "they have less than half of the maximum chroma at their hue",
}


def appendix(gamut: Gamut, keys: PotentialKeys) -> Part:
    """Follow the paper from the distribution of the colours to the potential that orders them."""
    return (
        Part(sections=[_distribution(gamut)])
        + _extrema(keys.extrema)
        + Part(sections=[_charges(keys.extrema)])
        + Part(sections=[_equipotentials(keys.gamut, keys.extrema, keys.potential)])
        + _distance_weights(keys.gamut, keys.extrema)
    )


def _distribution(gamut: Gamut) -> Section:
    counts = gamut_shape.histograms(gamut)
    series: dict[str, Columns] = {
        f"histogram-{name[0].lower()}": {name: values, "colours": count}
        for name, (values, count) in counts.components.items()
    }
    series["histogram-ab"] = dict(zip(("a*", "b*", "colours"), counts.plane.T, strict=True))
    text = (
        "Equal steps in RGB are not equal steps in L*a*b*, so some regions of the gamut contain "
        "many more RGB values than others. These histograms count all 16.7 million 8-bit colours, "
        "with each coordinate rounded to a whole number (figures 2.2 and 2.3 of the paper)."
    )
    figures = {
        "histograms": Drawing(
            "The number of colours at each lightness, chroma, hue, a* and b*.",
            "histograms",
            (counts.components,),
        ),
        "ab-histogram": Drawing(
            "The number of colours at each point of the a*b* plane, over all lightnesses.",
            "plane",
            (counts.plane,),
        ),
    }
    return Section("Distribution of the colours", text, figures, series, is_appendix=True)


def _extrema(extrema: Extrema) -> Part:
    has_255 = extrema.colours.max(axis=1) == 255
    has_0 = extrema.colours.min(axis=1) == 0
    saturated = has_255 & has_0
    summary = {
        "chroma_range": [float(extrema.chroma.min()), float(extrema.chroma.max())],
        "saturated_extrema": int(saturated.sum()),
        "other_extrema_on_a_face": int((has_255 ^ has_0).sum()),
    }
    text = (
        "The most vivid colour at each degree of hue is called an extremum (figures 2.4, 2.5 and "
        f"2.7 of the paper). In this gamut their chroma ranges from {extrema.chroma.min():.1f} to "
        f"{extrema.chroma.max():.1f}.\n\n"
        "The paper expects every extremum to be fully saturated in HLS, with one RGB channel at 0 "
        f"and another at 255. That is true at {summary['saturated_extrema']} of the 360 hues. At "
        f"{summary['other_extrema_on_a_face']} more, a channel is at one of those two limits."
    )
    figures = {
        "extrema": Drawing(
            "The chroma and lightness of the most vivid colour at each hue.", "extrema", (extrema,)
        ),
        "extremal-colours": Drawing(
            "The most vivid colour at each degree of hue, clipped to sRGB for display.",
            "extremal_colours",
            (extrema, saturated),
        ),
    }
    columns = {
        "hue": np.arange(360),
        "chroma": extrema.chroma,
        "lightness": extrema.lightness,
        "colour": np.array([f"#{code:06x}" for code in to_codes(extrema.colours)]),
        "fully_saturated": saturated.astype(int),
    }
    title = "The most vivid colours (extrema)"
    return Part(
        summary, [], [Section(title, text, figures, {"extrema": columns}, is_appendix=True)]
    )


def _as_columns(
    planes: Mapping[str, Field] | Mapping[int, Field], headings: tuple[str, ...]
) -> Columns:
    """Return every third sample of some planes, as the columns of one CSV file."""
    parts = []
    for key, one in planes.items():
        grids = np.full(one.weight.shape, key), *np.meshgrid(one.x, one.y), one.weight
        parts.append([grid[::3, ::3].ravel() for grid in grids])
    columns = map(np.concatenate, zip(*parts, strict=True))
    return dict(zip((*headings, "weight"), columns, strict=True))


def _charges(extrema: Extrema) -> Section:
    models = {
        "equal": potential_planes.flat_model(extrema, equal=True),
        "proportional": potential_planes.flat_model(extrema, equal=False),
    }
    positions = dict(zip(("L*", "a*", "b*"), extrema.positions().T, strict=True))
    text = (
        "The order is modelled on electrostatics. A line of positive charge lies along the grey "
        "axis, and a negative charge sits at each extremum (figure 3.2 of the paper).\n\n"
        "By default, each negative charge is the extremum's chroma divided by 100. The extrema are "
        "further apart where their chroma is high, so equal charges would give an uneven "
        "potential around the edge of the gamut (figure 3.3 of the paper)."
    )
    figures = {
        "charges": Drawing("The positions of the charges in L*a*b*.", "charges", (extrema,)),
        "equal-charges": Drawing(
            "The potential of equal charges, and of charges proportional to chroma, in a flat "
            "model. The negative charges (white dots) surround one positive charge, which is a "
            "quarter of their total.",
            "flat_models",
            (models, extrema),
        ),
    }
    series = {
        "charges": {"hue": np.arange(360), **positions, "q": extrema.chroma / 100},
        "equal-charges": _as_columns(models, ("charges", "a*", "b*")),
    }
    return Section("The charges", text, figures, series, is_appendix=True)


def _equipotentials(gamut: Gamut, extrema: Extrema, potential: Potential) -> Section:
    solid = Solid.of_gamut(gamut)
    line = {0: potential_planes.hue_slice(solid, extrema, line_potential, 0)}
    planes = {
        hue: potential_planes.hue_slice(solid, extrema, potential, hue) for hue in _SLICE_HUES
    }
    text = (
        "A colour's weight, w, is the potential of all the charges at its position. A lower "
        "weight means a higher rank, so vivid colours rank above dull ones.\n\n"
        "Each panel is a vertical cut through the grey axis, with one hue on the right and the "
        "opposite hue on the left. The coloured area is this gamut, and the thick grey line is "
        "the edge of sRGB (figures 3.4 and 3.5 of the paper)."
    )
    figures = {
        "line-slice": Drawing(
            "Contours of V+, the potential of the positive line alone.", "slices", (line, "V+")
        ),
        "slices": Drawing("Contours of the weight w, in four cuts.", "slices", (planes, "w")),
    }
    headings = ("hue", "signed_chroma", "L*")
    series = {"line-slice": _as_columns(line, headings), "slices": _as_columns(planes, headings)}
    return Section("The potential", text, figures, series, is_appendix=True)


def _distance_weights(gamut: Gamut, extrema: Extrema) -> Part:
    faults = distance_weights.faults(gamut, extrema)
    counts = np.array([faults[key] for key in _DISTANCE_FAULTS])
    totals = np.array([COLOURS - 256] * 3 + [faults["envelope_points"]])
    columns: Columns = {
        "weight_and_fault": list(_DISTANCE_FAULTS.values()),
        "count": counts,
        "out_of": totals,
        "share": counts / totals,
    }
    section = Section(
        "Why the weight is not simply a distance",
        "It would be simpler to rank each colour by its distance from the edge of the gamut. The "
        "paper rejects three ways of doing so (section 3.2.1), and the table counts how often each "
        "goes wrong in this gamut. The potential, by contrast, ranks every grey below every other "
        "colour.\n\n"
        "The first three rows count all colours except the greys. The last row counts one point "
        "of the surface for each whole-number lightness and hue.",
        series={"distance-weights": columns},
        shown=True,
        headings={
            "weight_and_fault": "Weight, and what goes wrong",
            "count": "Count",
            "out_of": "Out of",
            "share": "Rate",
        },
        is_appendix=True,
    )
    return Part({"distance_weights": faults}, [], [section])
