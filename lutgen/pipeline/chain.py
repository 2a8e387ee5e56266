"""A chain of operators with their options, and how it is applied to an array."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import lutmorph
from lutgen.errors import OptionError
from lutgen.pipeline.footprints import Shape
from lutgen.pipeline.operators import COMMON, OPERATORS, options_taken
from lutmorph import Gamut, Order
from lutmorph.internal import DESPECKLE_REACH, Array

# Keyword arguments of lutmorph's functions.
Arguments = dict[str, Any]


@dataclass(frozen=True)
class Chain:
    operators: list[str]
    shape: Shape
    options: Mapping[str, Any]  # those that were given, parsed

    def __post_init__(self) -> None:
        unused = sorted(self.options.keys() - options_taken(self.operators))
        if self.gives == "a mask" and "connectivity" in unused:  # objects are counted by it
            unused.remove("connectivity")
        if unused:
            raise OptionError(f"{self} does not take the option --{unused[0]}")
        for name in self.operators:
            needed = OPERATORS[name].needs
            if needed and needed not in self.options:
                raise OptionError(f"{name} needs the option --{needed}")
        if "scale" in self.options and self.gives == "channels":
            raise OptionError(
                "the residue channels keeps the image's own scale, so --scale has no use"
            )

    def __str__(self) -> str:
        return ",".join(self.operators)

    @property
    def gives(self) -> str:
        if self.options.get("residue") == "channels":
            return "channels"
        return OPERATORS["select" if "select" in self.operators else self.operators[-1]].gives

    @property
    def selector(self) -> str | None:
        """The last operator that selects, if any does."""
        return next((name for name in self.operators[::-1] if name in ("select", "remove")), None)

    @property
    def needs_ranks(self) -> bool:
        uses_gaps = "toggle" in self.operators or self.options.get("residue") == "rank"
        return uses_gaps or "above" in self.options

    def stretches_for(self, order: Order | None) -> bool:
        """Whether it must stretch an image before that order can select in it."""
        return bool(getattr(order, "stretches", False)) and "stretch" not in self.operators

    @property
    def gives_pixels(self) -> bool:
        return self.gives in ("colours", "channels")

    @property
    def uses_order(self) -> bool:
        return any(OPERATORS[name].uses_order for name in self.operators)

    def _arguments(self, name: str, image: Array, gamut: Gamut) -> Arguments:
        taken = OPERATORS[name].options
        arguments = {key: self.options[key] for key in taken if key in self.options}
        arguments.pop("scale", None)
        if "footprint" in taken:
            arguments["footprint"] = self.shape.mask
        if "metric" in taken:
            arguments["gamut"] = gamut
        if "covariance" in arguments:
            arguments["covariance"] = np.reshape(arguments["covariance"], (3, 3))
        for key in arguments.keys() & {"seed", "marker"}:
            arguments[key] = _at_depth_of(image, arguments[key])
        return arguments

    def check(self, order: Order | None, is_learned: bool) -> None:
        """Refuse what an operator cannot do, before any image is read or any table built."""
        if order is None and self.selector and not is_learned and "above" not in self.options:
            raise OptionError(
                f"{self.selector} needs a learned order, as by --foreground and --background or "
                "by --labels; or else --above, a rank"
            )
        options = dict(self.options)
        nothing = np.zeros((0, 0, 3), np.uint8)
        for key in options.keys() & {"seed", "marker"}:
            options[key] = nothing
        # Where the order is not known yet, neither is what it can select.
        if order is None and (self.selector or options.get("residue") == "rank"):
            return
        trial = Chain(self.operators, Shape("square", 1), options)
        try:
            trial.apply(nothing, order or lutmorph.WhiteDistance(), Order().gamut, None, None)
        except ValueError as error:
            raise OptionError(str(error)) from None

    @property
    def reach(self) -> tuple[int, int] | None:
        """How many rows and columns away a pixel can matter; None if any can."""
        metric = self.options.get("metric")
        covariance = self.options.get("covariance")
        if self.options.get("mode") == "wrap" or (metric == "mahalanobis" and covariance is None):
            return None
        total = np.zeros(2, int)
        for name in self.operators:
            passes = OPERATORS[name].passes
            if passes is None:
                return None
            if "iterations" in OPERATORS[name].options:
                passes *= self.options.get("iterations", 1)
            shapes = self.shape.growing() if name == "asf" else [self.shape]
            far = sum(np.array(shape.mask.shape) // 2 for shape in shapes)
            total += np.array(DESPECKLE_REACH) if name == "despeckle" else passes * far
        return int(total[0]), int(total[1])

    def apply(
        self,
        image: Array,
        order: Order | None,
        gamut: Gamut,
        mask: Array | None,
        counted: Array | None,
    ) -> tuple[Array, Array | None]:
        """The result, and what was last selected. ``counted`` are the pixels that take part."""
        taken = None
        common: Arguments = {key: self.options[key] for key in COMMON if key in self.options}
        common["mask"] = mask
        links: list[tuple[str, Arguments]] = []

        def so_far() -> Array:
            """Neighbouring operators on ranks share one look-up and one look-back."""
            result = lutmorph.chain(image, links, order=order, **common) if links else image
            links.clear()
            return result

        for name in self.operators:
            arguments = self._arguments(name, image, gamut)
            if name == "level":
                image = so_far()
                marker = arguments.pop("marker", None)
                if marker is None:
                    marker = lutmorph.vector_median(image, **arguments, **common)
                links.append((name, {"marker": marker}))
            elif name == "remove":
                image, taken = self._removed(so_far(), order, counted, arguments | common)
            elif name == "select":
                links.append((name, arguments))
                image = taken = np.asarray(so_far())
                if counted is not None:
                    taken &= counted
            elif name == "sieve" and self.gives == "a mask" and image is taken:
                sieving = [(name, arguments)]
                image = taken = lutmorph.chain(image, sieving, mask=counted, channel_axis=None)
            elif name == "asf":
                del arguments["footprint"]
                # A few masks at a time: all of them together can take gigabytes.
                for number, shape in enumerate(self.shape.growing(), 1):
                    links.append((name, {**arguments, "footprints": [shape.mask]}))
                    if number % 8 == 0:
                        image = so_far()
                    if shape.fills(max(image.shape[:2])):
                        break  # the image is of one colour now
            else:
                links.append((name, arguments))
        return so_far(), taken

    def _removed(
        self, image: Array, order: Order | None, counted: Array | None, arguments: Arguments
    ) -> tuple[Array, Array]:
        """As `lutmorph.remove`, but that the selection is kept, and may need stretching."""
        grow = arguments.pop("grow", 1)
        is_stretched = self.stretches_for(order) and self.gives != "a mask"
        seen = lutmorph.stretch(image) if is_stretched else image
        taken = np.asarray(lutmorph.select(seen, order=order, **arguments))
        if arguments["mask"] is not None:
            image = hiding(image, counted)
        return lutmorph.fill(image, taken, grow=grow, mode=arguments.get("mode", "ignore")), taken


def hiding(image: Array, shown: Array | None) -> Array:
    """As a masked array, whose other pixels take no part in any operator."""
    if shown is None:
        return image
    return np.ma.MaskedArray(np.asarray(image), np.broadcast_to(~shown[..., None], image.shape))


def _at_depth_of(image: Array, other: Array) -> Array:
    """A seed or marker of less depth is widened, which is exact. It is read as RGB."""
    if image.shape[2] < 3 and other.size and (other[..., 1:3] == other[..., :1]).all():
        other = other[..., 2:]
    if other.dtype == np.uint8 and image.dtype == np.uint16:
        return other * np.uint16(257)
    return other
