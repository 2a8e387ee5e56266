"""A report as HTML that needs no other file."""

import base64
import re
from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from lutgen.studies.section import Columns, Section

_STYLE = """
.lutgen { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff;
          max-width: 66rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
.lutgen h1 { font-size: 1.6rem }
.lutgen h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc }
.lutgen img { max-width: 100%; display: block; margin: 1rem auto }
.lutgen figure { margin: 1rem 0 }
.lutgen figcaption { text-align: center; color: #555; font-size: .9rem }
.lutgen .scroll { overflow-x: auto }
.lutgen table { border-collapse: collapse; font-variant-numeric: tabular-nums;
                overflow-wrap: normal; margin-bottom: 1rem }
.lutgen th, .lutgen td { padding: .25rem .7rem; border-bottom: 1px solid #ddd; text-align: right }
.lutgen th:first-child, .lutgen td:first-child { text-align: left }
.lutgen pre { background: #f4f4f4; padding: .6rem; white-space: pre-wrap; font-size: .85rem }
.lutgen .files { color: #555; font-size: .85rem }
"""
_TERMS = (
    "A table puts all 256³ RGB colours in one order; a colour's rank is its place there. "
    "Dilation gives each pixel the highest colour in a window around it, and erosion the lowest; "
    "an opening is an erosion and then a dilation, and a closing the reverse. "
    "Colours are measured in CIE 1976 L*a*b*, relative to the gamut's own white: L* is lightness, "
    "from 0 to 100; a* runs from green to red and b* from blue to yellow; chroma C* is the "
    "distance from the grey axis, and hue h_ab the angle around it. ΔE is the distance between "
    "two colours there (ΔE*ab), and about 2.3 is just noticeable. "
    "HLS is the hue, lightness and saturation of the RGB values themselves. "
    "Shares are percentages on this page, and fractions in the CSV files."
)
_HEADINGS = {
    "delta e": "ΔE",
    "p95": "95th percentile",
    "cct": "CCT (K)",
    "duv": "Duv",
    "uv share": "u′v′ share",
    "d50": "under D50",
    "srgb": "sRGB",
}
_CAPTIONS = {
    "ab-histogram": "The colours, counted over a* and b*",
    "changes": "The ΔE between the two tables' results",
    "charges": "The charges",
    "chromaticity": "The gamut in x and y",
    "equal-charges": "Equal charges, and charges in proportion to chroma",
    "extrema": "The most chroma at each hue, and the lightness there",
    "extremal-colours": "The most vivid colour of each hue",
    "histograms": "The colours, counted over each component",
    "image": "The image, with the part that is shown below",
    "invented": "The colours that a per-channel dilation invents",
    "invented-gaps": "How far the invented colours lie from real ones",
    "kendall-tau": "Kendall's τ for each pair",
    "lamp": "Swatches under both lights, and arrows from the own white to the lamp",
    "lightness-slices": "Slices of equal lightness, over sRGB's",
    "line-slice": "The potential of the line charge alone",
    "movement": "How far ranks move, and in which direction",
    "operators": "The four operators under two orders",
    "outside": "The pixels that the gamut cannot show",
    "results": "The results under both tables",
    "slices": "The weight, on four planes through the grey axis",
    "spectra": "The spectra of the lights",
    "tophats": "The top-hats under two orders",
    "volumes": "The volumes",
    "weight-image": "The weight of each pixel",
}
# A device's grid is far too long to read; the recipe's file has it.
_GRID = re.compile(r'(?m)^grid = ".*"$')


def _heading(name: str) -> str:
    text = name.replace("_", " ")
    for word, spelling in _HEADINGS.items():
        text = text.replace(word, spelling)
    return escape(text)


def _cell(heading: str, value: float | str) -> str:
    if isinstance(value, str):
        return escape(value)
    if np.isnan(value):
        return "–"
    if heading.endswith("share"):
        return f"{value:.1%}"
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 1e3 else f"{value:.4g}"


def _table(columns: Columns) -> str:
    lines = ["".join(f"<th>{_heading(name)}</th>" for name in columns)]
    for row in zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True):
        lines.append("".join(f"<td>{text}</td>" for text in map(_cell, columns, row)))
    return f'<div class="scroll"><table><tr>{"</tr><tr>".join(lines)}</tr></table></div>'


def _list(items: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>" if items else ""


def _section(section: Section, pictures: Mapping[str, bytes], links: bool) -> list[str]:
    parts = [f"<h2>{escape(section.title)}</h2><p>{escape(section.text)}</p>"]
    for name in section.figures:
        data = base64.b64encode(pictures[name]).decode()
        caption = escape(_CAPTIONS.get(name, name))
        parts.append(
            f'<figure><img alt="{caption}" src="data:image/png;base64,{data}">'
            f"<figcaption>Figure {list(pictures).index(name) + 1}. {caption}.</figcaption></figure>"
        )
    if section.shown:
        parts += map(_table, section.series.values())
    parts += [f"<pre>{escape(command)}</pre>" for command in section.commands]
    for name, text in section.recipes.items():
        shown = _GRID.sub(f"# The device's grid is left out here, and is in the file {name}.", text)
        parts.append(f"<p>{name}</p><pre>{escape(shown)}</pre>")
    parts.append(_list(section.references))
    files = [f"{name}.png" for name in section.figures] + [f"{name}.csv" for name in section.series]
    anchors = [f'<a href="{name}">{name}</a>' for name in [*files, *section.recipes]]
    if links and anchors:
        parts.append(f'<p class="files">Files: {", ".join(anchors)}</p>')
    return parts


def body(
    title: str,
    findings: Sequence[str],
    sections: Sequence[Section],
    pictures: Mapping[str, bytes],
    links: bool,
    notices: Sequence[str],
) -> str:
    parts = [
        f'<style>{_STYLE}</style><div class="lutgen"><h1>{escape(title)}</h1>',
        f"<h2>Findings</h2>{_list(findings)}",
        f"<h2>Notices</h2>{_list(notices)}" if notices else "",
        f"<h2>Terms</h2><p>{escape(_TERMS)}</p>",
    ]
    for section in sections:
        parts += _section(section, pictures, links)
    return "\n".join([*parts, "</div>"]).replace("h_ab", "h<sub>ab</sub>", 1)


def document(title: str, content: str) -> str:
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n{content}\n</html>\n"
    )
