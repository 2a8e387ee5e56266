"""Read any image file into frames."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import numpy as np

from lutgen.errors import Refusal
from lutgen.images.blame import reading
from lutgen.images.channels import as_colour
from lutgen.images.formats import format_of
from lutgen.images.frame import MAX_PIXELS, Frame, Input
from lutmorph.internal import Array, PathLike, as_image, peak, to_array

# For the images that options name, which are read far from where the limit is given.
_limit = ContextVar("limit", default=MAX_PIXELS)


@contextmanager
def limited_to(max_pixels: int) -> Iterator[None]:
    """Set this thread's pixel limit for images that are read without an explicit one."""
    token = _limit.set(max_pixels)
    try:
        yield
    finally:
        _limit.reset(token)


def read(
    path: PathLike, max_pixels: int | None = None, bands: tuple[int, ...] | None = None
) -> list[Frame]:
    """Return every page or frame of a file, upright. The limit is checked before decoding."""
    return frames_of(Input(Path(path), max_pixels or _limit.get(), bands))


def frames_of(source: Input) -> list[Frame]:
    """Return every page or frame of an input, with errors that name the file."""
    with reading(source.path):
        kind = format_of(source.path)
        if source.bands and "bands" not in kind.holds:
            raise Refusal(f"--bands needs TIFF, Zarr or JPEG 2000, and this is {kind.name}")
        frames = kind.codec.read(source)
        if not frames or not all(frame.pixels.size for frame in frames):
            raise Refusal("the image is cut short or has no pixels")
    return frames


def as_array(image: object, max_pixels: int | None = None) -> Array:
    """Return the RGB or RGBA pixels of an array, or of a file that has one page."""
    if not isinstance(image, str | os.PathLike):
        array = np.asarray(to_array(image))
        if array.dtype == bool:
            array = array * np.uint8(255)
        return as_image(as_colour(array[..., None]) if array.ndim == 2 else array)
    return only_frame(image, max_pixels).image


def only_frame(path: PathLike, max_pixels: int | None = None) -> Frame:
    """Return the single frame of a file, and refuse a file that has several."""
    frames = read(path, max_pixels)
    if len(frames) > 1:
        raise Refusal(f"{os.fspath(path)}: expected one image here; it has {len(frames)} frames")
    return frames[0]


def bright_pixels(image: object, max_pixels: int | None = None) -> Array:
    """Return a mask of the opaque pixels that are over half as bright as the brightest."""
    if not isinstance(image, str | os.PathLike) and np.ndim(to_array(image)) == 2:
        return to_array(image) != 0
    pixels = as_array(image, max_pixels)
    brightness = pixels[..., :3].max(axis=2)
    if pixels.shape[2] == 4:
        brightness = brightness * (pixels[..., 3] > peak(pixels.dtype) / 2)
    return brightness > max(brightness.max() / 2, 0)
