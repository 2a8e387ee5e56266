"""NumPy's own format: (H, W), (H, W, channels) or (frames, H, W, channels)."""

import math
import os
from typing import BinaryIO

import numpy as np

from lutgen.errors import Refusal
from lutgen.images.channels import without_lone_channel
from lutgen.images.details import Output, unread
from lutgen.images.frame import Frame, Input
from lutgen.images.samples import from_samples, to_samples
from lutmorph.internal import Array, DType


def frames_shape(shape: tuple[int, ...], dtype: DType) -> tuple[int, ...]:
    """Return an array's shape as (frames, H, W, channels), or refuse it if it is no image."""
    found = {2: (1, *shape, 1), 3: (1, *shape), 4: shape}.get(len(shape))
    if found is None or found[3] > 4 or 0 in found:
        raise Refusal(f"expected an array of shape (height, width, 1 to 4); got {shape}")
    if dtype.kind not in "biuf":
        raise Refusal(f"expected an array of whole numbers or floats; got {dtype}")
    return found


def array_of(frames: list[Frame]) -> Array:
    """Return frames as one array, converted back to a signed or wide type if they had one."""

    def stored(frame: Frame) -> Array:
        is_signed_or_wide = frame.pixels.dtype.kind == "f"
        return to_samples(frame.pixels, frame.samples if is_signed_or_wide else None)

    arrays = [stored(frame) for frame in frames]
    return np.stack(arrays) if len(arrays) > 1 else without_lone_channel(arrays[0])


def read(source: Input) -> list[Frame]:
    """Read the array into memory. Mapping it would stop Windows from replacing the file."""
    with open(source.path, "rb") as file:
        major, _ = np.lib.format.read_magic(file)
        if major == 1:
            stored_shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            stored_shape, _, dtype = np.lib.format.read_array_header_2_0(file)
        shape = frames_shape(stored_shape, dtype)
        source.check_size(math.prod(shape[:3]))
        size = math.prod(shape) * dtype.itemsize
        if source.path.stat().st_size - file.tell() < size:
            raise Refusal("the file is cut short")
        file.seek(size, os.SEEK_CUR)
        details = unread(file.read(4096))
    pixels, samples = from_samples(np.load(source.path, allow_pickle=False).reshape(shape))
    return [Frame(one, details, samples) for one in pixels]


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    np.save(file, array_of(frames))
