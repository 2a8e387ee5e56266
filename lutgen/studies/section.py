"""The parts that a report is made of: findings, sections and drawings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

Columns = Mapping[str, ArrayLike]
Row = Mapping[str, float | str]


class Finding(NamedTuple):
    """A statement at the top of a report, with a link to the evidence for it."""

    text: str
    see: str = ""  # the name of a figure, or the title of a section


class Drawing(NamedTuple):
    """A figure that has not been drawn yet.

    The function is named, not imported, so that a run that saves no report never loads matplotlib.
    """

    caption: str
    function: str  # a name that lutgen.studies.figures exports
    arguments: tuple[object, ...]


class Thumbnails(NamedTuple):
    """A titled row of small images, which are embedded in the page and not saved as files."""

    title: str
    images: Sequence[tuple[str, bytes]]  # a caption and a JPEG for each


@dataclass(frozen=True)
class Section:
    """One titled part of a report. All of its text is plain text, which the page escapes."""

    title: str
    text: str  # paragraphs, separated by blank lines
    figures: Mapping[str, Drawing] = field(default_factory=dict)  # each saved as NAME.png
    series: Mapping[str, Columns] = field(default_factory=dict)  # each saved as NAME.csv
    shown: bool = False  # whether the page also shows the series as tables
    headings: Mapping[str, str] = field(default_factory=dict)  # the page's names for their columns
    tables: Sequence[Columns] = ()  # shown on the page, but not saved as CSV
    thumbnails: Sequence[Thumbnails] = ()
    commands: Sequence[str] = ()
    commands_text: str = ""  # a sentence that introduces the commands
    recipes: Mapping[str, str] = field(default_factory=dict)  # TOML text, by file name
    terms: Mapping[str, str] = field(default_factory=dict)  # definitions, by term
    references: Sequence[str] = ()
    is_appendix: bool = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle. Earlier releases had fewer fields, and figures without captions."""
        figures = {
            name: one if isinstance(one, Drawing) else Drawing(name, one[0], one[1:])
            for name, one in state["figures"].items()
        }
        vars(self).update(vars(Section(**{**state, "figures": figures})))


@dataclass(frozen=True)
class Part:
    """What one analysis adds to a report. Parts are joined with ``+``."""

    summary: Mapping[str, Any] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    sections: Sequence[Section] = ()

    def __add__(self, other: "Part") -> "Part":
        return Part(
            {**self.summary, **other.summary},
            [*self.findings, *other.findings],
            [*self.sections, *other.sections],
        )


def columns_of(rows: Sequence[Row]) -> Columns:
    """Turn a list of rows into a mapping of columns."""
    return {name: [row[name] for row in rows] for name in rows[0]}
