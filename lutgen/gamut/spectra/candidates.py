"""Choose one spectrum among those that a file holds."""

from typing import NamedTuple

import numpy as np

from lutgen.base.parsing import fold
from lutgen.errors import Refusal
from lutmorph.internal import Array

_MOST_LISTED = 8


class Candidate(NamedTuple):
    """A column or a row of values that may be the lamp's spectrum."""

    wavelengths: Array  # in nm
    values: Array
    column: int = 1  # from 1, as FILE#COLUMN takes it
    title: str = ""
    line: int = 1  # where its table starts
    counts_photons: bool = False
    surface: str = ""  # the quantity, if it is that of a surface or a filter

    @property
    def step(self) -> float:
        return float(np.median(np.abs(np.diff(self.wavelengths))))

    @property
    def power(self) -> Array:
        """The values as energy. Photon counts are divided by their wavelength."""
        return self.values * 560 / self.wavelengths if self.counts_photons else self.values

    def cumulative_power(self) -> Array:
        """Return the fraction of the visible power that lies below each wavelength."""
        rising = np.argsort(self.wavelengths)
        visible = np.interp(np.arange(420, 681), self.wavelengths[rising], self.power[rising])
        return np.asarray(np.cumsum(visible) / (visible.sum() or 1))


def _are_alike(first: Candidate, second: Candidate) -> bool:
    # Two steps sample a lamp's narrow lines differently.
    slack = 1e-3 if np.isclose(first.step, second.step) else 0.03
    return bool(np.abs(first.cumulative_power() - second.cumulative_power()).max() <= slack)


def _is_in_photons(one: Candidate, others: list[Candidate]) -> bool:
    """Tell whether a spectrum counts photons, by its title or by comparison with another table."""
    if one.counts_photons:
        return True
    converted = one._replace(counts_photons=True)
    for other in others:
        if other.line != one.line and _are_alike(converted, other) and not _are_alike(one, other):
            return True
    return False


def _refusal(candidates: list[Candidate], wanted: str, hint: str, part: str) -> Refusal:
    titles = list(dict.fromkeys(f"{one.column} {one.title}".strip() for one in candidates))
    listed = ", ".join(titles[:_MOST_LISTED])
    if len(titles) > _MOST_LISTED:
        listed += f", and {len(titles) - _MOST_LISTED} more"
    problem = f"no one {part} is {wanted!r}" if wanted else f"several {part}s hold values"
    return Refusal(f"{problem} ({listed}); choose one as FILE#{part.upper()}{hint}")


def choose(
    candidates: list[Candidate], wanted: str, hint: str = "", part: str = "column"
) -> tuple[Candidate, list[str]]:
    """Return the spectrum to use, and any warnings about how it was chosen."""
    warnings = []
    left = candidates
    if wanted:
        left = [one for one in left if fold(wanted) in (str(one.column), fold(one.title))]
    if left and all(one.surface for one in left):
        raise Refusal(
            f"it is the spectrum of a surface or a filter ({left[0].surface}), not of a lamp"
        )
    left = [one for one in left if not one.surface]
    tables = list({one.line: one for one in reversed(left)}.values())[-_MOST_LISTED:]
    of_energy = [one for one in left if not _is_in_photons(one, tables)]
    if 0 < len(of_energy) < len(left):
        left = of_energy
        warnings.append("it holds both energy and photons; the energy is used")
    if not left or len({one.line for one in left}) < len(left):
        raise _refusal(candidates, wanted, hint, part)
    finest, *others = sorted(left, key=lambda one: one.step)
    if not all(_are_alike(finest, other) for other in others):
        lines = " and ".join(str(one.line) for one in left[:_MOST_LISTED])
        raise Refusal(f"more than one table of numbers, from lines {lines}; keep only one")
    if others:
        steps = " and ".join(f"{one.step:.3g}" for one in left)
        warnings.append(
            f"it holds one spectrum at {steps} nm; the {finest.step:.3g} nm one is used"
        )
    if finest.counts_photons:
        warnings.append("its values count photons, and are converted to energy")
    return finest, warnings
