"""Every file that a run reads, writes and deletes, checked before the first write."""

import os
import re
import stat
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from lutgen.base.files import check_writable, descriptor_named
from lutgen.base.inputs import Read
from lutgen.errors import OptionError, Refusal, notice
from lutgen.images import side_files
from lutgen.images.commit import Place
from lutgen.images.formats import BY_SUFFIX, TIFF, files_in, is_zarr
from lutgen.images.frame import Input
from lutmorph.internal import redirect_notices

# After this many images of one folder, listing it is quicker than looking for each side file.
_FEW = 16


class Clash(Refusal):
    """An output would destroy an input, or another file of the user's."""


class SharedName(Refusal):
    """Two results would have one name. The first keeps it, and only the second fails."""


class _Entry(NamedTuple):
    """What one call of lstat says about a path."""

    real: str  # the path without links
    folder: str  # as it was written
    identity: tuple[int, int] | None = None
    is_plain: bool = True  # otherwise it is a link or a folder


def _identity(path: Path | str) -> tuple[int, int] | None:
    """Return a file's device and inode, which all its names share; or None if it is missing."""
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
    """A record of a run's files, which refuses any output that would destroy an input.

    Give it everything that is read first, and then each file that is to be written. ``folders``
    are those that the run searches for inputs.
    """

    def __init__(self, inputs: Iterable[Read] = (), folders: Iterable[Path] = ()) -> None:
        self._folders = {os.path.realpath(folder): folder for folder in folders}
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
        if listed is not None and (
            not listed or listed.isdisjoint(side_files.possible_names(image.name.casefold()))
        ):
            return []
        return side_files.side_files_of(image)

    def reads(self, path: Path, role: str) -> list[Path]:
        """Add an input, and return its side files."""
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
        # A store's own files are chunks and metadata. An image or a CSV may be put among them.
        if self._stores and not re.search(r"[^/\\]\.(?!json$)[a-z]\w*$", entry.real):
            for folder in _folders_above(entry.real):
                if folder in self._stores:
                    return f"a part of {self._stores[folder]}"
        return None

    def _claim(self, path: Path, real: str, role: str) -> None:
        """Reserve a path for one output. No other output may be at, above or below it."""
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
        """Add an output. If lutgen chose its name, pass ``is_ours`` to recognise an earlier one."""
        self.check_unread(path, role)
        if path in self._carried:
            raise OptionError(
                f"{path} is the copy of {self._carried[path]}, so it cannot be {role}"
            )
        if is_ours:
            self.check_same_kind(path, role, is_ours)
        _check_not_redirected(path, role)
        self._claim(path, self._look_at(path).real, role)
        check_writable(path)

    def check_same_kind(self, path: Path, role: str, is_ours: Callable[[Path], bool]) -> None:
        """Refuse to replace a file unless it is empty or ``is_ours``."""
        if os.path.isfile(path) and os.path.getsize(path) and not is_ours(path):
            raise OptionError(
                f"{path} would be {role}, but another kind of file has that name; "
                "move it, or write to another place"
            )

    def _input_folder_above(self, real: str) -> Path | None:
        return next(filter(None, map(self._folders.get, _folders_above(real))), None)

    def is_among_inputs(self, folder: Path) -> bool:
        """Tell whether a folder holds inputs, or lies inside a folder of inputs."""
        real = os.path.dirname(self._real_folder(str(folder)))
        return real in self._above_read or self._input_folder_above(real) is not None

    def check_nested_folder(
        self, folder: Path, is_overlay: Callable[[Path], bool], holds_results: bool = True
    ) -> None:
        """Refuse an output folder inside an input folder, if it seems to hold original images.

        Such a folder is not searched for inputs, so that a run can be repeated. Each image in it
        must therefore be an overlay or, if it ``holds_results``, have the name of an output in any
        format. Call this after all the outputs have been added.
        """
        real = os.path.realpath(folder)
        outer = self._input_folder_above(real)
        if outer is None or not os.path.isdir(real):
            return
        outputs = {os.path.splitext(name)[0] for name in self._written if holds_results}
        with redirect_notices(lambda text: None):
            images = [one for one in files_in(Path(real)) if one.suffix.lower() in BY_SUFFIX]
        images = [image for image in images if not is_overlay(image)]
        for image in images:
            is_output = str(image).casefold() in self._written
            if not is_output and os.path.splitext(image)[0].casefold() not in outputs:
                raise Clash(
                    f"{folder} lies inside the input {outer} and holds images that are not this "
                    f"run's results, such as {image.relative_to(real)}; write to another folder"
                )
        if images and holds_results:
            # A name cannot prove that a file is an earlier result, so the user is told.
            notice(
                f"{folder} lies inside the input {outer}, so its images, such as "
                f"{images[0].relative_to(real)}, are taken to be earlier results: they are not "
                "read, and may be replaced"
            )

    def writes_image(
        self, path: Path, source: Input, overwrite: bool = False, is_typed: bool = True
    ) -> Place:
        """Add an image's result, with the side files that it would write or remove.

        A link is followed only if the user named it (``is_typed``) or it is the input itself.
        """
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


def _check_not_redirected(path: Path, role: str) -> None:
    """Refuse a name such as /dev/stdout if the shell is appending it to a file with content."""
    if descriptor_named(path) is not None and os.path.isfile(path) and os.path.getsize(path):
        raise OptionError(
            f"{path} cannot be {role}, since {os.path.realpath(path)} would be replaced; "
            "write to a new file"
        )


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
