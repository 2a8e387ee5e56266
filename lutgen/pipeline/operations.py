"""Turn the operators and options of `morph` into a chain of the runtime."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

import lutmorph
from lutgen.base.inputs import Read
from lutgen.base.options import Options, ParsedOptions, parse_options
from lutgen.errors import OptionError
from lutgen.images import as_array
from lutgen.pipeline import footprints, operators, peaks
from lutgen.pipeline.footprints import Shape
from lutgen.pipeline.operators import ALPHA, FOOTPRINT, MARKER, MODE, SCALE, SEED
from lutmorph import Gamut, Order
from lutmorph.internal import (
    OPERATORS,
    Arguments,
    Array,
    Chain,
    Conventions,
    DependsOnImage,
    Link,
    Operator,
)

# The masks of a long alternating sequential filter can take gigabytes, so few exist at a time.
_MASKS_PER_LINK = 8
# These options have fields of their own.
_NOT_ARGUMENTS = {option.name for option in (FOOTPRINT, MODE, ALPHA, SCALE)}


@dataclass(frozen=True)
class Operations:
    """What a run does to each image."""

    operators: tuple[Operator, ...]
    arguments: Arguments  # for each operator whose function has a parameter of that name
    footprint: Shape
    conventions: Conventions
    scale: float | None  # the difference that an 8-bit result shows as white
    files: tuple[Read, ...]  # those that the footprint, seed and marker were read from
    gamut: Gamut | None = None  # for the metric delta-e

    @classmethod
    def parse(cls, names: object, keywords: Options, max_side: int, peak: float | None) -> Self:
        """Parse the operators and their options, and read the small images that those name."""
        chosen = operators.parse_names(names)
        shared = operators.SHARED if "metric" in operators.options_taken(chosen) else ()
        given = parse_options(keywords, (*operators.OPTIONS, *shared))
        _check_options(chosen, given)
        arguments = dict(given)
        for option in SEED, MARKER:
            if option.name in given:
                image = as_array(given.value(option))
                arguments[option.name] = peaks.scaled(image, peak) if peak else image
        if "area" in given:
            arguments["area_threshold"] = arguments.pop("area")
        if "covariance" in given:
            arguments["covariance"] = np.array(given["covariance"]).reshape(3, 3)
        footprint = given.value(FOOTPRINT)
        assert footprint is not None
        return cls(
            operators=chosen,
            arguments={
                name: value for name, value in arguments.items() if name not in _NOT_ARGUMENTS
            },
            footprint=footprints.load(footprint, max_side),
            conventions=Conventions(mode=str(given.value(MODE)), alpha=str(given.value(ALPHA))),
            scale=given.value(SCALE),
            files=tuple(given.inputs()),
        )

    def __str__(self) -> str:
        return ",".join(operator.name for operator in self.operators)

    def __contains__(self, name: str) -> bool:
        return any(operator.name == name for operator in self.operators)

    @cached_property
    def chain(self) -> Chain:
        return Chain(tuple(link for operator in self.operators for link in self._links(operator)))

    @property
    def gives_pixels(self) -> bool:
        return self.chain.gives in ("colours", "channels")

    @property
    def can_run_in_chunks(self) -> bool:
        return self.conventions.mode != "wrap" and self.chain.reach is not None

    @property
    def gives_rank_differences(self) -> bool:
        return self.arguments.get("residue") == "rank"

    @property
    def needs_ranks(self) -> bool:
        """Whether the ranks' own values matter, and not only the order that they give."""
        return "toggle" in self or self.gives_rank_differences or "above" in self.arguments

    @property
    def needs_gamut(self) -> bool:
        return self.arguments.get("metric") == "delta-e"

    @property
    def adds_colours(self) -> bool:
        """Whether the result can hold colours that come from another image, or from none."""
        return self.chain.gives == "channels" or bool(self.arguments.keys() & {"seed", "marker"})

    def must_stretch_for(self, order: Order | None) -> bool:
        """Tell whether the order expects stretched images, and the chain does not stretch them."""
        return bool(getattr(order, "stretches", False)) and "stretch" not in self

    def _arguments_of(self, operator: Operator) -> dict[str, object]:
        known = {**self.arguments, "gamut": self.gamut}
        own = {name: known[name] for name in operator.parameters if name in known}
        if "footprint" in operator.parameters:
            own["footprint"] = self.footprint.mask
        return own

    def _links(self, operator: Operator) -> Iterator[Link]:
        arguments = self._arguments_of(operator)
        for name in arguments.keys() & {"seed", "marker"}:
            arguments[name] = _AtImageDepth(self.arguments[name])
        if "marker" in operator.parameters:
            median = _VectorMedian(self._arguments_of(OPERATORS["vector-median"]))
            arguments.setdefault("marker", median)
        if "footprints" not in operator.parameters:
            yield Link(operator, arguments)
            return
        shapes = [Shape("square", 1), *self.footprint.growing()]
        for start in range(0, len(shapes) - 1, _MASKS_PER_LINK):
            growing = _Growing(shapes[start : start + _MASKS_PER_LINK + 1])
            yield Link(operator, {**arguments, "footprints": growing})


def _check_options(chosen: Sequence[Operator], given: ParsedOptions) -> None:
    unused = given.keys() - operators.options_taken(chosen)
    if any(operator.gives == "a mask" for operator in chosen):
        unused -= {"connectivity"}  # the objects of a mask are counted by it
    if unused:
        names = ",".join(operator.name for operator in chosen)
        raise OptionError(f"{names} does not take the option --{min(unused)}")
    for operator in chosen:
        for needed in operator.required:
            if operators.OPTION_FOR.get(needed, needed) not in (*given, FOOTPRINT.name):
                raise OptionError(f"{operator.name} needs the option --{needed}")
    if "scale" in given and given.get("residue") == "channels":
        raise OptionError("the residue channels keeps the image's own scale, so --scale has no use")
    if "covariance" in given and given.get("metric") != "mahalanobis":
        raise OptionError("the option --covariance goes with --metric mahalanobis")


@dataclass(frozen=True)
class _AtImageDepth(DependsOnImage):
    """A seed or marker, which was read as RGB, converted exactly to the image's type."""

    pixels: Array

    def value_for(self, image: Array, given: Conventions) -> Array:
        pixels = self.pixels
        if image.shape[2] < 3 and (pixels[..., 1:3] == pixels[..., :1]).all():
            pixels = pixels[..., 2:]
        if pixels.dtype == np.uint8 and image.dtype == np.uint16:
            return pixels * np.uint16(257)
        return pixels


@dataclass(frozen=True)
class _VectorMedian(DependsOnImage):
    """The default marker of a levelling."""

    arguments: Arguments

    def value_for(self, image: Array, given: Conventions) -> Array:
        return lutmorph.vector_median(image, **self.arguments, **given._asdict())


@dataclass(frozen=True)
class _Growing(DependsOnImage):
    """Footprints of increasing size, drawn when they are needed."""

    shapes: Sequence[Shape]  # the first has been applied already

    def __iter__(self) -> Iterator[Array]:
        return (shape.draw() for shape in self.shapes[1:])

    def value_for(self, image: Array, given: Conventions) -> list[Array]:
        # Once a footprint has covered the whole image, larger ones change nothing.
        side = max(image.shape[:2])
        useful = [shape for before, shape in pairwise(self.shapes) if not before.fills(side)]
        return [shape.draw() for shape in useful or [Shape("square", 1)]]
