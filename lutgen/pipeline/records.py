"""What a run records of its selections: a row for each image or object, and overlays."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from lutgen.base import interrupts
from lutgen.base.options import Option, Options, parse_options
from lutgen.errors import OptionError, notice
from lutgen.images.commit import Place
from lutgen.images.details import Details
from lutgen.images.formats import BY_SUFFIX
from lutgen.images.frame import Input
from lutgen.images.scale import Scale, scale_of
from lutgen.pipeline import overlays
from lutgen.pipeline.batch import Batch
from lutgen.pipeline.measuring import COLUMNS, Tally
from lutgen.pipeline.paths import PIPE, Pair, output_path
from lutgen.pipeline.sheets import Rows, Sheet
from lutgen.plan import Plan


def _csv_file(value: object, name: str) -> Path:
    path = Path(output_path(value, name))
    if path.is_dir() or path.suffix.lower() in BY_SUFFIX:
        raise OptionError(f"expected --{name} to name a CSV file; got {path}")
    return path


def _folder(value: object, name: str) -> Path:
    path = Path(output_path(value, name))
    if path.is_file() or path.suffix.lower() in BY_SUFFIX or path == Path(PIPE):
        raise OptionError(f"expected --{name} to name a folder; got {path}")
    return path


MEASURE = Option(
    "measure", "Write each image's selected area to a CSV file, or to -.", "FILE", _csv_file
)
OBJECTS = Option(
    "objects", "Write a row for each selected object to a CSV file.", "FILE", _csv_file
)
OVERLAY = Option(
    "overlay", "Write each image here, with its selection outlined.", "FOLDER", _folder
)
OPTIONS = (MEASURE, OBJECTS, OVERLAY)


@dataclass(frozen=True)
class RecordPaths:
    """The paths of a request's CSV files and overlays."""

    measure: Path | None
    objects: Path | None
    overlay: Path | None

    @classmethod
    def parse(cls, keywords: Options) -> Self:
        own = parse_options(keywords, OPTIONS)
        return cls(own.value(MEASURE), own.value(OBJECTS), own.value(OVERLAY))

    @property
    def given(self) -> dict[str, Path]:
        return {name: path for name, path in vars(self).items() if path}

    @property
    def printed(self) -> int:
        """How many of them go to standard output."""
        return [self.measure, self.objects].count(Path(PIPE))


@dataclass(frozen=True)
class Records:
    connectivity: int
    sheets: dict[str, Sheet]
    overlays: dict[Path, tuple[Path, Place]]  # by source
    _explained_scales: set[str] = field(default_factory=set)

    @classmethod
    def planned(
        cls, plan: Plan, paths: RecordPaths, pairs: Sequence[Pair], connectivity: int
    ) -> Self:
        """Add the overlays and the CSV files to the plan."""
        places = {}
        if paths.overlay:
            for source, name in overlays.names_for(pairs).items():
                path = paths.overlay / name
                role = f"the overlay of {source}"
                plan.check_unread(path, role)
                if plan.is_among_inputs(paths.overlay) or plan.is_among_inputs(path.parent):
                    plan.check_same_kind(path, role, overlays.is_overlay)
                places[source] = (
                    path,
                    plan.writes_image(path, Input(source, beside=()), is_typed=False),
                )
        given = paths.given
        sheets = {name: Sheet(given[name], COLUMNS[name]) for name in COLUMNS if name in given}
        for name, sheet in sheets.items():
            if not sheet.is_stream:
                plan.writes(sheet.path, f"the rows of --{name}")
        return cls(connectivity, sheets, places)

    def tally(self, source: Input, details: Details, shape: tuple[int, ...]) -> Tally:
        """Return an empty tally for one frame, which gathers only what the run records."""
        sketch = overlays.Sketch(shape) if self.overlays else None
        if not self.sheets:
            return Tally(None, sketch=sketch)
        scale = self._scale(source, details, shape)
        return Tally(self.connectivity, scale, "objects" in self.sheets, sketch)

    def _scale(self, source: Input, details: Details, shape: tuple[int, ...]) -> Scale:
        scale = scale_of(details, source, shape)
        if scale.explanation not in self._explained_scales:
            self._explained_scales.add(scale.explanation)
            notice(scale.explanation)
        return scale

    def add(self, source: Path, tallies: list[Tally], details: Details) -> dict[str, list[Rows]]:
        """Write a file's overlay, and return its rows for each sheet."""
        if self.overlays:
            sketches = [tally.sketch for tally in tallies if tally.sketch]
            overlays.write(*self.overlays[source], sketches, details)
        frames = list(enumerate(tallies, 1))
        rows = {
            "measure": (tally.row(source, number) for number, tally in frames),
            "objects": (row for number, one in frames for row in one.object_rows(source, number)),
        }
        return {name: sheet.add(rows[name]) for name, sheet in self.sheets.items()}

    @contextmanager
    def writing_after(self, batch: Batch) -> Iterator[None]:
        """Write the rows of the files that were finished, however the block ends."""
        try:
            yield
        finally:
            # If one sheet fails, the stack still writes the other.
            with interrupts.deferred(), ExitStack() as stack:
                # An image that has two results was measured twice, but gets its rows once.
                done = {one.source: one.rows for one in batch.outcomes if one.rows}.values()
                for name, sheet in self.sheets.items():
                    parts = [part for rows in done for part in rows[name]]
                    stack.callback(sheet.finish, parts if done else None)
