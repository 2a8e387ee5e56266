"""PNG and APNG at any depth. libpng decodes the pixels; this module handles the other chunks."""

import io
import struct
import zlib
from collections.abc import Iterator
from fractions import Fraction
from typing import BinaryIO, NamedTuple

import numpy as np

from lutgen.errors import Refusal
from lutgen.images import details as names
from lutgen.images.channels import with_channels
from lutgen.images.codecs import animation, exif
from lutgen.images.codecs.png_chunks import SIGNATURE, Chunk, chunks, encode, write_chunks
from lutgen.images.details import Lost, Output, Resolution, Timing
from lutgen.images.frame import Frame, Input
from lutgen.images.palettes import Palette, take_indexed
from lutmorph.internal import Array

_XMP = b"XML:com.adobe.xmp\0"
_MOST_INFLATED = 64 << 20
_IMAGE_CHUNKS = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND", b"acTL", b"fcTL", b"fdAT", b"iDOT")
_TEXT = (b"tEXt", b"zTXt", b"iTXt")
_AFTER_PALETTE = (b"bKGD",)
# A final capital marks a chunk as unsafe to copy, but these remain correct after filtering.
_SAFE_AFTER_FILTERING = (
    b"bKGD",
    b"sBIT",
    b"sPLT",
    b"tIME",
    b"pCAL",
    b"sCAL",
    b"sTER",
    b"mDCV",
    b"cLLI",
)


class Chunks(NamedTuple):
    """Chunks that only a PNG can store. Some are valid only at their original depth and type."""

    found: tuple[Chunk, ...]
    layout: tuple[int, int] | None

    def fits(self, header: bytes) -> bool:
        return self.layout == _layout_for(self.found[0][0], header)


def _inflated(data: bytes) -> bytes:
    stream = zlib.decompressobj()
    inflated = stream.decompress(data, _MOST_INFLATED)
    if not stream.eof:
        raise zlib.error
    return inflated


def _known_detail(kind: bytes, body: bytes) -> tuple[str, object] | None:
    if kind == b"iCCP":
        return names.ICC, _inflated(body.partition(b"\0")[2][1:])
    if kind == b"cICP":
        return names.CICP, bytes(struct.unpack("4B", body))
    if kind == b"sRGB":
        return names.SRGB, body
    if kind == b"gAMA":
        return names.GAMMA, 1e5 / struct.unpack(">I", body)[0]
    if kind == b"cHRM":
        return names.CHROMATICITIES, tuple(value / 1e5 for value in struct.unpack(">8I", body))
    if kind == b"pHYs" and all(struct.unpack(">IIB", body)[:2]):
        x, y, per_metre = struct.unpack(">IIB", body)
        unit = 0.0254 if per_metre else 1
        return names.RESOLUTION, Resolution(x * unit, y * unit, bool(per_metre))
    if kind == b"iTXt" and body.startswith(_XMP):
        text = body[len(_XMP) + 2 :].split(b"\0", 2)[-1]
        return names.XMP, _inflated(text) if body[len(_XMP)] else text
    return None


def _layout_for(kind: bytes, header: bytes) -> tuple[int, int] | None:
    """Return the depth and colour type, as far as this kind of chunk depends on them."""
    depth, colour_type = header[8:10]
    if kind not in (b"bKGD", b"sBIT"):
        return None
    if colour_type == 3:  # a palette's colours have 8 bits, however few its indices take
        return 8, 3
    return depth, colour_type % 4 if kind == b"bKGD" else colour_type  # 4 adds alpha


def _details(found: list[Chunk]) -> dict[str, object]:
    details: dict[str, object] = {}
    others: dict[str, list[Chunk]] = {}
    for kind, body in found:
        if kind in _IMAGE_CHUNKS or kind == b"eXIf":
            continue
        label = kind.decode("latin-1")
        try:
            known = _known_detail(kind, body)
        except (zlib.error, struct.error, ZeroDivisionError, IndexError):
            known = f"a damaged {label} chunk", Lost()
        if kind in (b"gmAP", b"gdAT"):
            known = "the gain map", Lost()
        elif kind in (b"caBX", b"dSIG"):
            known = "content credentials and signatures", Lost()
        elif kind == b"hIST":
            known = "the palette's histogram", Lost(is_preview=True)
        elif not known and kind[3:].isupper() and kind not in _SAFE_AFTER_FILTERING:
            known = f"PNG chunk {label}, which is marked as unsafe to copy", Lost()
        if known:
            details.setdefault(*known)
        else:
            name = "text chunks" if kind in _TEXT else f"PNG chunk {label}"
            others.setdefault(name, []).append((kind, body))
    for name, own in others.items():
        details[name] = Chunks(tuple(own), _layout_for(own[0][0], found[0][1]))
    return details


def _decoded(parts: list[Chunk]) -> Array:
    import imagecodecs

    file = io.BytesIO()
    write_chunks(file, parts)
    return with_channels(imagecodecs.png_decode(file.getvalue()))


def _palette(found: list[Chunk], is_still: bool) -> Palette:
    by_kind = dict(found)
    colours = np.frombuffer(by_kind[b"PLTE"], np.uint8).reshape(-1, 3)
    if b"tRNS" in by_kind:
        alphas = by_kind[b"tRNS"][: len(colours)].ljust(len(colours), b"\xff")
        colours = np.column_stack([colours, np.frombuffer(alphas, np.uint8)])
    if not is_still or len(np.unique(colours, axis=0)) == len(colours):
        return Palette(colours)
    numbered = np.repeat(np.arange(len(colours), dtype=np.uint8), 3).tobytes()
    data = [chunk for chunk in found if chunk[0] == b"IDAT"]
    return Palette(colours, _decoded([found[0], (b"PLTE", numbered), *data])[..., 0])


def _animated_parts(found: list[Chunk]) -> Iterator[tuple[bytes, list[Chunk]]]:
    """Yield each frame's control chunk and its data chunks."""
    starts = [i for i, (kind, _) in enumerate(found) if kind == b"fcTL"]
    for start, stop in zip(starts, [*starts[1:], len(found)], strict=True):
        data = []
        for kind, body in found[start:stop]:
            if kind == b"IDAT":
                data.append((kind, body))
            elif kind == b"fdAT":
                data.append((b"IDAT", body[4:]))  # without its serial number
        yield found[start][1], data


def _animation(found: list[Chunk], details: dict[str, object]) -> list[Frame]:
    header = found[0][1]
    kinds = [kind for kind, _ in found]
    shared = [chunk for chunk in found if chunk[0] in (b"PLTE", b"tRNS")]
    count, plays = struct.unpack(">II", dict(found)[b"acTL"])
    if kinds.count(b"fcTL") < count:
        raise Refusal("the animation is cut short")
    if kinds.index(b"IDAT") < kinds.index(b"fcTL"):
        details["the still image that hides behind the animation"] = Lost()
    width, height = struct.unpack_from(">II", header)
    patches: list[animation.Patch] = []
    timings = []
    for control, data in _animated_parts(found):
        across, down, left, top = struct.unpack_from(">4I", control, 4)
        part, whole, afterwards, blends = struct.unpack_from(">2H2B", control, 20)
        if left + across > width or top + down > height:
            raise Refusal("a frame of the animation lies outside its canvas")
        pixels = _decoded([(b"IHDR", control[4:12] + header[8:]), *shared, *data])
        is_over_another = bool(blends and patches)
        patches.append(animation.Patch(pixels, top, left, is_over_another, afterwards))
        timings.append(Timing(1000 * part / (whole or 100), plays))
    shown = animation.composited(height, width, patches)
    return [
        Frame(pixels, {**details, names.TIMING: timing})
        for pixels, timing in zip(shown, timings, strict=True)
    ]


def read(source: Input) -> list[Frame]:
    import imagecodecs

    data = source.path.read_bytes()
    found = list(chunks(data))
    if not found or found[0][0] != b"IHDR":
        raise Refusal("the PNG file is cut short or damaged")
    kinds = [kind for kind, _ in found]
    is_still = b"acTL" not in kinds or b"fcTL" not in kinds
    width, height = struct.unpack_from(">II", found[0][1])
    source.check_size(width * height * (1 if is_still else kinds.count(b"fcTL")))
    end = len(SIGNATURE) + sum(len(body) + 12 for _, body in found)
    details = _details(found) | names.unread(data[end:])
    if found[0][1][9] == 3:
        details[names.PALETTE] = _palette(found, is_still)
    try:
        if is_still:
            frames = [Frame(with_channels(imagecodecs.png_decode(data)), details)]
        else:
            frames = _animation(found, details)
    except imagecodecs.PngError:
        if b"IEND" in kinds:
            raise
        raise Refusal("the PNG file is cut short") from None
    frames = [exif.with_exif(frame, dict(found).get(b"eXIf")) for frame in frames]
    # A PNG's resolution is its pHYs chunk, whatever its EXIF says.
    return [one if names.RESOLUTION in details else one.without(names.RESOLUTION) for one in frames]


def _resolution_chunk(output: Output) -> list[Chunk]:
    dots = output.peek(names.RESOLUTION, Resolution)
    if dots is None:
        return []
    are_whole = dots.x % 1 == 0 and dots.y % 1 == 0
    # With no unit, only the ratio counts.
    per_unit = 1.0 if are_whole else 1e4
    if dots.per_inch:
        per_unit = 1 / 0.0254
    x = round(dots.x * per_unit)
    y = round(dots.y * per_unit)
    if min(x, y) < 1 or max(x, y) >= 2**31:
        return []
    output.take(names.RESOLUTION, Resolution)
    return [(b"pHYs", struct.pack(">IIB", x, y, dots.per_inch))]


def _metadata_chunks(output: Output, header: bytes, is_grey: bool) -> list[Chunk]:
    """Return a chunk for each detail that a PNG can store."""
    parts = _resolution_chunk(output)
    cicp = output.take(names.CICP, bytes)
    if cicp:
        parts.append((b"cICP", cicp[:2] + b"\0" + cicp[3:]))
    profile = output.take_profile(is_grey)
    if profile:
        parts.append((b"iCCP", b"ICC profile\0\0" + zlib.compress(profile)))
    intent = output.take(names.SRGB, bytes)
    if intent:
        parts.append((b"sRGB", intent))
    gamma = output.take(names.GAMMA, float)
    if gamma:
        parts.append((b"gAMA", struct.pack(">I", round(1e5 / gamma))))
    xy = output.peek(names.CHROMATICITIES, tuple)
    if xy and min(xy) >= 0 and output.take(names.CHROMATICITIES, tuple):
        parts.append((b"cHRM", struct.pack(">8I", *(round(value * 1e5) for value in xy))))
    tags = output.take(names.EXIF, bytes)
    if tags:
        parts.append((b"eXIf", tags))
    xmp = output.take(names.XMP, bytes)
    if xmp:
        parts.append((b"iTXt", _XMP + b"\0\0\0\0" + xmp))
    for own in output.take_all(Chunks, lambda own: own.fits(header)):
        parts += own.found
    return parts


def _as_indices(frames: list[Frame], output: Output) -> tuple[list[Array], list[Chunk]]:
    """Return the frames' indices and palette chunks, or empty lists if the palette is lost."""
    palette = output.peek(names.PALETTE, Palette)
    if palette is None:
        return [], []
    later = [palette.indices_of(frame.pixels) for frame in frames[1:]]
    if any(indices is None for indices in later):
        return [], []
    indexed = take_indexed(output, frames[0].pixels)
    if indexed is None:
        return [], []
    colours, first = indexed
    parts = [(b"PLTE", colours[:, :3].tobytes())]
    if colours.shape[1] == 4:
        parts.append((b"tRNS", colours[:, 3].tobytes()))
    return [np.asarray(indices, np.uint8)[..., None] for indices in (first, *later)], parts


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    indices, colours = _as_indices(frames, output)
    planes = indices or [frame.pixels for frame in frames]
    encoded = [encode(pixels, is_indexed=bool(indices)) for pixels in planes]
    header, body = encoded[0]
    described = _metadata_chunks(output, header[1], frames[0].is_grey)
    before = [chunk for chunk in described if chunk[0] not in _AFTER_PALETTE]
    after = [chunk for chunk in described if chunk[0] in _AFTER_PALETTE]
    if len(frames) > 1 or output.peek(names.TIMING, Timing) is not None:
        body = _animated(header[1][:8], [data for _, data in encoded], output)
    write_chunks(file, [header, *before, *colours, *after, *body])


def _delay(milliseconds: float, output: Output) -> tuple[int, int]:
    """Return a delay in seconds, as a fraction of two 16-bit numbers."""
    if milliseconds > 65_535_000:
        output.changes.append("PNG holds delays of up to 65,535 seconds")
    seconds = Fraction(min(milliseconds, 65_535_000)) / 1000
    nearest = seconds.limit_denominator(int(65535 / (seconds + 1)) or 1)
    return nearest.numerator, nearest.denominator


def _animated(size: bytes, bodies: list[list[Chunk]], output: Output) -> list[Chunk]:
    """Return the chunks of an animation. Frames are written whole, so equal ones are not merged."""
    timings = output.take_timings()
    parts = [(b"acTL", struct.pack(">II", len(bodies), timings[0].plays))]
    serial = 0
    for number, (body, timing) in enumerate(zip(bodies, timings, strict=True)):
        delay = _delay(timing.milliseconds, output)
        parts.append((b"fcTL", struct.pack(">I8s8x2H2x", serial, size, *delay)))
        serial += 1
        if number == 0:
            parts += body
            continue
        for _, data in body:
            parts.append((b"fdAT", struct.pack(">I", serial) + data))
            serial += 1
    return parts
