"""How a lamp changes a gamut's colours, compared with the gamut's own white."""

import colorsys
from collections.abc import Sequence

import numpy as np

from lutgen.gamut.recipe import GamutRecipe
from lutgen.studies import coverage, gamut_shape
from lutgen.studies.section import Drawing, Finding, Part, Row, Section, columns_of
from lutgen.studies.solid import Solid
from lutmorph.internal import distance_between

# Twelve hues, each at a low, a medium and a high saturation.
_SWATCHES = np.array(
    [
        [colorsys.hsv_to_rgb(hue / 12, saturation, value) for hue in range(12)]
        for saturation, value in ((0.25, 0.85), (0.5, 0.75), (0.8, 0.7))
    ]
)
_HEADINGS = {
    "light": "Light",
    "volume": "Volume under that white (ΔE³)",
    "volume_d50": "Volume under D50 (ΔE³)",
    "srgb_volume_share": "Coverage of sRGB",
}


def colour_shifts(own: GamutRecipe, lit: GamutRecipe, names: Sequence[str]) -> Part:
    """Compare a gamut under its own white and under a lamp. ``names`` are those of the lights."""
    before, after = names
    # Both are measured against the gamut's own white, also for a reflective display.
    gamuts = {before: own.build(), after: lit.build()}
    rows: list[Row] = []
    for name, gamut in gamuts.items():
        volume, covered = coverage.figures_of(Solid.of_gamut(gamut))
        rows.append(
            {
                "light": name,
                "volume": gamut_shape.volume(gamut),
                "volume_d50": volume,
                "srgb_volume_share": covered["srgb"]["volume"],
            }
        )
    mean, most = distance_between(*gamuts.values())
    finding = (
        f"Changing the light from {before} to {after} shifts colours by {mean:.1f} ΔE on average, "
        f"and by up to {most:.0f} ΔE."
    )
    text = (
        "The same RGB values are shown under both lights, as they would look once the eye has "
        "adapted to each. A larger volume means that the light makes colours more saturated, not "
        "that it renders them more faithfully."
    )
    caption = (
        "Above: pale, medium and vivid swatches under each light. Below: each arrow runs from a "
        f"swatch's a* and b* under {before} to those under {after}."
    )
    swatches = {name: gamut.to_lab(_SWATCHES) for name, gamut in gamuts.items()}
    section = Section(
        "How the light changes colours",
        text,
        {"lamp": Drawing(caption, "lamp_changes", (swatches,))},
        {"lamp": columns_of(rows)},
        shown=True,
        headings=_HEADINGS,
    )
    return Part({}, [Finding(finding, "lamp")], [section])
