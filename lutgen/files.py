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


def as_text(cell: object) -> object:
    """Keep a spreadsheet from running a cell that starts as a formula does."""
    is_live = isinstance(cell, str) and (
        cell[:1] in ("\t", "\r") or cell.lstrip()[:1] in (*"=+-@",)
    )
    return f"'{cell}" if is_live else cell
