"""Where the order for each image comes from: a file, the runtime, a recipe, or the image itself."""

import functools
import os
import threading
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

import lutmorph
from lutgen import orders
from lutgen.base import options as parsers
from lutgen.base import parsing
from lutgen.base.inputs import FileFunction, InputFile, Read, reads
from lutgen.base.options import Option, Options, parse_options
from lutgen.errors import OptionError, Refusal, RunError, notice
from lutgen.gamut.profiles import frame_gamut
from lutgen.gamut.recipe import NAMES as GAMUT_NAMES
from lutgen.gamut.recipe import GamutRecipe, describe
from lutgen.images.frame import Frame
from lutgen.pipeline.processes import leave_to_the_parent
from lutgen.tables import exports
from lutgen.tables.cache import cached, entry
from lutgen.tables.exact import AsItsTable, Exact
from lutgen.tables.recipe import Recipe, RecipeOptions
from lutmorph import Gamut, Order
from lutmorph.internal import DLES_DISTANCES, are_alike, srgb

# The orders that are built into the runtime, and the one option that each takes.
WITHOUT_TABLE = {"dles": "distance", "les": None, "marginal": "channels", "white-distance": None}
# Ranking this many 8-bit pixels without a table takes as long as building one.
_COST_OF_A_TABLE = 80_000_000


def table_or_file(value: object, name: str) -> Order | InputFile:
    return value if isinstance(value, Order) else parsers.input_file(value, name)


LUT = Option(
    "lut", "Use this table. By default one is built and cached.", "FILE", parse=table_or_file
)
EXACT = Option("exact", "Rank each image's own colours, and build no table.", parse=parsers.switch)
DISTANCE = Option(
    "distance",
    "For --order dles: mhyab (the default), polar or 1h.",
    "NAME",
    parsers.one_of(*DLES_DISTANCES),
)
OPTIONS = (LUT, EXACT, DISTANCE)


class OrderSource(ABC):
    """A source of the order for each image. Several threads may use one source at once.

    In its methods, ``name`` is the image's, for warnings.
    """

    @property
    def fixed(self) -> Order | None:
        """The order, if it is known before any image is read."""
        return None

    def inputs(self, skipped: Sequence[Path] = ()) -> list[Read]:
        """List the files that the order is read from, leaving out the ``skipped`` subfolders."""
        return []

    def load(self) -> None:  # noqa: B027  most sources have nothing to load
        """Read what all images share, so that a bad file is reported once and early."""

    @abstractmethod
    def order_for(self, frame: Frame, name: object, pixels: int) -> Order:
        """Return the order for an image of that many ``pixels``. The frame may be a sample."""

    def gamut_for(self, frame: Frame, name: object) -> Gamut:
        """Return the gamut in which an operator that needs no order measures ΔE."""
        declared = frame_gamut(frame, name)
        return declared.build() if declared else srgb()


@dataclass(frozen=True)
class FromFile(OrderSource):
    """The table of --lut, or any order that a Python caller passed as ``lut``."""

    lut: Order | InputFile

    @cached_property
    def fixed(self) -> Order:
        return self.lut if isinstance(self.lut, Order) else exports.load(self.lut.path)

    def inputs(self, skipped: Sequence[Path] = ()) -> list[Read]:
        return reads("--lut", self.lut)

    def order_for(self, frame: Frame, name: object, pixels: int) -> Order:
        _warn_of_another_gamut(frame, name, self.fixed)
        return self.fixed

    def gamut_for(self, frame: Frame, name: object) -> Gamut:
        return self.fixed.gamut


@dataclass(frozen=True)
class BuiltIn(OrderSource):
    """An order of the runtime, which needs no table."""

    order: Order

    @property
    def fixed(self) -> Order:
        return self.order

    def order_for(self, frame: Frame, name: object, pixels: int) -> Order:
        return self.order


@dataclass(frozen=True)
class FromOptions(OrderSource):
    """The base of the two sources that the options of `build` describe."""

    options: RecipeOptions

    def inputs(self, skipped: Sequence[Path] = ()) -> list[Read]:
        return self.options.inputs(skipped)

    @cached_property
    def _given_gamut(self) -> GamutRecipe | None:
        return self.options.gamut.resolve() if self.options.gamut else None

    def load(self) -> None:
        _ = self._given_gamut

    def order_for(self, frame: Frame, name: object, pixels: int) -> Order:
        order = self._order_in(self._given_gamut or frame_gamut(frame, name), frame, pixels)
        if self._given_gamut:
            _warn_of_another_gamut(frame, name, order)
        return order

    def gamut_for(self, frame: Frame, name: object) -> Gamut:
        return self._given_gamut.build() if self._given_gamut else super().gamut_for(frame, name)

    @abstractmethod
    def _order_in(self, gamut: GamutRecipe | None, frame: Frame, pixels: int) -> Order: ...


@dataclass
class _Candidate:
    """A recipe and its current order, which a full table may replace once the job is large."""

    recipe: Recipe
    order: Order | None = None
    is_final: bool = False
    spent: int = 0  # the work done so far without a table, counted in pixels


@dataclass(frozen=True)
class FromRecipe(FromOptions):
    """One order for each gamut that the images have: a cached table, or the exact order."""

    exact: bool
    needs_ranks: bool
    _by_gamut: dict[GamutRecipe | None, _Candidate] = field(default_factory=dict)
    _by_fingerprint: dict[str, _Candidate] = field(default_factory=dict)
    _lock: threading.Lock = field(default_factory=threading.Lock)  # so no table is built twice

    def load(self) -> None:
        super().load()
        if self.options.order.function or self.options.order.key_file:
            self._candidate(self._given_gamut)

    def _order_in(self, gamut: GamutRecipe | None, frame: Frame, pixels: int) -> Order:
        # Deep colours and small images are ranked by sorting, which is slower.
        is_slow = frame.pixels.dtype != np.uint8 or pixels < 1 << 18
        try:
            with self._lock:
                candidate = self._candidate(gamut)
                if not candidate.is_final:
                    candidate.spent += pixels * (10 if is_slow else 1)
                    self._choose(candidate)
        except Refusal as error:
            # Unless it is in the image's own profile, the fault would be the same for each image.
            is_shared = gamut is self._given_gamut or self.options.order.key_file
            if is_shared and not isinstance(error, OptionError):
                raise RunError(str(error)) from error
            raise
        assert candidate.order
        return candidate.order

    def _candidate(self, gamut: GamutRecipe | None) -> _Candidate:
        if gamut not in self._by_gamut:
            # Two profiles with different names may still give the same table.
            recipe = _with_remark(self.options.resolve(gamut))
            shared = self._by_fingerprint.setdefault(recipe.fingerprint(), _Candidate(recipe))
            self._by_gamut[gamut] = shared
        return self._by_gamut[gamut]

    def _choose(self, candidate: _Candidate) -> None:
        recipe = candidate.recipe
        # A learned order changes with each attempt, so its table seldom serves twice.
        is_small_job = self.options.order.is_ad_hoc and candidate.spent < _COST_OF_A_TABLE
        if self.exact or recipe.function:
            candidate.order, candidate.is_final = Exact(recipe), True
        elif is_small_job and not self.needs_ranks and (candidate.order or not _is_cached(recipe)):
            candidate.order = candidate.order or AsItsTable(recipe)
        else:
            if not _is_cached(recipe):
                leave_to_the_parent()  # or else every worker would build the same table
            candidate.order, candidate.is_final = cached(recipe), True


def _is_cached(recipe: Recipe) -> bool:
    return os.path.exists(entry(recipe))


@dataclass(frozen=True)
class PerImage(FromOptions):
    """An order that is measured from each image, such as multi-hue without --hues."""

    option: str  # the one that is set to the image

    def _order_in(self, gamut: GamutRecipe | None, frame: Frame, pixels: int) -> Order:
        order = self.options.order.with_options({self.option: frame.image})
        return Exact(_with_remark(replace(self.options, order=order).resolve(gamut)))


def parse(keywords: Options, uses_order: bool, needs_ranks: bool, chain: str) -> OrderSource:
    """Parse the options above and those of `build`, for a ``chain`` that may not use an order."""
    own = parse_options(keywords, OPTIONS)
    lut = own.value(LUT)
    exact = bool(own.value(EXACT))
    others = {name: value for name, value in keywords.items() if name not in (LUT.name, EXACT.name)}
    if not uses_order:
        _refuse_unused(others.keys() - GAMUT_NAMES, exact, f"{chain} uses no order")
    if lut is not None:
        _refuse_unused(others.keys(), exact, "--lut gives the order")
        return FromFile(lut)
    named = others.get("order", "potential")
    if not callable(named) and not FileFunction.of(named):
        name = parsing.choose(named, [*orders.known(), *WITHOUT_TABLE], "order")
        if name in WITHOUT_TABLE:
            return BuiltIn(_built_in(name, others, own.value(DISTANCE)))
    if DISTANCE.name in own:
        raise OptionError("the option --distance goes with --order dles")
    options = RecipeOptions.parse(others)
    per_image = options.order.per_image_option
    return PerImage(options, per_image) if per_image else FromRecipe(options, exact, needs_ranks)


def _refuse_unused(names: Collection[str], exact: bool, reason: str) -> None:
    if names or exact:
        raise OptionError(f"{reason}, so {parsing.as_flag(min(names or ['exact']))} has no use")


def _built_in(name: str, keywords: Options, distance: str | None) -> Order:
    unused = keywords.keys() - {"order", WITHOUT_TABLE[name]}
    if unused:
        flag = parsing.as_flag(min(unused))
        raise OptionError(f"the order {name} does not take the option {flag}")
    if name == "dles":
        return lutmorph.DLES(distance or "mhyab")
    if name == "les":
        return lutmorph.LES()
    if name == "white-distance":
        return lutmorph.WhiteDistance()
    try:
        return lutmorph.Marginal(parsing.fold(str(keywords.get("channels", "rgb"))))
    except ValueError as error:
        raise OptionError(str(error)) from None


def _with_remark(recipe: Recipe) -> Recipe:
    remark = orders.remark(recipe.order, recipe.options)
    if remark:
        notice(remark)
    return recipe


@functools.lru_cache(8)
def _is_like(declared: GamutRecipe, gamut: Gamut) -> bool:
    return are_alike(declared.build(), gamut)


def _warn_of_another_gamut(frame: Frame, name: object, order: Order) -> None:
    declared = frame_gamut(frame, name)
    if declared and not _is_like(declared, order.gamut):
        described = describe(declared.as_dict())
        notice(f"{name}: its profile is {described}, but the table is for another gamut")
