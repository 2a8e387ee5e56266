"""HEIC, through libheif, written lossless."""

import io
from typing import BinaryIO

import numpy as np

from lutgen.errors import extra_package
from lutgen.images.channels import with_channels
from lutgen.images.codecs import exif
from lutgen.images.codecs.avif import MEANING_SRGB, at_8_10_or_12_bits
from lutgen.images.codecs.boxes import unread_boxes
from lutgen.images.details import CICP, ICC, XMP, Lost, Output
from lutgen.images.frame import Frame, Input
from lutgen.images.samples import from_samples, straighten

_NAMED = {
    "depth_images": "the depth map",
    "aux": "the gain map and other auxiliary images",
    "metadata": "other metadata blocks",
}
_MAIN = "which image is the main one"


def read(source: Input) -> list[Frame]:
    library = extra_package("pillow_heif", "formats")
    found = library.open_heif(source.path, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    source.check_size(sum(image.size[0] * image.size[1] for image in found))
    unread = unread_boxes(source.path.read_bytes())
    frames = []
    for number, image in enumerate(found):
        info = image.info
        pixels, samples = from_samples(with_channels(np.array(image)), 2 ** info["bit_depth"] - 1)
        details: dict[str, object] = {name: Lost() for key, name in _NAMED.items() if info.get(key)}
        details |= unread
        for key, name in ("icc_profile", ICC), ("xmp", XMP):
            if info.get(key):
                details[name] = info[key]
        if info.get("thumbnails"):
            details["thumbnails"] = Lost(is_preview=True)
        if number and info.get("primary"):
            details[_MAIN] = number
        coded = info.get("nclx_profile") or {}
        codes = coded.get("color_primaries", 1), coded.get("transfer_characteristics", 13)
        if ICC not in details and codes not in MEANING_SRGB:
            details[CICP] = bytes([*codes, 0, 1])
        frame = Frame(straighten(pixels) if image.premultiplied_alpha else pixels, details, samples)
        frames.append(exif.with_exif(frame, info.get("exif"), turns=False))
    return frames


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    heif = extra_package("pillow_heif", "formats").HeifFile()
    main = 0
    for i, frame in enumerate(frames):
        values, bits = at_8_10_or_12_bits(frame, output)
        mode = ("L", "LA", "RGB", "RGBA")[values.shape[2] - 1] + (f";{bits}" if bits > 8 else "")
        image = heif.add_frombytes(mode, values.shape[1::-1], values.tobytes())
        profile = output.take_profile(frame.is_grey, i)
        cicp = output.take(CICP, bytes, i) or b"\1\x0d"
        image.info.update(
            color_primaries=cicp[0],
            transfer_characteristics=cicp[1],
            matrix_coefficients=0,  # RGB as it is, since YCbCr would round
            full_range_flag=1,
            icc_profile=profile,
            exif=exif.take_with_resolution(output, i),
            xmp=output.take(XMP, bytes, i),
        )
        main = output.take(_MAIN, int, i) or main
    buffer = io.BytesIO()
    heif.save(buffer, quality=-1, chroma=444, primary_index=main)
    file.write(buffer.getvalue())
