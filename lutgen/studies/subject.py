"""What a study or a comparison is of: a table, a recipe, a profile or measured patches."""

import os
from pathlib import Path
from typing import NamedTuple

from lutgen.base.options import Options, path
from lutgen.errors import OptionError
from lutgen.gamut import cgats, profiles
from lutgen.gamut.patches import Patches, read_patches
from lutgen.tables import cache, exports
from lutgen.tables.builder import Request
from lutgen.tables.exact import Exact
from lutgen.tables.recipe import Recipe, recipe_of
from lutgen.tables.recipe_file import to_toml, toml_of
from lutmorph import Order, Table
from lutmorph.internal import PathLike, hearing


class Subject(NamedTuple):
    recipe: Recipe
    table: Table  # a cached one may bear another name for the recipe's gamut
    is_given: bool  # otherwise the table was made from the recipe

    @property
    def order(self) -> Order:
        return self.table if self.is_given else Exact(self.recipe)

    @property
    def toml(self) -> str:
        if self.is_given:
            return to_toml(self.table)
        return toml_of(self.recipe.as_dict(), self.table.digest)


def request_of(source: Table | PathLike | None, options: Options) -> Request | None:
    """Give what a table would be built from; None if the source is a table already."""
    if source is None or (isinstance(source, str | os.PathLike) and _is_recipe(source)):
        return Request.as_written(source, options)
    if not isinstance(source, Table):
        if profiles.is_profile(source):
            return Request.as_written(None, {**options, "icc": source})
        if cgats.holds_patches(source) or Path(source).suffix.lower() == ".ti3":
            return Request.as_written(None, {**options, "measured": source})
    if options:
        raise OptionError(f"the table gives the gamut and the order, so {min(options)} has no use")
    return None


def _is_recipe(source: PathLike) -> bool:
    return Path(source).suffix.lower() == ".toml"


def subject_of(source: Table | PathLike | None, options: Options) -> Subject | Patches:
    """Give the patches themselves if they lie on the cube's surface, and so make no table."""
    request = request_of(source, options)
    if request is None:
        assert source is not None
        table = source if isinstance(source, Table) else exports.load(source)
        return Subject(recipe_of(table), table, is_given=True)
    if request.given.keys() == {"measured"}:
        name = path(request.given["measured"], "measured")
        with hearing(lambda text: None):  # the file is read again, whichever it is
            is_surface = read_patches(name).are_on_the_surface
        if is_surface:
            return read_patches(name)
    return Subject(request.recipe, cache.found_or_built(request.recipe), is_given=False)


def surface_finding(patches: Patches) -> str:
    return (
        f"All {len(patches.rgb):,} patches of {os.path.basename(patches.name)} lie on the surface "
        "of the RGB cube. They give the solid, but not the colours inside, so there is no order."
    )
