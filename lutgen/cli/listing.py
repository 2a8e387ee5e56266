"""The command ``lutgen list``."""

import textwrap
from collections.abc import Callable, Iterable
from typing import Annotated

import typer

from lutgen import orders
from lutgen.base import parsing
from lutgen.cli import console
from lutgen.gamut import curves, matrices, spaces, whites
from lutgen.orders.common import hues
from lutgen.pipeline.operators import OPERATORS
from lutgen.pipeline.order_source import WITHOUT_TABLE
from lutmorph.internal import METRICS

NAMES: dict[str, Callable[[], Iterable[str]]] = {
    "primaries": spaces.known,
    "whites": whites.known,
    "transfers": curves.known,
    "adaptations": matrices.adaptations,
    "orders": lambda: [*orders.known(), *WITHOUT_TABLE],
    "operators": lambda: OPERATORS,
    "metrics": lambda: METRICS,
    "hue-weights": lambda: hues.MODELS,
}


def _paragraph(title: str, names: Iterable[str], indent: str = "") -> str:
    # Hide the spaces inside names from textwrap, so that no name is split across lines.
    text = ", ".join(name.replace(" ", "\0") for name in names)
    lines = textwrap.wrap(text, 96 - len(indent), break_on_hyphens=False)
    return f"\n{indent}  ".join([f"{indent}{title}:", *lines]).replace("\0", " ")


def list_names(
    kind: Annotated[
        str | None, typer.Argument(help=f"List one kind only: {', '.join(NAMES)}.")
    ] = None,
) -> None:
    """List the names of spaces, whites, orders and operators, and each order's options."""
    if kind is not None:
        console.result("\n".join(NAMES[parsing.choose(kind, NAMES, "list")]()))
        return
    for title, known in NAMES.items():
        console.result(_paragraph(title, known()))
    console.result("options of the orders:")
    for order in orders.known():
        options = orders.options_of(order)
        if options:
            console.result(_paragraph(order, map(parsing.as_flag, options), "  "))
