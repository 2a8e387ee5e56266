"""A recipe: every parameter of a table, checked and in one spelling."""

import json
import re
import textwrap
from dataclasses import dataclass, field, replace
from pathlib import Path

from lutgen import orders
from lutgen.base import parsing
from lutgen.base.options import Option, Options, spelt
from lutgen.errors import OptionError
from lutgen.gamut import recipe as gamut_recipe
from lutgen.gamut import spaces
from lutgen.gamut.recipe import GamutRecipe, resolve_gamut
from lutgen.orders import Keys
from lutgen.orders.common import key_functions
from lutmorph import Gamut, Table

# In a stored recipe, but no options.
DERIVED = ("primaries_xy", "white_xy", "threshold")


def all_options() -> dict[str, Option]:
    return {option.name: option for option in (*gamut_recipe.OPTIONS, *orders.all_options())}


@dataclass(frozen=True)
class Recipe:
    order: str
    gamut: GamutRecipe
    options: Options  # the order's own
    # A user's key function, of which a stored recipe has only the name.
    function: key_functions.KeyFunction | None = field(default=None, compare=False)

    @classmethod
    def from_dict(cls, stored: Options) -> "Recipe":
        order = str(stored["order"])
        options = {name: stored[name] for name in orders.options_of(order) if name in stored}
        return cls(order, GamutRecipe.from_dict(stored), options)

    def as_dict(self) -> dict[str, object]:
        return {"order": self.order, **self.gamut.as_dict(), **self.options}

    def keys(self, gamut: Gamut) -> Keys:
        if self.function or key_functions.file_of(self.order):
            return key_functions.keys_of(self.function or self.order)
        values = {}
        for name, option in orders.options_of(self.order).items():
            if not option.fills:
                values[name] = self.options.get(name, option.default)
        return orders.module(self.order).order(gamut, **values)

    def fingerprint(self) -> str:
        """The same for two recipes of one table, whatever names they use for its gamut."""
        import hashlib

        unnamed = self.as_dict()
        for name in "primaries", "white", "lamp", "lamp_spectrum", "device", "fit_error":
            unnamed.pop(name, None)
        text = json.dumps(unnamed, sort_keys=True).encode()
        source = key_functions.file_of(self.order)
        if source:
            text += source.read_bytes()
        return hashlib.sha256(text).hexdigest()

    def default_name(self) -> str:
        """``rec709-d65``, with more where the recipe departs from the defaults."""
        if self.gamut.device:
            stem = re.sub(r"[^a-z0-9]+", "-", Path(self.gamut.device).stem.lower())
            return f"{stem[:60]}-{self.fingerprint()[:6]}".lstrip("-")
        primaries = self.gamut.primaries
        white = self.gamut.white
        transfer = self.gamut.transfer
        parts = [name if isinstance(name, str) else "custom" for name in (primaries, white)]
        if self.order != "potential":
            parts.append(self.order.rpartition(":")[2])
        named = {"order": self.order, "primaries": primaries, "white": white}
        if isinstance(transfer, str) and transfer != spaces.space(primaries).transfer:
            parts.append(transfer)
            named["transfer"] = transfer
        nameable = "custom" not in parts and self.order in orders.known() and not self.gamut.adapt
        if not nameable or resolve(named) != self:
            parts.append(self.fingerprint()[:6])
        return re.sub(r"[^a-z0-9]+", "-", "-".join(parts).lower())


def recipe_of(table: Table) -> Recipe:
    """The default stands in for what a table does not say, as one from a raw export does not."""
    return Recipe.from_dict(resolve({}).as_dict() | table.recipe)


def order_name(order: object) -> str:
    if callable(order):
        return f"python:{getattr(order, '__name__', type(order).__name__)}"
    if key_functions.file_of(order):
        return str(order)
    return parsing.choose(order, orders.known(), "order")


def resolve(options: Options) -> Recipe:
    """Check the options, fill in the defaults, and read whatever files they name."""
    unmeasured = check_options(options)
    stored = _stored(unmeasured.order, unmeasured.gamut, unmeasured.options)
    return replace(unmeasured, options=stored)


def check_options(options: Options) -> Recipe:
    """All of `resolve` but the measuring of images and the order's defaults."""
    known = all_options()
    given = {
        parsing.choose(name, known, "option"): value
        for name, value in options.items()
        if value is not None and name not in DERIVED
    }
    if given.get("stretch") is False:
        del given["stretch"]
    chosen = orders.chosen_by(given)
    given.pop("order", None)
    order = order_name(chosen)
    own = {name: value for name, value in given.items() if name not in gamut_recipe.NAMES}
    declared = orders.options_of(order)
    for name in own:
        if name not in declared:
            raise OptionError(
                f"the order {order} does not take the option {spelt(name)}; "
                f"it goes with --order {' or '.join(orders.takers(name))}"
            )
        if declared[name].fills in own:
            raise OptionError(f"give {spelt(declared[name].fills)} or {spelt(name)}, not both")
    gamut = resolve_gamut({name: value for name, value in given.items() if name not in own})
    parsed = {name: declared[name].parse(value, name) for name, value in own.items()}
    return Recipe(order, gamut, parsed, chosen if callable(chosen) else None)


def _stored(order: str, gamut: GamutRecipe, given: Options) -> Options:
    """An order's options as a recipe keeps them."""
    declared = orders.options_of(order)
    to_measure = {name: value for name, value in given.items() if declared[name].fills}
    if to_measure:
        to_measure |= {name: value for name, value in given.items() if declared[name].steers}
        given = {**given, **orders.module(order).measure(gamut.build(), **to_measure)}
    stored = {}
    for name, option in declared.items():
        value = given.get(name, option.default)
        if value is not None and not option.fills:
            stored[name] = option.parse(value, name)
    return stored


def unusual_options(stored: Options) -> list[str]:
    """Those of a stored recipe's order that are not at their defaults."""
    found = []
    for name, option in orders.options_of(str(stored.get("order"))).items():
        text = json.dumps(stored.get(name, option.default))
        if text != json.dumps(option.default):
            found.append(f"{name} = {textwrap.shorten(text, 160, placeholder=' ...]')}")
    return found
