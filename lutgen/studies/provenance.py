"""What a reader needs to repeat a report, and to cite it."""

import os
import re
import shlex
from collections.abc import Mapping

import lutmorph
from lutgen.base.options import Options
from lutgen.base.parsing import as_flag
from lutgen.gamut.colour_library import colour_science
from lutgen.studies.section import Section

_REFERENCES = (
    "A. Hanbury and J. Serra, Mathematical Morphology in the L*a*b* Colour Space. Technical report "
    "N-36/01/MM, Centre de Morphologie Mathématique, École des Mines de Paris, 2001. The potential "
    "order is theirs, and this page calls their report the paper.",
    "ANSI/IES TM-30-18, IES Method for Evaluating Light Source Color Rendition. Illuminating "
    "Engineering Society, 2018.",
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


def image_flags(image: object) -> list[str]:
    return [] if image is None else ["--image", str(image) if is_path(image) else "IMAGE"]


def command(*words: str) -> str:
    return shlex.join(["lutgen", *words])


def sections(commands: list[str], recipes: Mapping[str, str]) -> list[Section]:
    """``recipes`` are TOML, by the names of their files."""
    versions = f"lutgen {lutmorph.__version__}, with colour-science {colour_science().__version__}"
    text = (
        f"Made by {versions}. Each recipe below builds its table again, with lutgen build FILE. "
        "Its digest is the SHA-256 of the table's ranks."
    )
    recipes = {name: _on_few_lines(toml) for name, toml in recipes.items()}
    if not recipes:
        text = f"Made by {versions}."
    return [
        Section("To repeat this", text, commands=commands, recipes=recipes),
        Section("References", "", references=_REFERENCES),
    ]


def _on_few_lines(toml: str) -> str:
    return re.sub(r"\n +|\n(?=\])", " ", toml).replace("[ ", "[").replace(", ]", "]")
