"""The options of the operators of `morph`. The operators are listed in the runtime's registry."""

from collections.abc import Iterable

from lutgen.base import options, parsing
from lutgen.base.options import Option
from lutgen.errors import OptionError, Refusal
from lutgen.images import option_values
from lutgen.orders.distance import COVARIANCE, METRIC
from lutgen.pipeline import footprints
from lutmorph.internal import COLOURS, MODES, RESIDUES, Operator, check_sequence
from lutmorph.internal import OPERATORS as OPERATORS


def _connectivity(value: object, name: str) -> int:
    return int(parsing.choose(value, ("4", "8"), name))


FOOTPRINT = Option(
    "footprint",
    f"The structuring element: {footprints.FORMS}, or an image of it.",
    "SHAPE",
    footprints.parse,
    "square:5",
)
MODE = Option(
    "mode",
    f"Border: {', '.join(MODES)}.",
    "NAME",
    options.one_of(*MODES),
    "ignore",
)
ALPHA = Option(
    "alpha",
    "Keep alpha, or move it with its colour.",
    "keep|move",
    options.one_of("keep", "move"),
    "keep",
)
SEED = Option("seed", "The image to spread. The input limits it.", "IMAGE", option_values.image)
MARKER = Option(
    "marker",
    "A smoothed copy of the image. By default one is computed, using --footprint and --metric.",
    "IMAGE",
    option_values.image,
)
SCALE = Option(
    "scale",
    "The difference that a PNG shows as white. Default: the maximum.",
    "AMOUNT",
    options.positive,
)
# An option without a default has that of its parameter in the operator's function.
OPTIONS = (
    FOOTPRINT,
    Option(
        "iterations",
        "Repeat each step N times, as OpenCV does.",
        "N",
        options.whole_number(0, footprints.MAX_SIDE),
        1,
    ),
    MODE,
    ALPHA,
    Option(
        "residue",
        f"The kind of difference: {', '.join(RESIDUES)}.",
        "NAME",
        options.one_of(*RESIDUES),
        "delta-e",
    ),
    Option(
        "above",
        "Take the colours that rank above this, not a learned foreground.",
        "RANK",
        options.whole_number(0, COLOURS - 1),
    ),
    Option(
        "grow",
        "First widen the area to replace by this radius.",
        "PIXELS",
        options.whole_number(0, footprints.MAX_SIDE // 2),
    ),
    Option(
        "percentile",
        "From 0, the lowest colour, to 100, the highest.",
        "P",
        options.number_between(0, 100),
    ),
    Option("area", "The smallest region that is kept.", "PIXELS", options.whole_number(1), 64),
    Option("connectivity", "How many neighbours a pixel has.", "4|8", _connectivity),
    Option(
        "first",
        "Begin with an opening or a closing.",
        "NAME",
        options.one_of("opening", "closing"),
        "opening",
    ),
    SEED,
    Option(
        "method",
        "Spread the seed by dilation or by erosion.",
        "NAME",
        options.one_of("dilation", "erosion"),
        "dilation",
    ),
    MARKER,
    SCALE,
)
# The vector median shares these two with the order "distance".
SHARED = (METRIC, COVARIANCE)
# The parameters of the operators' functions whose options have other names.
OPTION_FOR = {"area_threshold": "area", "footprints": "footprint"}
_OWN = {option.name for option in (*OPTIONS, *SHARED) if option not in (MODE, ALPHA)}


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
    names = [OPTION_FOR.get(name, name) for name in operator.parameters]
    if "marker" in names:  # by default it is a vector median
        names += options_of(OPERATORS["vector-median"])
    if operator.gives == "differences":
        names.append(SCALE.name)
    return [name for name in names if name in _OWN]


def options_taken(operators: Iterable[Operator]) -> set[str]:
    """Return the names of all the options that a chain of operators takes."""
    return {MODE.name, ALPHA.name, *(name for one in operators for name in options_of(one))}
