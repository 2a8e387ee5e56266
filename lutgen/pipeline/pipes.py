"""Read ``-`` from standard input, and write it to standard output."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from lutgen.errors import OptionError, notice
from lutgen.images.formats import ZARR, format_for, format_of
from lutgen.pipeline.paths import PIPE, Files


@contextmanager
def spooled(files: Files) -> Iterator[Files]:
    """Yield the same request with temporary files in place of its pipes, since codecs seek."""
    source = files.images[0]
    reads_pipe = Path(PIPE) in files.images
    writes_pipe = files.output == PIPE
    if not reads_pipe and not writes_pipe:
        yield files
        return
    if len(files.images) != 1 or (source.is_dir() and writes_pipe and source.suffix != ".zarr"):
        raise OptionError("a pipe (-) carries one image")
    if writes_pipe and sys.stdout.isatty():
        raise OptionError("-o - writes the image to standard output; send that to a pipe or a file")
    with tempfile.TemporaryDirectory(prefix="lutgen-pipe-") as folder:
        if reads_pipe:
            source = Path(folder, "stdin")
            with open(source, "wb") as file:
                shutil.copyfileobj(sys.stdin.buffer, file)
        if not writes_pipe:
            yield replace(files, images=(source,))
            return
        suffix = files.suffix
        if suffix is None:
            with suppress(ValueError):  # reading it will say what is wrong
                suffix = format_of(source).suffixes.split()[0]
        target = Path(folder, f"stdout{suffix or '.png'}")
        if format_for(target) is ZARR:
            raise OptionError(
                "a Zarr array is a folder, which no pipe can carry; give --format tif"
            )
        yield replace(files, images=(source,), output=str(target), suffix=None)
        _print_result(target)


def _print_result(target: Path) -> None:
    beside = [path.name for path in target.parent.glob("stdout*") if path != target]
    if beside:
        notice(f"a pipe carries no side files, so these are left out: {', '.join(beside)}")
    if target.exists():
        with open(target, "rb") as result:
            shutil.copyfileobj(result, sys.stdout.buffer)
        sys.stdout.buffer.flush()
