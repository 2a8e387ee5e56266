"""Read each gamut of a coverage run, and give it a name that no other has."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from lutgen.base.inputs import InputFile
from lutgen.gamut import cielab
from lutgen.gamut.sources import Source, contrast_of
from lutgen.studies import coverage, subject
from lutgen.studies.origin import Origin
from lutgen.studies.solid import Solid


@dataclass(frozen=True, eq=False)
class Device:
    """One measured gamut: a row of the coverage table."""

    name: str
    file: str  # without local folders; empty if it was not read from a file
    solid: Solid  # under its own white
    solid_d50: Solid  # adapted as the convention for volumes requires
    coverage: coverage.Coverage
    luminance: float | None
    contrast: float | None
    is_named_space: bool
    is_estimate: bool  # its patches leave much of the RGB cube unmeasured
    quality: list[str]  # sentences on how far its patches can be trusted

    @property
    def full_name(self) -> str:
        """Return the name together with the file's, unless it already says which file it is."""
        if self.file in self.name:
            return self.name
        return self.file if self.file.endswith(f"/{self.name}") else f"{self.name} ({self.file})"

    @property
    def volume(self) -> float:
        return self.solid_d50.volume

    @property
    def white(self) -> tuple[float, float]:
        """Return the chromaticity of the white."""
        x, y = cielab.to_xy(self.solid.white).tolist()
        return x, y

    def solid_for_images(self) -> Solid:
        """Return the solid that images are compared with, reusing the adapted one if possible."""
        return self.solid_d50 if self.solid.reference_white is None else self.solid.for_images()

    # The terminal and the page print these alike.

    @property
    def white_text(self) -> str:
        return "{:.4f}, {:.4f}".format(*self.white)

    @property
    def luminance_text(self) -> str:
        return "–" if self.luminance is None else f"{self.luminance:,.0f}"

    @property
    def contrast_text(self) -> str:
        return "–" if self.contrast is None else f"{self.contrast:,.0f}:1"


def read_devices(origins: Sequence[Origin]) -> list[Device]:
    """Measure each gamut. A name that several share is followed by the file's."""
    files = short_paths([None if one.kind == "space" else one.argument for one in origins])
    devices = [_measure(origin, file) for origin, file in zip(origins, files, strict=True)]
    counts = Counter(device.name for device in devices)
    names = _numbered([one.full_name if counts[one.name] > 1 else one.name for one in devices])
    return [replace(device, name=name) for device, name in zip(devices, names, strict=True)]


def _measure(origin: Origin, file: str) -> Device:
    gamut = subject.read(origin)
    solid = gamut.solid
    adapted = solid.under_d50()
    # A table or a recipe records no facts about its device, but its colours include the black.
    source = gamut.source or Source(gamut.name, contrast=contrast_of(solid.black[1]))
    return Device(
        name=gamut.name,
        file=file,
        solid=solid,
        solid_d50=adapted,
        coverage=coverage.shares_of(solid, adapted),
        luminance=source.luminance,
        contrast=source.contrast,
        is_named_space=origin.kind == "space",
        is_estimate=source.has_gap,
        quality=source.check.summary if source.check else [],
    )


def short_paths(files: Sequence[InputFile | None]) -> list[str]:
    """Name each file with only as many of its folders as tell it apart from the others."""
    paths = [Path(os.path.abspath(file)).parts[1:] if file else () for file in files]
    ends = Counter(parts[start:] for parts in set(paths) for start in range(len(parts)))

    def shortest(parts: tuple[str, ...]) -> tuple[str, ...]:
        tails = (parts[start:] for start in reversed(range(len(parts))))
        return next((tail for tail in tails if ends[tail] == 1), parts)

    return ["/".join(shortest(parts)) for parts in paths]


def _numbered(names: Sequence[str]) -> list[str]:
    """Add "(2)", "(3)" and so on to a name that has already been used."""
    used: dict[str, None] = {}
    for name in names:
        candidate, number = name, 1
        while candidate in used:
            number += 1
            candidate = f"{name} ({number})"
        used[candidate] = None
    return list(used)
