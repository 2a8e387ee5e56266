"""Turn the operators and options of `morph` into a chain of the runtime."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

import lutmorph
from lutgen.pipeline.footprints import Shape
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


@dataclass(frozen=True)
class Operations:
    """What a run does to each image."""

    operators: tuple[Operator, ...]
    arguments: Arguments  # for each operator whose function has a parameter of that name
    footprint: Shape
    conventions: Conventions
    gamut: Gamut | None = None  # for the metric delta-e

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
            footprints = _Growing(shapes[start : start + _MASKS_PER_LINK + 1])
            yield Link(operator, {**arguments, "footprints": footprints})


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
