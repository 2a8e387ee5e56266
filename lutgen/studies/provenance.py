"""What a reader needs to repeat a report, and to cite it."""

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


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def word_of(value: object) -> str | None:
    """As it would be typed; None for what a command line cannot hold, such as an array."""
    if isinstance(value, list | tuple):
        words = [word_of(part) for part in value]
        is_flat = all(word is not None and "," not in word for word in words)
        return ",".join(map(str, words)) if is_flat else None
    return str(value) if is_path(value) or isinstance(value, int | float) else None


def flags_of(options: Options) -> list[str] | None:
    flags = []
    for name, value in options.items():
        values: list[object] = [value]
        if isinstance(value, list) and all(map(is_path, value)):
            values = value
        for one in values:
            if one is True:
                flags.append(as_flag(name))
            elif one is not None and one is not False:
                word = word_of(one)
                if word is None:
                    return None
                flags += [as_flag(name), word]
    return flags


def file_word(path: PathLike) -> str:
    """Return a file's name for a command on a page: no local folders, and never like a flag."""
    word = local_paths.shortened(path)
    return os.path.join(".", word) if word.startswith("-") else word


def image_flags(image: object) -> list[str]:
    """Return the flags that name an image, with a placeholder if it was given as an array."""
    if image is None:
        return []
    return ["--image", file_word(image) if isinstance(image, str | os.PathLike) else "IMAGE"]


def command(*words: str) -> str:
    """Return a lutgen command line, quoted for a POSIX shell."""
    return shlex.join(["lutgen", *words])


def sections(
    commands: Sequence[str],
    recipes: Mapping[str, str],
    references: Sequence[str] = (PAPER, TM_30),
) -> list[Section]:
    """Return a report's closing sections: how to repeat it, the glossary and the references.

    ``recipes`` holds the TOML text of each table that was used, by file name.
    """
    text = (
        f"This report was made by lutgen {lutmorph.__version__}, with colour-science "
        f"{colour_science().__version__}."
    )
    if commands:
        text += " To repeat it, run the following in a folder that holds the input files."
    if recipes:
        text += (
            "\n\nEach recipe below is also saved beside this page, and “lutgen build” builds its "
            "table from it. The digest in a recipe is the SHA-256 of the table's ranks, which the "
            "build verifies."
        )
    recipes = {name: _on_few_lines(toml) for name, toml in recipes.items()}
    closing = [
        Section("Repeating this report", text, commands=commands, recipes=recipes),
        glossary.section(has_order=bool(recipes)),
    ]
    return [*closing, Section("References", "", references=references)] if references else closing


def _on_few_lines(toml: str) -> str:
    """Put each array of a TOML text on one line."""
    return re.sub(r"\n +|\n(?=\])", " ", toml).replace("[ ", "[").replace(", ]", "]")
