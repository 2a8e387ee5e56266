"""Read a result back, and compare it with what was meant, before it replaces its input."""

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


def _as_seen(pixels: Array) -> Array:
    """Give RGBA from 0 to 1, and multiplied by alpha, as some formats store it."""
    rgba = with_alpha(as_colour(pixels)) / np.float32(peak(pixels.dtype))
    rgba[..., :3] *= rgba[..., 3:]
    return rgba


def _same_pixels(meant: Frame, found: Frame, lossy_tolerance: float) -> bool:
    """Compare band by band, since a whole image as floats takes many times its own memory."""
    height, width = meant.pixels.shape[:2]
    if found.pixels.shape[:2] != (height, width):
        return False
    rows = max(_BAND_PIXELS // width, 1)
    bands = (
        (meant.pixels[y : y + rows], found.pixels[y : y + rows]) for y in range(0, height, rows)
    )
    pairs = ((_as_seen(a), _as_seen(b)) for a, b in bands if not np.array_equal(a, b))
    if lossy_tolerance:
        error = sum(float(np.abs(a - b).sum()) for a, b in pairs)
        return error <= lossy_tolerance * 4 * height * width
    # A value is rounded once where it is multiplied by alpha, or stored in fewer bits.
    step = 0.0
    if meant.samples:
        step = 1 / meant.samples.full
    elif meant.has_alpha and meant.pixels.dtype.kind != "f":
        step = 1 / peak(meant.pixels.dtype)
    relative = 2e-3 if meant.has_alpha else 1e-6
    return all(np.allclose(a, b, rtol=relative, atol=step, equal_nan=True) for a, b in pairs)


def _same_gaps(meant: Frame, found: Frame) -> bool:
    if meant.valid is None or found.valid is None:
        return all(one.valid is None or one.valid.all() for one in (meant, found))
    return np.array_equal(meant.valid, found.valid)


def missing_details(meant: Details, found: Details) -> Iterator[str]:
    for name, value in meant.items():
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


def differences(part: Input, meant: list[Frame], output: Output) -> Iterator[str]:
    """Name whatever in a new file is not as it was meant."""
    # A mask or a difference has one band, whichever were chosen.
    if output.peek(LAYOUT, object) is None:
        part = replace(part, bands=None)
    found = format_for(output.path).codec.read(part)
    if len(meant) != len(found):
        yield f"the number of frames, {len(found)} for {len(meant)}"
        return
    for number, (wanted, got) in enumerate(zip(meant, found, strict=True)):
        if not _same_pixels(wanted, got, output.tolerance):
            yield "the pixels"
        # A nodata value in a side file cannot count before that file is beside the result.
        elif not _same_gaps(wanted, got) and not output.beside:
            yield "the pixels that have no data"
        yield from missing_details(output.taken(number), got.details)
