"""Sort colours by an order's keys.

The leading bits of the first key and the colour's index fill one 64-bit word, and sorting
such words is many times faster than an argsort. The other keys are computed only for the colours
that tie on those bits.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from lutgen.errors import Refusal
from lutgen.orders import ESTIMATE_ERROR, Keys, KeysWithEstimate
from lutgen.potential import cube
from lutmorph.internal import (
    BLOCK,
    COLOURS,
    Array,
    from_codes,
    map_blocks,
    map_threads,
    progress,
    sort_words,
    sortable,
)

# A run of ties longer than this is sorted like a whole cube, which bounds the memory.
_LONG_RUN = 1 << 17


def sort_colours(keys: Keys, colours_at: Callable[[Array], Array], count: int) -> Array:
    """Return the indices 0 .. count − 1, sorted by their colours' keys. Ties keep their order."""
    indices = np.arange(count, dtype=np.uint32)
    _Sorter(keys, colours_at, (count - 1).bit_length()).sort(indices, 0)
    return indices


def sort_cube(keys: Keys) -> Array:
    """Return the codes of all 256³ colours, from the lowest colour to the highest."""
    if not isinstance(keys, KeysWithEstimate) or not keys.has_estimate:
        return sort_colours(keys, from_codes, COLOURS)
    words = np.empty(COLOURS, np.uint64)
    scale = 2.0**40 - 1

    def evaluate(codes: slice, lab: Array) -> None:
        packed = words[codes].view(np.int64)
        np.multiply(keys.estimate(codes, lab), scale, out=packed, casting="unsafe")
        packed <<= 24
        packed |= np.arange(codes.start, codes.stop)

    with progress.stage("evaluating the order"):
        cube.map_cube(evaluate, keys.gamut)
    with progress.stage("sorting"):
        sort_words(words)
        rising = np.empty(COLOURS, np.uint32)
        # Only neighbours whose estimates are this close can be in the wrong order.
        close = np.uint64(int(2 * ESTIMATE_ERROR * scale + 3) << 24)

        def unpack(block: slice) -> Array:
            np.bitwise_and(words[block], COLOURS - 1, out=rising[block], casting="unsafe")
            gaps = np.diff(words[block.start : block.stop + 1])
            return np.flatnonzero(gaps <= close) + block.start

        firsts = np.concatenate(map_blocks(unpack, COLOURS))
        uncertain = np.zeros(COLOURS, bool)
        uncertain[firsts] = uncertain[firsts + 1] = True
        places = np.flatnonzero(uncertain)
    # Each run of uncertain colours lies wholly below the next, so one sort orders them all.
    codes = np.sort(rising[places])
    with progress.listen(None):
        in_order = sort_colours(keys, lambda chosen: from_codes(codes[chosen]), len(codes))
    rising[places] = codes[in_order]
    return rising


def _sorted(words: Array) -> Array:
    result = words.copy()
    sort_words(result)
    return result


def _as_words(key: Array) -> Array:
    """Convert keys to uint64 words that sort in the same order."""
    if key.dtype.kind == "f":
        if np.isnan(key).any():
            raise Refusal("the order gave NaN as a key")
        return sortable(key.astype(np.float64) + 0.0)  # adding zero makes -0.0 equal 0.0
    return key.astype(np.uint64) if key.dtype.kind in "ub" else sortable(key.astype(np.int64))


def _small_integers(words: Array, most: int) -> tuple[Array, int]:
    """Map words to small integers in the same order, and return those with an upper bound.

    If the words span more than ``most`` values, they are replaced by dense ranks.
    """
    low = int(words.min())
    high = int(words.max())
    if high - low < most:
        return words - np.uint64(low), high - low + 1
    values, numbers = np.unique(words, return_inverse=True)
    return numbers.astype(np.uint64), len(values)


@dataclass(frozen=True)
class _Sorter:
    keys: Keys
    colours_at: Callable[[Array], Array]
    index_bits: int

    def sort(self, indices: Array, depth: int) -> None:
        """Sort rising indices in place, by the keys from ``depth`` on."""
        words = np.empty(len(indices), np.uint64)

        def evaluate(block: slice) -> bool:
            key = next(islice(self.keys(self.colours_at(indices[block])), depth, None), None)
            words[block] = 0 if key is None else _as_words(key)
            return key is not None

        with progress.stage("evaluating the order"):
            if not all(map_blocks(evaluate, len(indices))):
                return
        low = int(words.min())
        cut = max(0, (int(words.max()) - low).bit_length() + self.index_bits - 64)
        if cut == 0:  # a key that lost bits is needed again
            depth += 1

        def pack(block: slice) -> None:
            leading = (words[block] - np.uint64(low)) >> cut
            words[block] = (leading << self.index_bits) | indices[block]

        def unpack(block: slice) -> None:
            indices[block] = words[block] & ((1 << self.index_bits) - 1)
            words[block] >>= self.index_bits

        with progress.stage("sorting"):
            map_blocks(pack, len(words))
            sort_words(words)
            map_blocks(unpack, len(words))
            samples = words[:: BLOCK // 2]
            edges = (np.searchsorted(words, samples, side) for side in ("left", "right"))
            cuts = np.unique(np.concatenate([*edges, [len(words)]])).tolist()
            runs = [slice(start, stop) for start, stop in pairwise(cuts)]
            short = [run for run in runs if run.stop - run.start <= _LONG_RUN]
            map_threads(lambda run: self._break_ties(indices[run], words[run], depth), short)
            words = words[:0].copy()  # free the memory before going deeper
            for run in runs:
                if run.stop - run.start > _LONG_RUN:
                    with progress.listen(None):
                        self.sort(indices[run], depth)
                    progress.report(run.stop / len(indices))

    def _break_ties(self, indices: Array, words: Array, depth: int) -> None:
        same = np.concatenate([[False], words[1:] == words[:-1], [False]])
        places = np.flatnonzero(same[1:] | same[:-1])
        if not len(places):
            return
        tied = indices[places]
        bits = len(places).bit_length()
        groups = np.cumsum(~same[places], dtype=np.uint64)
        size = int(groups[-1]) + 1
        for key in islice(self.keys(self.colours_at(tied)), depth, None):
            numbers, span = _small_integers(_as_words(key), 1 << 24)
            if size * span >= 1 << (64 - bits):
                groups, size = _small_integers(groups, 0)
            groups = groups * span + numbers
            size = size * span
            if key.dtype.kind == "f" and np.diff(_sorted(groups)).all():
                break
        rising = _sorted(groups << bits | np.arange(len(tied), dtype=np.uint64))
        indices[places] = tied.take((rising & ((1 << bits) - 1)).astype(np.intp))
