"""The colour orders: one file each, named as the order is.

A file has:

- ``OPTIONS``, if it takes any. Recipes, flags, lists and help follow from them.
- ``order(gamut, *, options) -> Keys``, which gets every option that is stored.
- ``measure(gamut, **given) -> dict``, if some options are measured into others.
- ``own_image_option(given) -> str | None``, if `morph` may measure each image that it filters.
- ``remark(stored) -> str``, if there is something to tell of what was measured.
- ``trial(gamut, given) -> list[str]``, if `build` can tell how well that will serve.
"""

import functools
import importlib
import pkgutil
from collections.abc import Iterable
from dataclasses import replace
from types import ModuleType
from typing import Protocol, runtime_checkable

from lutgen.base.options import Option, Options
from lutmorph import Gamut
from lutmorph.internal import Array

ESTIMATE_ERROR = 2**-37


class Keys(Protocol):
    def __call__(self, colours: Array, /) -> Iterable[Array]:
        """Arrays of n keys, for (n, 3) colours of uint8, uint16 or float.

        They are compared in turn, greater first, and the colour's code decides last. Yielded
        one by one, a later key is computed only where the earlier ones tie.
        """


@runtime_checkable
class KeysWithDatasets(Keys, Protocol):
    def datasets(self) -> dict[str, Array]:
        """What the table stores besides its ranks."""


@runtime_checkable
class KeysWithForeground(Keys, Protocol):
    def foreground(self, colours: Array) -> Array:
        """Which colours `select` takes. They rank above all others."""


@runtime_checkable
class KeysWithEstimate(Keys, Protocol):
    @property
    def gamut(self) -> Gamut:
        """The gamut whose L*a*b* `estimate` takes."""

    @property
    def has_estimate(self) -> bool: ...

    def estimate(self, codes: slice, lab: Array) -> Array:
        """For a block of the cube: a number that rises with the order from 0 to 1.

        It may be off by ESTIMATE_ERROR. Only the colours that it cannot tell apart are then
        given their keys.
        """


@functools.cache
def known() -> tuple[str, ...]:
    files = (found for found in pkgutil.iter_modules(__path__) if not found.ispkg)
    return tuple(found.name.replace("_", "-") for found in files)


def module(name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{name.replace('-', '_')}")


def options_of(name: str) -> dict[str, Option]:
    """A user's own key function takes none."""
    declared = getattr(module(name), "OPTIONS", ()) if name in known() else ()
    return {option.name: option for option in declared}


def remark(name: str, stored: Options) -> str:
    has_one = name in known() and hasattr(module(name), "remark")
    return module(name).remark(stored) if has_one else ""


def trial(name: str, gamut: Gamut, given: Options) -> list[str]:
    has_one = name in known() and hasattr(module(name), "trial")
    return module(name).trial(gamut, given) if has_one else []


def chosen_by(options: Options) -> object:
    """The order that is named, or else the one that the other options imply."""
    is_learned = any(options.get(name) is not None for name in options_of("learned"))
    named = options.get("order")
    if named is not None:
        return named
    return "learned" if is_learned else "potential"


def takers(option: str) -> list[str]:
    return [name for name in known() if option in options_of(name)]


@functools.cache
def all_options() -> tuple[Option, ...]:
    """``order`` and each option of any order, with help that says which orders take it."""
    found = {
        "order": Option(
            "order", "See `lutgen list`. Or FILE.py:FUNCTION.", "NAME", default="potential"
        )
    }
    for name in known():
        for option in options_of(name).values():
            text = f"{', '.join(takers(option.name))}: {option.help}"
            found.setdefault(option.name, replace(option, help=text))
    return tuple(found.values())
