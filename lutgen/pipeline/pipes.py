"""Read ``-`` from standard input, and write it to standard output."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lutgen.errors import OptionError, notice
from lutgen.images.formats import ZARR, format_for, format_of

PIPE = "-"


@contextmanager
def as_files(
    inputs: list[Path], output: str | None, suffix: str | None
) -> Iterator[tuple[list[Path], str | None, str | None]]:
    """The arguments with files in the place of pipes. Decoders seek, so pipes are spooled."""
    reads_pipe = Path(PIPE) in inputs
    if not reads_pipe and output != PIPE:
        yield inputs, output, suffix
        return
    if len(inputs) != 1 or (inputs[0].is_dir() and output == PIPE and inputs[0].suffix != ".zarr"):
        raise OptionError("a pipe (-) carries one image")
    if output == PIPE and sys.stdout.isatty():
        raise OptionError("-o - writes the image to standard output; send that to a pipe or a file")
    with tempfile.TemporaryDirectory(prefix="lutgen-pipe-") as folder:
        source = inputs[0]
        if reads_pipe:
            source = Path(folder, "stdin")
            with open(source, "wb") as file:
                shutil.copyfileobj(sys.stdin.buffer, file)
        if output != PIPE:
            yield [source], output, suffix
            return
        if suffix is None:
            with suppress(ValueError):  # reading it will say what is wrong
                suffix = format_of(source).suffixes.split()[0]
        target = Path(folder, f"stdout{suffix or '.png'}")
        if format_for(target) is ZARR:
            raise OptionError(
                "a Zarr array is a folder, which no pipe can carry; give --format tif"
            )
        yield [source], str(target), None
        beside = [path.name for path in Path(folder).glob("stdout*") if path != target]
        if beside:
            notice(f"a pipe carries no side files, so these are left out: {', '.join(beside)}")
        if target.exists():
            with open(target, "rb") as result:
                shutil.copyfileobj(result, sys.stdout.buffer)
            sys.stdout.buffer.flush()
