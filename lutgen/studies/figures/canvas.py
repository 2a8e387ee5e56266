"""The canvas, colours and labels that all figures share."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

# Okabe and Ito's colours, which people with any kind of colour vision can tell apart.
BLUE = "#0072b2"
ORANGE = "#d55e00"
DISTINCT = (BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("solid", (0, (3, 1.5)), (0, (1, 1)))
HUE_LABEL = "Hue $h_{ab}$ (degrees)"


def canvas(
    width: float, height: float, rows: int = 1, columns: int = 1, **options: Any
) -> tuple[Figure, Any]:
    """Return a figure of this size in inches, and its axes as a flat array.

    Text in a figure up to about 6 inches wide can be read on a phone without enlarging it.
    """
    figure = Figure((width, height), dpi=100, layout="constrained")
    return figure, np.ravel(figure.subplots(rows, columns, squeeze=False, **options))


def line_colours(count: int) -> Sequence[Any]:
    """Return a different colour for each of this many lines."""
    if count <= len(DISTINCT):
        return DISTINCT[:count]
    return list(colormaps["turbo"](np.linspace(0.05, 0.95, count)))


def line_dashes(count: int) -> list[Any]:
    """Return a line style for each of this many lines. They vary only if the colours are close."""
    styles = _DASHES if count > len(DISTINCT) else _DASHES[:1]
    return [styles[number % len(styles)] for number in range(count)]


def literal(text: str, width: int = 40) -> str:
    """Prepare a user's text as a label of at most two lines, which is never read as mathematics."""
    printable = "".join(c if c.isprintable() else "?" for c in text)
    if len(printable) > 2 * width - 8:
        # Similar names usually differ at the end, so the middle is dropped.
        printable = f"{printable[: width - 4]}…{printable[5 - width :]}"
    return "\n".join(textwrap.wrap(printable, width)).replace("$", r"\$")


def legend_below(figure: Figure, handles: Sequence[Any], names: Iterable[str]) -> None:
    """Add a legend under the axes, in as many columns as fit, and make the figure taller for it."""
    characters = int(11 * figure.get_figwidth())
    labels = [literal(name, characters - 8) for name in names]
    longest = max(len(line) for label in labels for line in label.split("\n"))
    columns = max(min(characters // (longest + 8), len(labels)), 1)
    lines = sum(label.count("\n") + 1 for label in labels)
    figure.set_figheight(figure.get_figheight() + 0.22 * -(-lines // columns))
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)


def hue_axis(axes: Any, label: str = HUE_LABEL) -> None:
    """Make the horizontal axis run once around the hue circle."""
    axes.set(xlim=(0, 360), xticks=range(0, 361, 60), xlabel=label)
