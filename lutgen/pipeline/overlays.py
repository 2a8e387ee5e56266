"""Overlays: copies of the images with the selection and the specimen outlined."""

import itertools
import math
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import lutmorph
from lutgen import images
from lutgen.base.files import read_bytes
from lutgen.errors import notice
from lutgen.images.channels import as_colour
from lutgen.images.commit import Place
from lutgen.images.details import ICC, XMP, Details
from lutgen.images.frame import Frame
from lutgen.pipeline.paths import Pair
from lutmorph.internal import Array

SELECTED, SPECIMEN = (255, 0, 255), (0, 200, 255)
# A larger image is reduced, since an overlay is only for viewing.
LONGEST_SIDE = 4096
# An outline is one pixel wider for each this many pixels of the image's longer side.
_PIXELS_PER_LINE_WIDTH = 1200
# This tells an earlier overlay, which may be replaced, from a user's own image.
_MARK = b'xmp:CreatorTool="lutgen overlay"'
_XMP = (
    b'<x:xmpmeta xmlns:x="adobe:ns:meta/">'
    b'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    b'<rdf:Description rdf:about="" xmlns:xmp="http://ns.adobe.com/xap/1.0/" ' + _MARK + b"/>"
    b"</rdf:RDF></x:xmpmeta>"
)


class Sketch:
    """The overlay of one frame, gathered from its bands of rows."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._step = math.ceil(max(shape[:2]) / LONGEST_SIDE)
        size = [math.ceil(side / self._step) for side in shape[:2]]
        self._pixels: Array | None = None
        self._selected = np.zeros(size, bool)
        self._specimen = np.zeros(size, bool)

    def add(self, top: int, pixels: Array, selected: Array, valid: Array | None) -> None:
        """Add the rows from ``top`` on. A reduced pixel is selected if any that it covers is."""
        step = self._step
        colours = pixels[..., : 1 if pixels.shape[2] < 3 else 3]
        if self._pixels is None:
            self._pixels = np.zeros((*self._selected.shape, colours.shape[2]), colours.dtype)
        rows = sorted(range(min(step, len(selected))), key=lambda row: (top + row) % step)
        for row, column in itertools.product(rows, range(step)):
            part = np.s_[row::step, column::step]
            marks = selected[part]
            first, offset = divmod(top + row, step)
            cells = np.s_[first : first + marks.shape[0], : marks.shape[1]]
            # Each cell shows its first pixel, or else a selected one, so a thin object is visible.
            if offset == column == 0:
                self._pixels[cells] = colours[part]
            else:
                self._pixels[cells][marks] = colours[part][marks]
            self._selected[cells] |= marks
            self._specimen[cells] |= True if valid is None else valid[part]

    def drawn(self) -> Array:
        assert self._pixels is not None
        pixels = np.array(as_colour(self._pixels))
        if pixels.dtype != np.uint8:  # deep values seldom fill their range
            values = np.nan_to_num(pixels.astype(np.float32), posinf=0, neginf=0)
            white = np.percentile(values[self._specimen], 99.9) if self._specimen.any() else 0
            pixels = np.rint(values * (255 / (white or 1))).clip(0, 255).astype(np.uint8)
        side = 2 * math.ceil(max(self._selected.shape) / _PIXELS_PER_LINE_WIDTH) + 1
        # An outline lies just outside what it marks, and so hides none of it.
        for inside, colour in (self._specimen, SPECIMEN), (self._selected, SELECTED):
            pixels[lutmorph.dilation(inside, side, order=lutmorph.Marginal()) & ~inside] = colour
        return pixels


def _side_by_side(frames: list[Array]) -> Array:
    """Lay a file's frames out in rows, on grey."""
    if len(frames) == 1:
        return frames[0]
    across = math.ceil(math.sqrt(len(frames)))
    height, width = np.max([frame.shape[:2] for frame in frames], axis=0) + 4
    sheet = np.full((math.ceil(len(frames) / across) * height, across * width, 3), 128, np.uint8)
    for number, frame in enumerate(frames):
        cell = sheet[number // across * height :, number % across * width :]
        cell[: frame.shape[0], : frame.shape[1]] = frame
    return sheet


def write(path: Path, place: Place, sketches: Sequence[Sketch], details: Details) -> None:
    """Write the overlay of one file, with the file's profile if that is an RGB one."""
    profile = details.get(ICC)
    is_rgb = isinstance(profile, bytes) and profile[16:20] == b"RGB "
    pixels = _side_by_side([sketch.drawn() for sketch in sketches])
    images.write(path, [Frame(pixels, {XMP: _XMP, **({ICC: profile} if is_rgb else {})})], place)


def is_overlay(path: Path) -> bool:
    """Tell whether a file is an overlay that lutgen wrote."""
    return path.suffix == ".png" and path.is_file() and _MARK in read_bytes(path, 4 << 20)


def names_for(pairs: Sequence[Pair]) -> dict[Path, str]:
    """Name each image's overlay after the image, so that no two overlays share a name."""
    names: dict[Path, str] = {}
    for source, _, name in pairs:
        names.setdefault(source, os.path.splitext(name)[0])
    namesakes: dict[str, list[Path]] = {}
    for source, name in names.items():
        namesakes.setdefault(name.casefold(), []).append(source)
    for sources in namesakes.values():
        names |= _with_their_folders(sources)

    wanted = {name.casefold() for name in names.values()}
    taken: set[str] = set()
    for source, name in names.items():
        if name.casefold() in taken:  # as for a.png beside a.jpg
            numbered = (f"{name}-{number}" for number in itertools.count(2))
            name = next(one for one in numbered if one.casefold() not in wanted)
            notice(f"{source} shares its name with another image, so its overlay is {name}.png")
        taken.add(name.casefold())
        wanted.add(name.casefold())
        names[source] = f"{name}.png"
    return names


def _with_their_folders(sources: list[Path]) -> dict[Path, str]:
    """Name images from several folders by their paths below the folder that holds them all."""
    paths = [Path(os.path.abspath(source)) for source in sources]
    if len({path.parent for path in paths}) == 1:
        return {}
    levels = zip(*(path.parent.parts for path in paths), strict=False)
    shared = len(list(itertools.takewhile(lambda parts: len(set(parts)) == 1, levels)))
    return {
        source: os.path.join(*path.parent.parts[max(shared, 1) :], path.stem)
        for source, path in zip(sources, paths, strict=True)
    }
