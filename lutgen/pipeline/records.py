"""What a run records of its selections: rows for images, rows for objects, and overlays."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from lutgen import images
from lutgen.base import interrupts
from lutgen.base import options as parsers
from lutgen.base.options import Option, Options
from lutgen.errors import OptionError, notice
from lutgen.images.commit import Place
from lutgen.images.details import ICC, Details
from lutgen.images.formats import BY_SUFFIX
from lutgen.images.frame import Frame, Input
from lutgen.images.scale import Scale, scale_of
from lutgen.pipeline.batch import Batch
from lutgen.pipeline.measuring import COLUMNS, Tally
from lutgen.pipeline.operations import Operations
from lutgen.pipeline.overlays import Sketch, side_by_side
from lutgen.pipeline.paths import Pair
from lutgen.pipeline.pipes import PIPE
from lutgen.pipeline.sheets import Sheet, Span
from lutgen.plan import Plan

OPTIONS = (
    Option("measure", "Write what select took from each image to this CSV file, or -.", "FILE"),
    Option("objects", "Write a row for each selected object to this CSV file.", "FILE"),
    Option("overlay", "Write each picture here, with the selection's outline.", "FOLDER"),
)


def paths_of(options: Options, chain: Operations, output: object) -> dict[str, Path]:
    """Check the options above, and give those that are there."""
    names = [option.name for option in OPTIONS if option.name in options]
    found = {name: Path(parsers.path(options[name], name)) for name in names}
    if not found and output is None:
        raise OptionError("give -o (--output), a file or a folder for the results")
    if [output, *map(str, found.values())].count(PIPE) > 1:
        raise OptionError("standard output (-) can carry only one of -o, --measure and --objects")
    for name, path in found.items():
        if chain.chain.gives != "a mask":
            raise OptionError(f"--{name} needs a chain that ends in select, and {chain} does not")
        is_image = path.suffix.lower() in BY_SUFFIX
        if name == "overlay" and (path.is_file() or is_image or path == Path(PIPE)):
            raise OptionError(f"expected --overlay to name a folder; got {path}")
        if name != "overlay" and (path.is_dir() or is_image):
            raise OptionError(f"expected --{name} to name a CSV file; got {path}")
    return found


@dataclass(frozen=True)
class Records:
    connectivity: int
    sheets: dict[str, Sheet]
    overlays: dict[Path, tuple[Path, Place]]  # by source
    _said: set[str] = field(default_factory=set)

    @classmethod
    def planned(
        cls, plan: Plan, paths: dict[str, Path], pairs: Sequence[Pair], connectivity: int
    ) -> "Records":
        overlays = {}
        names: set[str] = set()
        for source, _, name in pairs if "overlay" in paths else []:
            own = os.path.splitext(name)[0] + ".png"
            while own.casefold() in names:  # as for a.jpg beside a.png
                own = own.removesuffix(".png") + "-2.png"
            names.add(own.casefold())
            path = paths["overlay"] / own
            plan.check_unread(path, f"the overlay of {source}")
            overlays[source] = (
                path,
                plan.writes_image(path, Input(source, beside=()), is_typed=False),
            )
        for name in COLUMNS:
            if name in paths and paths[name] != Path(PIPE):
                plan.writes(paths[name], f"the rows of --{name}")
        sheets = {name: Sheet(paths[name], COLUMNS[name]) for name in COLUMNS if name in paths}
        return cls(connectivity, sheets, overlays)

    def tally(self, source: Input, details: Details, shape: tuple[int, ...]) -> Tally:
        sketch = Sketch(shape) if self.overlays else None
        if not self.sheets:
            return Tally(None, sketch=sketch)
        return Tally(
            self.connectivity, self._scale(source, details, shape), "objects" in self.sheets, sketch
        )

    def _scale(self, source: Input, details: Details, shape: tuple[int, ...]) -> Scale:
        scale = scale_of(details, source, shape)
        if scale.explanation not in self._said:
            self._said.add(scale.explanation)
            notice(scale.explanation)
        return scale

    def add(self, source: Path, tallies: list[Tally], details: Details) -> dict[str, list[Span]]:
        """Write a file's overlay, and put its rows aside. Give where those wait, for each sheet."""
        if self.overlays:
            picture = side_by_side([tally.sketch.drawn() for tally in tallies if tally.sketch])
            path, place = self.overlays[source]
            profile = details.get(ICC)
            is_rgb = isinstance(profile, bytes) and profile[16:20] == b"RGB "
            images.write(path, [Frame(picture, {ICC: profile} if is_rgb else {})], place)
        frames = list(enumerate(tallies, 1))
        rows = {
            "measure": (tally.row(source, number) for number, tally in frames),
            "objects": (row for number, one in frames for row in one.object_rows(source, number)),
        }
        return {name: sheet.add(rows[name]) for name, sheet in self.sheets.items()}

    @contextmanager
    def writing_after(self, batch: Batch) -> Iterator[None]:
        """However the run ends, write the rows of the files that were finished."""
        try:
            yield
        finally:
            with interrupts.deferred():
                done = [outcome.rows for outcome in batch.outcomes if outcome.rows]
                for name, sheet in self.sheets.items():
                    sheet.finish((span for rows in done for span in rows[name]) if done else None)
