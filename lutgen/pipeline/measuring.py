"""Measure what `select` or `remove` selected, for whole and chunked images alike."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lutgen.base.files import as_text
from lutgen.errors import notice
from lutgen.images.channels import as_colour
from lutgen.images.frame import Frame
from lutgen.images.samples import to_samples
from lutgen.images.scale import Scale
from lutgen.pipeline.objects import Finder
from lutgen.pipeline.overlays import Sketch
from lutmorph.internal import Array

_OF_IMAGES = "file frame pixels selected share objects area unit square_metres"
_OF_OBJECTS = "file frame object pixels area unit x y left top width height red green blue"
COLUMNS = {"measure": _OF_IMAGES.split(), "objects": _OF_OBJECTS.split()}
_NEARLY_NONE, _NEARLY_ALL = 1e-4, 0.95
_BAND_PIXELS = 1 << 23
# Describing objects takes over a hundred bytes for each selected pixel.
_DESCRIBED_BAND_PIXELS = 1 << 20
_NO_SCALE = Scale("")


class Selection(NamedTuple):
    selected: Array
    valid: Array | None  # the pixels that are counted, unless all are

    def as_planes(self) -> Array:
        """Return both masks as one (H, W, 2) array, since Dask takes one array for each block."""
        valid = np.ones_like(self.selected) if self.valid is None else self.valid
        return np.moveaxis(np.stack([self.selected, valid]), 0, -1)

    @classmethod
    def from_planes(cls, planes: Array) -> "Selection":
        return cls(np.ascontiguousarray(planes[..., 0]), planes[..., 1])


def _number(value: float | None) -> str:
    return "" if value is None or math.isnan(value) else f"{value:.10g}"


def _name(source: Path) -> object:
    return as_text("stdin" if source.parent.name.startswith("lutgen-pipe-") else str(source))


class Tally:
    """The measurements of one frame, whose rows may arrive in several bands.

    Objects are counted only if a ``connectivity`` is given.
    """

    def __init__(
        self,
        connectivity: int | None,
        scale: Scale = _NO_SCALE,
        describes: bool = False,
        sketch: Sketch | None = None,
    ) -> None:
        self.pixels = 0
        self.selected = 0
        self.sketch = sketch
        self._scale = scale
        self._describes = describes
        self._finder = Finder(connectivity) if connectivity else None
        self._top = 0
        self._ground = 0.0

    @property
    def needs_colours(self) -> bool:
        return self._describes or self.sketch is not None

    def add(self, selection: Selection, frame: Frame | None = None) -> None:
        """Add the next rows. If the tally `needs_colours`, ``frame`` holds those of the input."""
        selected, valid = selection
        self.pixels += selected.size if valid is None else int(np.count_nonzero(valid))
        self.selected += int(np.count_nonzero(selected))
        if self.sketch and frame:
            self.sketch.add(self._top, frame.pixels, selected, valid)
        is_heavy = self._describes or self._scale.ground
        step = max((_DESCRIBED_BAND_PIXELS if is_heavy else _BAND_PIXELS) // selected.shape[1], 1)
        for start in range(0, len(selected), step) if self._finder else []:
            self._add_band(selected[start : start + step], start, frame)
        self._top += len(selected)

    def _add_band(self, band: Array, start: int, frame: Frame | None) -> None:
        assert self._finder is not None
        top = self._top + start
        ground = np.zeros(np.count_nonzero(band) if self._describes else 0)
        if self._scale.ground:
            rows, columns = np.nonzero(band)
            ground = self._scale.ground(rows + top, columns)
            self._ground += float(ground.sum())
        values = None
        if self._describes and frame:
            colours = to_samples(frame.pixels[start : start + len(band)][None, band], frame.samples)
            values = [ground, *as_colour(colours)[0, :, :3].T]
        self._finder.add(band, top, values)

    @property
    def objects(self) -> int:
        return self._finder.count if self._finder else 0

    @property
    def share(self) -> float:
        return self.selected / max(self.pixels, 1)

    def summary(self, label: str, operator: str, is_within: bool = False) -> str:
        """Return a line about the selection, and warn if it is nearly all or nearly none."""
        # A healthy specimen has nothing to select.
        is_odd = self.share > _NEARLY_ALL or (self.share < _NEARLY_NONE and not is_within)
        if not self.pixels:
            reason = (
                "--within finds no specimen"
                if is_within
                else "every pixel is masked or transparent"
            )
            notice(f"{label}: {reason}, so the selected fraction is unknown")
        elif is_odd:
            amount = "all" if self.share > _NEARLY_ALL else "none"
            notice(
                f"{label}: {operator} took nearly {amount} of the image; "
                "check that the examples show both classes as they look here"
            )
        return f"{label}: {operator} took {self.share:.2%} of {self.pixels:,} pixels"

    def _unit(self, area: str) -> object:
        return as_text(f"{self._scale.unit}^2") if area else ""

    def row(self, source: Path, frame: int) -> list[object]:
        area, metres = map(_number, self._scale.areas(self.selected, self._ground))
        share = f"{self.share:.6f}" if self.pixels else ""
        counts = self.pixels, self.selected, share, self.objects
        return [_name(source), frame, *counts, area, self._unit(area), metres]

    def object_rows(self, source: Path, frame: int) -> Iterator[list[object]]:
        assert self._finder is not None
        name = _name(source)
        for number, (count, sums, box) in enumerate(zip(*self._finder.described(), strict=True), 1):
            pixels = int(count)
            x, y, ground, *colour = sums.tolist()
            left, top, right, bottom = box.tolist()
            area = _number(self._scale.areas(pixels, ground)[0])
            place = f"{x / pixels:.2f}", f"{y / pixels:.2f}", left, top
            size = right - left + 1, bottom - top + 1
            means = (f"{total / pixels:.6g}" for total in colour)
            yield [name, frame, number, pixels, area, self._unit(area), *place, *size, *means]
