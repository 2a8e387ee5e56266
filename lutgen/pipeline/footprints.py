"""Footprints as they are written on the command line."""

import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import lutmorph
from lutgen import images
from lutgen.base import parsing
from lutgen.errors import OptionError, Refusal
from lutmorph.internal import Array, as_mask

MAX_SIDE = 4097
FORMS = "square:5, rect:7x3, disk:5, diamond:5, line:21@30"
_PATTERNS = {
    "square": r"(\d+)",
    "rect": r"(\d+)\s*[x×]\s*(\d+)",
    "disk": r"(\d+)",
    "diamond": r"(\d+)",
    "line": r"(\d+)(?:@([-+]?\d+(?:\.\d*)?))?",
}


@dataclass(frozen=True)
class Shape:
    kind: str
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
        return getattr(lutmorph, self.kind)(self.size).view(bool)

    def growing(self) -> list["Shape"]:
        """This shape at each radius up to its own, for an alternating sequential filter."""
        if self.drawn is not None:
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
        """Whether each pixel's window is all of any image whose sides are at most this long."""
        reaches = {"disk": self.size / 1.5, "diamond": self.size / 2, "square": self.size / 2 - 1}
        return reaches.get(self.kind, 0) >= side


def _check_side(side: float, limit: int) -> None:
    if side > limit:
        raise OptionError(
            f"the footprint is {side:.0f} pixels across, over the limit of {limit}; "
            "raise it with --max-footprint"
        )


def _drawn(path: Path, limit: int) -> Shape:
    try:
        mask = images.bright_pixels(path, limit * limit)
    except ValueError as error:
        raise Refusal(str(error).replace("--max-pixels", "--max-footprint")) from None
    _check_side(max(mask.shape), limit)
    if not mask.any():
        raise Refusal(f"{path}: the footprint is empty; draw it in white on black")
    return Shape("mask", drawn=mask)


def parse(footprint: object, limit: int) -> Shape:
    if not isinstance(footprint, str | os.PathLike):
        mask = as_mask(footprint)  # type: ignore[arg-type]
        _check_side(max(mask.shape), limit)
        return Shape("mask", drawn=mask)
    text = str(footprint)
    name, colon, rest = text.partition(":")
    if Path(text).is_file() or (Path(text).suffix and not colon):
        return _drawn(Path(text), limit)
    if not colon:
        raise OptionError(f"expected a footprint as {FORMS}, or a mask image; got {text!r}")
    aliases = {"rectangle": "rect", "disc": "disk"}
    kind = aliases.get(name.lower()) or parsing.choose(name, _PATTERNS, "footprint")
    match = re.fullmatch(_PATTERNS[kind], rest.strip().lower())
    if not match or len(rest) > 40:
        raise OptionError(f"expected a footprint as {FORMS}; got {text!r}")
    size = int(match[1])
    other = float(match[2] or 0) if kind in ("rect", "line") else 0
    sides = [size, other] if kind == "rect" else [size]
    if kind in ("disk", "diamond"):
        sides = [2 * size + 1]
    if min(sides) < 1:
        raise OptionError(f"the footprint {text} is empty")
    _check_side(max(sides), limit)
    return Shape(kind, size, other)
