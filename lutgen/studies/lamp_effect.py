"""What a lamp changes: a space under it, beside the same space under its own white."""

import colorsys

import numpy as np

from lutgen.gamut.recipe import GamutRecipe
from lutgen.studies import coverage, gamut_shape, lighting
from lutgen.studies.section import Row, Section, columns_of
from lutgen.studies.solid import Solid
from lutmorph.internal import distance_between

# Twelve hues, each pale, middling and vivid.
_SWATCHES = np.array(
    [
        [colorsys.hsv_to_rgb(hue / 12, saturation, value) for hue in range(12)]
        for saturation, value in ((0.25, 0.85), (0.5, 0.75), (0.8, 0.7))
    ]
)


def section(lit: GamutRecipe, own: GamutRecipe) -> tuple[Section, str]:
    """Give the section, and its finding."""
    gamuts = {lighting.name_of(one): one.build() for one in (own, lit)}
    if len(gamuts) < 2:
        gamuts = {"its own white": own.build(), "the lamp": lit.build()}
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
    before, after = gamuts
    mean, most = distance_between(*gamuts.values())
    finding = (
        f"From {before} to {after}, a colour moves by {mean:.1f} ΔE on average and {most:.0f} at "
        f"most, and the volume goes from {rows[0]['volume']:,.0f} to {rows[1]['volume']:,.0f} ΔE³."
    )
    swatches = {name: gamut.to_lab(_SWATCHES) for name, gamut in gamuts.items()}
    text = "The same RGB values are shown under both lights, to an eye that is adapted to each."
    figures = {"lamp": ("lamp_changes", swatches)}
    return Section(
        "What the lamp changes", text, figures, {"lamp": columns_of(rows)}, True
    ), finding
