"""Write beside the target, then rename, so that a failure leaves the old file whole."""

import errno
import itertools
import os
import shutil
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]
_PROCESS_TOKEN = os.urandom(4).hex()
_parts = itertools.count()
_BUFFER = 1 << 16


def beside(target: Path) -> Path:
    """Return a hidden path beside the target that no other thread, process or machine will use."""
    unique = f"{_PROCESS_TOKEN}{os.getpid():x}-{next(_parts):x}"
    return target.with_name(f".{target.name[:48]}.{unique}.part")


def _replace(part: Path, target: Path) -> None:
    """Rename a file over the target, retrying on Windows while a reader has the target open."""
    pauses = [0.05, 0.2, 0.5, 2] if sys.platform == "win32" else []
    for pause in pauses:
        try:
            os.replace(part, target)
            return
        except PermissionError:
            time.sleep(pause)
    os.replace(part, target)


def copy_permissions(part: Path, old: Path) -> None:
    """Give a new file the owner, the extended attributes and the mode of the one it replaces.

    Each is copied only where the file system allows it: many network shares refuse all three.
    """
    about = old.stat()
    if sys.platform != "win32":
        for owner in -1, about.st_uid:  # the group can be kept where the owner cannot
            with suppress(OSError):
                os.chown(part, owner, about.st_gid)
    if sys.platform == "linux":
        with suppress(OSError):
            for name in os.listxattr(old):
                with suppress(OSError):
                    os.setxattr(part, name, os.getxattr(old, name))
    with suppress(OSError):
        shutil.copymode(old, part)


def _kind(path: PathLike) -> int | None:
    """Return a file's type without following links, or None if the file does not exist."""
    try:
        return stat.S_IFMT(os.lstat(path).st_mode)
    except (FileNotFoundError, NotADirectoryError):
        return None


def _create(part: Path, mode: int) -> BinaryIO:
    """Open a new file for writing, and make its folder if that is missing."""
    opener = partial(os.open, mode=mode)
    try:
        return open(part, "x+b", _BUFFER, opener=opener)
    except FileNotFoundError:
        Path(os.path.realpath(part.parent)).mkdir(parents=True, exist_ok=True)
        return open(part, "x+b", _BUFFER, opener=opener)


@contextmanager
def replacing(
    path: PathLike, follows_link: bool = True, unsynced: list[Path] | None = None
) -> Iterator[BinaryIO]:
    """Open a new file that takes the place of ``path`` if the block raises no exception.

    If ``unsynced`` is given, a file that replaces nothing is added to it, for the caller to sync.
    """
    target = path if isinstance(path, Path) else Path(path)
    kind = _kind(target)
    if kind == stat.S_IFLNK and follows_link:
        target = Path(os.path.realpath(path))
    if kind and target.exists() and not target.is_file():
        raise OSError(errno.EINVAL, "not a regular file, so it is not replaced", os.fspath(path))
    part = beside(target)
    # The replacement of a private file is private from the start, since chmod may be refused.
    mode = target.stat().st_mode & 0o666 | 0o600 if kind and target.exists() else 0o666
    try:
        with _create(part, mode) as file:
            yield file
            file.flush()
            is_new = not os.path.exists(target)
            if unsynced is None or not is_new:
                os.fsync(file.fileno())
        if not is_new:
            copy_permissions(part, target)
        _replace(part, target)
    except BaseException as error:
        if os.path.lexists(part):
            part.unlink()
        if isinstance(error, OSError) and error.filename in (None, part, os.fspath(part)):
            raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from error
        raise
    if unsynced is not None and is_new:
        unsynced.append(target)
