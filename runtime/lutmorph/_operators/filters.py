"""Check an order, and turn a list of steps into the `Filter` that `_arrays` applies."""

from collections.abc import Sequence
from functools import partial

from .._arrays.one_image import Filter
from .._base.errors import Refusal
from .._base.pixels import Pixels
from .._filters import paths
from .._filters.flat import Flat
from .._filters.slices import FilteredSlice, write_slice
from .._filters.steps import Step, Toggle, total_reach
from .._tables.orders import DLES, LES, Order, TotalOrder
from .._tables.table import Table

_A_TABLE = "a table, as from lutgen.table(levels=8) or lutmorph.load(path)"


def checked_order(order: object, needs_total: str = "") -> Order:
    """Return ``order`` if it is one. ``needs_total`` names an operator that cannot use (D)LES."""
    if not isinstance(order, Order):
        got = "none" if order is None else repr(order)
        raise TypeError(
            f"expected order= to be {_A_TABLE}, "
            f"or one of DLES(), LES(), Marginal() and WhiteDistance(); got {got}"
        )
    if needs_total and isinstance(order, DLES | LES):
        raise Refusal(
            f"{needs_total} needs one order on all colours, and {type(order).__name__} "
            "compares them anew in each window; use a table"
        )
    return order


def checked_total_order(order: object, user: str) -> TotalOrder:
    """Return ``order`` if it puts all colours in one sequence. ``user`` names what needs that."""
    if not isinstance(order, Order):
        raise TypeError(f"expected order= to be {_A_TABLE}, or another total order; got {order!r}")
    checked = checked_order(order, user)
    if not isinstance(checked, TotalOrder):
        raise Refusal(
            f"{user} needs a total order on colours, and {type(order).__name__} "
            "filters each channel separately; use a table"
        )
    return checked


def check_true_ranks(order: object, user: str) -> None:
    """Refuse a total order that only compares colours, and has no ranks to subtract."""
    if isinstance(order, Table):
        order._check_ranks(user)
    elif isinstance(order, TotalOrder):
        raise Refusal(f"{user} measures gaps between ranks, so it needs a table")


def volume_steps(steps: Sequence[Step]) -> list[Flat]:
    """Return the steps that have a 3-D footprint. Either all of a filter's steps do, or none."""
    return [step for step in steps if isinstance(step, Flat) and step.mask.ndim == 3]


def steps_filter(steps: Sequence[Step], order: object, mode: str) -> Filter:
    """Return the filter that runs the steps and gives colours, if the order allows them."""
    in_3d = volume_steps(steps)
    ranked = [step for step in steps if not isinstance(step, Flat)]
    checked_order(order, "a 3-D footprint" if in_3d else ranked[0].name if ranked else "")
    if any(isinstance(step, Toggle) for step in ranked):
        check_true_ranks(order, "toggle contrast")
    connected = [step.name for step in ranked if total_reach([step]) is None]
    return Filter(
        connected[0] if connected else type(order).__name__,
        _write_slice if in_3d else partial(paths.write_steps, steps, mode),
        total_reach(steps),
        needs_range="of colours" if isinstance(order, TotalOrder) else "never",
        moves_alpha=not isinstance(order, DLES | LES),
        volume_steps=(in_3d,) if in_3d else (),
    )


def _write_slice(order: Order, out: Pixels, pixels: Pixels, filtered: FilteredSlice) -> None:
    write_slice(out, pixels, filtered)
