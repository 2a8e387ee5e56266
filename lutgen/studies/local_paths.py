"""Keep the paths of the author's machine out of a page, which is meant to be passed on."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from lutgen.tables import cache


def short_names(words: Iterable[str]) -> dict[str, str]:
    """Shorten those words of a command that are absolute paths or lead out of the working folder.

    A path inside the working folder becomes relative to it. Any other keeps only its name, and as
    many of its folders as it takes to tell it from the other words.
    """
    words = list(words)
    paths = {word: Path(os.path.abspath(word)) for word in words if _is_local(word)}
    names = {}
    for word, path in paths.items():
        if path.is_relative_to(Path.cwd()):
            names[word] = str(path.relative_to(Path.cwd()))
            continue
        others = {Path(os.path.abspath(one)).parts for one in words} - {path.parts}
        # A column's name may contain a slash, as in lamp.csv#W/m2.
        kept = 1 if path.exists() or "#" not in word else word.rpartition("#")[2].count(os.sep) + 1
        while kept < len(path.parts) - 1 and path.parts[-kept:] in {one[-kept:] for one in others}:
            kept += 1
        names[word] = os.path.join(*path.parts[-kept:])
    return names


def _is_local(word: str) -> bool:
    return os.path.isabs(word) or os.pardir in Path(word).parts


def is_about_the_cache(warning: str) -> bool:
    """Tell whether a warning concerns the table cache, which means nothing to a page's reader."""
    folder = re.escape(str(cache.folder()))
    return bool(re.search(rf"(?:, once, in|the table in|cached table) {folder}", warning))


def folders_of(paths: Iterable[Path]) -> list[str]:
    """Return the ways in which a message may spell the folders of these files, longest first."""
    here = os.path.join(Path.cwd(), "")
    spellings = {here}
    for parent in {path.absolute().parent for path in paths}:
        spellings |= {str(parent), os.path.abspath(parent), os.path.realpath(parent)}
        if ".." in parent.parts:
            spellings.add(str(parent).removeprefix(here))
    folders = {os.path.join(one, "") for one in spellings if Path(one).name}
    return sorted(folders, key=len, reverse=True)


def without(folders: Iterable[str], text: str) -> str:
    """Remove these folders from the start of every path in a text."""
    for folder in folders:
        if folder in text:
            text = re.sub(rf"(?<![\w./\\]){re.escape(folder)}", "", text)
    return text
