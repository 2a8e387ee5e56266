"""Transfer curves, which decode a channel's value to linear light."""

import functools
import re
from collections.abc import Callable

import numpy as np

from lutgen.base import parsing
from lutgen.errors import OptionError
from lutgen.gamut.colour_library import colour_science
from lutmorph.internal import CURVE_SAMPLES, Array

Transfer = str | float | list[float]


def _itu(v: float) -> float:
    return v / 4.5 if v < 1.099 * 0.018**0.45 - 0.099 else ((v + 0.099) / 1.099) ** (1 / 0.45)


# On Python floats: NumPy's power rounds differently on some processors, which could move a digest.
COMMON: dict[str, Callable[[float], float]] = {
    "srgb": lambda v: v / 12.92 if v <= 0.04045 else ((v + 0.055) / 1.055) ** 2.4,  # IEC 61966-2-1
    "linear": lambda v: v,
    "rec709": _itu,  # the inverse of the camera curve of ITU-R BT.709
    "rec2020": _itu,
    "prophoto": lambda v: v / 16 if v < 1 / 32 else v**1.8,  # ISO 22028-2
}


def known() -> list[str]:
    """List the names of all the transfer curves."""
    # DICOM's function is not defined at black.
    left_out = "sRGB", "DICOM GSDF"
    others = [name for name in colour_science().CCTF_DECODINGS if name not in left_out]
    return [*COMMON, *others]


def transfer(value: object) -> Transfer:
    """Parse a transfer curve: its name, an RGB space's name, a gamma, or a list of samples."""
    if isinstance(value, str):
        value = re.sub(r"(?i)^\s*gamma[\s:=-]*(?=[\d.]+\s*$)", "", value)
    if not parsing.is_numeric(value):
        common = parsing.find(str(value), COMMON)
        if common:
            return common
        names = [*known(), *colour_science().RGB_COLOURSPACES]
        return parsing.choose(value, names, "transfer curve")
    samples = [parsing.number(item, "the transfer curve") for item in parsing.items(value)]
    if len(samples) == 1:
        if not 0.1 <= samples[0] <= 10:
            raise OptionError(f"expected a gamma from 0.1 to 10; got {samples[0]:g}")
        return samples[0]
    if len(samples) < 3 or (np.diff(samples) < 0).any():
        raise OptionError(
            "expected the transfer to be one gamma, as 2.2, or 3 or more rising samples"
        )
    return samples


@functools.cache
def _common_curve(name: str, count: int) -> Array:
    """Sample a common curve. The result is cached, since each tagged image asks for it."""
    return np.array([COMMON[name](i / (count - 1)) for i in range(count)])


def curve(spec: Transfer, count: int = CURVE_SAMPLES) -> Array:
    """Sample a curve at evenly spaced values, scaled so that a full channel gives 1."""
    values = np.arange(count) / (count - 1)
    if isinstance(spec, list):
        light = np.interp(values, np.arange(len(spec)) / (len(spec) - 1), spec)
    elif not isinstance(spec, str):
        light = np.array([value**spec for value in values.tolist()])
    elif spec in COMMON:
        light = _common_curve(spec, count)
    else:
        colour = colour_science()
        decode = colour.CCTF_DECODINGS.get(spec) or colour.RGB_COLOURSPACES[spec].cctf_decoding
        with np.errstate(all="ignore"):
            light = np.asarray(decode(values), np.float64)
    if not np.isfinite(light).all() or light[-1] <= max(light[0], 0):
        raise OptionError("the transfer curve does not rise from black to a finite white")
    return light / light[-1]
