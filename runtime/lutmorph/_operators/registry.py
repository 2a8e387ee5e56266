"""The list of operators, from which `chain`, the command and its help all work.

To add an operator, write its function and add an entry to `OPERATORS`. Only the name, the function
and the summary are required. The other fields let a chain refuse bad arguments early, filter a
large image in chunks, and share one table lookup between operators.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

from .._base.errors import Refusal
from .._base.footprints import as_mask
from .._base.pixels import Array, Reach
from .._filters import specks, steps
from .._tables.orders import DLES, LES, Order
from . import connected, filters, levels, repair, residues, vectors, windows

# The keyword arguments of an operator's function.
Arguments = Mapping[str, Any]
# It takes the operator's name, its arguments, and the order if that is known yet.
Check = Callable[[str, Arguments, Order | None], None]
Kind = Literal["colours", "channels", "differences", "a mask"]


def _whole_image(arguments: Arguments) -> Reach:
    return None


def _fixed(reach: Reach, arguments: Arguments) -> Reach:
    return reach


def _windows(count: int, arguments: Arguments) -> Reach:
    """Return the reach of ``count`` passes with each footprint."""
    if arguments.get("metric") == "mahalanobis" and arguments.get("covariance") is None:
        return None  # the covariance is then that of the whole image
    footprints = arguments.get("footprints", [arguments.get("footprint")])
    shapes = [as_mask(footprint).shape for footprint in footprints]
    count *= steps.checked_iterations(arguments.get("iterations", 1))
    rows, columns = (count * sum(shape[axis] // 2 for shape in shapes) for axis in (-2, -1))
    return rows, columns


def _cannot_wrap(name: str, arguments: Arguments, order: Order | None) -> None:
    if arguments.get("mode") == "wrap":
        raise Refusal(f"{name} follows regions, which cannot wrap around the image")


def _cannot_move_alpha(name: str, arguments: Arguments, order: Order | None) -> None:
    if arguments.get("alpha") == "move":
        raise Refusal(f"{name} compares colours without their alpha, so it cannot move alpha")


def _any_order(name: str, arguments: Arguments, order: Order | None) -> None:
    if isinstance(order, DLES | LES):
        _cannot_move_alpha(type(order).__name__, arguments, order)


def _total_order(name: str, arguments: Arguments, order: Order | None) -> None:
    if order is not None:
        filters.checked_order(order, name)


def _true_ranks(name: str, arguments: Arguments, order: Order | None) -> None:
    filters.check_true_ranks(order, name)


def _residue(name: str, arguments: Arguments, order: Order | None) -> None:
    residue = arguments.get("residue", "delta-e")
    if order is not None:
        residues.check_residue(residue, order)
    if residue != "channels":
        _cannot_move_alpha(f"the residue {residue!r}", arguments, order)


def _foreground(name: str, arguments: Arguments, order: Order | None) -> None:
    if order is not None:
        repair.checked_threshold(order, arguments.get("above"))


@dataclass(frozen=True)
class Operator:
    name: str  # on the command line; `chain` also takes the function's name
    function: Callable[..., Array]
    summary: str
    # How many rows and columns away a pixel can affect the result; None if there is no limit.
    reach: Callable[[Arguments], Reach] = _whole_image
    checks: tuple[Check, ...] = ()
    # For an operator that works on ranks alone: the steps that it runs on them.
    steps: Callable[..., list[steps.Step]] | None = None
    gives: Kind = "colours"

    @property
    def parameters(self) -> Mapping[str, inspect.Parameter]:
        return _parameters(self.function)

    @property
    def required(self) -> list[str]:
        """The parameters without a default, apart from the image."""
        image = "mask" if "seed" in self.parameters else "image"
        named = (one for one in self.parameters.values() if one.kind is not one.VAR_KEYWORD)
        return [one.name for one in named if one.default is one.empty and one.name != image]


@functools.cache
def _parameters(function: Callable[..., Array]) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(function).parameters


_ONE_PASS, _TWO_PASSES = partial(_windows, 1), partial(_windows, 2)
_FLAT = (_any_order,)
_RANKED = (_total_order,)
_CONNECTED = (_total_order, _cannot_wrap)
_RESIDUE = (_any_order, _residue)
_SELECTING = (_foreground, _cannot_move_alpha)
_ENTRIES = (
    Operator(
        "erode",
        windows.erosion,
        "Take the lowest colour in each window.",
        _ONE_PASS,
        _FLAT,
        steps.erosion,
    ),
    Operator(
        "dilate",
        windows.dilation,
        "Take the highest colour in each window.",
        _ONE_PASS,
        _FLAT,
        steps.dilation,
    ),
    Operator(
        "open",
        windows.opening,
        "Remove small details that rank above their surroundings.",
        _TWO_PASSES,
        _FLAT,
        steps.opening,
    ),
    Operator(
        "close",
        windows.closing,
        "Remove small details that rank below their surroundings.",
        _TWO_PASSES,
        _FLAT,
        steps.closing,
    ),
    Operator(
        "white-tophat",
        residues.white_tophat,
        "Extract small high-ranking details, as ΔE.",
        _TWO_PASSES,
        _RESIDUE,
        gives="differences",
    ),
    Operator(
        "black-tophat",
        residues.black_tophat,
        "Extract small low-ranking details, as ΔE.",
        _TWO_PASSES,
        _RESIDUE,
        gives="differences",
    ),
    Operator(
        "gradient",
        residues.gradient,
        "Find edges: the ΔE between a window's extreme colours.",
        _ONE_PASS,
        _RESIDUE,
        gives="differences",
    ),
    Operator(
        "median",
        windows.median,
        "Take the middle colour in each window, by rank.",
        _ONE_PASS,
        _RANKED,
        steps.median,
    ),
    Operator(
        "percentile",
        windows.percentile,
        "Take the colour at a given percentile of each window.",
        _ONE_PASS,
        _RANKED,
        steps.percentile,
    ),
    Operator(
        "toggle",
        windows.toggle_contrast,
        "Sharpen edges with the nearer extreme of each window.",
        _ONE_PASS,
        (_total_order, _true_ranks),
        steps.toggle_contrast,
    ),
    Operator(
        "asf",
        windows.alternating_sequential,
        "Smooth with openings and closings of increasing size.",
        partial(_windows, 4),
        _FLAT,
    ),
    Operator(
        "open-by-reconstruction",
        connected.opening_by_reconstruction,
        "Remove small high-ranking details, and keep other outlines.",
        checks=_CONNECTED,
        steps=steps.opening_by_reconstruction,
    ),
    Operator(
        "close-by-reconstruction",
        connected.closing_by_reconstruction,
        "Remove small low-ranking details, and keep other outlines.",
        checks=_CONNECTED,
        steps=steps.closing_by_reconstruction,
    ),
    Operator(
        "area-open",
        connected.area_opening,
        "Remove high-ranking regions of few pixels, of any shape.",
        checks=_CONNECTED,
        steps=steps.area_opening,
    ),
    Operator(
        "area-close",
        connected.area_closing,
        "Remove low-ranking regions of few pixels, of any shape.",
        checks=_CONNECTED,
        steps=steps.area_closing,
    ),
    Operator(
        "reconstruct",
        connected.reconstruction,
        "Spread a seed image's colours as far as the input allows.",
        checks=_CONNECTED,
    ),
    Operator(
        "vector-median",
        vectors.vector_median,
        "Denoise with the colour nearest to the others in a window.",
        _ONE_PASS,
        (_cannot_move_alpha,),
    ),
    Operator(
        "level",
        vectors.levelling,
        "Flatten details that a marker image lacks, and keep edges.",
        checks=(_cannot_wrap, _cannot_move_alpha),
    ),
    Operator(
        "despeckle",
        vectors.despeckle,
        "Replace impulse noise, and leave other pixels unchanged.",
        partial(_fixed, specks.REACH),
        (_cannot_move_alpha,),
    ),
    Operator(
        "select",
        repair.select,
        "Make a mask of the pixels that have foreground colours.",
        partial(_fixed, (0, 0)),
        _SELECTING,
        gives="a mask",
    ),
    Operator("fill", repair.fill, "Copy the nearest unmasked pixel into each masked one."),
    Operator(
        "remove",
        repair.remove,
        "Replace foreground colours with those around them.",
        checks=_SELECTING,
    ),
    Operator(
        "sieve",
        repair.sieve,
        "Remove small regions from a label map or a mask.",
        checks=(_cannot_wrap,),
    ),
    Operator(
        "stretch",
        levels.stretch,
        "Stretch each channel's contrast, to even out lighting.",
        checks=(_cannot_move_alpha,),
    ),
)
OPERATORS = {operator.name: operator for operator in _ENTRIES}


def find(name: str) -> Operator:
    """Return the operator with that name on the command line, or with that function's name."""
    spelt = name.strip().lower().replace("_", "-")
    for operator in OPERATORS.values():
        if operator.name == spelt or operator.function.__name__ == name:
            return operator
    raise Refusal(f"expected an operator among {', '.join(OPERATORS)}; got {name!r}")
