"""GIF. Pillow codes each frame's indices; this module handles the blocks around them."""

import io
import struct
from collections import defaultdict
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
from PIL import Image
from PIL.GifImagePlugin import GifImageFile

from lutgen.errors import Refusal
from lutgen.images.channels import as_colour, with_alpha
from lutgen.images.codecs import animation
from lutgen.images.codecs.pillow import encoded
from lutgen.images.details import PALETTE, TIMING, Output, Timing, unread
from lutgen.images.frame import Frame, Input
from lutgen.images.palettes import Palette, take_indexed
from lutmorph.internal import Array, from_codes, to_codes

_IMAGE = b","
_TRAILER = b";"
_CONTROL = b"!\xf9"
_COMMENT = b"!\xfe"
_LOOP = b"!\xff\x0bNETSCAPE2.0"
_NO_CONTROL = bytes(7)
_INTERLACED = 64
_HAS_TRANSPARENT_INDEX = 1
_DISPOSE_TO_BACKGROUND = 2 << 2
# Any palette that is not grey keeps Pillow from changing the indices.
_NUMBERED = bytes(value for index in range(256) for value in (index, 0, 1))
_AFTERWARDS = {2: animation.CLEAR, 3: animation.RESTORE, 4: animation.RESTORE}


class Extensions(NamedTuple):
    """Extension blocks, which only a GIF can store."""

    blocks: bytes


def _palette_size(flags: int) -> int:
    return 3 * 2 ** (1 + flags % 8) if flags & 128 else 0


def _blocks(data: bytes) -> Iterator[bytes]:
    """Yield a GIF's blocks. The last is the trailer, with everything that follows it.

    Stray bytes between blocks are yielded one at a time, since decoders skip them.
    """
    has_strayed = False
    start = 0
    try:
        at = 13 + _palette_size(data[10])
        while at < len(data):
            start = at
            if data.startswith(_TRAILER, at):
                yield data[at:]
                return
            if data[at] not in b"!,":
                has_strayed = True
                at += 1
                yield data[start:at]
                continue
            if data.startswith(_IMAGE, at):
                at += 11 + _palette_size(data[at + 9])
            else:
                at += 2
            while data[at]:
                at += data[at] + 1
            at += 1
            yield data[start:at]
    except IndexError:
        if not has_strayed:
            raise Refusal("the GIF file is cut short") from None
        yield _TRAILER + data[start:]  # it was no block after all


def _indices(block: bytes) -> Array:
    """Decode the palette indices of an image block, by giving it to Pillow as a separate file."""
    size = block[5:9]
    flags = block[9]
    screen = b"GIF89a" + size + b"\xf7\0\0" + _NUMBERED
    image = _IMAGE + bytes(4) + size + bytes([flags & _INTERLACED])
    codes = block[10 + _palette_size(flags) :]
    return np.asarray(GifImageFile(io.BytesIO(screen + image + codes + b";")))


def _canvas(data: bytes, images: list[bytes], source: Input) -> tuple[int, int]:
    """Return the canvas's height and width, enlarged to fit the first frame as in a browser."""
    places = [struct.unpack_from("<4H", block, 1) for block in images]
    width, height = struct.unpack_from("<HH", data, 6)
    left, top, across, down = places[0]
    width = max(width, left + across)
    height = max(height, top + down)
    source.check_size(sum(max(width * height, across * down) for _, _, across, down in places))
    return height, width


def _patch(
    block: bytes, control: bytes, shared_table: bytes, blends: bool
) -> tuple[animation.Patch, Palette]:
    table = block[10 : 10 + _palette_size(block[9])] or shared_table
    colours = with_alpha(np.frombuffer(table.ljust(768, b"\0"), np.uint8).reshape(1, 256, 3))[0]
    if control[3] & _HAS_TRANSPARENT_INDEX:
        colours[control[6], 3] = 0
    indices = _indices(block)
    pixels = colours[indices]
    if pixels[..., 3].all():
        pixels = pixels[..., :3]
    left, top = struct.unpack_from("<HH", block, 1)
    afterwards = _AFTERWARDS.get(control[3] >> 2 & 7, animation.KEEP)
    count = max(len(table) // 3, int(indices.max()) + 1)
    return animation.Patch(pixels, top, left, blends, afterwards), Palette(colours[:count], indices)


def read(source: Input) -> list[Frame]:
    data = source.path.read_bytes()
    blocks = list(_blocks(data))
    images = [block for block in blocks if block.startswith(_IMAGE)]
    if not images:
        return []
    height, width = _canvas(data, images, source)
    shared_table = data[13 : 13 + _palette_size(data[10])]
    others: dict[str, bytes] = defaultdict(bytes)
    details: dict[str, object] = {}
    patches: list[animation.Patch] = []
    delays = []
    control = _NO_CONTROL
    plays = 1
    for block in blocks:
        if block.startswith(_IMAGE):
            patch, palette = _patch(block, control, shared_table, blends=bool(patches))
            patches.append(patch)
            delays.append(10 * int.from_bytes(control[4:6], "little"))
            control = _NO_CONTROL
        elif block.startswith(_CONTROL):
            control = block
        elif block.startswith(_LOOP):
            repeats = int.from_bytes(block[16:18], "little")
            plays = repeats + 1 if repeats else 0
        elif not block.startswith(b"!"):
            details |= unread(block.removeprefix(_TRAILER))
        elif block.startswith(_COMMENT):
            others["the GIF comment"] += block
        else:
            others["GIF extensions, such as XMP"] += block
    details |= {name: Extensions(joined) for name, joined in others.items()}
    shown = animation.composited(height, width, patches)
    if len(shown) == 1:
        return [Frame(shown[0], {**details, PALETTE: palette})]
    frames = []
    for pixels, delay in zip(shown, delays, strict=True):
        frames.append(Frame(pixels, {**details, TIMING: Timing(delay, plays)}))
    return frames


def _indexed(pixels: Array, output: Output) -> tuple[Array, Array]:
    """Return a palette and indices, which are exact if the image has few enough colours."""
    rgba = with_alpha(as_colour(pixels))
    hidden = rgba[..., 3] < 128
    codes = to_codes(rgba)
    if ((rgba[..., 3] > 0) & (rgba[..., 3] < 255)).any():
        output.changes.append("GIF has no partial transparency, so alpha is rounded")
    room = 255 if hidden.any() else 256
    palette = np.unique(codes[~hidden])
    if len(palette) > room:
        output.changes.append("GIF holds 256 colours, so the palette makes new ones")
        codes = to_codes(np.asarray(Image.fromarray(rgba[..., :3]).quantize(room).convert("RGB")))
        palette = np.unique(codes[~hidden])
    indices = np.where(hidden, len(palette), np.searchsorted(palette, codes))
    colours = with_alpha(from_codes(np.append(palette, codes[hidden][:1]))[None])[0]
    colours[len(palette) :, 3] = 0
    return colours, indices.astype(np.uint8)


def _frame_blocks(colours: Array, indices: Array, timing: Timing | None, output: Output) -> bytes:
    image = Image.fromarray(indices)
    image.putpalette(_NUMBERED)
    *_, block, _ = _blocks(encoded(image, "GIF", optimize=False, interlace=False))
    delay = round(timing.milliseconds / 10) if timing else 0
    if delay > 65535:
        output.changes.append("GIF holds delays of up to 655.35 seconds")
    transparent = np.flatnonzero(colours[:, 3] == 0).tolist()
    flags = _DISPOSE_TO_BACKGROUND if timing else 0  # since each frame is whole
    transparent_index = 0
    if transparent:
        flags |= _HAS_TRANSPARENT_INDEX
        transparent_index = transparent[0]
    control = _CONTROL + struct.pack("<BBHBx", 4, flags, min(delay, 65535), transparent_index)
    table = colours[:, :3].tobytes().ljust(768, b"\0")
    return control + block[:9] + b"\x87" + table + block[10 + _palette_size(block[9]) :]


def _fits(palette: Palette | None) -> bool:
    """Return whether a GIF can store a palette: all entries opaque, or all but one transparent."""
    if palette is None:
        return False
    alpha = with_alpha(palette.colours[None])[0, :, 3]
    return bool((alpha == 255).sum() + min((alpha == 0).sum(), 1) == len(alpha))


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    height, width = frames[0].pixels.shape[:2]
    file.write(b"GIF89a" + struct.pack("<HHBxx", width, height, 0x70))
    timings = output.take_timings() if len(frames) > 1 else []
    if timings and timings[0].plays != 1:
        repeats = min(max(timings[0].plays - 1, 0), 65535)
        file.write(_LOOP + struct.pack("<BBHx", 3, 1, repeats))
    for own in output.take_all(Extensions):
        file.write(own.blocks)
    for i, frame in enumerate(frames):
        own_palette = None
        if _fits(output.peek(PALETTE, Palette, i)):
            own_palette = take_indexed(output, frame.pixels, i)
        colours, indices = own_palette or _indexed(frame.pixels, output)
        timing = timings[i] if timings else None
        file.write(_frame_blocks(with_alpha(colours[None])[0], indices, timing, output))
    file.write(_TRAILER)
