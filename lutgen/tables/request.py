"""A request for a table, which ``lutgen build``, `build` and `table` share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

from lutgen.base.inputs import InputFile, Read, reads
from lutgen.base.options import Options, fold_keywords, input_file, parse_options
from lutgen.errors import OptionError, Refusal, notice
from lutgen.plan import Plan
from lutgen.tables.recipe import Recipe, RecipeOptions, all_options, without_derived
from lutgen.tables.recipe_file import COMPRESS, DIGEST, FILE_OPTIONS, MAX_BYTES, OUTPUT, read_recipe
from lutmorph import Table
from lutmorph.internal import PathLike


@dataclass(frozen=True)
class BuildRequest:
    """The options of a table, and what is to be done with it."""

    options: RecipeOptions
    file: InputFile | None = None  # the recipe file
    output: str | None = None  # as it was typed, since a final slash means a folder
    compress: bool = False
    digest: str | None = None  # the digest that the table must have

    @classmethod
    def parse(cls, file: PathLike | None, keywords: Options, max_bytes: int = MAX_BYTES) -> Self:
        """Parse a recipe file and the keywords that override it. No other file is read."""
        own = [option.name for option in FILE_OPTIONS]
        given = fold_keywords(without_derived(keywords), [*all_options(), *own])
        source = None if file is None else input_file(file, "the recipe")
        if source:
            given = read_recipe(source, max_bytes, given)
        parsed = parse_options(given, FILE_OPTIONS)
        options = RecipeOptions.parse({name: given[name] for name in given if name not in own})
        compress = bool(parsed.value(COMPRESS))
        return cls(options, source, parsed.value(OUTPUT), compress, parsed.value(DIGEST))

    def inputs(self) -> list[Read]:
        return reads("the recipe", self.file) + self.options.inputs()

    @cached_property
    def recipe(self) -> Recipe:
        """The resolved recipe. Its first use reads the files that the options name."""
        try:
            return self.options.resolve()
        except OptionError:
            if not self._matrix_recipe:
                raise
            return self._matrix_recipe

    @cached_property
    def _matrix_recipe(self) -> Recipe | None:
        """The recipe with only the matrix of its ICC profile, which an old digest may describe."""
        gamut = self.options.gamut.resolve_by_matrix() if self.digest else None
        return self.options.resolve(gamut) if gamut else None

    def table(self, make: Callable[[Recipe], Table]) -> Table:
        """Make the table, and check that it has the requested digest."""
        table = make(self.recipe)
        if self.digest in (None, table.digest):
            return table
        if self._matrix_recipe and self._matrix_recipe != self.recipe:
            table = make(self._matrix_recipe)
            if self.digest == table.digest:
                notice(
                    f"the recipe's digest was made from the matrix in {self.options.gamut.icc} "
                    "alone, so that table is built; remove the digest to use the profile's tables "
                    "and curves, which are more accurate"
                )
                return table
        raise Refusal(
            f"the table's digest is {table.digest}, not the recipe's {self.digest}; "
            "if you changed the recipe, remove its digest"
        )

    def run(self, make: Callable[[Recipe], Table]) -> Table:
        """Make the table, and save it if there is an output."""
        table = self.table(make)
        if self.output is not None:
            table.save(self.output, compress=self.compress)
        return table


def plan_call(file: PathLike | None, keywords: Options, max_bytes: int) -> BuildRequest:
    """Return the request of a call to `build` or `table`, once its output has been checked."""
    request = BuildRequest.parse(file, keywords, max_bytes)
    if request.output is not None:
        Plan(request.inputs()).writes(Path(request.output), "the table")
    elif request.compress and (file is None or keywords.get("compress")):
        raise OptionError("compress goes with output; or call table.save(path, compress=True)")
    return request
