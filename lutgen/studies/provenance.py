"""The closing sections of a report: the commands that repeat it, its recipes and its references."""

import os
import re
import shlex
from collections.abc import Mapping, Sequence

import lutmorph
from lutgen.base.options import Options
from lutgen.base.parsing import as_flag
from lutgen.gamut.colour_library import colour_science
from lutgen.studies import glossary, local_paths
from lutgen.studies.section import Section
from lutgen.tables.recipe import all_options
from lutmorph.internal import PathLike

PAPER = (
    "A. Hanbury and J. Serra, Mathematical Morphology in the L*a*b* Colour Space. Technical report "
    "N-36/01/MM, Centre de Morphologie Mathématique, École des Mines de Paris, 2001. It introduces "
    "the potential order, and this page calls it “the paper”."
)
TM_30 = (
    "ANSI/IES TM-30-18, IES Method for Evaluating Light Source Color Rendition. Illuminating "
    "Engineering Society, 2018."
)
CRI = (
    "CIE 13.3-1995, Method of Measuring and Specifying Colour Rendering Properties of Light "
    "Sources. Commission Internationale de l'Éclairage, 1995."
)


def _is_text(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def word_of(value: object) -> str | None:
    """Return a value as it would be typed, or None if a command line cannot hold it."""
    if isinstance(value, list | tuple):
        words = [word_of(part) for part in value]
        is_flat = all(word is not None and "," not in word for word in words)
        return ",".join(map(str, words)) if is_flat else None
    if isinstance(value, os.PathLike):
        return str(os.fspath(value))
    return str(value) if isinstance(value, str | int | float) else None


def _flags(pairs: Sequence[tuple[str, object]]) -> list[str] | None:
    flags = []
    for name, value in pairs:
        if value is True:
            flags.append(as_flag(name))
        elif value is not None and value is not False:
            word = word_of(value)
            if word is None:
                return None
            flags += [as_flag(name), word]
    return flags


def flags_of(options: Options) -> list[str] | None:
    """Return the flags for some options of `build`, or None if one cannot be typed."""
    declared = all_options()
    pairs: list[tuple[str, object]] = []
    for name, value in options.items():
        if declared[name].follows:  # only recipe files can hold these
            return None
        if declared[name].repeats and isinstance(value, list | tuple) and all(map(_is_text, value)):
            pairs += [(name, one) for one in value]
        else:
            pairs.append((name, value))
    return _flags(pairs)


def study_flags(options: Options) -> tuple[str, ...] | None:
    """Return the flags of `lutgen study` for some options, or None if it has no such flags."""
    # No flag turns off a switch that a recipe file has turned on.
    if "weight" in options or any(value is False for value in options.values()):
        return None
    flags = flags_of(options)
    return None if flags is None else tuple(flags)


def sweep_flags(lists: Mapping[str, Sequence[object]], options: Options) -> tuple[str, ...] | None:
    """Return the flags of `lutgen sweep` for its lists and options, or None if it has none."""
    listed = _flags([(name, one) for name, values in lists.items() for one in values])
    others = flags_of(options)
    if listed is None or others is None or options.keys() & {"weight", "icc", "measured"}:
        return None
    return (*listed, *others)


def file_word(path: PathLike) -> str:
    """Return a path as an argument of a command, so that it cannot be taken for a flag."""
    word = str(os.fspath(path))
    return os.path.join(".", word) if word.startswith("-") else word


def image_word(image: object) -> str | None:
    """Return an image's path as an argument, or None if it is not a file."""
    return file_word(image) if isinstance(image, str | os.PathLike) else None


def image_flags(image: object) -> list[str]:
    """Return the flags that name an image, with a placeholder if it was given as an array."""
    return [] if image is None else ["--image", image_word(image) or "IMAGE"]


def command(*words: str) -> str:
    """Return a lutgen command line, quoted for a POSIX shell and without local folders."""
    short = {word: file_word(name) for word, name in local_paths.short_names(words).items()}
    return shlex.join(["lutgen", *(short.get(word, word) for word in words)])


def sections(
    commands: Sequence[str], recipes: Mapping[str, str], references: Sequence[str] = ()
) -> list[Section]:
    """Return a report's closing sections: how to repeat it, the glossary and the references.

    ``recipes`` holds the TOML text of each table that was used, by file name.
    """
    text = (
        f"This report was made by lutgen {lutmorph.__version__}, with colour-science "
        f"{colour_science().__version__}."
    )
    if recipes:
        text += (
            " The recipe of each table is saved beside this page, and “lutgen build” rebuilds the "
            "table from it. A recipe's digest is the SHA-256 of the table's ranks, which the build "
            "verifies."
        )
    repeating = Section(
        "Repeating this report",
        text,
        commands=commands,
        commands_text="To repeat the report, run this in a folder that holds the files it names.",
        recipes={name: _on_few_lines(toml) for name, toml in recipes.items()},
    )
    closing = [repeating, glossary.section(has_order=bool(recipes))]
    return [*closing, Section("References", "", references=references)] if references else closing


def _on_few_lines(toml: str) -> str:
    """Put each array of a TOML text on one line."""
    return re.sub(r"\n +|\n(?=\])", " ", toml).replace("[ ", "[").replace(", ]", "]")
