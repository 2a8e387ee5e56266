"""The sections that need only a gamut's shape, and no order: its coverage and its volume."""

from collections.abc import Iterable, Mapping

import numpy as np

from lutgen.gamut import cielab
from lutgen.studies import coverage
from lutgen.studies.coverage import REFERENCES, Coverage
from lutgen.studies.section import Columns, Drawing, Finding, Part, Section
from lutgen.studies.solid import Solid
from lutgen.studies.wording import listed, percent

# Coverage in xy and by volume may differ by this much before a finding explains why.
_NOTABLE_GAP = 0.1
# Below this L*, a measured chromaticity is mostly noise.
_DARKEST = 20
CHROMATICITY_RULE = (
    "Data sheets usually give coverage as an area on the xy or u′v′ chromaticity diagram. Here the "
    "gamut's outline joins six corners: its full red, green, blue, cyan, magenta and yellow. An "
    "area ignores lightness, so it overstates a device whose vivid colours are dim. The six-corner "
    "rule can also understate: if a device washes out at full drive, its most saturated colours "
    "lie outside that outline. Coverage by volume has neither fault."
)
TWO_VOLUMES = (
    "Quote the volume under D50. It follows IEC 62977 and the ICDM, so it can be compared with "
    "other tools and other devices: colours are adapted from the device's white to D50 with the "
    "Bradford transform, and black stays as measured. The other volume is taken under the gamut's "
    "own white, without adaptation. It describes the space in which lutgen orders colours."
)
REFLECTIVE = (
    "For a reflective display, the volume under D50 and the coverage by volume are relative to a "
    "perfect white diffuser under the same light, and not to the display's own white."
)
HOLES = (
    "A slice can have holes, or fall into separate pieces. The surface of a real device's gamut is "
    "often dented or folded, because of clipping, calibration curves or measurement noise, and a "
    "slice through a dent shows a hole. Dents are not counted as part of the volume, so a tool "
    "that smooths over them will report more."
)


def which_volume(solids: Iterable[Solid]) -> str:
    """Explain the two volumes, and the reference white if any gamut is a reflective display's."""
    is_reflective = any(one.reference_white is not None for one in solids)
    return f"{TWO_VOLUMES} {REFLECTIVE}" if is_reflective else TWO_VOLUMES


def chromaticity_drawing(solids: Mapping[str, Solid]) -> Drawing:
    """Return the chromaticity diagram of some gamuts, which are under their own whites."""
    outlines = {
        name: (coverage.outline_xy(one), cielab.to_xy(one.white)) for name, one in solids.items()
    }
    caption = (
        "The CIE 1931 chromaticity diagram, with the standard spaces as thin lines. A cross marks "
        "the white point, and the grey curve is the Planckian locus. Wavelengths are in nm."
    )
    return Drawing(caption, "chromaticities", (outlines, coverage.triangles_xy()))


def slices_drawing(solids: Mapping[str, Solid]) -> Drawing:
    """Return the lightness slices of some gamuts, which have been adapted to D50."""
    caption = (
        "Slices at six lightnesses, in L*a*b* under D50. Where an outline lies "
        "inside the thick grey one, some sRGB colours cannot be shown. The cross is neutral grey."
    )
    return Drawing(caption, "lightness_slices", (solids, coverage.standard_solid("srgb")))


def coverage_and_volume(name: str, solid: Solid, own_volume: float) -> Part:
    """Measure a gamut against the standard spaces. ``own_volume`` is under its own white."""
    volume, covered = coverage.figures_of(solid)
    relative = volume / coverage.standard_solid("srgb").volume
    size = (
        f"The gamut volume to quote is {volume:,.0f} ΔE³ (under D50, as in IEC 62977), which is "
        f"{relative:.0%} of the volume of sRGB."
    )
    findings = [
        Finding(f"By volume, {name} covers {_by_space(covered, 'volume')}.", "lightness-slices"),
        Finding(_area_finding(covered, solid), "chromaticity"),
        Finding(size, "Volume"),
    ]
    sections = [_coverage(name, solid, covered), _volume(name, solid, volume, own_volume)]
    summary = {"volume_d50": volume, "coverage": covered, "volume": own_volume}
    return Part(summary, findings, sections)


def _by_space(covered: Coverage, measure: str) -> str:
    return listed(f"{percent(row[measure])} of {REFERENCES[key]}" for key, row in covered.items())


def _area_finding(covered: Coverage, solid: Solid) -> str:
    text = f"By area in xy, the measure on most data sheets, it covers {_by_space(covered, 'xy')}."
    gaps = [row["xy"] - row["volume"] for row in covered.values()]
    if max(gaps) > _NOTABLE_GAP:
        return f"{text} These figures overstate the gamut, because they ignore lightness."
    if min(gaps) >= -_NOTABLE_GAP:
        return text
    if _is_washed_out(solid):
        return (
            f"{text} These figures understate the gamut, because they use only the six corners at "
            "full drive, and the device has more saturated colours elsewhere."
        )
    return f"{text} These figures are lower because, unlike volumes, they are not adapted to D50."


def _is_washed_out(solid: Solid) -> bool:
    """Tell whether the gamut reaches well beyond the outline of its six corners in xy."""
    from scipy.spatial import ConvexHull

    lab = solid.triangles[:, 0]
    xy = cielab.to_xy(cielab.to_xyz(lab[lab[:, 0] > _DARKEST], solid.white))
    corners = coverage.outline_xy(solid)
    # Joggling lets the hull be found even if all the points lie on one line.
    whole, outline = (
        ConvexHull(np.vstack([corners] * 3 + more), qhull_options="QJ").volume
        for more in ([xy], [])
    )
    return bool(whole > (1 + _NOTABLE_GAP) * outline)


def _coverage(name: str, solid: Solid, covered: Coverage) -> Section:
    shares: Columns = {
        "space": [REFERENCES[key] for key in covered],
        **{
            f"{way}_share": [row[way] for row in covered.values()] for way in ("xy", "uv", "volume")
        },
    }
    x, y = cielab.to_xy(np.vstack([solid.corners[::2] + 1e-12, solid.white])).T
    points = ["red", "green", "blue", "white"]
    return Section(
        "Coverage",
        "Coverage is the percentage of a standard space that the gamut can show. Coverage by "
        "volume compares the two as solids in L*a*b*, and is the best guide to which colours can "
        f"be reproduced.\n\n{CHROMATICITY_RULE}",
        {"chromaticity": chromaticity_drawing({name: solid})},
        {"coverage": shares, "primaries": {"point": points, "x": x, "y": y}},
        shown=True,
        headings={
            "space": "Space",
            "xy_share": "Area in xy",
            "uv_share": "Area in u′v′",
            "volume_share": "Volume",
            "point": "Colour",
        },
    )


def _volume(name: str, solid: Solid, volume: float, own_volume: float) -> Section:
    table: Columns = {
        "Measured under": ["D50 (quote this)", "The gamut's own white"],
        "Volume (ΔE³)": [round(volume), round(own_volume)],
        "Key in the JSON output": ["volume_d50", "volume"],
    }
    figures = {"lightness-slices": slices_drawing({name: solid.under_d50()})}
    return Section("Volume", f"{which_volume([solid])}\n\n{HOLES}", figures, tables=[table])
