"""Write frames in any format, and report what that format cannot store."""

from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from lutgen.errors import Refusal, notice
from lutgen.images import read_back
from lutgen.images.channels import as_colour, with_alpha
from lutgen.images.commit import Place, commit
from lutgen.images.details import BANDS_OF, Output
from lutgen.images.formats import Format, format_for
from lutgen.images.frame import Frame
from lutgen.images.samples import rescale
from lutmorph.internal import Array, DType, peak


def check_format_can_hold(frames: list[Frame], path: Path) -> None:
    """Refuse a format that would lose frames, alpha or pixels."""
    kind = format_for(path)
    are_bands = "bands" in kind.holds and frames[0].details.get(BANDS_OF) == kind.name
    if len(frames) > 1 and "frames" not in kind.holds and not are_bands:
        raise Refusal(f"{path}: {kind.name} holds one image, not {len(frames)}; write a TIFF")
    if len({frame.pixels.shape[:2] for frame in frames}) > 1 and "pages" not in kind.holds:
        raise Refusal(f"{path}: {kind.name} cannot hold pages of several sizes; write a TIFF")
    for frame in frames:
        if max(frame.pixels.shape[:2]) > kind.longest:
            raise Refusal(f"{path}: {kind.name} holds at most {kind.longest} pixels a side")
        if frame.pixels.shape[0] * frame.pixels.shape[1] > kind.most_pixels:
            raise Refusal(f"{path}: {kind.name} holds at most {kind.most_pixels:,} pixels")
        loses_alpha = frame.has_alpha and "alpha" not in kind.holds
        if loses_alpha and frame.pixels[..., -1].min() < peak(frame.pixels.dtype):
            raise Refusal(f"{path}: {kind.name} cannot hold transparency; write a PNG or a TIFF")


def _converted(pixels: Array, dtype: DType, output: Output) -> Array:
    """Convert pixels to another type, and record any clipping."""
    if pixels.dtype == dtype:
        return pixels
    if pixels.dtype.kind == "f" and dtype.kind != "f":
        low = np.fmin.reduce(pixels, axis=None)
        high = np.fmax.reduce(pixels, axis=None)
        if low < 0 or high > 1:
            output.changes.append(
                f"the values run from {low:.4g} to {high:.4g}, and all outside 0 to 1 are clipped; "
                "a TIFF keeps them"
            )
        if np.isnan(pixels.max()):
            output.changes.append("NaN is written as 0; a TIFF keeps it")
    return rescale(pixels, peak(pixels.dtype), dtype, peak(dtype))


def _fitted(frames: list[Frame], kind: Format, output: Output) -> list[Frame]:
    """Convert frames to one type and one set of channels that the format can store."""
    dtypes = [frame.pixels.dtype for frame in frames]
    widest = max(dtypes, key=lambda dtype: (dtype.kind == "f", dtype.itemsize))
    dtype = widest
    if kind.bits < 64 and (widest.kind == "f" or 8 * widest.itemsize > kind.bits):
        dtype = np.dtype(f"u{kind.bits // 8}")
        output.changes.append(
            f"{kind.name} holds whole numbers of up to {kind.bits} bits, "
            "so rounding makes new colours"
        )
    alpha = "alpha" in kind.holds and any(frame.has_alpha for frame in frames)
    colour = not all(frame.is_grey for frame in frames)
    alike = dtype == widest and len({frame.samples for frame in frames}) == 1

    def fit(frame: Frame) -> Frame:
        pixels = _converted(frame.pixels, dtype, output)
        if "pages" not in kind.holds:
            pixels = as_colour(pixels) if colour else pixels
            pixels = with_alpha(pixels) if alpha else pixels
        if frame.has_alpha and not alpha:
            pixels = pixels[..., :-1]
        return replace(frame, pixels=pixels, samples=frame.samples if alike else None)

    return [fit(frame) for frame in frames]


def write(path: Path, frames: list[Frame], place: Place | None = None) -> None:
    """Write frames in the format of the path's suffix, and warn of anything that it changes."""
    check_format_can_hold(frames, path)
    kind = format_for(path)
    output = Output(path, [frame.details for frame in frames])
    if (kind.bits < 64 or "pages" not in kind.holds) and output.peek(BANDS_OF, str) != kind.name:
        frames = _fitted(frames, kind, output)

    def encode(part: BinaryIO | Path) -> None:
        if isinstance(part, Path):
            from lutgen.images.codecs import zarr

            zarr.write_folder(part, frames, output)
        else:
            kind.codec.write(part, frames, output)

    commit(
        output, place or Place(), encode, lambda part: read_back.differences(part, frames, output)
    )


def write_differences(
    path: Path, frames: list[Frame], place: Place, unit: str, white: float | None = None
) -> None:
    """Write colour differences as floats if the format allows, or else as 8-bit greys.

    ``white`` is the difference that is written as 255. By default it is the largest.
    """
    if format_for(path).bits < 64:
        values = [np.nan_to_num(frame.pixels) for frame in frames]
        white = white or max(float(one.max()) for one in values) or 1.0
        notice(
            f"{path}: the result is scaled, 255 = {unit} {white:.6g}; TIFF or .npy keeps the values"
        )
        if any(one.max() > white * 255.5 / 255 for one in values):
            notice(f"{path}: values over {white:.6g} are clipped")
        scaled = [np.rint(one * (255 / white)).clip(0, 255).astype(np.uint8) for one in values]
        frames = [replace(frame, pixels=one) for frame, one in zip(frames, scaled, strict=True)]
    write(path, frames, place)
