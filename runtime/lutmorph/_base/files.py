"""Write beside the target, then rename, so that a failure leaves the old file whole."""

import errno
import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]


def beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:48]}.{os.urandom(6).hex()}.part")


def _replace(part: Path, target: Path) -> None:
    """Windows refuses while another process has the target open, as a reader has for a moment."""
    pauses = [0.05, 0.2, 0.5, 2] if sys.platform == "win32" else []
    for pause in pauses:
        try:
            os.replace(part, target)
            return
        except PermissionError:
            time.sleep(pause)
    os.replace(part, target)


def inherit(part: Path, old: Path) -> None:
    """Give a new file the owner, the extended attributes and the mode of the one it replaces."""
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
    shutil.copymode(old, part)


@contextmanager
def replacing(path: PathLike, follows_link: bool = True) -> Iterator[BinaryIO]:
    """Open a new file that takes the place of ``path`` if the block ends well."""
    target = Path(os.path.realpath(path) if follows_link else path)
    if target.exists() and not target.is_file():
        raise OSError(errno.EINVAL, "not a regular file, so it is not replaced", os.fspath(path))
    part = beside(target)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with open(part, "x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            inherit(part, target)
        _replace(part, target)
    except OSError as error:
        if error.filename is None or os.fspath(error.filename) == os.fspath(part):
            raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from error
        raise
    finally:
        if os.path.lexists(part):
            part.unlink()
