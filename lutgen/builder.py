"""Load the first release's pickles of an exact order, which name this module."""

from dataclasses import replace

from lutgen.base.options import Options
from lutgen.orders import KeyFunction
from lutgen.tables import exact
from lutgen.tables.recipe import Recipe


def Exact(stored: Options, function: KeyFunction | str | None) -> exact.Exact:
    own = function if callable(function) else None
    return exact.Exact(replace(Recipe.from_dict(stored), function=own))
