"""Every file that a run reads, writes and deletes, checked before the first write."""

import os
import re
import stat
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from lutgen.base.files import check_writable
from lutgen.base.parsing import as_flag
from lutgen.errors import OptionError, Refusal
from lutgen.images import side_files
from lutgen.images.commit import Place
from lutgen.images.formats import BY_SUFFIX, TIFF, files_in, is_zarr
from lutgen.images.frame import Input

# A file that is read, and its role in a message.
Read = tuple[Path, str]
_TAKE_FOLDERS = ("examples", "labels", "mask")
# After so many images of one folder, listing it is quicker than asking for each name.
_FEW = 16


class Clash(Refusal):
    """A result would take a file that the run reads."""


class SharedName(Refusal):
    """Two results would have one name. The first keeps it, and only the second fails."""


def files_named(options: Mapping[str, object], skipped: Sequence[Path] = ()) -> Iterator[Read]:
    """Find the files that options name: alone, in lists, as FILE#COLUMN or FILE:FUNCTION."""
    for name, value in options.items():
        role = as_flag(name) if name.isidentifier() else name
        for entry in value if isinstance(value, list | tuple) else [value]:
            if not isinstance(entry, str | os.PathLike):
                entry = getattr(entry, "path", None)  # a table that was loaded
            if not isinstance(entry, str | os.PathLike):
                continue
            text = str(os.fspath(entry))
            for one in {text, text.rpartition("#")[0], text.rpartition(":")[0]} - {""}:
                if os.path.isfile(one) or (os.path.isdir(one) and is_zarr(Path(one))):
                    yield Path(one).absolute(), role
                elif name in _TAKE_FOLDERS and os.path.isdir(one):
                    yield from ((path, role) for path in files_in(Path(one).absolute(), skipped))


class _Entry(NamedTuple):
    """What one look at a path tells."""

    real: str  # the path without links
    folder: str  # as it was written
    identity: tuple[int, int] | None = None
    is_plain: bool = True  # otherwise it is a link or a folder


def _identity(path: Path | str) -> tuple[int, int] | None:
    """Give what two names of one file have in common; None if there is no such file."""
    try:
        about = os.stat(path)
    except OSError:
        return None
    return about.st_dev, about.st_ino


def _folders_above(real: str) -> Iterator[str]:
    while (parent := os.path.dirname(real)) != real:
        yield (real := parent)


def _names_in(folder: str) -> set[str] | None:
    try:
        return {name.casefold() for name in os.listdir(folder or ".")}
    except OSError as error:
        return set() if isinstance(error, FileNotFoundError) else None


class Plan:
    """Give it all that is read, and then each file to write. It refuses any that would lose one."""

    def __init__(self, inputs: Iterable[Read] = ()) -> None:
        self._read: dict[tuple[int, int] | None, str] = {}
        self._stores: dict[str, str] = {}  # the Zarr folders that are read
        self._above_read: dict[str, str] = {}
        # Some file systems ignore case, so these two are by casefolded paths.
        self._written: dict[str, str] = {}
        self._above_written: dict[str, str] = {}
        self._carried: dict[Path, Path] = {}  # each new side file, and the one that it copies
        self._visits = Counter[str]()
        self._names_in = cache(_names_in)
        self._real_folder = cache(lambda folder: os.path.join(os.path.realpath(folder), ""))
        self._check_folder = cache(check_writable)
        for path, role in inputs:
            self.reads(path, role)

    def _look_at(self, path: Path) -> _Entry:
        text = str(path)
        folder = text.removesuffix(path.name)
        try:
            about = os.lstat(text)
        except OSError:
            return _Entry(self._real_folder(folder) + path.name, folder)
        if stat.S_ISREG(about.st_mode):
            return _Entry(
                self._real_folder(folder) + path.name, folder, (about.st_dev, about.st_ino)
            )
        return _Entry(os.path.realpath(text), folder, _identity(text), is_plain=False)

    def _side_files(self, image: Path, folder: str) -> list[Path]:
        self._visits[folder] += 1
        listed = self._names_in(folder) if self._visits[folder] > _FEW else None
        if listed is not None and listed.isdisjoint(
            side_files.possible_names(image.name.casefold())
        ):
            return []
        return side_files.side_files_of(image)

    def reads(self, path: Path, role: str) -> list[Path]:
        """Take note of an input, and return its side files."""
        entry = self._look_at(path)
        self._read.setdefault(entry.identity, role)
        if not entry.is_plain and os.path.isdir(path):
            self._stores[entry.real] = f"{path.name}, {role}"
        if entry.real.rpartition(os.sep)[0] not in self._above_read:
            self._above_read |= dict.fromkeys(_folders_above(entry.real), f"{path.name}, {role}")
        beside = self._side_files(path, entry.folder)
        for side in beside:
            self._read.setdefault(_identity(side), f"a side file of {path.name}")
        return beside

    def _role_as_input(self, entry: _Entry) -> str | None:
        if entry.identity and entry.identity in self._read:
            return self._read[entry.identity]
        if entry.real in self._above_read:
            return f"it holds {self._above_read[entry.real]}"
        # A store's own files are chunks and metadata. A picture or a table may be put among them.
        if self._stores and not re.search(r"[^/\\]\.(?!json$)[a-z]\w*$", entry.real):
            for folder in _folders_above(entry.real):
                if folder in self._stores:
                    return f"a part of {self._stores[folder]}"
        return None

    def _claim(self, path: Path, real: str, role: str) -> None:
        """Take a name for one output, which no other may have, hold or lie in."""
        key = real.casefold()
        if key in self._written:
            raise SharedName(f"{path} is {self._written[key]} already, so it cannot be {role}")
        is_new = key.rpartition(os.sep)[0] not in self._above_written
        above = list(_folders_above(key)) if is_new else []
        other = self._above_written.get(key) or next(
            filter(None, map(self._written.get, above)), ""
        )
        if other:
            raise OptionError(f"{path} cannot be {role}, as it would hold or lie in {other}")
        self._written[key] = role
        self._above_written |= dict.fromkeys(above, role)

    def check_unread(self, path: Path, role: str) -> None:
        as_input = self._role_as_input(self._look_at(path))
        if as_input:
            raise OptionError(_also_an_input(path, as_input, role))

    def writes(self, path: Path, role: str, is_ours: Callable[[Path], bool] | None = None) -> None:
        """Take note of an output. One that lutgen names replaces only a file that ``is_ours``."""
        self.check_unread(path, role)
        if path in self._carried:
            raise OptionError(
                f"{path} is the copy of {self._carried[path]}, so it cannot be {role}"
            )
        if is_ours and os.path.isfile(path) and os.path.getsize(path) and not is_ours(path):
            raise OptionError(
                f"{path} would be {role}, but another kind of file has that name; "
                "move it, or choose another place with -o"
            )
        self._claim(path, self._look_at(path).real, role)
        check_writable(path)

    def writes_image(
        self, path: Path, source: Input, overwrite: bool = False, is_typed: bool = True
    ) -> Place:
        """Take note of an image's result, with the side files that it would write or remove."""
        role = f"the output of {source.path}"
        entry = self._look_at(path)
        is_own = bool(entry.identity) and entry.identity == _identity(source.path)
        if is_own and not overwrite:
            raise Clash(f"{path} is the input itself; pass --overwrite to replace it by its result")
        as_input = None if is_own else self._role_as_input(entry)
        if as_input:
            raise Clash(_also_an_input(path, as_input, role))
        is_link = entry.identity and not entry.is_plain and path.is_symlink()
        if is_link and not (is_typed or is_own):
            raise Clash(f"{path} would be {role}, but it is a link, and {entry.real} would be lost")
        if not entry.is_plain and is_zarr(path):
            _check_store(path, source.path, role)
        self._claim(path, entry.real, role)
        self._check_folder(entry.folder or ".", is_folder=True)
        beside = self._side_files(path, entry.folder)
        check = partial(self._check_side_file, path, is_own)
        for side in beside:
            if side_files.belongs_only_to(path, side):
                check(side)
        if source.beside and BY_SUFFIX.get(path.suffix.lower()) is TIFF and not is_own:
            self._carry_side_files(source, path, check)
        return Place(beside, check, source if is_own else None, bool(entry.identity))

    def _carry_side_files(self, source: Input, result: Path, check: Callable[[Path], None]) -> None:
        for side in source.side_files():
            if not re.search(r"(?i)\.(tfw|tiff?w|wld|tab|aux\.xml)$", side.name):
                continue
            copy = side_files.path_beside_result(side, source.path, result)
            if self._carried.setdefault(copy, side).read_bytes() != side.read_bytes():
                raise SharedName(
                    f"{copy} cannot be the copy of both {self._carried[copy]} and {side}"
                )
            if os.path.isfile(copy) and copy.read_bytes() != side.read_bytes():
                check(copy)

    def _check_side_file(self, image: Path, is_own: bool, side: Path) -> None:
        role = f"changed with {image}"
        if is_own or not os.path.lexists(side):
            return
        entry = self._look_at(side)
        as_input = self._role_as_input(entry)
        if as_input:
            raise Clash(_also_an_input(side, as_input, role))
        as_output = self._written.get(entry.real.casefold())
        if as_output:
            raise Clash(f"{side} is {as_output}, so it cannot be {role}")
        for suffix in BY_SUFFIX:
            for other in image.with_suffix(suffix), image.with_suffix(suffix.upper()):
                is_another = _identity(other) not in (None, _identity(image))
                if is_another and side.name in side_files.possible_names(other.name):
                    raise Clash(f"{side} is a side file of {other}, so it cannot be {role}")


def _check_store(store: Path, source: Path, role: str) -> None:
    """Refuse to replace a Zarr store that holds anything that its new version would lack."""
    from lutgen.images.codecs import zarr

    for entry in zarr.lost_if_replaced(store, source):
        raise Clash(
            f"{store} would be {role}, but it also holds {entry.name}, which would be lost; "
            "move that, or write to another place"
        )


def _also_an_input(path: Path, as_input: str, role: str) -> str:
    return f"{path} is also an input ({as_input}), so it cannot be {role}; write to another file"
