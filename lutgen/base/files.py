"""Read quickly, write safely, sync files together, and find out early what cannot be written."""

import ctypes
import os
import re
import sys
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from lutmorph.internal import PathLike, beside, replacing

# For this many files or more, syncing the file system once is quicker than syncing each.
_MANY = 32
_BATCH = 100
_MOST_LINKS = 40
_AT_A_TIME = 120_000  # bytes, which the allocator still takes from its heap


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def read_bytes(path: Path, most: int | None = None) -> bytes:
    """Read a file, or its start, in few system calls, since each one releases the GIL."""
    handle = os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0))
    try:
        if most:
            return os.read(handle, most)
        return b"".join(iter(lambda: os.read(handle, _AT_A_TIME), b""))
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        os.close(handle)


def descriptor_named(path: PathLike) -> int | None:
    """Return the file descriptor that a name such as /dev/stdout or /dev/fd/3 stands for."""
    name = os.path.abspath(path)
    for _ in range(_MOST_LINKS):
        folder = os.path.realpath(os.path.dirname(name))
        name = os.path.join(folder, os.path.basename(name))
        found = re.fullmatch(rf"(?:/dev|/proc/{os.getpid()}(?:/task/\d+)?)/fd/(\d+)", name)
        if found or not os.path.islink(name):
            return int(found[1]) if found else None
        name = os.path.join(folder, os.readlink(name))
    return None


class Syncer:
    """Sync new files to disk in batches while the work goes on, and the rest on closing."""

    def __init__(self) -> None:
        self.unsynced: list[Path] = []
        self._pool = ThreadPoolExecutor(1)
        self._batches: list[Future[None]] = []

    def keep_up(self, at_least: int = _BATCH) -> None:
        count = len(self.unsynced)  # other threads may be adding more
        if count >= at_least:
            self._batches.append(self._pool.submit(_sync, self.unsynced[:count]))
            del self.unsynced[:count]

    def close(self) -> None:
        self.keep_up(at_least=1)
        self._pool.shutdown()
        for batch in self._batches:
            batch.result()


def _sync(paths: Sequence[Path]) -> None:
    """Wait until these new files are on their disks."""
    is_together = sys.platform == "linux" and len(paths) >= _MANY
    if is_together:
        paths = list({os.path.dirname(path): path for path in paths}.values())
    synced = set()
    for path in paths:
        # Another program may have taken a result away already.
        with suppress(FileNotFoundError), open(path, "rb" if os.name == "posix" else "r+b") as file:
            device = os.fstat(file.fileno()).st_dev
            if not is_together:
                os.fsync(file.fileno())
            elif device not in synced and ctypes.CDLL(None, use_errno=True).syncfs(file.fileno()):
                raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()), os.fspath(path))
            synced.add(device)


def check_writable(path: PathLike, is_folder: bool = False) -> None:
    """Raise OSError if the path cannot be written, so that this is known before the work."""
    target = Path(os.path.realpath(path))
    folder = next(one for one in [target] * is_folder + [*target.parents] if os.path.lexists(one))
    try:
        probe = beside(folder / "probe")
        probe.touch(exist_ok=False)
        probe.unlink()
        with suppress(FileNotFoundError):
            target.stat()  # fails for a name that is too long
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error


def as_text(cell: object) -> object:
    """Keep a spreadsheet from running a cell that starts as a formula does."""
    is_live = isinstance(cell, str) and (
        cell[:1] in ("\t", "\r") or cell.lstrip()[:1] in (*"=+-@",)
    )
    return f"'{cell}" if is_live else cell
