"""Check that a key function gives each colour the same keys in every batch.

Colours are ranked a block at a time, so a key that depends on the other colours of its batch, such
as one that is normalised by their range, would give a wrong order.
"""

from collections.abc import Callable, Iterator

import numpy as np

from lutgen.errors import Refusal
from lutmorph.internal import Array, from_codes

_BATCH = 512
# Arithmetic in float32, or by another BLAS kernel, may move a key by this fraction of its spread.
_TOLERANCE = 1e-5
# Such a last-bit change can move a rounded key by a whole step, but only for a few colours.
_MOST_ROUNDED = 0.05

Evaluate = Callable[[Array], list[Array]]


def probe_colours() -> Array:
    """Return 8,448 fixed 8-bit colours: scattered ones, a lattice of round ones, and all greys."""
    scattered = from_codes(np.arange(4096, dtype=np.uint32) * np.uint32(0x9E3779B1) >> 8)
    lattice = 17 * np.indices((16, 16, 16)).reshape(3, -1).T
    greys = np.arange(256).repeat(3).reshape(-1, 3)
    return np.concatenate([scattered, lattice, greys]).astype(np.uint8)


def check_independence(evaluate: Evaluate, colours: Array, name: str) -> None:
    """Refuse a function whose keys for some of these colours change with the rest of the batch."""
    batch = colours[np.random.default_rng(0).permutation(len(colours))[:_BATCH]]
    reference = evaluate(batch)

    def compare(chosen: Array, places: Array, most_changed: float = 0) -> None:
        """Evaluate the chosen colours, and compare the keys at these places among them."""
        for first, second in zip(reference, evaluate(batch[chosen]), strict=True):
            before, after = first[chosen[places]], second[places]
            changed = np.flatnonzero(~_are_close(before, after, first))
            if len(changed) > most_changed * len(places):
                i = changed[0]
                colour = colour_text(batch[chosen[places[i]]])
                raise Refusal(
                    f"the key function {name} gave {colour} the key {before[i]:.6g} in one batch "
                    f"of colours and {after[i]:.6g} in another; a key must depend on its own "
                    "colour alone, so replace any min, max or mean of the batch by a constant"
                )

    # The compared colours keep their places, and so their rounding, while the others change.
    for kept, filler in _lopsided_batches([*reference, *batch.T]):
        chosen = np.resize(filler, len(batch))
        chosen[kept] = kept
        compare(chosen, kept)
    # Then the places and the batch's length change as well.
    others = np.arange(len(batch))[::-1][: max(len(batch) * 3 // 4, 2)]
    compare(others, np.arange(len(others)), _MOST_ROUNDED)


def _lopsided_batches(measures: list[Array]) -> Iterator[tuple[Array, Array]]:
    """Yield the places of colours to keep, and of colours to fill the rest of the batch with.

    At each end of each measure, a quarter of the colours are put on their own. Then the extreme
    colour is put among those of the other end, and then on its own.
    """
    for values in measures:
        rising = np.argsort(values, kind="stable")
        quarter = len(values) // 4 + 1
        for places in rising, rising[::-1]:
            yield places[:quarter], places[:quarter]
            yield places[:1], places[-quarter:]
            yield places[:1], places[:1]


def _are_close(before: Array, after: Array, all_keys: Array) -> Array:
    finite = all_keys[np.isfinite(all_keys)].astype(np.float64)
    spread = np.ptp(np.percentile(finite, [5, 95])) if len(finite) else 0
    return np.isclose(before, after, rtol=_TOLERANCE / 10, atol=_TOLERANCE * spread, equal_nan=True)


def colour_text(colour: Array) -> str:
    """Return a colour as ``#rrggbb``, or as its channels if it is deeper than 8 bits."""
    if colour.dtype == np.uint8:
        return f"#{colour.tobytes().hex()}"
    return f"({', '.join(f'{channel:g}' for channel in colour.tolist())})"
