"""The types of option values that name a file to be read.

A run's inputs are found from these types, and never from an option's text: ``red`` may be a colour,
a file or both. Making one of these values opens no file.
"""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from lutmorph import Table

# A file that a run reads, and its role in messages, such as "--labels".
Read = tuple[Path, str]


@dataclass(frozen=True)
class InputFile:
    """A file to be read. ``str`` and ``os.fspath`` give it as it was typed."""

    text: str

    def __str__(self) -> str:
        return self.text

    def __fspath__(self) -> str:
        return self.text

    @property
    def path(self) -> Path:
        return Path(self.text)

    def files(self, skipped: Sequence[Path] = ()) -> Iterator[Path]:
        """Yield the files that are read. A folder leaves out its ``skipped`` subfolders."""
        yield self.path

    def inside(self, folder: Path) -> Self:
        """Return the same value with a relative path taken from ``folder``."""
        return replace(self, text=os.fspath(folder / os.path.expanduser(self.text)))


class FileColumn(InputFile):
    """``FILE`` or ``FILE#COLUMN``. If a file has the whole text as its name, that file is meant."""

    @property
    def path(self) -> Path:
        has_column = "#" in self.text and not os.path.exists(self.text)
        return Path(self.text.rpartition("#")[0] if has_column else self.text)


class FileFunction(InputFile):
    """``FILE.py:FUNCTION``."""

    @classmethod
    def of(cls, value: object) -> Self | None:
        """Return the value as this type, or None if it does not have that form."""
        text = os.fspath(value) if isinstance(value, str | os.PathLike) else ""
        return cls(text) if re.fullmatch(r"(?i).+\.py:\w+", text) else None

    @property
    def path(self) -> Path:
        return Path(self.text.rpartition(":")[0])

    @property
    def function(self) -> str:
        return self.text.rpartition(":")[2]


def reads(role: str, value: object, skipped: Sequence[Path] = ()) -> list[Read]:
    """List the existing files behind an `InputFile`, a loaded table, or a tuple of those.

    Any other value names no file. A missing file is left for its reader to report.
    """
    if isinstance(value, tuple):
        return [read for entry in value for read in reads(role, entry, skipped)]
    if isinstance(value, Table) and value.path:
        value = InputFile(os.fspath(value.path))
    if not isinstance(value, InputFile):
        return []
    return [(path.absolute(), role) for path in value.files(skipped) if os.path.exists(path)]
