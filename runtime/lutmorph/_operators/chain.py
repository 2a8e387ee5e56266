"""Several operators in turn."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import cast

from numpy.typing import ArrayLike

from .._arrays.one_image import Conventions
from .._base.errors import Refusal
from .._base.footprints import FootprintLike
from .._base.pixels import Array
from .._filters import steps as steps_of
from .._filters.steps import Step
from .._tables.orders import Order
from . import connected, levels, repair, residues, vectors, windows
from .docstrings import completed

Arguments = Mapping[str, object]
Link = str | tuple[str, Arguments]

# By the names that they have on the command line.
COMMAND_NAMES: dict[str, Callable[..., Array]] = {
    "erode": windows.erosion,
    "dilate": windows.dilation,
    "open": windows.opening,
    "close": windows.closing,
    "white-tophat": residues.white_tophat,
    "black-tophat": residues.black_tophat,
    "gradient": residues.gradient,
    "median": windows.median,
    "percentile": windows.percentile,
    "toggle": windows.toggle_contrast,
    "asf": windows.alternating_sequential,
    "open-by-reconstruction": connected.opening_by_reconstruction,
    "close-by-reconstruction": connected.closing_by_reconstruction,
    "area-open": connected.area_opening,
    "area-close": connected.area_closing,
    "reconstruct": connected.reconstruction,
    "vector-median": vectors.vector_median,
    "level": vectors.levelling,
    "despeckle": vectors.despeckle,
    "select": repair.select,
    "fill": repair.fill,
    "remove": repair.remove,
    "sieve": repair.sieve,
    "stretch": levels.stretch,
}
_FUNCTIONS = {function.__name__: function for function in COMMAND_NAMES.values()}
_PARAMETERS = {function: inspect.signature(function).parameters for function in _FUNCTIONS.values()}
_WITH_A_SHORTCUT = ("erosion", "dilation", "opening", "closing")
_ONLY_LAST = ("white_tophat", "black_tophat", "gradient", "select")


def _parsed(link: Link, footprint: FootprintLike) -> tuple[str, dict[str, object]]:
    name, own = (link, {}) if isinstance(link, str) else link
    function = _FUNCTIONS.get(name) or COMMAND_NAMES.get(name.strip().lower().replace("_", "-"))
    if function is None:
        raise Refusal(f"expected an operator among {', '.join(COMMAND_NAMES)}; got {name!r}")
    arguments = {"area_threshold" if key == "area" else key: value for key, value in own.items()}
    if "footprint" in _PARAMETERS[function]:
        arguments.setdefault("footprint", footprint)
    for needed in "footprints", "percentile", "seed":
        if needed in _PARAMETERS[function] and needed not in arguments:
            raise Refusal(f"{name} needs an argument: write ({name!r}, {{{needed!r}: ...}})")
    return function.__name__, arguments


def _apply_one(
    name: str, arguments: Arguments, image: ArrayLike, order: Order | None, given: Conventions
) -> Array:
    function = _FUNCTIONS[name]
    keywords = {**given._asdict(), **arguments}
    if "order" in _PARAMETERS[function]:
        keywords.setdefault("order", order)
    if name != "reconstruction":
        return function(image, **keywords)
    if given.mask is not None:
        raise Refusal("reconstruction takes the image as its mask, so it takes no other")
    return function(**{**keywords, "mask": image})


@completed
def chain(
    image: ArrayLike,
    operators: Iterable[Link],
    footprint: FootprintLike = None,
    *,
    order: Order | None = None,
    out: Array | None = None,
    bgr: bool = False,
    mask: ArrayLike | None = None,
    mode: str = "ignore",
    channel_axis: int | None = -1,
    alpha: str = "keep",
) -> Array:
    """Apply several operators. Neighbours that go by rank share one look-up and one look-back.

    Parameters
    ----------
    operators : str, or list of names or of (name, arguments)
        By the functions' names or the command's, as ``"open,close"``. One that gives no
        colours can only be the last, but that ``sieve`` may follow ``select``.
    footprint : 2-D mask, optional
        For the operators whose arguments give none.

    Returns
    -------
    array
        What the last operator gives.

    Examples
    --------
    {row}
    >>> lutmorph.chain(image, "close,open", 3, order=order)[0, :, 0].tolist()
    [0, 0, 0, 0, 0, 0, 255, 255, 255, 255, 255]
    """
    given = Conventions(out, bgr, mask, mode, channel_axis, alpha)
    written = operators.split(",") if isinstance(operators, str) else operators
    links = [_parsed(link, footprint) for link in written]
    if not links:
        raise Refusal("expected at least one operator in the chain")
    for number, (name, _) in enumerate(links[:-1], 1):
        is_sieved = name == "select" and all(later == "sieve" for later, _ in links[number:])
        if name in _ONLY_LAST and not is_sieved:
            raise Refusal(f"{name} gives no colours, so it can only end a chain")

    if len(links) == 1 and links[0][0] in _WITH_A_SHORTCUT:
        return _apply_one(*links[0], image, order, given)

    steps: list[Step] = []
    for number, (name, arguments) in enumerate(links, 1):
        here = given if number == len(links) else given._replace(out=None)
        if name not in steps_of.BY_NAME:
            image = _apply_one(name, arguments, image, order, here)
            if name == "select":
                given = given._replace(channel_axis=None)
            continue
        if name == "alternating_sequential":
            arguments["within"] = windows.longest_reach(image, given)
        steps += steps_of.BY_NAME[name](**arguments)
        if number == len(links) or links[number][0] not in steps_of.BY_NAME:
            image = windows.apply_steps(steps, image, order, here)
            steps = []
    return cast(Array, image)
