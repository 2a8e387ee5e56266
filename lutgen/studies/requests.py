"""The requests of `study`, `compare` and `sweep`, which each command shares with its function.

A request holds the parsed arguments, and lists the files that its run reads and writes. Which
files a report has depends on its subject, so listing them reads the subject, but builds no table.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Protocol, Self

from lutgen.base.inputs import Read, reads
from lutgen.base.options import Options, fold_keywords
from lutgen.errors import OptionError
from lutgen.gamut.recipe import short_text
from lutgen.images import option_values
from lutgen.images.option_values import ImageSource
from lutgen.studies import folder, lighting, own_table, provenance, subject
from lutgen.studies.lighting import Light
from lutgen.studies.origin import Origin
from lutgen.studies.subject import Subject, Surface
from lutgen.tables.recipe import Recipe, RecipeOptions, all_options, without_derived

_GAMUT_FIGURES = ("chromaticity.png", "lightness-slices.png")
_STUDY_FILES = (*_GAMUT_FIGURES, "coverage.csv", "primaries.csv")
_ORDER_FILES = (
    "table.toml",
    *(f"histogram-{name}.csv" for name in ("l", "c", "h", "a", "b", "ab")),
    *("histograms.png", "ab-histogram.png", "extrema.png", "extrema.csv", "extremal-colours.png"),
    *("charges.png", "charges.csv", "equal-charges.png", "equal-charges.csv"),
    *("line-slice.png", "line-slice.csv", "slices.png", "slices.csv", "distance-weights.csv"),
)
_FILTER_FILES = (
    *("image.png", "weight-image.png", "operators.png", "tophats.png"),
    *("invented.png", "invented.csv", "invented-gaps.png", "invented-gaps.csv"),
    *("steadiness.csv", "levels.csv"),
)
_SWEEP_FILES = tuple(
    f"{name}.{suffix}"
    for name in ("extrema", "volumes", "kendall-tau")
    for suffix in ("png", "csv")
)


class Request(Protocol):
    """What the three requests have in common."""

    @property
    def output(self) -> Path | None:
        """The report's folder, if the report is to be saved."""

    def inputs(self) -> list[Read]:
        """List the files that the run reads."""

    def outputs(self) -> list[str]:
        """List the names of the files that are written beside the page."""


def check(request: Request) -> None:
    """Refuse a run whose report cannot be written, or would replace an input or a user's file."""
    if request.output is not None:
        folder.check(request.output, (), request.inputs())  # before any file is read
        folder.check(request.output, request.outputs(), request.inputs())


def _image(value: object) -> ImageSource | None:
    return None if value is None else option_values.image(value, "image")


@dataclass(frozen=True)
class StudyRequest:
    origin: Origin
    image: ImageSource | None
    max_pixels: int
    output: Path | None

    @classmethod
    def parse(
        cls,
        table: object,
        keywords: Options,
        image: object,
        max_pixels: int,
        output: Path | None = None,
    ) -> Self:
        return cls(Origin.parse(table, keywords), _image(image), max_pixels, output)

    @cached_property
    def subject(self) -> Subject | Surface:
        return subject.read(self.origin)

    @cached_property
    def lights(self) -> list[Light]:
        """The gamut's light, followed by its own white if the light has replaced that."""
        own = (
            Light.replaced_in(self.subject.recipe.gamut)
            if isinstance(self.subject, Subject)
            else None
        )
        return lighting.without_repeats([self.subject.light, *([own] if own else [])])

    def inputs(self) -> list[Read]:
        return self.origin.inputs() + reads("--image", self.image)

    def outputs(self) -> list[str]:
        has_image = self.image is not None
        names = [*_STUDY_FILES, *lighting.file_names(self.lights)]
        if has_image:
            names.append("outside.png")
        if len(self.lights) > 1:
            names += ["lamp.png", "lamp.csv"]
        if isinstance(self.subject, Subject):
            names += _ORDER_FILES
            if has_image:
                names += _FILTER_FILES
            if has_image and own_table.applies_to(self.subject):
                names.append(f"{own_table.FIGURE}.png")
        return names


@dataclass(frozen=True)
class CompareRequest:
    origins: tuple[Origin, Origin]
    image: ImageSource | None
    max_pixels: int
    output: Path | None

    @classmethod
    def parse(
        cls,
        first: object,
        second: object,
        image: object,
        max_pixels: int,
        output: Path | None = None,
    ) -> Self:
        if first is None or second is None:
            raise OptionError("a comparison needs two tables, recipes, profiles or patch files")
        origins = Origin.parse(first, {}), Origin.parse(second, {})
        return cls(origins, _image(image), max_pixels, output)

    @cached_property
    def subjects(self) -> list[Subject | Surface]:
        return [subject.read(origin) for origin in self.origins]

    @property
    def ordered(self) -> tuple[Subject, Subject] | None:
        """Both subjects, if both have an order."""
        first, second = self.subjects
        return (
            (first, second) if isinstance(first, Subject) and isinstance(second, Subject) else None
        )

    @cached_property
    def lights(self) -> list[Light]:
        """The different lights of the two, or none if either is unknown."""
        if any(isinstance(one, Subject) and not one.has_recipe for one in self.subjects):
            return []
        return lighting.without_repeats([one.light for one in self.subjects])

    def inputs(self) -> list[Read]:
        first, second = self.origins
        return first.inputs() + second.inputs() + reads("--image", self.image)

    def outputs(self) -> list[str]:
        names = [*_GAMUT_FIGURES, "gamuts.csv", *lighting.file_names(self.lights)]
        if self.ordered:
            names += ["movement.png", "movement.csv", "first.toml", "second.toml"]
            if self.image is not None:
                names += ["image.png", "results.png", "changes.png", "changes.csv"]
        return names


@dataclass(frozen=True)
class SweepRequest:
    gamuts: tuple[RecipeOptions, ...]  # each set of primaries under each white
    scheduler: str | None
    flags: tuple[str, ...] | None  # the options, or None if no command line can hold them
    output: Path | None

    @classmethod
    def parse(
        cls,
        whites: object,
        primaries: object,
        keywords: Options,
        scheduler: str | None,
        output: Path | None = None,
    ) -> Self:
        options = fold_keywords(without_derived(keywords), all_options())
        lists = {"white": _as_list(whites), "primaries": _as_list(primaries)}
        gamuts = tuple(
            RecipeOptions.parse({**options, "primaries": space, "white": white})
            for space in lists["primaries"] or [None]
            for white in lists["white"] or [None]
        )
        if gamuts[0].order.function:
            raise OptionError(
                "a sweep caches its tables, so give a key function as 'FILE.py:FUNCTION'"
            )
        return cls(gamuts, scheduler, provenance.sweep_flags(lists, options), output)

    @cached_property
    def recipes(self) -> dict[str, Recipe]:
        """The different recipes, by labels such as "rec709 D65"."""
        recipes: dict[str, Recipe] = {}
        for options in self.gamuts:
            recipe = options.resolve()
            label = f"{short_text(recipe.gamut.primaries)} {lighting.name_of(recipe.gamut.light)}"
            if recipes.setdefault(label, recipe) != recipe and recipe not in recipes.values():
                recipes[f"{label} ({len(recipes) + 1})"] = recipe
        if len(recipes) < 2:
            raise OptionError("a sweep needs two or more gamuts, as in --white D65,A")
        return recipes

    @cached_property
    def lights(self) -> list[Light]:
        were_given = self.gamuts[0].gamut.white is not None
        gamuts = [recipe.gamut for recipe in self.recipes.values()]
        return lighting.without_repeats(
            [Light.of_illuminant(one.light) if were_given else Light.of(one) for one in gamuts]
        )

    def inputs(self) -> list[Read]:
        return [read for options in self.gamuts for read in options.inputs()]

    def outputs(self) -> list[str]:
        return [*_SWEEP_FILES, *lighting.file_names(self.lights), *recipe_files(len(self.recipes))]


def recipe_files(count: int) -> list[str]:
    """Return the names of the files that hold the recipes of a sweep."""
    return [f"table-{number}.toml" for number in range(1, count + 1)]


def _as_list(value: object) -> Sequence[object]:
    """Return the entries of a list of whites or primaries. One name is a list of one."""
    if value is None:
        return []
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [value]
