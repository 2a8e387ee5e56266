"""Keep the paths of the author's machine out of a page, which is meant to be passed on."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from lutgen.tables import cache
from lutmorph.internal import PathLike


def shortened(path: PathLike) -> str:
    """Return a path relative to the working folder, or only its name if it lies elsewhere."""
    full = Path(os.path.abspath(path))
    return str(full.relative_to(Path.cwd())) if full.is_relative_to(Path.cwd()) else full.name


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
