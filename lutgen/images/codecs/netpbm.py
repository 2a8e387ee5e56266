"""PBM, PGM, PPM and PAM, through netpbmfile, because Pillow reduces 16-bit colour to 8 bits."""

import io
import math
import re
from dataclasses import replace
from typing import BinaryIO

import netpbmfile

from lutgen.errors import Refusal
from lutgen.images.details import Output, unread
from lutgen.images.frame import Frame, Input
from lutgen.images.samples import from_samples, to_samples
from lutmorph.internal import peak

_COMMENT = "the header's comment"


def _samples_in(text: bytes, bilevel: bool) -> int:
    """Count the samples of a text file. Those of a bilevel file need no spaces between them."""
    words = text.split()
    return sum(map(len, words)) if bilevel else len(words)


def _after_text(text: bytes, count: int, bilevel: bool) -> bytes:
    """Return a placeholder for trailing data if the text has more than ``count`` samples."""
    return b"more" if _samples_in(re.sub(rb"#.*", b"", text), bilevel) > count else b""


def read(source: Input) -> list[Frame]:
    """Return every image of the file. A binary file may hold several, each with its own header."""
    frames: list[Frame] = []
    rest = source.path.read_bytes()
    while re.match(rb"P[1-7]\s", rest):
        with netpbmfile.NetpbmFile(io.BytesIO(rest)) as file:
            height = file.height
            width = file.width
            bilevel = file.magicnumber in ("P1", "P4")
            source.check_size(height * width + sum(one.pixels[..., 0].size for one in frames))
            if file.depth > 4:
                raise Refusal(f"expected at most 4 channels; got {file.depth}")
            count = height * width * file.depth
            is_text = file.magicnumber <= "P3"
            if bilevel:
                size = height * math.ceil(width / 8)
            else:
                size = count if file.maxval < 256 else 2 * count
            body = rest[file.dataoffset :]
            is_whole = _samples_in(body, bilevel) >= count if is_text else len(body) >= size
            if not is_whole:
                raise Refusal("the file is cut short")
            stored = file.asarray().reshape(-1, height, width, file.depth)[0]
            comments = b"".join(re.findall(rb"#[^\r\n]*[\r\n]", rest[: file.dataoffset]))
            rest = _after_text(body, count, bilevel) if is_text else body[size:].lstrip()
            # In a bilevel file a set bit is black.
            pixels, samples = from_samples(stored == 0 if bilevel else stored.copy(), file.maxval)
        frames.append(Frame(pixels, {_COMMENT: comments} if comments else {}, samples))
    frames[0] = replace(frames[0], details={**frames[0].details, **unread(rest)})
    return frames


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    frame = frames[0]
    samples = frame.samples if frame.samples and frame.samples.dtype.kind == "u" else None
    pixels = to_samples(frame.pixels, samples)
    height, width, channels = pixels.shape
    full = samples.full if samples else peak(pixels.dtype)
    if output.path.suffix.lower() == ".pam":
        kind = ("GRAYSCALE" if frame.is_grey else "RGB") + ("_ALPHA" if frame.has_alpha else "")
        magic = b"P7\n"
        header = f"WIDTH {width}\nHEIGHT {height}\nDEPTH {channels}\n"
        header += f"MAXVAL {full}\nTUPLTYPE {kind}\nENDHDR\n"
    else:
        magic = b"P5\n" if frame.is_grey else b"P6\n"
        header = f"{width} {height}\n{full}\n"
    file.write(magic + (output.take(_COMMENT, bytes) or b"") + header.encode())
    file.write(pixels.astype("u1" if full < 256 else ">u2").tobytes())
