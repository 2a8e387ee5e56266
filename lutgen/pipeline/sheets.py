"""CSV files whose rows come from many images in any order, and are written when the run ends."""

import csv
import itertools
import os
import sys
import tempfile
import threading
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from types import SimpleNamespace
from typing import BinaryIO

from lutgen.base.files import descriptor_named
from lutgen.pipeline.paths import PIPE
from lutgen.pipeline.processes import leave_to_the_parent
from lutmorph.internal import replacing

# Some encoded rows, or else their start and length in the temporary file.
Rows = bytes | tuple[int, int]
_ROWS_AT_A_TIME = 10_000
_MOST_BYTES_IN_MEMORY = 16 << 20


class Sheet:
    def __init__(self, path: Path, columns: Sequence[str]) -> None:
        self.path = path
        self._columns = columns
        is_device = path.exists() and not path.is_file()
        # A stream is written directly. Any other file is replaced whole, or not at all.
        self.is_stream = path == Path(PIPE) or descriptor_named(path) is not None or is_device
        self._in_memory = 0
        self._spool: BinaryIO | None = None
        self._lock = threading.Lock()

    def add(self, rows: Iterable[Sequence[object]]) -> list[Rows]:
        """Keep some rows, and return what `finish` needs in order to write them."""
        kept = []
        rest = iter(rows)
        while data := self._encoded(itertools.islice(rest, _ROWS_AT_A_TIME)):
            with self._lock:
                self._in_memory += len(data)
                kept.append(
                    self._spooled(data) if self._in_memory > _MOST_BYTES_IN_MEMORY else data
                )
        return kept

    def finish(self, parts: Sequence[Rows] | None) -> None:
        """Write those rows under their titles. Given None, leave the file as it is."""
        try:
            if parts is not None:
                with self._opened() as file:
                    file.write(self._encoded([self._columns]))
                    file.writelines(map(self._bytes_of, parts))
                    file.flush()
        except OSError as error:
            raise self._failure(error, "so this CSV was not written") from error
        finally:
            if self._spool:
                self._spool.close()

    def _encoded(self, rows: Iterable[Sequence[object]]) -> bytes:
        lines: list[str] = []
        # The writer quotes a cell that holds CR or LF only if its lines end in both.
        csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n").writerows(rows)
        if self.is_stream:
            lines = [f"{line[:-2]}\n" for line in lines]
        return "".join(lines).encode(errors="backslashreplace")

    def _spooled(self, data: bytes) -> Rows:
        leave_to_the_parent()
        try:
            # With no buffer, a write that fails leaves the earlier rows readable.
            self._spool = self._spool or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            start = self._spool.tell()
            rest = memoryview(data)
            while rest:
                rest = rest[self._spool.write(rest) :]
        except OSError as error:
            where = f"in {tempfile.gettempdir()}, so this image's rows were not written"
            raise self._failure(error, where) from error
        return start, len(data)

    def _bytes_of(self, rows: Rows) -> bytes:
        if isinstance(rows, bytes):
            return rows
        assert self._spool
        self._spool.seek(rows[0])
        return self._spool.read(rows[1])

    def _opened(self) -> AbstractContextManager[BinaryIO]:
        if not self.is_stream:
            return replacing(self.path)
        sys.stdout.flush()
        if self.path == Path(PIPE):
            return nullcontext(sys.stdout.buffer)
        descriptor = descriptor_named(self.path)
        return open(self.path if descriptor is None else os.dup(descriptor), "wb")

    def _failure(self, error: OSError, consequence: str) -> OSError:
        name = "standard output" if self.path == Path(PIPE) else str(self.path)
        return OSError(error.errno, f"{error.strerror or error}, {consequence}", name)
