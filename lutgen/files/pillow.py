"""JPEG, WebP, BMP and GIF: the 8-bit formats, which Pillow reads whole."""

import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from PIL import Image

from lutmorph._pixels import Array, from_codes, to_codes

from ..errors import notice
from . import cmyk
from .formats import format_of
from .frame import Frame, Resolution, as_colour, check_size, with_channels, without_lone_channel

_ORIENTATION, _X_RESOLUTION, _Y_RESOLUTION, _UNIT, _EXIF_IFD = 274, 282, 283, 296, 0x8769
# The size tags of the main and the Exif directory, and the maker's note, whose offsets would break.
_STALE, _STALE_IN_EXIF = (_ORIENTATION, 256, 257), (0xA002, 0xA003, 0x927C)


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """With our own limit on pixels in the place of Pillow's lower one."""
    theirs, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    try:
        with Image.open(path, formats=[format_of(path).name.upper()]) as image:
            yield image
    finally:
        Image.MAX_IMAGE_PIXELS = theirs


def describe(frame: Frame, info: dict[Any, Any], exif: Image.Exif) -> Frame:
    """Add a file's profile, resolution and EXIF, and turn the frame upright."""
    dots: Any = info.get("dpi") or (exif.get(_X_RESOLUTION), exif.get(_Y_RESOLUTION))
    resolution = None
    with suppress(TypeError, ValueError, ZeroDivisionError):
        per_unit = 2.54 if "dpi" not in info and exif.get(_UNIT) == 3 else 1
        resolution = Resolution(float(dots[0]) * per_unit, float(dots[1]) * per_unit)
    if "aspect" in info:
        resolution = Resolution(info["aspect"][0], info["aspect"][1], per_inch=False)
    if resolution and not all(0 < value < math.inf for value in resolution[:2]):
        resolution = None
    orientation = exif.get(_ORIENTATION)
    frame = replace(frame, icc=info.get("icc_profile") or None, resolution=resolution)
    return replace(frame.upright(orientation), exif=_current(exif))


def _current(exif: Image.Exif) -> bytes | None:
    """The tags that still hold after filtering. The thumbnail is not among them."""
    with suppress(Exception):  # EXIF is often malformed, and no reason to refuse the pixels
        tags = Image.Exif()
        tags.load(exif.tobytes())
        for tag in (*_STALE, _X_RESOLUTION, _Y_RESOLUTION, _UNIT):
            tags.pop(tag, None)
        for tag in _STALE_IN_EXIF if _EXIF_IFD in tags else ():
            tags.get_ifd(_EXIF_IFD).pop(tag, None)
        return tags.tobytes() if len(tags) else None
    return None


def _frame_numbers(image: Any, path: Path) -> list[int]:
    if image.format != "MPO":
        return list(range(getattr(image, "n_frames", 1)))
    kinds = [entry["Attribute"]["MPType"] for entry in image.mpinfo[0xB002]]
    views = [i for i, kind in enumerate(kinds) if i == 0 or kind.startswith("Multi-Frame")]
    if len(views) < len(kinds):
        notice(f"{path}: its embedded previews and gain maps are left out")
    return views


def _bmp_profile(path: Path) -> bytes | None:
    with open(path, "rb") as file:
        header = file.read(138)
        if header[14] < 124 or header[70:74] != b"DEBM":
            return None
        offset, size = struct.unpack_from("<II", header, 126)
        file.seek(14 + offset)
        return file.read(min(size, path.stat().st_size))


def read(path: Path, limit: int) -> list[Frame]:
    frames = []
    with opened(path) as image:
        check_size(image.width * image.height, limit)
        numbers = _frame_numbers(image, path)
        check_size(image.width * image.height * len(numbers), limit)
        plays = image.info.get("loop", 1) if len(numbers) > 1 else None
        if image.format == "GIF" and image.info.get("loop") and plays:
            plays += 1  # GIF counts the repeats
        for number in numbers:
            image.seek(number)
            image.load()
            info = dict(image.info)
            if image.format == "BMP":
                info["icc_profile"] = _bmp_profile(path)
            if image.mode == "CMYK":
                pixels = cmyk.to_rgb(np.asarray(image), info.pop("icc_profile", None), str(path))
            else:
                mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
                mode += "A" * image.has_transparency_data
                pixels = np.asarray(image if image.mode == mode else image.convert(mode))
            frame = Frame(with_channels(pixels), duration=info.get("duration"), plays=plays)
            frames.append(describe(frame, info, image.getexif()))
    return frames


def _options(frame: Frame) -> dict[str, Any]:
    options: dict[str, Any] = {"icc_profile": frame.icc, "exif": frame.exif}
    if frame.resolution and frame.resolution.per_inch:
        options["dpi"] = frame.resolution[:2]
    return {name: value for name, value in options.items() if value}


def _animation(frames: list[Frame], images: list[Image.Image]) -> dict[str, Any]:
    durations = [100 if frame.duration is None else round(frame.duration) for frame in frames]
    more = {"save_all": True, "append_images": images[1:], "duration": durations}
    return more | {"loop": frames[0].plays or 0} if len(frames) > 1 else {}


def write_jpeg(file: BinaryIO, frames: list[Frame], name: str) -> None:
    notice(f"{name}: JPEG is lossy, so it makes new colours; PNG or TIFF would not")
    image = Image.fromarray(without_lone_channel(frames[0].pixels))
    image.save(file, "JPEG", quality=95, subsampling=0, **_options(frames[0]))


def write_webp(file: BinaryIO, frames: list[Frame], name: str) -> None:
    images = [Image.fromarray(as_colour(frame.pixels)) for frame in frames]
    options = _options(frames[0]) | _animation(frames, images)
    if frames[0].is_grey and options.pop("icc_profile", None):
        notice(f"{name}: WebP holds no grey ICC profile, so it is left out")
    if "dpi" in options:
        tags = Image.Exif()
        tags.load(options.get("exif", b""))
        tags.update({_X_RESOLUTION: options["dpi"][0], _Y_RESOLUTION: options["dpi"][1], _UNIT: 2})
        options["exif"] = tags.tobytes()
    images[0].save(file, "WEBP", lossless=True, exact=True, **options)


def write_bmp(file: BinaryIO, frames: list[Frame], name: str) -> None:
    frame, dots = frames[0], _options(frames[0]).get("dpi", (0, 0))
    if not frame.has_alpha:
        Image.fromarray(without_lone_channel(frame.pixels)).save(file, "BMP", dpi=dots)
        return
    import imagecodecs  # Pillow's header does not declare the alpha

    data = bytearray(imagecodecs.bmp_encode(np.ascontiguousarray(as_colour(frame.pixels))))
    struct.pack_into("<ii", data, 38, *(round(value / 0.0254) for value in dots))
    file.write(data)


def _indexed(pixels: Array, name: str) -> Image.Image:
    """With an exact palette where one fits; Pillow's own choice may move colours."""
    rgb, alpha = pixels[..., :3], pixels[..., 3] if pixels.shape[2] == 4 else np.array(255)
    hidden = np.broadcast_to(alpha < 128, rgb.shape[:2])
    if ((alpha > 0) & (alpha < 255)).any():
        notice(f"{name}: GIF has no partial transparency, so alpha is rounded")
    room, codes = 256 - int(hidden.any()), to_codes(rgb)
    palette = np.unique(codes[~hidden])
    if len(palette) > room:
        notice(f"{name}: GIF holds 256 colours, so the palette makes new ones")
        codes = to_codes(np.asarray(Image.fromarray(rgb).quantize(room).convert("RGB")))
        palette = np.unique(codes[~hidden])
    indices = np.where(hidden, len(palette), np.searchsorted(palette, codes))
    image = Image.fromarray(indices.astype(np.uint8))
    image.putpalette(from_codes(np.append(palette, codes[hidden][:1])).tobytes())
    if hidden.any():
        image.info["transparency"] = len(palette)
    return image


def write_gif(file: BinaryIO, frames: list[Frame], name: str) -> None:
    images = [_indexed(as_colour(frame.pixels), name) for frame in frames]
    options = _animation(frames, images)
    if (plays := options.get("loop", 0)) == 1:
        del options["loop"]
    elif plays:
        options["loop"] = plays - 1
    if any("transparency" in image.info for image in images):
        options["disposal"] = 2
    images[0].save(file, "GIF", optimize=False, **options)
