"""PBM, PGM, PPM and PAM, through netpbmfile: Pillow reads 16-bit colour as 8."""

from pathlib import Path
from typing import BinaryIO

import netpbmfile

from lutmorph._pixels import peak

from .frame import Frame, check_size, from_samples, to_samples, without_lone_channel


def read(path: Path, limit: int) -> list[Frame]:
    with netpbmfile.NetpbmFile(path) as file:
        check_size(file.width * file.height * max(file.frames, 1), limit)
        if file.depth > 4:
            raise ValueError(f"expected at most 4 channels; got {file.depth}")
        stored = file.asarray().reshape(-1, file.height, file.width, file.depth)
        if file.magicnumber in ("P1", "P4"):
            stored = stored == 0  # a set bit is black
        elif _more_follows(path, file.dataoffset + stored.nbytes):
            raise ValueError("a Netpbm file of several images is not supported; split it first")
        pixels, samples = from_samples(stored, file.maxval)
    return [Frame(one, samples=samples) for one in pixels]


def _more_follows(path: Path, end: int) -> bool:
    with open(path, "rb") as file:
        file.seek(end)
        return file.read(8).lstrip().startswith(b"P")


def write(file: BinaryIO, frames: list[Frame], name: str) -> None:
    frame = frames[0]
    samples = frame.samples if frame.samples and frame.samples.dtype.kind == "u" else None
    pixels = to_samples(frame.pixels, samples)
    magic = "P7" if name.lower().endswith(".pam") else "P5" if frame.is_grey else "P6"
    kind = ("GRAYSCALE" if frame.is_grey else "RGB") + "_ALPHA" * frame.has_alpha
    netpbmfile.imwrite(
        file,
        without_lone_channel(pixels),
        magicnumber=magic,
        maxval=samples.full if samples else peak(pixels.dtype),
        tupltype=kind if magic == "P7" else None,
    )
