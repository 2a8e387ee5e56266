"""Apply several operators in turn, for both `lutmorph.chain` and ``lutgen morph``."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from .._arrays.one_image import Conventions, has_alpha
from .._base.errors import Refusal
from .._base.footprints import FootprintLike, as_mask
from .._base.pixels import Array, Mask, Reach
from .._tables.orders import Order
from . import levels, registry, repair, windows
from .docstrings import completed
from .registry import Arguments, Kind, Operator

# A link may give these for itself, in place of the chain's.
_SHARED = frozenset(("order", *Conventions._fields))


class DependsOnImage(ABC):
    """An argument that is computed from the image that reaches its operator."""

    @abstractmethod
    def value_for(self, image: Array, given: Conventions) -> object: ...


@dataclass(frozen=True)
class Link:
    """One operator of a chain, with its arguments."""

    operator: Operator
    arguments: Arguments

    def __post_init__(self) -> None:
        name = self.operator.name
        for key in self.arguments.keys() - self.operator.parameters.keys():
            raise TypeError(f"{name} does not take the argument {key!r}")
        for key in self.operator.required:
            if key not in self.arguments:
                raise Refusal(f"{name} needs an argument: write ({name!r}, {{{key!r}: ...}})")

    @property
    def gives(self) -> Kind:
        return "channels" if self.arguments.get("residue") == "channels" else self.operator.gives

    @property
    def can_share_lookup(self) -> bool:
        return self.operator.steps is not None and _SHARED.isdisjoint(self.arguments)

    def apply(self, image: Array, order: Order | None, given: Conventions) -> Array:
        parameters = self.operator.parameters
        keywords = given._asdict()
        if "order" in parameters:
            keywords["order"] = order
        for key, value in self.arguments.items():
            is_computed = isinstance(value, DependsOnImage)
            keywords[key] = value.value_for(image, given) if is_computed else value
        if "seed" not in parameters:
            return self.operator.function(image, **keywords)
        if given.mask is not None:
            raise Refusal("reconstruction takes the image as its mask, so it takes no other")
        return self.operator.function(**{**keywords, "mask": image})


class Selecting(NamedTuple):
    """A request to keep the selection of `select` or `remove`, for one image with channels last."""

    within: Mask | None = None  # only these pixels count
    stretches: bool = False  # whether `remove` selects in a stretched copy of the image


class Result(NamedTuple):
    pixels: Array
    selection: Mask | None = None  # of the last operator that selected, if it was asked for
    valid: Mask | None = None  # the pixels that could have been selected, unless all could


@dataclass(frozen=True)
class Chain:
    links: tuple[Link, ...]

    def __post_init__(self) -> None:
        check_sequence([link.operator for link in self.links])

    @cached_property
    def gives(self) -> Kind:
        """The kind of result. A mask stays a mask when it is sieved."""
        return next((link.gives for link in self.links if link.gives != "colours"), "colours")

    @cached_property
    def uses_order(self) -> bool:
        return any("order" in link.operator.parameters for link in self.links)

    @cached_property
    def selector(self) -> str | None:
        """The name of the last operator that selects pixels, if any does."""
        selecting = [link.operator for link in self.links if "above" in link.operator.parameters]
        return selecting[-1].name if selecting else None

    @cached_property
    def reach(self) -> Reach:
        """How many rows and columns away a pixel can affect the result; None if any pixel can."""
        rows = columns = 0
        for link in self.links:
            reach = link.operator.reach(link.arguments)
            if reach is None:
                return None
            rows += reach[-2]
            columns += reach[-1]
        return rows, columns

    @cached_property
    def _groups(self) -> list[list[Link]]:
        """The links, with neighbours together where they can share one table lookup."""
        groups: list[list[Link]] = []
        for link in self.links:
            if groups and link.can_share_lookup and groups[-1][-1].can_share_lookup:
                groups[-1].append(link)
            else:
                groups.append([link])
        return groups

    def check(self, order: Order | None, given: Conventions) -> None:
        """Refuse what no image could satisfy. Without an order, check the other arguments only."""
        for link in self.links:
            arguments = {**given._asdict(), **link.arguments}
            for check in link.operator.checks:
                check(link.operator.name, arguments, arguments.get("order", order))
            if link.gives == "a mask":
                given = Conventions()

    def run(
        self,
        image: Array,
        order: Order | None,
        given: Conventions,
        selecting: Selecting | None = None,
    ) -> Result:
        selection = None
        valid = _valid_pixels(image, given.mask, selecting.within) if selecting else None
        out = given.out
        for group in self._groups:
            given = given._replace(out=out if group is self._groups[-1] else None)
            link = group[0]
            if len(group) > 1:
                image = _apply_together(group, image, order, given)
            elif selecting and link.operator.function is repair.remove:
                image, selection = _remove(link, image, order, given, valid, selecting.stretches)
            else:
                image = link.apply(image, order, given)
            if link.gives == "a mask":
                given = given._replace(channel_axis=None)
                if selecting:
                    image = np.asarray(image) if valid is None else np.asarray(image) & valid
                    given = Conventions(mask=valid, channel_axis=None)
        return Result(image, image if selecting and self.gives == "a mask" else selection, valid)


def check_sequence(operators: Sequence[Operator]) -> None:
    """Refuse a chain in which an operator would not be given colours."""
    if not operators:
        raise Refusal("expected at least one operator in the chain")
    for number, operator in enumerate(operators[:-1], 1):
        is_sieved = all(later.function is repair.sieve for later in operators[number:])
        if operator.gives != "colours" and not (operator.gives == "a mask" and is_sieved):
            raise Refusal(
                f"{operator.name} gives {operator.gives}, not colours, so it can only end a chain"
            )


def _apply_together(
    links: Sequence[Link], image: Array, order: Order | None, given: Conventions
) -> Array:
    """Look the ranks up once, run every link's steps on them, and look the colours up once."""
    steps = []
    for link in links:
        assert link.operator.steps
        steps += link.operator.steps(**link.arguments)
    return windows.apply_steps(steps, image, order, given)


def _remove(
    link: Link,
    image: Array,
    order: Order | None,
    given: Conventions,
    valid: Mask | None,
    stretches: bool,
) -> tuple[Array, Mask]:
    """Do the two halves of `remove` separately, and return the result with its selection."""
    seen = levels.stretch(image) if stretches else image
    above = link.arguments.get("above")
    selection = np.asarray(repair.select(seen, order=order, above=above, **given._asdict()))
    if given.mask is not None:
        image = as_masked_array(image, valid)
    grow = link.arguments.get("grow", link.operator.parameters["grow"].default)
    return repair.fill(image, selection, grow=grow, mode=given.mode), selection


def _valid_pixels(image: Array, *masks: ArrayLike | None) -> Mask | None:
    """Return the pixels inside the masks that are not masked out, transparent or NaN."""
    pixels = np.asarray(image)
    parts = [np.asarray(mask) for mask in masks if mask is not None]
    if isinstance(image, np.ma.MaskedArray):
        parts.append(~functools.reduce(np.logical_or, np.ma.getmaskarray(image).T).T)
    if has_alpha(pixels):
        parts.append(pixels[..., -1] != 0)
    if pixels.dtype.kind == "f" and np.isnan(pixels.max()):
        parts.append(np.asarray(~np.isnan(pixels).any(axis=2)))
    return functools.reduce(np.logical_and, parts) if parts else None


def as_masked_array(image: Array, valid: Mask | None) -> Array:
    """Mask out the pixels that are not valid, so that every operator ignores them."""
    if valid is None:
        return image
    return np.ma.MaskedArray(np.asarray(image), np.broadcast_to(~valid[..., None], image.shape))


def _link(written: str | tuple[str, Arguments], footprint: FootprintLike) -> Link:
    name, own = (written, {}) if isinstance(written, str) else written
    operator = registry.find(name)
    arguments: dict[str, Any] = {
        "area_threshold" if key == "area" else key: value for key, value in own.items()
    }
    if "footprint" in operator.parameters:
        # This also refuses a 3-D footprint, which only some of the operators could take.
        arguments["footprint"] = as_mask(arguments.get("footprint", footprint))
    return Link(operator, arguments)


@completed
def chain(
    image: ArrayLike,
    operators: Iterable[str | tuple[str, Arguments]],
    footprint: FootprintLike = None,
    *,
    order: Order | None = None,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Apply several operators in turn.

    The result is the same as that of separate calls, but neighbouring operators that work on
    ranks share one table lookup, which is faster.

    Parameters
    ----------
    operators : str, or list of names or of (name, arguments)
        The names of the functions or of the command's operators, as in ``"open,close"``. An
        operator's own arguments, such as ``("open", {"mode": "wrap"})``, override the chain's.
        Top-hats, ``gradient`` and ``select`` must come last, except that ``sieve`` can follow
        ``select``.
    footprint : mask, optional
        The structuring element of each operator that is not given one of its own.

    Returns
    -------
    array
        The result of the last operator.

    Examples
    --------
    Close the hole in a red square, and then remove the lone red pixel.

    >>> import lutgen, lutmorph, numpy as np
    >>> is_red = np.zeros((5, 10), bool)
    >>> is_red[:, :4] = is_red[2, 7] = True
    >>> is_red[2, 1] = False
    >>> image = np.where(is_red[..., None], np.uint8([255, 0, 0]), np.uint8(128))
    >>> result = lutmorph.chain(image, "close,open", 3, order=lutgen.table(levels=8))
    >>> (result[..., 0] == 255).astype(int)
    array([[1, 1, 1, 1, 0, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 0, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 0, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 0, 0, 0, 0, 0, 0],
           [1, 1, 1, 1, 0, 0, 0, 0, 0, 0]])
    """
    written = operators.split(",") if isinstance(operators, str) else operators
    compiled = Chain(tuple(_link(one, footprint) for one in written))
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    return compiled.run(cast(Array, image), order, given).pixels
