"""Sort 64-bit words in place, on all cores.

NumPy's sort takes one core, and on Zen 4 its AVX-512 code takes five times as long as this.
"""

import numpy as np

from . import native
from .pixels import Array
from .threads import map_threads

# This must match the constant in c/words.c.
_PIECE = 32768
_FOR_ONE_THREAD = 1 << 20
# Four rounds of splitting give 16 parts. They are unequal, so more parts than cores help.
_ROUNDS = 4


def sort_words(words: Array) -> None:
    """Sort a contiguous uint64 array in place."""
    parts = [words]
    if len(words) > _FOR_ONE_THREAD:
        for _ in range(_ROUNDS):
            parts = [half for halves in map_threads(_split, parts) for half in halves if len(half)]
    map_threads(_sort, parts)


def _split(words: Array) -> tuple[Array, Array]:
    """Partition words in place, and return the part with the lower ones and the rest."""
    lower = np.array(len(words) // 2, np.intp)
    if native.compiled():
        native.call_brief("lmi_split_words", words, len(words), lower)
    else:
        words.partition(lower)
    return words[:lower], words[lower:]


def _sort(words: Array) -> None:
    if not native.compiled():
        words.sort()
        return
    spare = np.empty(_PIECE, np.uint64)
    starts = np.empty(2 * _PIECE, np.uint16)
    native.call_brief("lmi_sort_words", words, len(words), spare, starts)
