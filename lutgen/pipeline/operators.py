"""The options of the operators of `morph`. The operators are listed in the runtime's registry."""

from collections.abc import Iterable

from lutgen.base import options, parsing
from lutgen.base.options import Option
from lutgen.errors import OptionError, Refusal
from lutgen.pipeline.footprints import FORMS, MAX_SIDE
from lutmorph.internal import COLOURS, MODES, RESIDUES, Operator, check_sequence
from lutmorph.internal import OPERATORS as OPERATORS

# Every operator takes these.
COMMON = ("mode", "alpha")
MASK = Option(
    "mask", "Filter only where this image is marked. For fill: the holes.", "IMAGE|FOLDER"
)


def _connectivity(value: object, name: str) -> int:
    return int(parsing.choose(value, ("4", "8"), name))


OPTIONS = (
    Option("footprint", f"{FORMS}, or a mask image.", "SHAPE", default="square:5"),
    Option(
        "iterations",
        "Repeat each erosion and dilation, as OpenCV does.",
        "N",
        options.whole_number(0, MAX_SIDE),
        1,
    ),
    MASK,
    Option(
        "mode",
        f"What lies outside the image: {', '.join(MODES)}.",
        "NAME",
        options.one_of(*MODES),
        "ignore",
    ),
    Option(
        "alpha",
        "move lets alpha travel with its colour.",
        "keep|move",
        options.one_of("keep", "move"),
        "keep",
    ),
    Option(
        "residue",
        f"How to measure the difference: {', '.join(RESIDUES)}.",
        "NAME",
        options.one_of(*RESIDUES),
        "delta-e",
    ),
    Option(
        "above",
        "Take the ranks above this. Default: a learned order's foreground.",
        "RANK",
        options.whole_number(0, COLOURS - 1),
    ),
    Option(
        "grow",
        "First widen the holes. Default: 0, and 1 for remove.",
        "PIXELS",
        options.whole_number(0, MAX_SIDE // 2),
    ),
    Option("percentile", "From 0, the lowest colour, to 100.", "P", options.number_between(0, 100)),
    Option("area", "The smallest area that is kept.", "PIXELS", options.whole_number(1), 64),
    Option(
        "connectivity",
        "Neighbours. Default: 8, and 4 for area filters and sieve.",
        "4|8",
        _connectivity,
    ),
    Option(
        "first",
        "Begin with opening or closing.",
        "NAME",
        options.one_of("opening", "closing"),
        "opening",
    ),
    Option("seed", "The image to spread; the input bounds it.", "IMAGE", is_path=True),
    Option(
        "method",
        "By dilation or erosion.",
        "NAME",
        options.one_of("dilation", "erosion"),
        "dilation",
    ),
    Option("marker", "A smoothed image. Default: the vector median.", "IMAGE", is_path=True),
    Option(
        "scale", "The difference written as 255. Default: the largest.", "AMOUNT", options.positive
    ),
)


# The options whose names are not those of the functions' parameters.
_OPTION_FOR = {"area_threshold": "area", "footprints": "footprint"}
_OWN = {option.name for option in OPTIONS} - {*COMMON, "mask"} | {"metric", "covariance"}


def parse_names(operators: object) -> tuple[Operator, ...]:
    """Return the operators of "open,close" or of a list, by the command's names or lutmorph's."""
    known = OPERATORS | {one.function.__name__: one for one in OPERATORS.values()}
    parts = operators.split(",") if isinstance(operators, str) else parsing.entries(operators)
    chosen = tuple(known[parsing.choose(part, known, "operator")] for part in parts)
    try:
        check_sequence(chosen)
    except Refusal as error:
        raise OptionError(str(error)) from None
    return chosen


def options_of(operator: Operator) -> list[str]:
    """Return the names of an operator's own options, which follow from its parameters."""
    names = [_OPTION_FOR.get(name, name) for name in operator.parameters]
    if "marker" in names:  # by default it is a vector median
        names += options_of(OPERATORS["vector-median"])
    if operator.gives == "differences":
        names.append("scale")
    return [name for name in names if name in _OWN]


def options_taken(operators: Iterable[Operator]) -> set[str]:
    return {*COMMON, *(name for operator in operators for name in options_of(operator))}
