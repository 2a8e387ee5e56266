"""Where the subject of a study or a comparison comes from, parsed but not yet read."""

import os
from dataclasses import dataclass
from typing import Literal, Self

from lutgen.base import parsing
from lutgen.base.inputs import InputFile, Read, reads
from lutgen.base.options import Options, fold_keywords, input_file
from lutgen.errors import OptionError, notice
from lutgen.gamut import file_kinds, spaces
from lutgen.studies import provenance
from lutgen.tables.exact import Exact
from lutgen.tables.recipe import Recipe, all_options, without_derived
from lutgen.tables.recipe_file import FILE_OPTIONS
from lutgen.tables.request import BuildRequest
from lutmorph import Table

Kind = file_kinds.Kind | Literal["space"]
# The option of `build` that takes each kind of argument.
_OPTION = {"profile": "icc", "patches": "measured", "space": "primaries"}


@dataclass(frozen=True)
class Origin:
    """A table to build, a table's file, a table in memory, or the recipe of an exact order."""

    value: BuildRequest | InputFile | Table | Recipe
    argument: InputFile | None = None  # the file or the name of a space, if one was given
    kind: Kind | None = None  # what that argument is
    flags: tuple[str, ...] | None = None  # the options, or None if no command line can hold them

    @classmethod
    def parse(cls, source: object, keywords: Options) -> Self:
        """Parse a command's argument, if it has one, together with the options of `build`."""
        own = [option.name for option in FILE_OPTIONS]
        options = fold_keywords(without_derived(keywords), [*all_options(), *own])
        if isinstance(source, Table | Exact):
            _refuse_options(options)
            return cls(source if isinstance(source, Table) else source.resolved_recipe)
        if "output" in options:
            notice("output is ignored; to write the report, call its method save(folder)")
        flags = provenance.study_flags({key: options[key] for key in options if key not in own})
        if source is None:
            return cls(BuildRequest.parse(None, options), flags=flags)
        if not isinstance(source, str | os.PathLike):
            raise OptionError(
                f"expected a table, an order from lutgen.exact, or a path; got an object of type "
                f"{type(source).__name__}, which gives no fixed ranking of all colours"
            )
        argument = input_file(source, "the table")
        kind = _kind_of(argument)
        if kind == "table":
            _refuse_options(options)
            return cls(argument, argument, kind, ())
        if kind == "recipe":
            return cls(BuildRequest.parse(argument, options), argument, kind, flags)
        if _OPTION[kind] in options:
            flag = parsing.as_flag(_OPTION[kind])
            raise OptionError(f"{argument} gives the gamut, so {flag} cannot be given too")
        request = BuildRequest.parse(None, {**options, _OPTION[kind]: argument.text})
        return cls(request, argument, kind, flags)

    def inputs(self) -> list[Read]:
        if isinstance(self.value, BuildRequest):
            return self.value.inputs()
        return reads("the table", self.value)

    @property
    def file_name(self) -> str | None:
        """The argument's name without its folder."""
        return self.argument.path.name if self.argument else None

    @property
    def words(self) -> list[str] | None:
        """The arguments that name this subject to `lutgen study`, if a command line can."""
        if self.flags is None:
            return None
        return [*([provenance.file_word(self.argument)] if self.argument else []), *self.flags]

    @property
    def build_words(self) -> list[str] | None:
        """The arguments that make `lutgen build` build this table, if a command line can."""
        if self.words is None or self.kind not in _OPTION:
            return self.words
        return [parsing.as_flag(_OPTION[self.kind]), *self.words]

    @property
    def table_word(self) -> str | None:
        """The table's file, if one was given."""
        return provenance.file_word(self.value) if isinstance(self.value, InputFile) else None


def _kind_of(argument: InputFile) -> Kind:
    if not os.path.lexists(argument) and parsing.find(argument.text, spaces.SHORT):
        return "space"
    return file_kinds.kind_of(argument)


def _refuse_options(options: Options) -> None:
    if options:
        raise OptionError(
            f"the table already fixes the gamut and the order, so {min(options)} has no use"
        )
