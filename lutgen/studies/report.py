"""The result of a study, which can be saved as a folder of HTML, figures and CSV."""

import csv
import importlib
import io
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lutgen.base.files import as_text
from lutgen.base.inputs import Read
from lutgen.studies import folder as report_folder
from lutgen.studies import local_paths
from lutgen.studies.page import PIXEL_RATIO, Page
from lutgen.studies.section import Finding
from lutgen.studies.section import Section as Section
from lutmorph.internal import Array, PathLike, progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Report:
    """The result of `study`, `compare`, `sweep` or `coverage`. A notebook displays it as a page.

    Attributes
    ----------
    summary : dict
        The main numbers, as ``--json`` prints them.
    findings : list of str
        The main results, in words.
    series : dict of dict of arrays
        The columns of each CSV file, by the file's name without its suffix.
    figures : dict of matplotlib figures
        The figures by name. They are drawn when this attribute is first used.
    """

    # The values for a report that was pickled by an earlier release.
    _subtitle = ""
    _links: Mapping[str, str] = {}
    _folders: Sequence[str] = ()

    def __init__(
        self,
        title: str,
        summary: dict[str, Any],
        findings: Sequence[Finding | str],
        sections: Sequence[Section],
        inputs: Sequence[Read] = (),
        notices: Sequence[str] = (),
        subtitle: str = "",
    ) -> None:
        self._title = title
        self._subtitle = subtitle
        self._sections = sections
        self._inputs = inputs
        self._folders = local_paths.folders_of(path for path, _ in inputs)
        self._notices = [text for text in notices if not local_paths.is_about_the_cache(text)]
        self._links = dict(one for one in findings if isinstance(one, Finding))
        self.summary = summary
        self.findings = [one.text if isinstance(one, Finding) else one for one in findings]
        self.series: dict[str, dict[str, Array]] = {}
        for section in sections:
            for name, columns in section.series.items():
                self.series[name] = {key: np.asarray(column) for key, column in columns.items()}

    @cached_property
    def figures(self) -> dict[str, "Figure"]:
        functions = importlib.import_module(f"{__package__}.figures")
        return {
            name: getattr(functions, drawing.function)(*drawing.arguments)
            for section in self._sections
            for name, drawing in section.figures.items()
        }

    def _images(self) -> dict[str, bytes]:
        """Render each figure as PNG."""
        images = {}
        with progress.stage("drawing"), warnings.catch_warnings():
            # A name in a script that the font lacks is still readable in the page's text.
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            for name, figure in self.figures.items():
                buffer = io.BytesIO()
                dpi = figure.dpi * PIXEL_RATIO
                figure.savefig(buffer, format="png", dpi=dpi, pil_kwargs={"compress_level": 3})
                images[name] = buffer.getvalue()
                progress.report(len(images) / len(self.figures))
        return images

    def _page(self, has_links: bool) -> Page:
        clean = partial(local_paths.without, self._folders)
        findings = [Finding(clean(text), self._links.get(text, "")) for text in self.findings]
        sections = [
            replace(
                section,
                text=clean(section.text),
                recipes={name: clean(toml) for name, toml in section.recipes.items()},
            )
            for section in self._sections
        ]
        notices = list(dict.fromkeys(map(clean, self._notices)))
        titles = clean(self._title), clean(self._subtitle)
        return Page(*titles, findings, notices, sections, self._images(), has_links)

    def save(self, folder: PathLike) -> Path:
        """Write ``report.html`` with its figures, CSV files and recipes, and return its path.

        Files that remain from an earlier report in the folder are removed. Any that may have been
        edited are kept, and a warning names them.
        """
        page = self._page(has_links=True)
        texts = {f"{name}.csv": _csv(columns) for name, columns in self.series.items()}
        for section in self._sections:
            texts |= section.recipes
        files = {name: text.encode(errors="backslashreplace") for name, text in texts.items()}
        files |= {f"{name}.png": png for name, png in page.images.items()}
        report_folder.write(Path(folder), page, files, self._inputs)
        return Path(folder, report_folder.PAGE)

    def _repr_html_(self) -> str:
        return self._page(has_links=False).body()

    def __repr__(self) -> str:
        return "\n".join([self._title, *self.findings])


def _csv(columns: Mapping[str, Array]) -> str:
    rows = [list(columns), *zip(*(column.tolist() for column in columns.values()), strict=True)]
    text = io.StringIO()
    csv.writer(text).writerows([as_text(cell) for cell in row] for row in rows)
    return text.getvalue()
