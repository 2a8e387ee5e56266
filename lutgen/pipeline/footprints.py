"""Footprints as they are written on the command line."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import lutmorph
from lutgen import images
from lutgen.base import parsing
from lutgen.base.inputs import InputFile
from lutgen.errors import OptionError, Refusal
from lutgen.images.formats import format_of
from lutmorph.internal import Array, as_mask

MAX_SIDE = 4097
FORMS = "5, square:5, rect:7x3, disk:5, diamond:5, line:21@30"
_PATTERNS = {
    "square": r"(\d+)",
    "rect": r"(\d+)\s*[x×]\s*(\d+)",
    "disk": r"(\d+)",
    "diamond": r"(\d+)",
    "line": r"(\d+)(?:@([-+]?\d+(?:\.\d*)?))?",
}


@dataclass(frozen=True)
class Shape:
    kind: str  # one of the patterns above; "size" for a bare number; or "mask"
    size: int = 0
    other: float = 0  # a rectangle's height, or a line's angle
    drawn: Array | None = None

    @cached_property
    def mask(self) -> Array:
        return self.draw()

    def draw(self) -> Array:
        if self.drawn is not None:
            return self.drawn
        if self.kind == "rect":
            return lutmorph.rectangle(int(self.other), self.size).view(bool)
        if self.kind == "line":
            return lutmorph.line(self.size, self.other).view(bool)
        return getattr(lutmorph, "square" if self.kind == "size" else self.kind)(self.size).view(
            bool
        )

    @property
    def sides(self) -> tuple[float, ...]:
        if self.drawn is not None:
            return self.drawn.shape
        if self.kind in ("disk", "diamond"):
            return (2 * self.size + 1,)
        return (self.size, self.other) if self.kind == "rect" else (self.size,)

    def growing(self) -> list["Shape"]:
        """Return this shape at each radius up to its own, for an alternating sequential filter."""
        if self.kind in ("mask", "size"):
            return [self]
        if self.kind in ("disk", "diamond"):
            return [Shape(self.kind, r) for r in range(min(self.size, 1), self.size + 1)]
        longest = max(self.size, int(self.other) if self.kind == "rect" else 0)
        shapes = []
        for side in [*range(3, longest, 2), longest]:
            other = self.other if self.kind == "line" else min(side, self.other)
            shapes.append(Shape(self.kind, min(side, self.size), other))
        return shapes

    def fills(self, side: int) -> bool:
        """Tell whether every window covers the whole of an image with sides of at most ``side``."""
        reaches = {"disk": self.size / 1.5, "diamond": self.size / 2, "square": self.size / 2 - 1}
        return reaches.get(self.kind, 0) >= side


def parse(value: object, name: str) -> Shape | InputFile:
    """Parse a shape, a size, an array or the path of an image. Nothing is drawn yet."""
    if isinstance(value, Shape):
        return value
    if isinstance(value, int) and not isinstance(value, bool):
        return _of_text(str(value))
    if not isinstance(value, str | os.PathLike):
        return Shape("mask", drawn=as_mask(value))  # type: ignore[arg-type]
    text = str(value)
    looks_like_shape = ":" in text or parsing.is_numeric(text)
    if _is_image(text) if looks_like_shape else Path(text).is_file() or Path(text).suffix:
        return InputFile(text)
    return _of_text(text)


def _is_image(text: str) -> bool:
    with suppress(OSError, ValueError):
        return bool(format_of(Path(text)))
    return False


def _of_text(text: str) -> Shape:
    name, colon, rest = text.strip().lower().partition(":")
    if not colon and name.isdecimal() and len(name) <= 40:
        shape = Shape("size", int(name))
    elif not colon:
        raise OptionError(f"expected a footprint as {FORMS}, or a mask image; got {text!r}")
    else:
        aliases = {"rectangle": "rect", "disc": "disk"}
        kind = aliases.get(name) or parsing.choose(name, _PATTERNS, "footprint")
        match = re.fullmatch(_PATTERNS[kind], rest.strip())
        if not match or len(rest) > 40:
            raise OptionError(f"expected a footprint as {FORMS}; got {text!r}")
        shape = Shape(kind, int(match[1]), float(match[2] or 0) if kind in ("rect", "line") else 0)
    if min(shape.sides) < 1:
        raise OptionError(f"the footprint {text} is empty")
    return shape


def load(footprint: Shape | InputFile, limit: int) -> Shape:
    """Read a footprint if it is a file, and refuse one that is wider than ``limit``."""
    shape = _read(footprint, limit) if isinstance(footprint, InputFile) else footprint
    if max(shape.sides) > limit:
        raise OptionError(
            f"the footprint is {max(shape.sides):.0f} pixels across, over the limit of {limit}; "
            "raise it with --max-footprint"
        )
    return shape


def _read(file: InputFile, limit: int) -> Shape:
    try:
        mask = images.bright_pixels(file.path, limit * limit)
    except ValueError as error:
        raise Refusal(str(error).replace("--max-pixels", "--max-footprint")) from None
    if not mask.any():
        raise Refusal(f"{file}: the footprint is empty; draw it in white on black")
    return Shape("mask", drawn=mask)
