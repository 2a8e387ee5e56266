"""Write a report as one HTML page that needs no other file and runs no script."""

import base64
import re
import struct
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from lutgen.studies.page_style import STYLE
from lutgen.studies.section import Columns, Finding, Section, Thumbnails

# Figures are saved with this many pixels to a CSS pixel, so that they stay sharp on a phone.
PIXEL_RATIO = 1.5
_APPENDIX = "Appendix: how the colour order is constructed"
_APPENDIX_TEXT = (
    "The appendix reproduces figures and measurements from Hanbury and Serra's paper with this "
    "report's data. You do not need it in order to use the results above."
)
# The decimal places of the columns that need a fixed number.
_DECIMALS = {"x": 4, "y": 4, "duv": 4, "Rf": 1, "Rg": 1, "Ra": 1, "R9": 1}
# A device's grid is far too long to read, so the page refers to the recipe's file.
_GRID = re.compile(r'(?m)^grid = ".*"$')
# The folder of a key function's file, which is a path on the author's machine.
_KEY_FOLDER = re.compile(r'(?m)^order = ".*(?:/|\\\\)')


@dataclass(frozen=True)
class Page:
    """Everything that appears on a report's page."""

    title: str
    subtitle: str
    findings: Sequence[Finding]
    warnings: Sequence[str]
    sections: Sequence[Section]
    images: Mapping[str, bytes]  # each figure as PNG, by name
    has_links: bool  # false in a notebook, where there are no files and anchors may clash

    def body(self) -> str:
        """Return the page's content, without the head of a document."""
        main, appendix = self._parts()
        html = [f'<style>{STYLE}</style><div class="lutgen"><h1>{escape(self.title)}</h1>']
        if self.subtitle:
            html.append(f'<p class="subtitle">{escape(self.subtitle)}</p>')
        if self.warnings:
            warnings = _list(escape(f"{text.rstrip('.')}.") for text in self.warnings)
            html.append(f'<div class="warnings"><h2>Warnings</h2>{warnings}</div>')
        findings = _list(map(self._finding, self.findings))
        html.append(f'<div class="findings"><h2>Findings</h2>{findings}</div>')
        html.append(self._contents())
        html += [self._section(section, "h2") for section in main]
        if appendix:
            html.append(f'<h2 id="{_anchor(_APPENDIX)}">{_APPENDIX}</h2>')
            html.append(_paragraphs(_APPENDIX_TEXT))
            html += [self._section(section, "h3") for section in appendix]
        return "\n".join([*html, "</div>"])

    def document(self, head: str = "") -> str:
        """Return a complete HTML document, with some more HTML in its head."""
        return (
            '<!doctype html><html lang="en"><meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"{head}\n<title>{escape(self.title)}</title>\n{self.body()}\n</html>\n"
        )

    def _parts(self) -> tuple[list[Section], list[Section]]:
        """Return the main sections, and those of the appendix."""
        main = [section for section in self.sections if not section.is_appendix]
        return main, [section for section in self.sections if section.is_appendix]

    def _figure_number(self, name: str) -> int:
        main, appendix = self._parts()
        return [one for section in main + appendix for one in section.figures].index(name) + 1

    def _jump(self, anchor: str, text: str) -> str:
        link = f'<a class="jump" href="#{escape(anchor)}">{escape(text)}</a>'
        return link if self.has_links else escape(text)

    def _finding(self, finding: Finding) -> str:
        if not finding.see:
            return escape(finding.text)
        if finding.see in self.images:
            number = self._figure_number(finding.see)
            link = self._jump(f"figure-{finding.see}", f"Figure\N{NO-BREAK SPACE}{number}")
        else:
            link = self._jump(_anchor(finding.see), finding.see)
        return f"{escape(finding.text)} ({link})"

    def _contents(self) -> str:
        main, appendix = (
            [self._jump(_anchor(section.title), section.title) for section in part]
            for part in self._parts()
        )
        if appendix:
            main.append(self._jump(_anchor(_APPENDIX), _APPENDIX) + _list(appendix))
        return f"<nav><h2>Contents</h2>{_list(main)}</nav>"

    def _figure(self, name: str, caption: str) -> str:
        """Return a figure. A tap makes it the page's target, which shows it at full size."""
        png = self.images[name]
        width, height = (round(side / PIXEL_RATIO) for side in struct.unpack(">II", png[16:24]))
        image = (
            f'<img alt="{escape(caption)}" width="{width}" height="{height}" '
            f'src="data:image/png;base64,{base64.b64encode(png).decode()}">'
        )
        caption = f"<b>Figure {self._figure_number(name)}.</b> {escape(caption)}"
        anchor = escape(name)
        if self.has_links:
            image = (
                f'<div class="zoom" id="zoom-{anchor}">'
                f'<a class="open" href="#zoom-{anchor}">{image}</a>'
                f'<a class="close" href="#figure-{anchor}">Back to the report</a></div>'
            )
            caption += ' <i class="hint">Tap the figure to enlarge it.</i>'
        return f'<figure id="figure-{anchor}">{image}<figcaption>{caption}</figcaption></figure>'

    def _section(self, section: Section, level: str) -> str:
        html = [f'<{level} id="{_anchor(section.title)}">{escape(section.title)}</{level}>']
        html.append(_paragraphs(section.text))
        tables = [*section.series.values()] if section.shown else []
        html += [_table(columns, section.headings) for columns in [*tables, *section.tables]]
        html += [self._figure(name, one.caption) for name, one in section.figures.items()]
        html += map(_thumbnails, section.thumbnails)
        html.append(_paragraphs(section.commands_text) if section.commands else "")
        html += [f"<pre>{escape(command)}</pre>" for command in section.commands]
        html += [_recipe(name, toml) for name, toml in section.recipes.items()]
        html += [_definitions(section.terms), _list(map(escape, section.references))]
        files = [f"{name}.png" for name in section.figures]
        files += [*(f"{name}.csv" for name in section.series), *section.recipes]
        if files and self.has_links:
            links = ", ".join(f'<a href="{name}">{name}</a>' for name in map(escape, files))
            html.append(f'<p class="files">Files: {links}</p>')
        return "\n".join(filter(None, html))


def _anchor(title: str) -> str:
    return re.sub(r"\W+", "-", title.lower(), flags=re.ASCII).strip("-")


def _paragraphs(text: str) -> str:
    return "".join(f"<p>{escape(part)}</p>" for part in text.split("\n\n") if part)


def _list(items: Iterable[str]) -> str:
    """Return a bulleted list of items that are already HTML, or nothing if there are none."""
    html = "".join(f"<li>{item}</li>" for item in items)
    return f"<ul>{html}</ul>" if html else ""


def _definitions(terms: Mapping[str, str]) -> str:
    html = "".join(f"<dt>{escape(one)}</dt><dd>{escape(text)}</dd>" for one, text in terms.items())
    return f"<dl>{html}</dl>" if html else ""


def _thumbnails(row: Thumbnails) -> str:
    figures = "".join(
        f'<figure><img alt="{escape(caption)}" '
        f'src="data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
        for caption, jpeg in row.images
    )
    return f'<h4>{escape(row.title)}</h4><div class="thumbnails">{figures}</div>'


def _recipe(name: str, toml: str) -> str:
    shown = _GRID.sub(
        "# The device's sampled colours are omitted here. They are in the file.", toml
    )
    shown = _KEY_FOLDER.sub('order = "', shown)
    return f"<details><summary>{escape(name)}</summary><pre>{escape(shown)}</pre></details>"


def _cell(column: str, value: float | str | None) -> str:
    """Format one value. A column whose name ends in "share" holds fractions."""
    if isinstance(value, str):
        return escape(value)
    if value is None or np.isnan(value):
        return "–"
    if column.endswith("share"):
        return f"{value:.1%}"
    if column in _DECIMALS or column.endswith("delta_e"):
        return f"{value:z.{_DECIMALS.get(column, 1)}f}"
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 1e3 else f"{value:.4g}"


def _table(columns: Columns, headings: Mapping[str, str]) -> str:
    titles = [headings.get(name, name.replace("_", " ")) for name in columns]
    lines = ["".join(f"<th>{escape(title)}</th>" for title in titles)]
    for row in zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True):
        lines.append("".join(f"<td>{text}</td>" for text in map(_cell, columns, row)))
    return f'<div class="scroll"><table><tr>{"</tr><tr>".join(lines)}</tr></table></div>'
