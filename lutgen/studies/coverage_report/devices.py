"""Read each gamut of a coverage run, and give it a name that no other has."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from lutgen.base.inputs import InputFile
from lutgen.gamut import cielab, patch_fit, patches
from lutgen.gamut.recipe import GamutOptions, GamutRecipe, describe, short_text
from lutgen.gamut.sources import Source, contrast_of
from lutgen.studies import coverage
from lutgen.studies.coverage_report.request import GamutSource
from lutgen.studies.solid import Solid
from lutgen.tables import exports
from lutgen.tables.recipe import recipe_of
from lutmorph import Table

_SPACE_TITLES = coverage.REFERENCES | {
    "rec709": "Rec. 709",
    "prophoto": "ProPhoto RGB",
    "acescg": "ACEScg",
    "cie-rgb": "CIE RGB",
}


@dataclass(frozen=True, eq=False)
class Device:
    """One measured gamut: a row of the coverage table."""

    name: str
    solid: Solid  # under its own white
    solid_d50: Solid  # adapted as the convention for volumes requires
    coverage: coverage.Coverage
    luminance: float | None
    contrast: float | None
    is_named_space: bool
    file: str = ""  # without local folders; empty if it was not read from a file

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


def read_devices(sources: Sequence[GamutSource]) -> list[Device]:
    """Measure each gamut. A name that several share is followed by the file's."""
    devices = [_measure(source) for source in sources]
    files = short_paths([source.file for source in sources])
    counts = Counter(device.name for device in devices)
    names = []
    for device, source, file in zip(devices, sources, files, strict=True):
        name = device.name
        if counts[name] > 1 and source.file:
            name = file if name == source.file.path.name else f"{name} ({file})"
        names.append(name)
    return [
        replace(device, name=name, file=file)
        for device, name, file in zip(devices, numbered(names), files, strict=True)
    ]


def short_paths(files: Sequence[InputFile | None]) -> list[str]:
    """Name each file with only as many of its folders as tell it apart from the others."""
    paths = [Path(os.path.abspath(file)).parts[1:] if file else () for file in files]
    ends = Counter(parts[start:] for parts in set(paths) for start in range(len(parts)))

    def shortest(parts: tuple[str, ...]) -> tuple[str, ...]:
        tails = (parts[start:] for start in reversed(range(len(parts))))
        return next((tail for tail in tails if ends[tail] == 1), parts)

    return ["/".join(shortest(parts)) for parts in paths]


def numbered(names: Sequence[str]) -> list[str]:
    """Add "(2)", "(3)" and so on to a name that has already been used."""
    used: dict[str, None] = {}
    for name in names:
        candidate, number = name, 1
        while candidate in used:
            number += 1
            candidate = f"{name} ({number})"
        used[candidate] = None
    return list(used)


def _measure(source: GamutSource) -> Device:
    given = source.gamut
    gamut: GamutRecipe | patches.Patches
    if isinstance(given, GamutOptions):
        gamut = _resolve(given)
        solid = coverage.solid_of(gamut)
    else:
        table = given if isinstance(given, Table) else exports.load(given)
        gamut = recipe_of(table).gamut
        solid = Solid.of_gamut(table.gamut)
    about = gamut.source
    if about is None:
        assert isinstance(gamut, GamutRecipe)
        about = Source(_name_of(source, gamut), contrast=contrast_of(solid.black[1]))
    is_named = isinstance(given, GamutOptions) and source.file is None
    adapted = solid.under_d50()
    covered = coverage.shares_of(solid, adapted)
    return Device(about.name, solid, adapted, covered, about.luminance, about.contrast, is_named)


def _resolve(options: GamutOptions) -> GamutRecipe | patches.Patches:
    """Read a gamut. Patches on the cube's surface have no model, and serve as they are."""
    if options.measured is None or options != GamutOptions(measured=options.measured):
        return options.resolve()
    measured = patches.read_patches(options.measured)
    return measured if measured.are_on_the_surface else patch_fit.fitted_gamut(measured)


def _name_of(source: GamutSource, gamut: GamutRecipe) -> str:
    """Name a gamut that has no name of its own."""
    if source.file:
        return source.file.path.name
    if isinstance(source.gamut, Table):
        return gamut.device or describe(gamut.as_dict())
    name = short_text(gamut.primaries)
    return _SPACE_TITLES.get(name, name)
