"""Compare the channels' bits interleaved: high bits first, and R, G, B (Chanussot and Lambert)."""

from collections.abc import Iterator

import numpy as np

from lutgen.orders import Keys
from lutmorph import Gamut
from lutmorph.internal import Array

# Each byte with two zeros before each of its bits.
_SPREAD = np.array([int("00".join(f"{byte:08b}"), 2) for byte in range(256)], np.uint32)


def order(gamut: Gamut) -> Keys:
    def keys(colours: Array) -> Iterator[Array]:
        if colours.dtype.kind == "f":
            # Convert to 32-bit fixed point, whose high half is the nearest 16-bit value.
            scaled = np.clip(colours, 0, 1).astype(np.float64) * 65535 + 0.5
            colours = (scaled * 65536).astype(np.uint32)
        for shift in range(8 * colours.itemsize - 8, -1, -8):
            r, g, b = _SPREAD.take(colours.T >> shift & 255)
            yield r << 2 | g << 1 | b

    return keys
