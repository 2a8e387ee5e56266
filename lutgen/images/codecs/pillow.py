"""Functions shared by the formats that Pillow decodes."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageFile

from lutgen.images.channels import with_channels, without_lone_channel
from lutgen.images.details import PALETTE, Output
from lutgen.images.frame import Frame, Input
from lutgen.images.palettes import Palette, take_indexed
from lutmorph.internal import Array

# A plugin's own class. Image.open would add Pillow's limit on pixels, which is lower than ours.
Opener = Callable[[Path | BinaryIO], ImageFile.ImageFile]


def pixels_of(image: Image.Image) -> Array:
    image.load()
    mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
    if image.has_transparency_data:
        mode += "A"
    return with_channels(np.asarray(image if image.mode == mode else image.convert(mode)))


def read_single(opener: Opener, source: Input) -> tuple[Frame, dict[str, object]]:
    """Return a file's only frame with its palette, and Pillow's other information about it."""
    with opener(source.path) as image:
        source.check_size(image.width * image.height)
        pixels = pixels_of(image)
        details = {}
        if image.mode == "P":
            mode = "RGBA" if pixels.shape[2] == 4 else "RGB"
            colours = np.array(image.getpalette(mode), np.uint8).reshape(-1, len(mode))
            details[PALETTE] = Palette(colours, np.asarray(image))
        return Frame(pixels, details), {str(name): value for name, value in image.info.items()}


def image_of(frame: Frame, output: Output) -> Image.Image:
    """Convert a frame to a Pillow image, with its original palette if that still fits."""
    indexed = None if frame.has_alpha else take_indexed(output, frame.pixels)
    if indexed is None:
        return Image.fromarray(without_lone_channel(frame.pixels))
    image = Image.fromarray(indexed[1])
    image.putpalette(indexed[0][:, :3].tobytes())
    return image


def encoded(image: Image.Image, kind: str, **options: object) -> bytes:
    """Encode an image in memory, because Pillow misses a short final write on a full disk."""
    buffer = io.BytesIO()
    image.save(buffer, kind, **options)
    return buffer.getvalue()
