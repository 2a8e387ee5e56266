"""The help of ``lutgen morph``, and of each of its operators."""

import textwrap
from collections.abc import Iterable
from dataclasses import replace

from lutgen.base.options import Option
from lutgen.base.parsing import as_flag
from lutgen.pipeline import operators, records, request
from lutmorph.internal import OPERATORS, Operator

Row = tuple[str, str]

_WIDTH, _COLUMN = 88, 27
_OPTIONS = {one.name: one for one in (*operators.OPTIONS, *operators.SHARED, *request.OPTIONS)}
_OF_MASKS = ("within", *(option.name for option in records.OPTIONS))
_OUTPUT = "-o, --output PATH", "An image file, a folder, or - for a pipe."
_ORDER = "--order NAME", "How colours are ranked. By default, more colourful is higher."
_LEVELS = "--levels 8", "Make the default order less sensitive to noise in photos."
_PRIORITY = "--priority COLOURS", "Rank a class map's colours from high to low, as red,blue."
_LEARNED = (
    ("--foreground COLOURS", "Examples of the colours to take, as crimson,'#d4505a'."),
    ("--background COLOURS", "Examples of the colours to leave."),
    ("--labels IMAGE", "Or train on a mask, or on strokes drawn over the image."),
    ("--order NAME", "Or use another order of colours, with --above."),
)
_HOLES = "--mask IMAGE|FOLDER", "The pixels to fill. Default: the transparent ones."
# An operator's example has these flags for each of these options that it takes.
_EXAMPLE_FLAGS = {
    "footprint": "--footprint disk:3",
    "percentile": "--percentile 80",
    "area": "--area 200",
    "seed": "--seed seed.png",
    "above": "--foreground crimson --background white,black",
}
_EXAMPLES = (
    "close photo.jpg -o out.png --footprint disk:3 --levels 8",
    "select images/ --lut lesion.h5 --within leaf.h5 --measure severity.csv",
)
_MORE_ORDERS = (
    "`lutgen list orders` names the orders, and `lutgen build --help` describes their options."
)


def _section(title: str, rows: Iterable[Row]) -> str:
    lines = [f"{title}:"]
    for name, text in rows:
        start = f"  {name} ".ljust(_COLUMN)
        indent = " " * _COLUMN
        lines += textwrap.wrap(
            text, _WIDTH, initial_indent=start, subsequent_indent=indent, break_on_hyphens=False
        )
    return "\n".join(lines)


def _row(option: Option) -> Row:
    return f"{as_flag(option.name)} {option.metavar}", option.full_help


def _of_the_command() -> list[str]:
    general = [operators.MODE, operators.ALPHA, *request.OPTIONS]
    rows = [_row(one) for one in general if one.name not in _OF_MASKS]
    return [
        "Usage: lutgen morph OPERATOR[,OPERATOR...] IMAGE... -o OUTPUT [OPTIONS]\n"
        "Filter images or folders. An order of colours decides which are high and which are low.",
        _section("Operators", ((name, one.summary) for name, one in OPERATORS.items())),
        _section(
            "Options", [_OUTPUT, _row(operators.FOOTPRINT), _ORDER, _LEVELS, _PRIORITY, *rows]
        ),
        "\n".join(["Examples:", *(f"  lutgen morph {line}" for line in _EXAMPLES)]),
        "`lutgen morph OPERATOR --help` describes an operator's own options, such as --measure.\n"
        + _MORE_ORDERS,
    ]


def _rows_of(operator: Operator) -> list[Row]:
    rows = [_OUTPUT]
    for name in operators.options_of(operator):
        option = _OPTIONS[name]
        if option.default is None and name in operator.parameters:
            parameter = operator.parameters[name]
            has_default = parameter.default is not parameter.empty
            option = replace(option, default=parameter.default if has_default else None)
        rows.append(_row(option))
    if "above" in operator.parameters:
        rows[1:1] = _LEARNED
    elif "order" in operator.parameters:
        rows += [_ORDER, _LEVELS, _PRIORITY]
    if "order" in operator.parameters:
        rows.append(_row(_OPTIONS["lut"]))
    if operator.name == "fill":
        rows.append(_HOLES)
    elif "seed" not in operator.parameters:
        rows.append(_row(request.MASK))
    if operator.gives == "a mask":
        rows += [_row(_OPTIONS[name]) for name in _OF_MASKS]
    return rows


def _example_of(operator: Operator) -> str:
    own = operators.options_of(operator)
    flags = [flags for name, flags in _EXAMPLE_FLAGS.items() if name in own]
    if "order" in operator.parameters and "above" not in own:
        flags.append(_LEVELS[0])
    if operator.name == "fill":
        flags.append("--mask holes.png")
    suffix = "tif" if operator.gives == "differences" else "png"
    return " ".join([f"lutgen morph {operator.name} in.png -o out.{suffix}", *flags])


def _of_one(operator: Operator) -> list[str]:
    more = ["`lutgen morph --help` describes the options for borders, formats and limits."]
    if "order" in operator.parameters and "above" not in operator.parameters:
        more.append(_MORE_ORDERS)
    return [
        f"Usage: lutgen morph {operator.name} IMAGE... -o OUTPUT [OPTIONS]\n{operator.summary}",
        _section("Options", _rows_of(operator)),
        f"Example:\n  {_example_of(operator)}",
        "\n".join(more),
    ]


def text_for(words: list[str]) -> str:
    """Return the help for the ``words`` that follow ``lutgen morph``."""
    chosen = () if words[0].startswith("-") else operators.parse_names(words[0])
    parts = [part for operator in dict.fromkeys(chosen) for part in _of_one(operator)]
    return "\n\n".join(parts or _of_the_command())
