"""Convert 8-bit colours to sort keys and back.

The ctypes structures mirror lm_table and lmi_gamut in ``c/internal.h``.
"""

import ctypes
from ctypes import c_float, c_int, c_void_p
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from .._base import native
from .._base.native import address, has_holes, view_of
from .._base.pixels import COLOURS, Array, Pixels, Plane, from_codes, to_codes
from .._base.threads import map_rows
from .gamut import Gamut

BY_CODE, FULL, COMPACT, WHITE_DISTANCE, MARGINAL, GREY = range(6)


class _Table(ctypes.Structure):
    """The leading fields of lm_table, which are all that the kernels read from Python."""

    _fields_ = (
        ("kind", c_int),
        ("rank", c_void_p),
        ("colour", c_void_p),
        ("nodes", c_void_p),
        ("marks", c_void_p),
        ("size", c_int),
        ("levels", c_int),
    )


@dataclass(frozen=True, eq=False)
class Lookup:
    """The arrays with which the kernels convert between colours and keys."""

    kind: int
    rank: Array | None = None
    colour: Array | None = None
    nodes: Array | None = None
    marks: Array | None = None
    levels: int = 0

    @cached_property
    def structure(self) -> ctypes.Structure:
        return _Table(
            kind=self.kind,
            rank=address(self.rank),
            colour=address(self.colour),
            nodes=address(self.nodes),
            marks=address(self.marks),
            size=0 if self.nodes is None else len(self.nodes),
            levels=self.levels,
        )


CODES = Lookup(BY_CODE)


class _Gamut(ctypes.Structure):
    _fields_ = (("light", c_float * 256), ("matrix", c_float * 9), ("curve", c_void_p))


_gamuts: WeakKeyDictionary[Gamut, _Gamut] = WeakKeyDictionary()


def gamut_structure(gamut: Gamut) -> ctypes.Structure:
    """Return a gamut as the structure that the kernels take, cached for each gamut."""
    if gamut not in _gamuts:
        curve = np.ascontiguousarray(gamut.curve, np.float64)
        matrix = gamut.matrix / gamut.white[:, None]
        structure = _Gamut(tuple(curve[::257]), tuple(matrix.ravel()), address(curve))
        structure.array = curve  # keeps it alive
        _gamuts[gamut] = structure
    return _gamuts[gamut]


def _convert(source: Pixels | Plane, lookup: Lookup, out: Pixels | Plane) -> None:
    """Convert pixels to keys, or keys to pixels, by running the fused kernel with no steps."""
    views = view_of(source), view_of(Pixels(out.rgb) if isinstance(out, Pixels) else out)
    nothing = None, c_int(0), c_int(0), None
    holes = c_int(isinstance(source, Pixels) and has_holes(source))
    cost = source.shape[0] * source.shape[1]
    native.call("lmi_flat", lookup.structure, *views, *nothing, holes, cost=cost)


def look_up(pixels: Pixels, lookup: Lookup) -> Plane:
    """Return the keys of an 8-bit image: each pixel's rank plus one, or 0 where it is ignored."""
    plane = np.empty(pixels.shape, np.uint32)

    def fill(rows: slice) -> None:
        codes = to_codes(pixels.rgb[rows])
        plane[rows] = (codes if lookup.rank is None else lookup.rank.take(codes) % COLOURS) + 1
        if pixels.visible is not None:
            plane[rows][pixels.visible[rows] == 0] = 0

    if native.compiled():
        _convert(pixels, lookup, plane)
    else:
        map_rows(fill, plane.shape)
    return plane


def look_back(plane: Plane, lookup: Lookup, out: Pixels) -> None:
    """Write the 8-bit colour of each key into ``out``. A key of 0 gets an arbitrary colour."""

    def fill(rows: slice) -> None:
        ranks = (plane[rows] - 1) % COLOURS
        out.rgb[rows] = from_codes(ranks if lookup.colour is None else lookup.colour.take(ranks))

    if native.compiled():
        if plane.strides[1] != plane.itemsize:
            plane = np.ascontiguousarray(plane)
        _convert(plane, lookup, out)
    else:
        map_rows(fill, plane.shape)
