"""The lights of a report: their spectra, and the figures that lamps are known by."""

import warnings
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lutgen.base import parsing
from lutgen.gamut import lamps
from lutgen.gamut.colour_library import colour_science, standard_observer
from lutgen.gamut.recipe import GamutRecipe, short_text
from lutgen.gamut.spectra.sampling import WAVELENGTHS
from lutgen.studies.section import Section, columns_of
from lutmorph.internal import Array

# Further from the Planckian locus than this, the CIE gives a light no temperature.
_FURTHEST_DUV = 0.05
_OF_THE_RIM = (
    "Coverage",
    "Slices",
    "Primaries",
    "Extrema",
    "Charges",
    "Equipotentials",
    "Why not a distance?",
)
_TEXT = (
    "x and y are the white's CIE 1931 chromaticity. CCT is its correlated colour temperature, and "
    "Duv its distance above the Planckian locus, the whites of a black body. Rf and Rg are the "
    "fidelity and gamut indices of IES TM-30: both are 100 if surfaces look as they do under "
    "daylight or a black body of that CCT, and an Rg over 100 means more chroma. "
    "A white that was given as x, y has no spectrum, and so neither index."
)


def name_of(gamut: GamutRecipe) -> str:
    return gamut.lamp or short_text(gamut.white)


def how_applied(gamut: GamutRecipe) -> str:
    if gamut.adapt == "surfaces":
        return (
            f"The RGB colours are taken as surfaces under {short_text(gamut.native_white)}, and "
            "carried to the light by one 3×3 matrix (--adapt surfaces). That is fitted, under the "
            "light's whole spectrum, to the 99 surfaces of CIE 224. It is extrapolated for colours "
            "more vivid than those, so the extrema, the volume and the top ranks are estimates."
        )
    if gamut.adapt:
        return (
            f"The gamut is carried from {short_text(gamut.native_white)} to the white by the "
            f"{gamut.adapt} transform, which knows only the two white points (--adapt)."
        )
    if gamut.device:
        return "The white is the device's own RGB (1, 1, 1)."
    return (
        "The primaries keep their chromaticities and are balanced to the white, as on a display. "
        "Only its x and y count; with --adapt surfaces, a light's whole spectrum would."
    )


def caveats(gamuts: list[GamutRecipe]) -> list[str]:
    """For the findings, which may be all that is read."""
    return [how_applied(gamut) for gamut in gamuts if gamut.adapt == "surfaces"][:1]


def marked(section: Section) -> Section:
    """For a gamut that was carried by the fitted matrix."""
    if section.title not in _OF_THE_RIM:
        return section
    text = (
        f"{section.text} This rests on the gamut's rim, which lies beyond the surfaces that the "
        "3×3 matrix was fitted to, so it is extrapolated."
    )
    return replace(section, text=text)


def _measures(white_xy: list[float], power: Array | None) -> dict[str, float]:
    """NaN for those that a light does not have."""
    colour = colour_science()
    x, y = white_xy
    found = {"x": x, "y": y} | dict.fromkeys(("cct", "duv", "Rf", "Rg"), np.nan)
    with warnings.catch_warnings(action="ignore"):
        kelvin, duv = colour.uv_to_CCT(colour.xy_to_UCS_uv([x, y]), method="Ohno 2013")
        if abs(duv) > _FURTHEST_DUV or not 1000 <= kelvin <= 100_000:
            return found
        found |= {"cct": round(float(kelvin)), "duv": round(float(duv), 4) + 0.0}
        if power is not None:
            spectrum = colour.SpectralDistribution(power, WAVELENGTHS)
            rendition = colour.colour_fidelity_index(spectrum, True, "ANSI/IES TM-30-18")
            found |= {"Rf": round(float(rendition.R_f), 1), "Rg": round(float(rendition.R_g), 1)}
    return found


def section(
    gamuts: list[GamutRecipe], own: GamutRecipe | None = None
) -> tuple[Section, list[dict[str, float | str]]]:
    """The section, and each light's figures without those that it lacks.

    ``own`` is the same space under its own white, which then stands beside the lamp.
    """
    lights: dict[str, GamutRecipe] = {}
    for gamut in [*gamuts, own] if own else gamuts:
        if lights.setdefault(name_of(gamut), gamut).light != gamut.light:
            lights[f"{name_of(gamut)} ({len(lights) + 1})"] = gamut
    rows: list[dict[str, float | str]] = []
    spectra = {}
    for name, gamut in lights.items():
        power = lamps.spectrum_of(gamut.light)
        rows.append({"light": name, **_measures(gamut.white_xy, power)})
        if power is not None:
            spectra[name] = _at_unit_luminance(power)
    text = " ".join([*dict.fromkeys(map(how_applied, gamuts)), _TEXT])
    figures = {"spectra": ("spectra", WAVELENGTHS, spectra)} if spectra else {}
    title = "The lights" if len(lights) > 1 else "The light"
    known = [{name: value for name, value in row.items() if str(value) != "nan"} for row in rows]
    return Section(title, text, figures, {"lights": columns_of(rows)}, shown=True), known


def _at_unit_luminance(power: Array) -> Array:
    luminous = standard_observer()[WAVELENGTHS][:, 1]
    return power / np.average(power, weights=luminous)


def finding(light: Mapping[str, float | str]) -> str:
    subject = "The white" if parsing.is_numeric(light["light"]) else f"The light {light['light']}"
    text = f"{subject} has x, y = {light['x']:.4f}, {light['y']:.4f}"
    if "cct" in light:
        text += f", and a colour temperature of {light['cct']:,} K"
    if "Rf" in light:
        text += f"; its TM-30 fidelity is {light['Rf']:.0f} of 100"
    return f"{text}."
