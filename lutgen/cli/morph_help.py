"""The help of ``lutgen morph``, and of each of its operators."""

import textwrap
from collections.abc import Iterable

from lutgen.base.options import Option
from lutgen.base.parsing import as_flag
from lutgen.orders.distance import COVARIANCE, METRIC
from lutgen.pipeline import morph, operators
from lutgen.pipeline.operators import OPERATORS

_WIDTH, _COLUMN = 80, 27
_OPTIONS = {one.name: one for one in (*operators.OPTIONS, *morph.OPTIONS, METRIC, COVARIANCE)}
_COMMON = ("footprint", "mask", "lut", "measure", "format", "overwrite")
_OUTPUT = "-o, --output PATH", "An image file, a folder, or - for a pipe."
_LEVELS = "--levels 8", "The default order, steadied for photographs."
_LEARNED = (
    ("--foreground COLOURS", "Colours to select, as crimson,'#d4505a'."),
    ("--background COLOURS", "Colours to leave."),
    ("--labels IMAGE", "Or learn them from a mask or strokes."),
)
_EXAMPLES = (
    "close photo.jpg -o out.png --footprint disk:3 --levels 8",
    "despeckle photos/ -o clean/ --format png",
    "select images/ --lut lesion.h5 --within leaf.h5 --measure severity.csv",
)


def _rows(title: str, rows: Iterable[tuple[str, str]]) -> str:
    lines = [f"{title}:"]
    for name, text in rows:
        start = f"  {name} ".ljust(_COLUMN)
        lines += textwrap.wrap(
            text, _WIDTH + 6, initial_indent=start, subsequent_indent=" " * _COLUMN
        )
    return "\n".join(lines)


def _row(option: Option) -> tuple[str, str]:
    return f"{as_flag(option.name)} {option.metavar}", option.full_help


def _of_all() -> list[str]:
    others = [as_flag(one.name) for one in morph.OPTIONS if one.name not in _COMMON]
    more = (
        "lutgen morph OPERATOR --help gives an operator's own options, and lutgen build --help "
        "those of gamuts and orders. --order also takes dles, les, marginal and white-distance. "
        f"docs/operators.md and docs/files.md describe the rest: "
        f"--mode, --alpha, {', '.join(others)}."
    )
    return [
        "Usage: lutgen morph OPERATOR[,OPERATOR...] IMAGE... -o OUTPUT [OPTIONS]",
        "Filter files or folders. An order of colours says what is high and what is low;\n"
        "by default, the more colourful is the higher.",
        _rows("Operators", ((name, one.summary) for name, one in OPERATORS.items())),
        _rows("Common options", [_OUTPUT, _LEVELS, *(_row(_OPTIONS[name]) for name in _COMMON)]),
        "\n".join(["Examples:", *(f"  lutgen morph {line}" for line in _EXAMPLES)]),
        textwrap.fill(more, _WIDTH, break_on_hyphens=False),
    ]


def _of_one(name: str) -> list[str]:
    operator = OPERATORS[name]
    rows = [_row(_OPTIONS[option]) for option in (*operators.options_of(operator), "mask")]
    if "above" in operator.parameters:
        rows = [*_LEARNED, *rows]
    elif "order" in operator.parameters:
        rows.append(_LEVELS)
    if "order" in operator.parameters:
        rows.append(_row(_OPTIONS["lut"]))
    if name == "select":
        rows += [_row(_OPTIONS[one]) for one in ("within", "measure", "objects", "overlay")]
    suffix = "tif" if operator.gives == "differences" else "png"
    return [
        f"Usage: lutgen morph {name} IMAGE... -o OUTPUT [OPTIONS]",
        operator.summary,
        _rows("Options", rows),
        f"Example:\n  lutgen morph {name} in.png -o out.{suffix}",
    ]


def text_for(words: list[str]) -> str:
    """``words`` follow ``lutgen morph``."""
    names = [] if words[0].startswith("-") else operators.parse_names(words[0])
    parts = [part for name in dict.fromkeys(names) for part in _of_one(name.name)]
    return "\n\n".join(parts or _of_all())
