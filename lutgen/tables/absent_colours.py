"""Warn about the colours that ``--priority`` lists and that an image does not hold."""

from collections.abc import Iterable, Iterator, Mapping
from weakref import WeakKeyDictionary

import numpy as np

from lutgen.base import parsing
from lutgen.base.colour_parsing import rgb
from lutgen.errors import notice
from lutgen.images.channels import as_pixels
from lutgen.tables.exact import Exact
from lutmorph import Order, Table
from lutmorph.internal import Array, from_codes, nearest_8_bit, to_codes

_PIXELS_AT_ONCE = 1 << 20
_MOST_NAMED = 10
# A table copies its recipe each time, which is slow for a folder of small images.
_recipes: WeakKeyDictionary[Table, Mapping[str, object]] = WeakKeyDictionary()


def listed_colours(order: Order | None) -> list[str]:
    """Return the ``#rrggbb`` colours of a priority order, or none for any other order."""
    stored: Mapping[str, object] = {}
    if isinstance(order, Exact):
        stored = order.resolved_recipe.options
    elif isinstance(order, Table):
        if order not in _recipes:
            _recipes[order] = order.recipe
        stored = _recipes[order]
    return [str(one) for one in parsing.entries(stored.get("priority", []))]


def warn_of_absent_colours(order: Order | None, parts: Iterable[Array], name: object) -> None:
    """Warn if the order lists a colour that the image does not contain.

    ``parts`` are RGB or RGBA arrays, such as frames or chunks. They are read only until every
    listed colour has been found, and not at all for an order that lists none.
    """
    # For each colour not yet found: the squared distance to the nearest one seen, and that one.
    absent = dict.fromkeys(listed_colours(order), (np.inf, ""))
    if not absent:
        return
    for present in _distinct_colours(parts):
        for listed in list(absent):
            distances = np.square(present - rgb(listed).astype(np.int32)).sum(axis=1)
            nearest = distances.argmin()
            absent[listed] = min(
                absent[listed], (distances[nearest], f"#{bytes(present[nearest]).hex()}")
            )
            if distances[nearest] == 0:
                del absent[listed]
        if not absent:
            return
    names = [_described(listed, nearest) for listed, (_, nearest) in absent.items()]
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    verb = "is" if len(names) == 1 else "are"
    absentees = ", ".join(names[:_MOST_NAMED]) + more
    notice(f"{name}: --priority lists {absentees}, which {verb} not in the image")


def _distinct_colours(parts: Iterable[Array]) -> Iterator[Array]:
    """Yield the distinct 8-bit colours of each band of rows, ignoring transparent pixels."""
    for part in parts:
        rows = max(_PIXELS_AT_ONCE // max(part.shape[1], 1), 1)
        for top in range(0, len(part), rows):
            band = as_pixels(part[top : top + rows])
            valid = band.visible_mask()
            colours = band.rgb
            if colours.dtype.kind == "f":
                valid &= ~np.isnan(colours).any(axis=2)
                colours = np.nan_to_num(colours)
            codes = to_codes(nearest_8_bit(colours))[valid]
            if len(codes):
                # A class map has long runs of one colour, and only their ends need sorting.
                ends = np.append(codes[1:] != codes[:-1], True)
                yield from_codes(np.unique(codes[ends]))


def _described(listed: str, nearest: str) -> str:
    """Return a colour with its CSS name, if it has one, and the image's nearest colour."""
    from PIL import ImageColor

    channels = tuple(rgb(listed).tolist())
    names = [name for name in ImageColor.colormap if ImageColor.getrgb(name) == channels]
    notes = [*names[:1], *([f"the nearest is {nearest}"] if nearest else [])]
    return f"{listed} ({'; '.join(notes)})" if notes else listed
