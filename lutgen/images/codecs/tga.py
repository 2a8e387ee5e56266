"""TGA, through Pillow."""

from dataclasses import replace
from typing import BinaryIO

from PIL.TgaImagePlugin import TgaImageFile

from lutgen.images.codecs import pillow
from lutgen.images.details import Lost, Output
from lutgen.images.frame import Frame, Input

_LABEL = "the TGA image ID"


def read(source: Input) -> list[Frame]:
    frame, info = pillow.read_single(TgaImageFile, source)
    details = dict(frame.details)
    if info.get("id_section"):
        details[_LABEL] = info["id_section"]
    footer = source.path.read_bytes()[-26:]
    if footer.endswith(b"TRUEVISION-XFILE.\0") and any(footer[:8]):
        details["the TGA extension area"] = Lost()
    return [replace(frame, details=details)]


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    label = output.take(_LABEL, bytes) or b""
    file.write(pillow.encoded(pillow.image_of(frames[0], output), "TGA", id_section=label))
