"""Write beside the target, then rename, so that a failure leaves the old file whole."""

import errno
import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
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


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """Open a new file that takes the place of ``path`` if the block ends well."""
    target = Path(os.path.realpath(path))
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
            shutil.copymode(target, part)
        _replace(part, target)
    except OSError as error:
        if error.filename is None or os.fspath(error.filename) == os.fspath(part):
            raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from error
        raise
    finally:
        if os.path.lexists(part):
            part.unlink()
