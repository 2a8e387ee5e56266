"""What people look up of a gamut: its volume, and how much of the standard spaces it covers."""

import functools
from collections.abc import Mapping

import numpy as np

from lutgen.gamut import cielab
from lutgen.gamut.recipe import resolve_gamut
from lutgen.studies.section import Section, columns_of
from lutgen.studies.solid import Solid
from lutmorph.internal import Array

REFERENCES = {
    "srgb": "sRGB",
    "display-p3": "Display P3",
    "adobe-rgb": "Adobe RGB",
    "rec2020": "Rec. 2020",
}
Coverage = dict[str, dict[str, float]]
CONVENTION = (
    "Volumes follow IEC 62977 and the ICDM: colours are carried by Bradford's transform from the "
    "gamut's own RGB (1, 1, 1) to D50, and black stays where it is."
)


@functools.cache
def reference(name: str) -> tuple[Solid, Solid]:
    """Give a standard space under its own white, and under D50."""
    solid = Solid.of_gamut(resolve_gamut({"primaries": name}).build())
    return solid, solid.under_d50()


def _to_uv(xyz: Array) -> Array:
    return xyz[:, :2] * [4, 9] / (xyz @ [1, 15, 3])[:, None]


def _area(polygon: Array) -> float:
    x, y = polygon.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def hull_of(points: Array) -> Array:
    """Return the corners of a few points' convex hull, anticlockwise (Andrew's monotone chain).

    Importing SciPy for this would add a third to the time of ``lutgen coverage``.
    """
    ordered = np.unique(points, axis=0)
    corners: list[Array] = []
    for sweep in ordered, ordered[::-1]:
        chain: list[Array] = []
        for point in sweep:
            while len(chain) > 1 and _area(np.array([*chain[-2:], point])) <= 0:
                chain.pop()
            chain.append(point)
        corners += chain[:-1]
    return np.array(corners or ordered)


def _share_of_triangle(points: Array, triangle: Array) -> float:
    """Clip the points' hull by each side of an anticlockwise triangle (Sutherland and Hodgman)."""
    polygon = hull_of(points)
    for start, end in zip(triangle, np.roll(triangle, -1, axis=0), strict=True):
        heights = (polygon - start) @ [start[1] - end[1], end[0] - start[0]]
        kept = []
        for i in range(len(polygon)):
            if (heights[i - 1] < 0) != (heights[i] < 0):
                part = heights[i - 1] / (heights[i - 1] - heights[i])
                kept.append(polygon[i - 1] + part * (polygon[i] - polygon[i - 1]))
            if heights[i] >= 0:
                kept.append(polygon[i])
        polygon = np.reshape(kept, (-1, 2))
    return min(_area(polygon) / _area(triangle), 1.0)


def lit_corners(solid: Solid) -> Array:
    """Give the XYZ of the six full colours, but for any that is black."""
    return solid.corners[solid.corners.sum(axis=1) > 1e-9]


def figures_of(solid: Solid) -> tuple[float, Coverage]:
    """Give the volume under D50, and the share of each standard space that is covered."""
    own = solid.under_d50()
    coverage = {}
    for name in REFERENCES:
        space, under_d50 = reference(name)
        coverage[name] = {
            key: _share_of_triangle(project(lit_corners(solid)), project(space.corners[::2]))
            for key, project in (("xy", cielab.to_xy), ("uv", _to_uv))
        }
        coverage[name]["volume"] = under_d50.share_in(own)
    return own.volume, coverage


def findings(volume: float, coverage: Coverage) -> list[str]:
    relative = volume / reference("srgb")[1].volume
    lines = [f"Volume by the D50 convention: {volume:,.0f} ΔE³, or {relative:.0%} of sRGB's."]
    for name, shares in coverage.items():
        lines.append(
            f"It covers {shares['volume']:.1%} of {REFERENCES[name]} by volume, "
            f"{shares['xy']:.1%} in xy and {shares['uv']:.1%} in u′v′."
        )
    return lines


def slices_section(solids: Mapping[str, Solid]) -> Section:
    """Draw solids, which are under D50, over sRGB."""
    text = f"Each panel cuts the solid at one lightness, in L*a*b* under D50. {CONVENTION}"
    return Section(
        "Slices", text, {"lightness-slices": ("lightness_slices", solids, reference("srgb")[1])}
    )


def sections(solid: Solid, coverage: Coverage, name: str) -> list[Section]:
    rows = [
        {"space": REFERENCES[key], **{f"{way}_share": share for way, share in shares.items()}}
        for key, shares in coverage.items()
    ]
    x, y = cielab.to_xy(np.vstack([solid.corners[::2] + 1e-12, solid.white])).T
    outline = hull_of(cielab.to_xy(lit_corners(solid)))
    spaces = {
        title: cielab.to_xy(reference(key)[0].corners[::2]) for key, title in REFERENCES.items()
    }
    return [
        Section(
            "Coverage",
            "This is the share of each standard space that the gamut can show. In xy and u′v′ the "
            "gamut is the hull of its full primaries and secondaries, under its own white. Those "
            "two ignore lightness, so they flatter a device whose vivid colours are dim; the share "
            "by volume does not.",
            series={"coverage": columns_of(rows)},  # type: ignore[arg-type]
            shown=True,
        ),
        slices_section({name: solid.under_d50()}),
        Section(
            "Primaries",
            "The gamut is drawn on the CIE 1931 chromaticity diagram, beside the standard spaces.",
            {"chromaticity": ("chromaticity", outline, (x[3], y[3]), spaces)},
            {"primaries": {"point": ["red", "green", "blue", "white"], "x": x, "y": y}},
            shown=True,
        ),
    ]
