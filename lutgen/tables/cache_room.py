"""Keep the cache under its limit, by deleting the least recently used tables."""

import os
import re
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from lutgen.errors import OptionError

_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
_ENTRY = re.compile(r"\d[\w.]*-[0-9a-f]{20}\.h5")
_AN_HOUR = 3600


def limit() -> float:
    """Return the cache's size limit in bytes."""
    text = os.environ.get("LUTGEN_CACHE_LIMIT", "").strip() or "2GB"
    found = re.fullmatch(r"(\d+(?:\.\d*)?)\s*([kmgt]?)(i?)b?", text.lower())
    if not found:
        raise OptionError(f"LUTGEN_CACHE_LIMIT is {text!r}; expected a size such as 2GB or 500MB")
    unit = 1024 ** list(_UNITS).index(found[2]) if found[3] else _UNITS[found[2]]
    return float(found[1]) * unit


def mark_in_use(file: BinaryIO, path: Path) -> None:
    """Record the use of an entry, and lock it for as long as its table is memory-mapped."""
    with suppress(OSError):
        os.utime(path.with_suffix(".checked"))
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)


def _last_use(path: Path) -> float:
    record = path.with_suffix(".checked")
    return (record if record.exists() else path).stat().st_mtime


def _drop(path: Path) -> None:
    """Delete an entry. Raise OSError if it is in use, since its table's pickles name the file."""
    if sys.platform == "win32":  # where tables are read, not mapped
        if _last_use(path) > time.time() - _AN_HOUR:
            raise BlockingIOError
        path.unlink()
    else:
        import fcntl

        with open(path, "rb") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            path.unlink()
    path.with_suffix(".checked").unlink(missing_ok=True)


def make_room(newest: Path) -> None:
    """Delete old entries until the cache fits its limit. The newest entry is always kept."""
    entries = []
    for path in newest.parent.iterdir():
        with suppress(OSError):  # another process has dropped it
            if _ENTRY.fullmatch(path.name):
                entries.append((_last_use(path), path.stat().st_size, path))
    excess = sum(size for _, size, _ in entries) - limit()
    for _, size, path in sorted(entries):
        with suppress(OSError):
            if excess > 0 and path != newest:
                _drop(path)
                excess -= size
