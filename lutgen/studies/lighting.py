"""The lights in a report: their white points, their spectra and how well they render colours."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lutgen.base import parsing
from lutgen.gamut import lamps
from lutgen.gamut.colour_library import colour_science, standard_observer
from lutgen.gamut.recipe import GamutRecipe, short_text
from lutgen.gamut.sources import Source
from lutgen.gamut.spectra.sampling import WAVELENGTHS
from lutgen.gamut.whites import White
from lutgen.studies import provenance
from lutgen.studies.section import Columns, Drawing, Finding, Part, Row, Section
from lutgen.studies.wording import distinct
from lutmorph.internal import Array

# The CIE gives no colour temperature to a light that is further than this from a black body.
_FURTHEST_DUV = 0.05
# Lamps between the best and the worst get a finding each, unless there are more than these.
_PLACES = ("Second", "Third", "Fourth", "Fifth")
_SCORES = {"Rf": "TM-30 Rf", "Rg": "TM-30 Rg", "Ra": "CRI Ra", "R9": "CRI R9"}
_WHITE_COLUMNS = ("light", "x", "y", "cct", "duv")
_HEADINGS = {"light": "Light", "cct": "CCT (K)", "duv": "Duv"} | _SCORES
_WHITE_TEXT = (
    "x and y are the CIE 1931 chromaticity of the white. CCT is its correlated colour "
    "temperature. Duv is its distance from the whites of a black body: a positive value is "
    "greenish, and a negative one pinkish."
)
_SCORES_TEXT = (
    "The colour rendering scores compare surfaces under the light with the same surfaces under "
    "daylight or a black body of the same CCT, which scores 100 on all four. TM-30 Rf measures "
    "fidelity over 99 surfaces, and higher is better. TM-30 Rg measures saturation: above 100, "
    "colours look more vivid, and below 100 they look duller. CRI Ra is the older fidelity index, "
    "over eight muted colours, and CRI R9 is the score for a saturated red, which can be negative."
)
_NO_SPECTRUM_TEXT = (
    "Colour rendering can be scored only from a spectrum, so there are no scores for a white of "
    "which only the chromaticity is known."
)
# A device's white gets one of these names if it has that chromaticity.
_DEVICE_WHITES = ("D50", "D65")
_ESTIMATE = "With --adapt surfaces, volumes and coverage are estimates."
_EXTRAPOLATED = (
    "The most vivid colours under this light are extrapolated, because no real surface that the "
    "model was fitted to is as vivid. Treat the results in this section as estimates."
)


@dataclass(frozen=True, eq=False)
class Light:
    """A white point, with its spectrum if that is known."""

    name: str
    xy: Sequence[float]
    spectrum: Array | None  # the power at each of WAVELENGTHS
    is_applied: bool = False  # whether it was chosen in place of the gamut's own white
    device: str = ""  # the name of the device whose white this is

    @classmethod
    def of(cls, gamut: GamutRecipe) -> "Light":
        """Return the light that a gamut is under."""
        if gamut.lamp or gamut.under_own_white():
            return cls.of_illuminant(gamut.light)
        if not is_device(gamut):
            return cls.of_illuminant(gamut.light, is_applied=False)
        if isinstance(gamut.white, str) and gamut.white not in _DEVICE_WHITES:
            return cls.of_illuminant(gamut.light)
        return cls.of_device(gamut.light, gamut.source)

    @classmethod
    def replaced_in(cls, gamut: GamutRecipe) -> "Light | None":
        """Return a gamut's own white, if another light has replaced it."""
        own = gamut.under_own_white()
        if own is None:
            return None
        if is_device(gamut):
            return cls.of_device(own.light, gamut.source)
        return cls.of_illuminant(own.light, is_applied=False)

    @classmethod
    def of_illuminant(cls, white: White, is_applied: bool = True) -> "Light":
        """Describe a light that is known by name, by temperature or by its spectrum's file."""
        return cls(name_of(white), white.xy, lamps.spectrum_of(white), is_applied)

    @classmethod
    def of_device(cls, white: White, source: Source | None) -> "Light":
        """Describe a device's own white, which may match D65 in colour but not in spectrum."""
        if source is None:
            return cls(name_of(white), white.xy, None)
        return cls(name_of(white), white.xy, source.white_spectrum, device=source.name)

    @property
    def label(self) -> str:
        """The name to show: that of its device, if the white has only x and y for a name."""
        return self.device if self.device and parsing.is_numeric(self.name) else self.name

    @cached_property
    def measures(self) -> dict[str, float]:
        """Return x and y, and those of the CCT, Duv and rendering scores that are defined."""
        colour = colour_science()
        x, y = self.xy
        found = {"x": x, "y": y}
        with warnings.catch_warnings(action="ignore"):
            kelvin, duv = colour.uv_to_CCT(colour.xy_to_UCS_uv([x, y]), method="Ohno 2013")
            if abs(duv) > _FURTHEST_DUV or not 1000 <= kelvin <= 100_000:
                return found
            found |= {"cct": round(float(kelvin)), "duv": round(float(duv), 4) + 0.0}
            if self.spectrum is not None:
                spectrum = colour.SpectralDistribution(self.spectrum, WAVELENGTHS)
                tm_30 = colour.colour_fidelity_index(spectrum, True, "ANSI/IES TM-30-18")
                cri = colour.colour_rendering_index(spectrum, True)
                scores = {"Rf": tm_30.R_f, "Rg": tm_30.R_g, "Ra": cri.Q_a, "R9": cri.Q_as[9].Q_a}
                found |= {name: round(float(score), 1) for name, score in scores.items()}
        return found

    @property
    def has_scores(self) -> bool:
        return "Rf" in self.measures

    @property
    def is_lamp(self) -> bool:
        """Whether the light's colour rendering is of interest: it was chosen, and can be scored."""
        return self.is_applied and self.has_scores

    def summary(self) -> Row:
        return {"light": self.name, **self.measures}


def name_of(white: White) -> str:
    return white.lamp or short_text(white.name)


def is_device(gamut: GamutRecipe) -> bool:
    """Tell whether a gamut is a real device's, and not a named space.

    A table that was built from a matrix profile keeps only the numbers of its primaries.
    """
    return bool(gamut.source or gamut.device) or not isinstance(gamut.primaries, str)


def without_repeats(lights: Sequence[Light]) -> list[Light]:
    """Return each different light once, under a name of its own."""
    different = {
        (one.name, *one.xy, None if one.spectrum is None else one.spectrum.tobytes()): one
        for one in lights
    }.values()
    names = distinct(one.name for one in different)
    return [
        one if one.name == name else replace(one, name=name)
        for one, name in zip(different, names, strict=True)
    ]


def how_applied(gamut: GamutRecipe) -> str:
    """Explain how a light that is not the gamut's own was applied to it."""
    if gamut.adapt == "surfaces":
        return (
            "The light's whole spectrum is used (--adapt surfaces). Each RGB colour is treated as "
            f"a surface seen under {short_text(gamut.native_white)}, and one 3 × 3 matrix predicts "
            "its colour under the light. The matrix is fitted to the 99 surfaces of TM-30."
        )
    if gamut.adapt:
        return (
            f"The colours are adapted from {short_text(gamut.native_white)} with the {gamut.adapt} "
            "transform, which uses only the two white points. To use a light's whole spectrum, "
            "give --adapt surfaces."
        )
    return (
        "The primaries keep their chromaticities and are rebalanced to the white, as on a display, "
        "so only the light's x and y affect the gamut. To use its whole spectrum, give "
        "--adapt surfaces."
    )


def marked_as_estimate(section: Section) -> Section:
    """Add a caveat to a section that depends on the most vivid colours of ``--adapt surfaces``."""
    return replace(section, text=f"{section.text}\n\n{_EXTRAPOLATED}")


def as_estimates(part: Part) -> Part:
    """Add that caveat to every section of a part, and to its finding about the volume."""
    findings = [
        one._replace(text=f"{one.text} {_ESTIMATE}") if one.see in ("Volume", "volumes") else one
        for one in part.findings
    ]
    return Part(part.summary, findings, [marked_as_estimate(one) for one in part.sections])


def file_names(lights: Sequence[Light]) -> list[str]:
    """List the files that `section` adds to a report."""
    if not lights:
        return []
    return ["lights.csv", *(f"{name}.png" for name in section(lights).figures)]


def section(lights: Sequence[Light], method: str = "") -> Section:
    """Return the table and the spectra of some lights, which must have different names.

    ``method`` says how the lights were applied. If any is a lamp, the scores are charted too.
    """
    has_lamp = any(one.is_lamp for one in lights)
    rows = [one.summary() for one in lights]
    columns = {
        name: [row.get(name, np.nan) for row in rows] for name in (*_WHITE_COLUMNS, *_SCORES)
    }
    scored = [one for one in lights if one.has_scores]
    spectra = {
        one.label: _at_unit_luminance(one.spectrum) for one in lights if one.spectrum is not None
    }
    figures = {}
    if has_lamp:
        scored.sort(key=lambda one: -one.measures["Rf"])
        scores = {title: [one.measures[key] for one in scored] for key, title in _SCORES.items()}
        caption = "Colour rendering scores, with the most faithful light first."
        figures["rendering"] = Drawing(
            caption, "rendering", ([one.label for one in scored], scores)
        )
    if spectra:
        caption = "The spectrum of each light, scaled to the same luminance."
        figures["spectra"] = Drawing(caption, "spectra", (WAVELENGTHS, spectra))
    paragraphs = [
        _SCORES_TEXT if scored else "",
        _WHITE_TEXT,
        _NO_SPECTRUM_TEXT if len(spectra) < len(lights) else "",
        method,
    ]
    shown: Columns = {**columns, "light": [one.label for one in lights]}
    groups = [("light", *_SCORES)] * bool(scored) + [_WHITE_COLUMNS]
    return Section(
        "Colour rendering" if has_lamp else "White point",
        "\n\n".join(filter(None, paragraphs)),
        figures,
        {"lights": columns},
        headings=_HEADINGS,
        tables=[{name: shown[name] for name in group} for group in groups],
    )


def references(lights: Sequence[Light]) -> list[str]:
    """Return the standards to cite for these lights' scores, if they have any."""
    return [provenance.TM_30, provenance.CRI] if any(one.has_scores for one in lights) else []


def _at_unit_luminance(power: Array) -> Array:
    luminous = standard_observer()[WAVELENGTHS][:, 1]
    return power / np.average(power, weights=luminous)


def _scores(light: Light) -> str:
    rf, rg, ra, r9 = (f"{light.measures[key]:z.0f}".replace("-", "−") for key in _SCORES)
    return f"TM-30 Rf = {rf}, Rg = {rg}; CRI Ra = {ra}, R9 = {r9}"


def _lamp_finding(light: Light) -> Finding:
    """State how well one lamp renders colours."""
    text = (
        f"Colour rendering of {light.name}: {_scores(light)}. Daylight or a black body at the same "
        f"{light.measures['cct']:,} K would score 100 on each."
    )
    return Finding(text, "rendering")


def ranking(lights: Sequence[Light]) -> list[Finding]:
    """Rank lamps by fidelity. There are no findings unless at least one light is a lamp."""
    if not any(one.is_lamp for one in lights):
        return []
    ranked = sorted((one for one in lights if one.has_scores), key=lambda one: -one.measures["Rf"])
    if len(ranked) < 2:
        return [_lamp_finding(one) for one in ranked]
    best, *others, worst = ranked
    if best.measures["Rf"] - worst.measures["Rf"] < 1:
        text = (
            "These lights render colours about equally faithfully, with a TM-30 fidelity (Rf) of "
            f"{best.measures['Rf']:.0f} out of 100."
        )
        return [Finding(text, "rendering")]
    texts = [f"The light that renders colours most faithfully is {best.label}: {_scores(best)}."]
    if len(others) <= len(_PLACES):
        placed = zip(others, _PLACES, strict=False)
        texts += [f"{place} is {one.label}: {_scores(one)}." for one, place in placed]
    texts.append(f"The least faithful is {worst.label}: {_scores(worst)}.")
    return [Finding(text, "rendering") for text in texts]


def white_point(lights: Sequence[Light], source: Source | None, method: str = "") -> Part:
    """Describe one gamut's light, which is the first of ``lights``. Any other is for comparison."""
    light = lights[0]
    described = section(lights, method)
    if light.is_lamp:
        finding = _lamp_finding(light)
    else:
        finding = Finding(_white_text(light, None if light.is_applied else source), described.title)
    return Part({"light": light.summary()}, [finding], [described])


def _white_text(light: Light, source: Source | None) -> str:
    """State a white point, with the device's luminance and contrast if they are known."""
    found = light.measures
    text = f"The white point is x = {found['x']:.4f}, y = {found['y']:.4f}"
    notes = [] if parsing.is_numeric(light.name) else [light.name]
    if "cct" in found:
        notes.append(f"{found['cct']:,} K")
    text += f" ({', '.join(notes)})." if notes else "."
    if source and source.luminance:
        text += f" Its luminance is {source.luminance:,.0f} cd/m²."
    if source and source.contrast:
        text += f" The contrast ratio is {source.contrast:,.0f}:1."
    return text
