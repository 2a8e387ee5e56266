"""CSV files whose rows come from many images, in any order, and wait on the disk."""

import csv
import io
import itertools
import sys
import tempfile
import threading
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path

from lutgen.pipeline.pipes import PIPE
from lutmorph.internal import replacing

# Where some rows lie in the spool: their start and their length.
Span = tuple[int, int]
_ROWS_AT_A_TIME = 10_000


class Sheet:
    def __init__(self, path: Path, columns: Sequence[str]) -> None:
        self.path = path
        self._columns = columns
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115  `finish` closes it
        self._lock = threading.Lock()

    def _encoded(self, rows: Iterable[Sequence[object]]) -> bytes:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n" if self.path == Path(PIPE) else "\r\n").writerows(rows)
        return text.getvalue().encode(errors="backslashreplace")

    def add(self, rows: Iterable[Sequence[object]]) -> list[Span]:
        spans = []
        rest = iter(rows)
        while data := self._encoded(itertools.islice(rest, _ROWS_AT_A_TIME)):
            with self._lock:
                spans.append((self._spool.tell(), self._spool.write(data)))
        return spans

    def finish(self, spans: Iterable[Span] | None) -> None:
        """Write those rows under their titles; or, given None, leave the file as it is."""
        with self._spool:
            if spans is None:
                return
            sys.stdout.flush()
            is_piped = self.path == Path(PIPE)
            with nullcontext(sys.stdout.buffer) if is_piped else replacing(self.path) as file:
                file.write(self._encoded([self._columns]))
                for start, length in spans:
                    self._spool.seek(start)
                    file.write(self._spool.read(length))
                file.flush()
