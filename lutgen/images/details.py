"""All that a file holds besides its pixels, and the account of what a writer did with it.

A reader hands over everything that it found, each under the name that a notice would give it.
A writer takes what its format has a place for. Whatever is not taken is reported.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

Details = Mapping[str, object]
Value = TypeVar("Value")

ICC = "the ICC profile"  # bytes
CICP = "the cICP colour space"  # bytes: primaries, transfer, matrix and range by ITU-T H.273
CHROMATICITIES = "the chromaticities"  # tuple: xy of white, red, green and blue
GAMMA = "the gamma"  # float: the decoding exponent
SRGB = "the sRGB chunk"  # bytes
RESOLUTION = "the resolution"  # Resolution
EXIF = "EXIF"  # bytes, from the TIFF header on
GEOREFERENCING = "the georeferencing"  # tags or boxes, as each format has it
XMP = "XMP"  # bytes
TIMING = "the frames' timing"  # Timing
PALETTE = "the palette"  # palettes.Palette
# Where each frame lies in a TIFF or a Zarr array. What that says has names of its own.
LAYOUT = "layout"
ZARR_FORMAT = "the Zarr version"  # int
BANDS_OF = "the format whose one image the frames are the bands of"  # str
SCALE = "the size of a pixel"  # Lengths or a Georeference, as other details give it
USED_FILES = "the files that were read with it"  # tuple of names
# The filter may have made values that the image lacked, the nodata value among them.
NEW_VALUES = "new values"  # True
# These say how the pixels were stored, so another format loses nothing by them.
_OF_STORAGE = (LAYOUT, ZARR_FORMAT, BANDS_OF, SCALE, USED_FILES, NEW_VALUES)
# These say what the values mean, and so not what a mask or a difference of them means.
OF_COLOURS = (ICC, CICP, CHROMATICITIES, GAMMA, SRGB, PALETTE, LAYOUT, BANDS_OF)


class Resolution(NamedTuple):
    x: float
    y: float
    per_inch: bool = True  # otherwise the file gives no unit


class Lengths(NamedTuple):
    """The sides of a pixel, as a file states them. scale.py judges whether they are real."""

    x: float
    y: float
    x_unit: str
    y_unit: str
    source: str  # where they stand, for a notice


class Georeference(NamedTuple):
    """Where a map's pixels lie."""

    transform: tuple[float, ...]  # a to f of x = a · column + b · row + c, and y likewise; or none
    crs: str  # as WKT, if it has one
    source: str


class Timing(NamedTuple):
    milliseconds: float = 100  # a page gets a tenth of a second
    plays: int = 0  # 0 is for ever


class Lost(NamedTuple):
    """A detail that no writer takes, such as a reduced copy, which a filter makes stale."""

    is_preview: bool = False  # so small a loss that it does not stop an overwrite


def unread(rest: bytes) -> dict[str, object]:
    """The detail that tells of what follows the end of an image, unless that is mere padding."""
    return {"what follows the image in its file": Lost()} if rest.strip(b"\0\xff\r\n\t ") else {}


def _same(first: object, second: object) -> bool:
    return first is second or (type(first) is type(second) and first == second)


class Output:
    """A file that is being written, and what has not gone into it."""

    def __init__(self, path: Path, details: Sequence[Details]) -> None:
        self.path = path
        self._details = details
        self._left = [dict(one) for one in details]
        self.changes: list[str] = []  # of the pixels, as in rounding
        self.remarks: list[str] = []  # that lose nothing of the input
        self.beside: dict[Path, bytes] = {}  # the side files that are carried over
        self.tolerance = 0.0  # of a lossy format: the mean error, as a share of a full channel

    def peek(self, name: str, kind: type[Value], frame: int = 0) -> Value | None:
        value = self._details[frame].get(name)
        return value if isinstance(value, kind) else None

    def take(self, name: str, kind: type[Value], frame: int = 0) -> Value | None:
        """One frame's detail, which also serves the frames that have the same."""
        value = self.peek(name, kind, frame)
        if value is not None:
            for left in self._left:
                if name in left and _same(left[name], value):
                    del left[name]
        return value

    def take_all(
        self, kind: type[Value], fits: Callable[[Value], bool] = lambda value: True, frame: int = 0
    ) -> list[Value]:
        taken = []
        for name, value in self._details[frame].items():
            if isinstance(value, kind) and fits(value):
                self.take(name, kind, frame)
                taken.append(value)
        return taken

    def take_profile(self, is_grey: bool, frame: int = 0) -> bytes | None:
        """A profile for greys is never put on colours, nor the reverse."""
        profile = self.peek(ICC, bytes, frame)
        if profile is None or profile[16:20] != (b"GRAY" if is_grey else b"RGB "):
            return None
        return self.take(ICC, bytes, frame)

    def take_timings(self) -> list[Timing]:
        return [self.take(TIMING, Timing, i) or Timing() for i in range(len(self._details))]

    def taken(self, frame: int = 0) -> Details:
        """What the file should now hold."""
        return {
            name: value
            for name, value in self._details[frame].items()
            if name not in self._left[frame] and name not in _OF_STORAGE
        }

    def left_out(self, previews: bool = True) -> list[str]:
        names = []
        for left in self._left:
            for name, value in left.items():
                is_preview = isinstance(value, Lost) and value.is_preview
                if name not in _OF_STORAGE and (previews or not is_preview):
                    names.append(name)
        return list(dict.fromkeys(names))
