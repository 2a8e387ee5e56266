"""The colour orders. Each is one module in this folder, named after the order.

A module defines:

- ``order(gamut, *, options) -> Keys``, which receives every option that a recipe stores.
- ``OPTIONS``, if the order takes any. Flags, recipe keys, lists and help follow from them.

It may also define:

- ``IS_AD_HOC = True``, if the order is made for one job from the user's own colours. Any of its
  options then implies the order, and `morph` builds no table for a small job.
- ``measure(gamut, **given) -> dict``, which turns options that name images into stored ones.
- ``own_image_option(given) -> str | None``, the option that `morph` sets to each image in turn.
- ``remark(stored) -> str``, a line about what was measured.
- ``trial(gamut, given) -> list[str]``, lines for `build` about how well the order was trained.
"""

import functools
import importlib
import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import replace
from types import ModuleType
from typing import Any, Protocol, runtime_checkable

from lutgen.base import parsing
from lutgen.base.inputs import FileFunction
from lutgen.base.options import Option, Options
from lutmorph import Gamut
from lutmorph.internal import Array

DEFAULT = "potential"
ESTIMATE_ERROR = 2**-37
# A user's own order: from (n, 3) colours to one array of keys, or to several.
KeyFunction = Callable[[Array], object]


class Keys(Protocol):
    def __call__(self, colours: Array, /) -> Iterable[Array]:
        """Return one or more arrays of n keys, for (n, 3) colours of uint8, uint16 or float.

        Colours are compared by each key in turn, and a greater key ranks higher. The colour's code
        breaks any remaining tie. If the keys are yielded one by one, a later key is computed only
        for the colours whose earlier keys tie.
        """


@runtime_checkable
class KeysWithDatasets(Keys, Protocol):
    def datasets(self) -> dict[str, Array]:
        """Return the arrays that the table stores besides its ranks."""


@runtime_checkable
class KeysWithForeground(Keys, Protocol):
    def foreground(self, colours: Array) -> Array:
        """Mark the colours that `select` takes, which rank above all others."""


@runtime_checkable
class KeysWithEstimate(Keys, Protocol):
    @property
    def gamut(self) -> Gamut:
        """The gamut that gives the L*a*b* values for `estimate`."""

    @property
    def has_estimate(self) -> bool: ...

    def estimate(self, codes: slice, lab: Array) -> Array:
        """Return a number from 0 to 1 that rises with the order, for a block of the RGB cube.

        The error may be up to ESTIMATE_ERROR. Exact keys are then computed only for the colours
        whose estimates are too close to tell apart.
        """


@functools.cache
def known() -> tuple[str, ...]:
    """List the names of the built-in orders."""
    files = (found for found in pkgutil.iter_modules(__path__) if not found.ispkg)
    return tuple(found.name.replace("_", "-") for found in files)


def module(name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{name.replace('-', '_')}")


def hook(order: str, name: str) -> Any:
    """Return an optional part of an order's module, or None. A key function has no module."""
    return getattr(module(order), name, None) if order in known() else None


def options_of(order: str) -> dict[str, Option]:
    return {option.name: option for option in hook(order, "OPTIONS") or ()}


def is_ad_hoc(order: str) -> bool:
    return bool(hook(order, "IS_AD_HOC"))


def remark(order: str, stored: Options) -> str:
    """Return what an order has to say about its stored options, which is usually nothing."""
    describe = hook(order, "remark")
    return describe(stored) if describe else ""


def takers(option: str) -> list[str]:
    """List the orders that take an option."""
    return [name for name in known() if option in options_of(name)]


def implied_by(options: Iterable[str]) -> str:
    """Return the order to use when these options are given and no order is named."""
    implied = (order for option in options for order in takers(option) if is_ad_hoc(order))
    return next(implied, DEFAULT)


def _order(value: object, name: str) -> str | FileFunction | KeyFunction:
    if callable(value):
        return value
    return FileFunction.of(value) or parsing.choose(value, known(), name)


ORDER = Option(
    "order",
    "An order from `lutgen list orders`, or your own key function as FILE.py:FUNCTION.",
    "NAME",
    _order,
    DEFAULT,
)


@functools.cache
def all_options() -> tuple[Option, ...]:
    """Return ``order`` and every order's options, with help that says which orders take each."""
    found: dict[str, Option] = {"order": ORDER}
    for name in DEFAULT, *known():
        for option in options_of(name).values():
            text = f"{', '.join(takers(option.name))}: {option.help}"
            found.setdefault(option.name, replace(option, help=text))
    return tuple(found.values())
