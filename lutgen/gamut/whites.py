"""Parse a white point: an illuminant's name, x,y, a temperature, or a measured spectrum."""

import os
import re
from collections.abc import Sequence
from typing import NamedTuple

from lutgen.base import parsing
from lutgen.base.options import path
from lutgen.errors import OptionError, Refusal
from lutgen.gamut.colour_library import colour_science

# These are for the 1931 observer. A test checks them against colour-science's.
COMMON = {
    "D65": [0.3127, 0.329],
    "D50": [0.3457, 0.3585],
    "A": [0.44758, 0.40745],
    "E": [1 / 3, 1 / 3],
    "ACES": [0.32168, 0.33767],
}
_LEAST_Z = 1e-5
_TEMPERATURE = re.compile(r"\s*(planck\W*)?(\d+(?:\.\d+)?)\s*k\s*", re.IGNORECASE)


class White(NamedTuple):
    """A white point, with the measured lamp that it came from, if any."""

    name: str | list[float]
    xy: list[float]
    lamp: str | None = None  # the name of a spectrum's file
    lamp_spectrum: str | None = None


class Temperature(NamedTuple):
    kelvin: float
    planck: bool

    @property
    def is_daylight(self) -> bool:
        """Whether it means CIE daylight, which is defined from 4000 K, and not a black body."""
        return self.kelvin >= 4000 and not self.planck


def temperature_of(text: str) -> Temperature | None:
    found = _TEMPERATURE.fullmatch(text)
    return Temperature(float(found[2]), bool(found[1])) if found else None


def known() -> list[str]:
    """List the names of all the standard illuminants."""
    return list(colour_science().CCS_ILLUMINANTS["cie_2_1931"])


def is_file(value: object) -> bool:
    """Tell whether the value of a white's option names a file. An illuminant's name never does."""
    if not isinstance(value, str):
        return isinstance(value, os.PathLike)
    if parsing.is_numeric(value) or _TEMPERATURE.fullmatch(value) or parsing.find(value, COMMON):
        return False
    looks_like_a_path = os.path.exists(value) or bool(re.search(r"[/\\#]|\.[A-Za-z]+$", value))
    return looks_like_a_path and _illuminant_name(value) is None


def _illuminant_name(name: str) -> str | None:
    name = re.sub(r"(?i)^\s*(?:illuminant\W*)?", "", name)
    # The CIE writes F2 where colour-science writes FL2.
    name = re.sub(r"(?i)^f(?=\W*\d)", "FL", name)
    return parsing.find(name, known())


def white(value: object) -> White:
    """Parse a white, and read its spectrum if it names a file."""
    if isinstance(value, White):
        return value
    if is_file(value):
        return _of_file(path(value, "white"))
    if parsing.is_numeric(value):
        xy = parsing.numbers(value, 2, "the white (x,y; a temperature is written 5000K)")
        x, y = xy
        if x <= 0 or y <= 0 or x + y >= 1:
            raise OptionError(
                f"the white {x:g},{y:g} is not a chromaticity: x, y and 1-x-y must exceed 0"
            )
        return White(xy, xy)
    text = str(value)
    temperature = temperature_of(text)
    if temperature:
        prefix = "planck-" if temperature.planck else ""
        return White(f"{prefix}{temperature.kelvin:.10g}K", _of_temperature(temperature))
    return illuminant(text) or _tabulated(parsing.choose(text, known(), "white"))


def illuminant(text: str) -> White | None:
    """Return the standard illuminant of that name, or None if there is none."""
    name = parsing.find(text, COMMON)
    if name:
        return White(name, COMMON[name])
    name = _illuminant_name(text)
    return _tabulated(name) if name else None


def _tabulated(name: str) -> White:
    return White(name, colour_science().CCS_ILLUMINANTS["cie_2_1931"][name].tolist())


def implausible(xy: Sequence[float]) -> str | None:
    """Describe the fault if no real device would have this white: it is far from any daylight."""
    x, y = xy
    daylight_y = -3 * x * x + 2.87 * x - 0.275  # CIE 15; it is close to a black body's too
    if 0.24 < x < 0.56 and abs(y - daylight_y) < 0.07:
        return None
    return f"its white point, x, y = {x:.3f}, {y:.3f}, is implausible for a real device"


def with_stored_lamp(white: White, lamp: str, spectrum: str) -> White:
    """Attach the lamp that a stored recipe holds to its white."""
    from lutgen.gamut.spectra import sampling

    sampling.from_text(spectrum, white.xy)  # raises if the white was edited
    return white._replace(lamp=lamp, lamp_spectrum=spectrum)


def _of_file(name: str) -> White:
    from lutgen.gamut import spectra
    from lutgen.gamut.spectra import sampling

    wavelengths, power = spectra.read_spectrum(name)
    xy = spectra.chromaticity(wavelengths, power)
    if sum(xy) > 1 - _LEAST_Z:
        raise Refusal(
            f"{name}: its white, {xy[0]:.4f}, {xy[1]:.4f}, has no Z, since the spectrum has no "
            "blue; L*a*b* cannot be computed relative to such a white"
        )
    return White(
        xy, xy, os.path.basename(name), sampling.as_text(sampling.sampled(wavelengths, power))
    )


def _of_temperature(temperature: Temperature) -> list[float]:
    kelvin = temperature.kelvin
    if not 1000 <= kelvin <= 25000:
        raise OptionError(f"expected a temperature from 1000K to 25000K; got {kelvin:g}K")
    colour = colour_science()
    if temperature.is_daylight:
        xy = colour.temperature.CCT_to_xy_CIE_D(kelvin)
    else:
        xy = colour.XYZ_to_xy(colour.sd_to_XYZ(colour.sd_blackbody(kelvin), method="Integration"))
    # Rounding keeps the last bits of the library's arithmetic out of the digest.
    return [round(float(value), 7) for value in xy]
