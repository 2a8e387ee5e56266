"""An image's metadata, and the record of which parts of it a writer has stored.

A reader returns every item of metadata (a *detail*) under the name that a warning would use for it.
A writer takes the details that its format can store, and the rest are reported as left out.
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
# Where each frame lies in a TIFF or a Zarr array. Metadata that depends on it is listed separately.
LAYOUT = "layout"
ZARR_FORMAT = "the Zarr version"  # int
BANDS_OF = "the format whose one image the frames are the bands of"  # str
SCALE = "the size of a pixel"  # Lengths or a Georeference, as other details give it
USED_FILES = "the files that were read with it"  # tuple of names
# The filter may have made values that the image lacked, the nodata value among them.
NEW_VALUES = "new values"  # True
# These say how the pixels were stored, so another format loses nothing by them.
_STORAGE_DETAILS = (LAYOUT, ZARR_FORMAT, BANDS_OF, SCALE, USED_FILES, NEW_VALUES)
# These describe colours, so they do not apply to a mask or to an image of differences.
OF_COLOURS = (ICC, CICP, CHROMATICITIES, GAMMA, SRGB, PALETTE, LAYOUT, BANDS_OF)


class Resolution(NamedTuple):
    """Dots per inch along each axis, or only their ratio."""

    x: float
    y: float
    per_inch: bool = True  # otherwise the file gives no unit


class Lengths(NamedTuple):
    """The sides of a pixel, as a file states them. scale.py decides whether to trust them."""

    x: float
    y: float
    x_unit: str
    y_unit: str
    source: str  # where in the file they were found, for messages


class Georeference(NamedTuple):
    """The position of a map's pixels on the ground."""

    # The terms a to f of x = a · column + b · row + c and y = d · column + e · row + f, if known.
    transform: tuple[float, ...]
    crs: str  # as WKT, or empty
    source: str  # for messages: where the transform was found, or why there is none


class Timing(NamedTuple):
    """How long a frame of an animation is shown, and how often the animation plays."""

    milliseconds: float = 100  # a page gets a tenth of a second
    plays: int = 0  # 0 is for ever


class Lost(NamedTuple):
    """A detail that no writer stores, such as a reduced copy that filtering makes out of date."""

    is_preview: bool = False  # losing a preview does not prevent an overwrite


def unread(rest: bytes) -> dict[str, object]:
    """Return a detail that reports extra bytes after an image, unless they are only padding."""
    return {"what follows the image in its file": Lost()} if rest.strip(b"\0\xff\r\n\t ") else {}


def _same(first: object, second: object) -> bool:
    return first is second or (type(first) is type(second) and first == second)


class Output:
    """A file that is being written, with a record of the details that it does not yet contain."""

    def __init__(self, path: Path, details: Sequence[Details]) -> None:
        self.path = path
        self._details = details
        self._unwritten = [dict(one) for one in details]
        self.changes: list[str] = []  # warnings that pixels were altered, as by rounding
        self.remarks: list[str] = []  # warnings that do not prevent an overwrite
        self.beside: dict[Path, bytes] = {}  # the side files that are carried over
        self.tolerance = 0.0  # the mean error allowed in a lossy format, from 0 to 1

    def peek(self, name: str, kind: type[Value], frame: int = 0) -> Value | None:
        """Return a frame's detail if it has the given type, without marking it as written."""
        value = self._details[frame].get(name)
        return value if isinstance(value, kind) else None

    def take(self, name: str, kind: type[Value], frame: int = 0) -> Value | None:
        """Return a frame's detail, and mark it as written for every frame that shares it."""
        value = self.peek(name, kind, frame)
        if value is not None:
            for left in self._unwritten:
                if name in left and _same(left[name], value):
                    del left[name]
        return value

    def take_all(
        self, kind: type[Value], fits: Callable[[Value], bool] = lambda value: True, frame: int = 0
    ) -> list[Value]:
        """Return a frame's details of the given type that fit, and mark them as written."""
        taken = []
        for name, value in self._details[frame].items():
            if isinstance(value, kind) and fits(value):
                self.take(name, kind, frame)
                taken.append(value)
        return taken

    def take_profile(self, is_grey: bool, frame: int = 0) -> bytes | None:
        """Take the ICC profile, but only if it is for the same kind of image, grey or RGB."""
        profile = self.peek(ICC, bytes, frame)
        if profile is None or profile[16:20] != (b"GRAY" if is_grey else b"RGB "):
            return None
        return self.take(ICC, bytes, frame)

    def take_timings(self) -> list[Timing]:
        return [self.take(TIMING, Timing, i) or Timing() for i in range(len(self._details))]

    def taken(self, frame: int = 0) -> Details:
        """Return the details of a frame that the file should now contain."""
        return {
            name: value
            for name, value in self._details[frame].items()
            if name not in self._unwritten[frame] and name not in _STORAGE_DETAILS
        }

    def left_out(self, previews: bool = True) -> list[str]:
        """Return the names of the details that were not written, optionally without previews."""
        names = []
        for left in self._unwritten:
            for name, value in left.items():
                is_preview = isinstance(value, Lost) and value.is_preview
                if name not in _STORAGE_DETAILS and (previews or not is_preview):
                    names.append(name)
        return list(dict.fromkeys(names))
