"""Read a result back and compare it with the intended one, before it replaces its input."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lutgen.images.channels import as_colour, with_alpha
from lutgen.images.details import EXIF, LAYOUT, Details, Output, Resolution, Timing
from lutgen.images.formats import format_for
from lutgen.images.frame import Frame, Input
from lutgen.images.side_files import SideFile
from lutmorph.internal import Array, peak

_BAND_PIXELS = 1 << 18


def _premultiplied_rgba(pixels: Array) -> Array:
    """Return RGBA from 0 to 1, premultiplied by alpha as some formats store it."""
    rgba = with_alpha(as_colour(pixels)) / np.float32(peak(pixels.dtype))
    rgba[..., :3] *= rgba[..., 3:]
    return rgba


def _same_pixels(intended: Frame, found: Frame, lossy_tolerance: float) -> bool:
    """Return whether two frames match, comparing a few rows at a time to save memory."""
    height, width = intended.pixels.shape[:2]
    if found.pixels.shape[:2] != (height, width):
        return False
    rows = max(_BAND_PIXELS // width, 1)
    bands = (
        (intended.pixels[y : y + rows], found.pixels[y : y + rows]) for y in range(0, height, rows)
    )
    pairs = (
        (_premultiplied_rgba(a), _premultiplied_rgba(b))
        for a, b in bands
        if not np.array_equal(a, b)
    )
    if lossy_tolerance:
        error = sum(float(np.abs(a - b).sum()) for a, b in pairs)
        return error <= lossy_tolerance * 4 * height * width
    # A value is rounded once where it is multiplied by alpha, or stored in fewer bits.
    step = 0.0
    if intended.samples:
        step = 1 / intended.samples.full
    elif intended.has_alpha and intended.pixels.dtype.kind != "f":
        step = 1 / peak(intended.pixels.dtype)
    relative = 2e-3 if intended.has_alpha else 1e-6
    return all(np.allclose(a, b, rtol=relative, atol=step, equal_nan=True) for a, b in pairs)


def _same_valid_pixels(intended: Frame, found: Frame) -> bool:
    """Return whether two frames have data at the same pixels."""
    if intended.valid is None or found.valid is None:
        return all(one.valid is None or one.valid.all() for one in (intended, found))
    return np.array_equal(intended.valid, found.valid)


def missing_details(intended: Details, found: Details) -> Iterator[str]:
    """Yield the name of each intended detail that the written file lacks or has altered."""
    for name, value in intended.items():
        other = found.get(name)
        if isinstance(value, SideFile):  # it is written once the image is in its place
            continue
        if isinstance(value, Resolution | Timing):
            is_same = isinstance(other, type(value)) and np.allclose(value, other, 1e-2, 1e-3)
        elif isinstance(value, bytes) and name != EXIF:  # EXIF may gain the resolution
            is_same = isinstance(other, bytes) and value.rstrip(b"\0") == other.rstrip(b"\0")
        else:
            is_same = other is not None
        if not is_same:
            yield name


def differences(part: Input, intended: list[Frame], output: Output) -> Iterator[str]:
    """Yield a description of each way in which a written file differs from the intended one."""
    # A mask or a difference has one band, whichever were chosen.
    if output.peek(LAYOUT, object) is None:
        part = replace(part, bands=None)
    found = format_for(output.path).codec.read(part)
    if len(intended) != len(found):
        yield f"the number of frames, {len(found)} instead of {len(intended)}"
        return
    for number, (wanted, got) in enumerate(zip(intended, found, strict=True)):
        if not _same_pixels(wanted, got, output.tolerance):
            yield "the pixels"
        # A nodata value in a side file cannot count before that file is beside the result.
        elif not _same_valid_pixels(wanted, got) and not output.beside:
            yield "the pixels that have no data"
        yield from missing_details(output.taken(number), got.details)
