"""Filter a small 8-bit RGB image with one kernel call, since Python would take most of the time.

This path refuses nothing. It leaves anything unusual to the general path, which checks it.
"""

import struct
from collections.abc import Sequence
from ctypes import addressof, c_char

import numpy as np

from .._base import native
from .._base.pixels import Array
from .._tables.table import Table

# Larger images are divided between threads.
_MOST_BYTES = 3 * 65536
# The limit where there is one thread anyway. The call must be brief, as it cannot be interrupted.
_MOST_BYTES_ON_ONE_THREAD = 3 << 20
_UINT8 = np.dtype(np.uint8)
_BOOL = np.dtype(bool)
_SQUARE = np.ones((5, 5), bool)
# The structure small_call of c/small.c.
_pack = struct.Struct("4P8i").pack


def filter_small(
    operations: Sequence[bool], image: object, footprint: object, order: object, bgr: bool
) -> Array | None:
    """Return the image after one flat operation or two opposite ones, or None if it is unsuited."""
    mask = _SQUARE if footprint is None else footprint
    if type(image) is not np.ndarray or type(mask) is not np.ndarray:
        return None
    if not isinstance(order, Table) or image.dtype is not _UINT8:
        return None
    shape = image.shape
    if len(shape) != 3 or shape[2] != 3 or not image.size:
        return None
    if image.size >= (_MOST_BYTES_ON_ONE_THREAD if native.on_one_thread.get() else _MOST_BYTES):
        return None
    if mask.dtype is not _UINT8 and mask.dtype is not _BOOL:
        return None
    if mask.ndim != 2 or not 0 < mask.size < 1024:
        return None
    kernel, isa = native.small_kernel()
    if kernel is None or not (image.flags.c_contiguous and mask.flags.c_contiguous):
        return None
    out = np.empty(shape, _UINT8)
    pointers = _address(image), _address(out), _address(mask), addressof(order._lookup.structure)
    first, count = operations[0], len(operations)
    failed = kernel(_pack(*pointers, isa, shape[0], shape[1], *mask.shape, first, count, bool(bgr)))
    return None if failed else out


def _address(array: Array) -> int:
    try:
        return addressof(c_char.from_buffer(array.data))  # several times faster than .ctypes
    except TypeError:  # the array is read-only
        return array.ctypes.data
