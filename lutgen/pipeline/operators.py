"""The operators of `morph`, and the options that they take."""

from typing import NamedTuple

from lutgen.base import options, parsing
from lutgen.base.options import Option
from lutgen.errors import OptionError
from lutgen.pipeline.footprints import FORMS, MAX_SIDE
from lutmorph.internal import COLOURS, COMMAND_NAMES, MODES, RESIDUES


class Operator(NamedTuple):
    summary: str
    options: tuple[str, ...] = ()
    example: str = ""  # the flags of one
    needs: str = ""  # the option that it cannot do without
    uses_order: bool = True
    gives: str = "colours"
    passes: int | None = 1  # how many footprints it reaches across; None: the whole image


_FOOTPRINT = ("footprint",)
_REPEATED = ("footprint", "iterations")
_RESIDUE = (*_REPEATED, "residue", "scale")
_REGIONS = ("area", "connectivity")
_DISK = "--footprint disk:3 --levels 8"
_LEARNED = "--foreground crimson --background white,black"
OPERATORS = {
    "erode": Operator("Take the lowest colour of each window.", _REPEATED, _DISK),
    "dilate": Operator("Take the highest colour of each window.", _REPEATED, _DISK),
    "open": Operator("Remove small high details: erode, then dilate.", _REPEATED, _DISK, passes=2),
    "close": Operator("Remove small low details: dilate, then erode.", _REPEATED, _DISK, passes=2),
    "white-tophat": Operator(
        "Show what open removes, as ΔE.", _RESIDUE, _DISK, gives="differences", passes=2
    ),
    "black-tophat": Operator(
        "Show what close removes, as ΔE.", _RESIDUE, _DISK, gives="differences", passes=2
    ),
    "gradient": Operator(
        "Show edges: the ΔE between dilate and erode.", _RESIDUE, "--scale 50", gives="differences"
    ),
    "median": Operator("Take the middle colour of each window.", _FOOTPRINT, _DISK),
    "percentile": Operator(
        "Take the colour at a percentile of each window.",
        ("footprint", "percentile"),
        "--percentile 80",
        needs="percentile",
    ),
    "toggle": Operator("Sharpen: take erode or dilate, whichever is nearer.", _FOOTPRINT, _DISK),
    "asf": Operator(
        "Smooth: open and close by ever larger footprints.", ("footprint", "first"), _DISK, passes=4
    ),
    "open-by-reconstruction": Operator(
        "Open, and give what survives its outline back.",
        ("footprint", "connectivity"),
        _DISK,
        passes=None,
    ),
    "close-by-reconstruction": Operator(
        "Close, and give what survives its outline back.",
        ("footprint", "connectivity"),
        _DISK,
        passes=None,
    ),
    "area-open": Operator("Flatten peaks of few pixels.", _REGIONS, "--area 200", passes=None),
    "area-close": Operator("Fill pits of few pixels.", _REGIONS, "--area 200", passes=None),
    "reconstruct": Operator(
        "Spread a seed's colours as far as the image lets them.",
        ("seed", "method", "connectivity"),
        "--seed eroded.png",
        needs="seed",
        passes=None,
    ),
    "vector-median": Operator(
        "Denoise: take the colour nearest to the window's others.",
        ("footprint", "metric", "covariance"),
        "--footprint square:3",
        uses_order=False,
    ),
    "level": Operator(
        "Flatten the details that a marker lacks, and keep edges.",
        ("footprint", "metric", "covariance", "marker"),
        "--footprint square:7",
        uses_order=False,
        passes=None,
    ),
    "despeckle": Operator("Replace impulse noise, and leave the other pixels.", uses_order=False),
    "select": Operator(
        "Mark a learned foreground in a black and white mask.",
        ("above",),
        f"{_LEARNED} --measure areas.csv",
        gives="a mask",
        passes=0,
    ),
    "fill": Operator(
        "Give holes the colour of the nearest other pixel.",
        ("grow",),
        "--mask holes.png",
        uses_order=False,
        passes=None,
    ),
    "remove": Operator(
        "Select, then fill. For ink on a page, use lutgen erase.",
        ("above", "grow"),
        _LEARNED,
        passes=None,
    ),
    "sieve": Operator(
        "Clean a label map or a mask of its small regions.",
        _REGIONS,
        "--area 40",
        uses_order=False,
        passes=None,
    ),
    "stretch": Operator(
        "Even out light and stain, channel by channel.", uses_order=False, passes=None
    ),
}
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


def parse_names(operators: object) -> list[str]:
    """From "open,close" or a list, by the command's names or by lutmorph's."""
    by_function = {function.__name__: name for name, function in COMMAND_NAMES.items()}
    parts = operators.split(",") if isinstance(operators, str) else parsing.entries(operators)
    typed = [parsing.choose(part, [*OPERATORS, *by_function], "operator") for part in parts]
    names = [by_function.get(name, name) for name in typed]
    if not names:
        raise OptionError("expected at least one operator")
    for number, name in enumerate(names[:-1], 1):
        gives = OPERATORS[name].gives
        if gives != "colours" and not (name == "select" and set(names[number:]) == {"sieve"}):
            raise OptionError(f"{name} gives {gives}, not colours, so it can only end a chain")
    return names


def options_taken(names: list[str]) -> set[str]:
    return {*COMMON, *(option for name in names for option in OPERATORS[name].options)}
