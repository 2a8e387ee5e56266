"""A study's result, and its folder of HTML, figures and CSV."""

import csv
import importlib
import io
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lutgen.base.files import as_text
from lutgen.plan import Plan, Read
from lutgen.studies import page
from lutgen.studies.section import Section as Section
from lutmorph.internal import Array, PathLike, progress, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAGE = "report.html"


class Content(NamedTuple):
    """What a study has found."""

    title: str
    summary: dict[str, Any]
    findings: list[str]
    sections: list[Section]


class Report:
    """What `study`, `compare` and `sweep` return. A notebook shows it.

    Attributes
    ----------
    summary : dict
        The headline numbers, as ``--json`` prints them.
    findings : list of str
        The same in words.
    series : dict of dict of arrays
        Each CSV file's columns, by name.
    figures : dict of matplotlib figures
        Drawn when first asked for.
    """

    def __init__(
        self,
        title: str,
        summary: dict[str, Any],
        findings: list[str],
        sections: Sequence[Section],
        inputs: Sequence[Read] = (),
        notices: Sequence[str] = (),
    ) -> None:
        self._inputs = inputs
        self._notices = list(dict.fromkeys(notices))
        self._title = title
        self._sections = sections
        self.summary = summary
        self.findings = findings
        self.series: dict[str, dict[str, Array]] = {}
        for section in sections:
            for name, columns in section.series.items():
                self.series[name] = {key: np.asarray(column) for key, column in columns.items()}

    @cached_property
    def figures(self) -> dict[str, "Figure"]:
        drawings = importlib.import_module(f"{__package__}.figures")
        figures = {}
        for section in self._sections:
            for name, (function, *arguments) in section.figures.items():
                figures[name] = getattr(drawings, str(function))(*arguments)
        return figures

    def _pictures(self) -> dict[str, bytes]:
        pictures = {}
        with progress.stage("drawing"):
            for name, figure in self.figures.items():
                buffer = io.BytesIO()
                figure.savefig(buffer, format="png", pil_kwargs={"compress_level": 3})
                pictures[name] = buffer.getvalue()
                progress.report(len(pictures) / len(self.figures))
        return pictures

    def _body(self, pictures: Mapping[str, bytes], links: bool) -> str:
        return page.body(self._title, self.findings, self._sections, pictures, links, self._notices)

    def save(self, folder: PathLike) -> Path:
        """Write the figures, CSV files and recipes, and ``report.html``, whose path is returned."""
        pictures = self._pictures()
        body = self._body(pictures, links=True)
        # The page comes first, as it marks the folder as a report's.
        texts = {PAGE: page.document(self._title, body)}
        texts |= {f"{name}.csv": _csv(columns) for name, columns in self.series.items()}
        for section in self._sections:
            texts |= section.recipes
        files = {name: text.encode(errors="backslashreplace") for name, text in texts.items()}
        files |= {f"{name}.png": picture for name, picture in pictures.items()}
        plan = Plan(self._inputs)
        for name, content in files.items():
            plan.writes(Path(folder, name), "a file of the report", partial(is_earlier, content))
        for name, content in files.items():
            with replacing(Path(folder, name)) as file:
                file.write(content)
        return Path(folder, PAGE)

    def _repr_html_(self) -> str:
        return self._body(self._pictures(), links=False)

    def __repr__(self) -> str:
        return "\n".join([self._title, *self.findings])


def is_earlier(content: bytes, path: Path) -> bool:
    """Tell whether a file is of an earlier report in its folder, and of the kind of ``content``."""
    own_page = path.with_name(PAGE)
    if (
        path.is_symlink()
        or not own_page.is_file()
        or b'class="lutgen"' not in own_page.read_bytes()
    ):
        return False
    old = path.read_bytes()
    if path.suffix == ".csv":
        return old.partition(b",")[0] == content.partition(b",")[0]
    return {".png": b"Software\0Matplotlib", ".toml": b"order = "}.get(path.suffix, b"") in old


def _csv(columns: Mapping[str, Array]) -> str:
    rows = [list(columns), *zip(*(column.tolist() for column in columns.values()), strict=True)]
    text = io.StringIO()
    csv.writer(text).writerows([as_text(cell) for cell in row] for row in rows)
    return text.getvalue()
