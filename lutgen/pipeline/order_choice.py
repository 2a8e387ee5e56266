"""Choose the order for each image, from the options and the image's profile."""

import threading
from pathlib import Path

import numpy as np

import lutmorph
from lutgen import orders
from lutgen.base import parsing
from lutgen.base.options import Options
from lutgen.errors import OptionError, notice
from lutgen.gamut import profiles
from lutgen.gamut.recipe import NAMES as GAMUT_NAMES
from lutgen.gamut.recipe import describe, resolve_gamut
from lutgen.images.frame import Frame
from lutgen.orders.common import key_functions
from lutgen.tables import exports
from lutgen.tables.cache import cached, entry
from lutgen.tables.exact import AsItsTable, Exact
from lutgen.tables.recipe import Recipe, check_options, resolve
from lutmorph import Gamut, Order
from lutmorph.internal import DLES_DISTANCES, are_alike, srgb

# The orders that live in the runtime, and the one option that each takes.
WITHOUT_TABLE = {"dles": "distance", "les": None, "marginal": "channels", "white-distance": None}
# So many pixels of 8 bits are ranked without a table in the time that it takes to build.
_COST_OF_A_TABLE = 80_000_000


def refuse_unused(options: Options, exact: bool, reason: str) -> None:
    if options:
        raise OptionError(f"{reason}, so {parsing.as_flag(min(options))} has no use")
    if exact:
        raise OptionError(f"{reason}, so --exact has no use")


def _without_table(name: str, options: Options) -> Order:
    unused = options.keys() - {"order", WITHOUT_TABLE[name]}
    if unused:
        flag = parsing.as_flag(min(unused))
        raise OptionError(f"the order {name} does not take the option {flag}")
    if name == "dles":
        distance = parsing.choose(options.get("distance", "mhyab"), DLES_DISTANCES, "distance")
        return lutmorph.DLES(distance)
    if name == "les":
        return lutmorph.LES()
    if name == "white-distance":
        return lutmorph.WhiteDistance()
    try:
        return lutmorph.Marginal(parsing.fold(str(options.get("channels", "rgb"))))
    except ValueError as error:
        raise OptionError(str(error)) from None


def with_profile(options: Options, frame: Frame, name: object) -> Options:
    """The options, with the image's own gamut unless they give one."""
    if options.keys() & GAMUT_NAMES:
        return options
    return {**profiles.frame_options(frame, name), **options}


class OrderChoice:
    """Bad options fail when it is made, before any image is filtered."""

    def __init__(self, options: Options, lut: object, exact: bool, needs_ranks: bool) -> None:
        self.needs_ranks = needs_ranks
        self.is_learned = False
        self._spent = 0  # on ranking without a table
        self.options = dict(options)
        self.exact = exact
        self.given: Order | None = None  # by lut
        self.without_table: Order | None = None
        self.measured: str | None = None  # an option that each image fills, as none was given
        self._recipes: dict[str, Recipe] = {}
        self._fingerprints: dict[int, str] = {}
        self._built: dict[str, Order] = {}
        self._lock = threading.Lock()  # so that several files at once build no table twice
        if lut is not None:
            refuse_unused(options, exact, "--lut gives the order")
            self.given = lut if isinstance(lut, Order) else exports.load(Path(str(lut)))
            return
        order = orders.chosen_by(options)
        if callable(order) or key_functions.file_of(order):
            check_options(options)
            return
        name = parsing.choose(order, [*orders.known(), *WITHOUT_TABLE], "order")
        if name in WITHOUT_TABLE:
            self.without_table = _without_table(name, options)
            return
        self.is_learned = name == "learned"
        if "distance" in options:
            raise OptionError("the option --distance goes with --order dles")
        if hasattr(orders.module(name), "own_image_option"):
            self.measured = orders.module(name).own_image_option(options)
        check_options(options)

    def _recipe(self, frame: Frame, name: object) -> Recipe:
        options = with_profile(self.options, frame, name)
        if self.measured:
            return resolve({**options, self.measured: frame.image})
        # Files that the options name are measured once for each gamut, not for each image.
        own_gamut = repr([options[key] for key in sorted(options.keys() - self.options.keys())])
        with self._lock:
            if own_gamut not in self._recipes:
                self._recipes[own_gamut] = resolve(options)
        return self._recipes[own_gamut]

    def gamut(self, frame: Frame, name: object) -> Gamut:
        """For operators that need no order."""
        if self.given:
            return self.given.gamut
        options = with_profile(self.options, frame, name)
        own = {key: value for key, value in options.items() if key in GAMUT_NAMES}
        return resolve_gamut(own).build() if own else srgb()

    def order(self, frame: Frame, name: object, pixels: int) -> Order:
        """``pixels`` are the whole image's, of which the frame may be a sample."""
        if self.without_table:
            return self.without_table
        # Deep colours and small images are ranked by sorting, which is slower.
        is_slow = frame.pixels.dtype != np.uint8 or pixels < 1 << 18
        order = self.given or self._build(
            self._recipe(frame, name), pixels * (10 if is_slow else 1)
        )
        gamut_was_given = self.given or self.options.keys() & GAMUT_NAMES
        own = profiles.frame_options(frame, name) if gamut_was_given else {}
        if own:
            recipe = resolve_gamut(own)
            if not are_alike(recipe.build(), order.gamut):
                described = describe(recipe.as_dict())
                notice(f"{name}: its profile is {described}, but the table is for another gamut")
        return order

    def _build(self, recipe: Recipe, cost: int) -> Order:
        remark = orders.remark(recipe.order, recipe.options)
        if remark:
            notice(remark)
        if self.measured:
            return Exact(recipe)
        with self._lock:
            # Its recipes live as long as this does, and a fingerprint is slow to take.
            if id(recipe) not in self._fingerprints:
                self._fingerprints[id(recipe)] = recipe.fingerprint()
            key = self._fingerprints[id(recipe)]
            self._spent += cost
            if key in self._built:
                return self._built[key]
            is_exact = self.exact or recipe.function
            # A learned order changes with each try, so its table seldom serves twice.
            is_a_try = self.is_learned and not self.needs_ranks and self._spent < _COST_OF_A_TABLE
            if is_a_try and not is_exact and not entry(recipe).exists():
                return AsItsTable(recipe)
            self._built[key] = Exact(recipe) if is_exact else cached(recipe)
        return self._built[key]
