"""Read a result back, and compare it with what was meant, before it replaces its input."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from lutgen.errors import Refusal
from lutgen.images.blame import reading
from lutgen.images.channels import as_colour, with_alpha
from lutgen.images.details import EXIF, LAYOUT, Details, Output, Resolution, Timing
from lutgen.images.formats import Format
from lutgen.images.frame import Frame, Input
from lutgen.images.side_files import SideFile
from lutmorph.internal import Array, peak


def refusal(path: Path, reason: str) -> Refusal:
    return Refusal(f"{path} is not overwritten, as {reason}; write to another file")


def _as_seen(frame: Frame) -> Array:
    """From 0 to 1, and multiplied by alpha, as some formats store it."""
    rgba = with_alpha(as_colour(frame.pixels)) / np.float32(peak(frame.pixels.dtype))
    rgba[..., :3] *= rgba[..., 3:]
    return rgba


def _same_pixels(meant: Frame, found: Frame, lossy_tolerance: float) -> bool:
    if meant.pixels.shape[:2] != found.pixels.shape[:2]:
        return False
    if np.array_equal(meant.pixels, found.pixels, equal_nan=meant.pixels.dtype.kind == "f"):
        return True
    first = _as_seen(meant)
    second = _as_seen(found)
    if lossy_tolerance:
        return bool(np.abs(first - second).mean() <= lossy_tolerance)
    # A value is rounded once where it is multiplied by alpha, or stored in fewer bits.
    step = 0.0
    if meant.samples:
        step = 1 / meant.samples.full
    elif meant.has_alpha and meant.pixels.dtype.kind != "f":
        step = 1 / peak(meant.pixels.dtype)
    relative = 2e-3 if meant.has_alpha else 1e-6
    return np.allclose(first, second, rtol=relative, atol=step, equal_nan=True)


def _same_gaps(meant: Frame, found: Frame) -> bool:
    everywhere = np.ones(meant.pixels.shape[:2], bool)
    first, second = (everywhere if one.valid is None else one.valid for one in (meant, found))
    return np.array_equal(first, second)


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


def _differences(meant: list[Frame], found: list[Frame], output: Output) -> Iterator[str]:
    if len(meant) != len(found):
        yield f"the number of frames, {len(found)} for {len(meant)}"
        return
    for number, (wanted, got) in enumerate(zip(meant, found, strict=True)):
        if not _same_pixels(wanted, got, output.tolerance):
            yield "the pixels"
        # A nodata value in a side file cannot count before that file is beside the result.
        elif not _same_gaps(wanted, got) and not any(output.beside.values()):
            yield "the pixels that have no data"
        yield from missing_details(output.taken(number), got.details)


@contextmanager
def reading_result(output: Output) -> Iterator[None]:
    try:
        with reading(Path("the result")):
            yield
    except ValueError as error:
        raise refusal(output.path, f"lutgen cannot read back {error}") from error


def refuse(output: Output, differences: Iterable[str]) -> None:
    """Raise if there are any."""
    found = "; ".join(dict.fromkeys(differences))
    if found:
        raise refusal(output.path, f"the result, read back, differs from what was meant in {found}")


def check(part: Path, kind: Format, meant: list[Frame], output: Output, replaced: Input) -> None:
    """``part`` is the new file, which has not yet taken the input's place."""
    # A mask or a difference has one band, whichever were chosen.
    bands = replaced.bands if output.peek(LAYOUT, object) is not None else None
    with reading_result(output):
        found = kind.codec.read(replace(replaced, path=part, bands=bands, is_quiet=True))
    refuse(output, _differences(meant, found, output))
