"""Recipes, which hold every parameter of a table.

Keywords are parsed into `RecipeOptions`, which list the files that they name. Resolving those reads
the files and fills in the defaults, and gives the `Recipe` that a table stores.
"""

import hashlib
import json
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self

from lutgen import orders
from lutgen.base.inputs import FileFunction, Read
from lutgen.base.options import Option, Options, fold_keywords
from lutgen.gamut import spaces
from lutgen.gamut.recipe import NAMES as GAMUT_NAMES
from lutgen.gamut.recipe import OPTIONS as GAMUT_OPTIONS
from lutgen.gamut.recipe import GamutOptions, GamutRecipe
from lutgen.orders import KeyFunction, Keys
from lutgen.orders.common.key_functions import UserKeys
from lutgen.orders.common.order_options import OrderOptions
from lutmorph import Gamut, Table

# These keys of a stored recipe are computed from the others, so they are not options.
DERIVED = ("primaries_xy", "white_xy", "threshold")


def all_options() -> dict[str, Option]:
    return {option.name: option for option in (*GAMUT_OPTIONS, *orders.all_options())}


def without_derived(stored: Options) -> dict[str, object]:
    """Return the keys of a stored recipe that can be given as options."""
    return {name: value for name, value in stored.items() if name not in DERIVED}


@dataclass(frozen=True)
class Recipe:
    """Every parameter of a table, in one canonical spelling, with no image left to read."""

    order: str
    gamut: GamutRecipe
    options: Options  # the order's own
    # A key function that was passed as an object. A stored recipe holds only its name.
    function: KeyFunction | None = field(default=None, compare=False)

    @classmethod
    def from_dict(cls, stored: Options) -> "Recipe":
        order = str(stored["order"])
        options = {name: stored[name] for name in orders.options_of(order) if name in stored}
        return cls(order, GamutRecipe.from_dict(stored), options)

    def as_dict(self) -> dict[str, object]:
        return {"order": self.order, **self.gamut.as_dict(), **self.options}

    @cached_property
    def user_keys(self) -> UserKeys | None:
        """The user's key function, loaded and checked; None for a built-in order."""
        source = self.function or FileFunction.of(self.order)
        return UserKeys(source) if source else None

    def __getstate__(self) -> dict[str, object]:
        """Leave a loaded key function out of a pickle. Its file is loaded again when needed."""
        return {name: value for name, value in vars(self).items() if name != "user_keys"}

    def keys(self, gamut: Gamut) -> Keys:
        if self.user_keys:
            return self.user_keys
        values = {}
        for name, option in orders.options_of(self.order).items():
            if not option.measured_into:
                values[name] = self.options.get(name, option.default)
        return orders.module(self.order).order(gamut, **values)

    def fingerprint(self) -> str:
        """Return a hash that two recipes of one table share, whatever they call its gamut."""
        unnamed = self.as_dict()
        for name in "primaries", "white", "lamp", "lamp_spectrum", "device", "fit_error":
            unnamed.pop(name, None)
        text = json.dumps(unnamed, sort_keys=True).encode()
        source = FileFunction.of(self.order)
        if source:
            text += source.path.read_bytes()
        return hashlib.sha256(text).hexdigest()

    def cache_key(self) -> str:
        """Return the fingerprint, combined with whatever else decides a key function's values."""
        if not self.user_keys:
            return self.fingerprint()
        return hashlib.sha256(self.fingerprint().encode() + self.user_keys.digest).hexdigest()

    def default_name(self) -> str:
        """Return a file stem such as ``rec709-d65``, extended where the defaults were changed."""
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
    """Return a table's recipe, with defaults for whatever it lacks, as after some exports."""
    return Recipe.from_dict(resolve({}).as_dict() | table.recipe)


@dataclass(frozen=True)
class RecipeOptions:
    """The parsed options of a recipe. None of the files that they name has been read."""

    gamut: GamutOptions
    order: OrderOptions

    @classmethod
    def parse(cls, keywords: Options) -> Self:
        given = fold_keywords(without_derived(keywords), all_options())
        order = OrderOptions.parse({name: given[name] for name in given if name not in GAMUT_NAMES})
        return cls(GamutOptions.parse(given), order)

    def inputs(self, skipped: Sequence[Path] = ()) -> list[Read]:
        """List the files that the options name, leaving out the ``skipped`` subfolders."""
        return self.gamut.inputs() + self.order.inputs(skipped)

    def resolve(self, gamut: GamutRecipe | None = None) -> Recipe:
        """Read the files and fill in the defaults. ``gamut`` replaces the options' own gamut."""
        gamut = gamut or self.gamut.resolve()
        recipe = Recipe(self.order.name, gamut, self.order.stored(gamut.build), self.order.function)
        _ = recipe.user_keys  # a bad key function fails here, before any work
        return recipe


def resolve(keywords: Options) -> Recipe:
    """Parse a recipe's keywords and resolve them, for a caller that writes no file."""
    return RecipeOptions.parse(keywords).resolve()


def unusual_options(stored: Options) -> list[str]:
    """Describe the order's options in a stored recipe that differ from their defaults."""
    found = []
    for name, option in orders.options_of(str(stored.get("order"))).items():
        text = json.dumps(stored.get(name, option.default))
        if text != json.dumps(option.default):
            found.append(f"{name} = {textwrap.shorten(text, 160, placeholder=' ...]')}")
    return found
