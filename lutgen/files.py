"""Write text safely, and find out early that a file cannot be written."""

import os
from contextlib import suppress
from pathlib import Path

from lutmorph.internal import PathLike, beside, replacing


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def check_writable(path: PathLike, is_folder: bool = False) -> None:
    """Find out now, not after the work, that nothing can be written there."""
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
