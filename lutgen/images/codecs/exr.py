"""OpenEXR, which stores linear light with premultiplied alpha."""

import io
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from lutgen.errors import Refusal, extra_package
from lutgen.images.details import CHROMATICITIES, GAMMA, LAYOUT, Lost, Output
from lutgen.images.frame import Frame, Input
from lutgen.images.samples import premultiply, straighten
from lutmorph.internal import Array, peak

_STORAGE_ATTRIBUTES = (
    "channels",
    "compression",
    "lineOrder",
    "type",
    "tiles",
    "chunkCount",
    "preview",
    "chromaticities",
)
_LAYER = "the name of the EXR layer"
_USUAL = {"pixelAspectRatio": 1, "screenWindowCenter": (0, 0), "screenWindowWidth": 1}


@dataclass(frozen=True, eq=False)
class Extras:
    """Attributes and channels that only an EXR file can store."""

    attributes: dict[str, object]
    channels: dict[str, Array]


def _unusual(attributes: dict[str, object], width: int, height: int) -> list[str]:
    """Return the names of the attributes that differ from their defaults."""
    whole = (0, 0), (width - 1, height - 1)
    usual = _USUAL | {"dataWindow": whole, "displayWindow": whole}
    names = []
    for name, value in attributes.items():
        if name not in usual or not np.array_equal(np.asarray(value), np.asarray(usual[name])):
            names.append(name)
    return names


def _image_channels(channels: dict[str, Array]) -> tuple[str, list[str]]:
    """Return the layer to filter and its channels: the unnamed layer, or else the only one."""
    found: dict[str, list[str]] = {}
    for layer in dict.fromkeys(name[: name.rfind(".") + 1] for name in channels):
        for colour in "RGB", "Y":
            if (
                all(layer + letter in channels for letter in colour)
                and layer + "RY" not in channels
            ):
                own = [layer + letter for letter in f"{colour}A"]
                found.setdefault(layer, [name for name in own if name in channels])
    layer = next(iter(found)) if len(found) == 1 else ""
    if found and layer not in found:
        layers = ", ".join(name[:-1] for name in found)
        raise Refusal(f"OpenEXR with several layers and no main one is not supported ({layers})")
    if not found or channels[found[layer][0]].dtype.kind != "f":
        raise Refusal(
            "OpenEXR without flat channels R, G and B, or Y, is not supported; "
            f"it has {', '.join(channels)}"
        )
    return layer, found[layer]


def read(source: Input) -> list[Frame]:
    library = extra_package("OpenEXR", "formats")
    parts = library.File(str(source.path), header_only=True).parts
    if not parts:
        raise Refusal("the file is damaged")
    if len(parts) > 1:
        raise Refusal("OpenEXR files of several parts are not supported")
    header = parts[0].header
    width, height = (header["dataWindow"][1].astype(int) - header["dataWindow"][0] + 1).tolist()
    source.check_size(width * height * max(len(header["channels"]) // 4, 1))
    file = library.File(str(source.path), separate_channels=True)
    if not file.parts:
        raise Refusal("the file is cut short or damaged")
    channels = {name: channel.pixels for name, channel in file.channels().items()}
    layer, names = _image_channels(channels)
    stored = np.dstack([channels.pop(name) for name in names])

    details: dict[str, object] = {GAMMA: 1.0, LAYOUT: stored}
    if layer:
        details[_LAYER] = layer
    if "tiles" in header and header["tiles"].mode != library.ONE_LEVEL:
        details["its mipmaps"] = Lost()
    if "preview" in header:
        details["the EXR preview"] = Lost(is_preview=True)
    if "chromaticities" in header:
        xy = [round(float(value), 6) for value in header["chromaticities"]]
        details[CHROMATICITIES] = (*xy[6:], *xy[:6])
    own = {name: value for name, value in header.items() if name not in _STORAGE_ATTRIBUTES}
    unusual = _unusual(own, width, height)
    if unusual:
        details[f"the EXR attributes {', '.join(unusual)}"] = Extras(own, {})
    if channels:
        details[f"the channels {', '.join(channels)}"] = Extras({}, channels)
    return [Frame(straighten(stored) if stored.shape[2] % 2 == 0 else stored, details)]


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    library = extra_package("OpenEXR", "formats")
    frame = frames[0]
    pixels = frame.pixels
    if pixels.dtype == np.float64:
        output.changes.append("OpenEXR holds floats of 32 bits, so rounding makes new colours")
    if pixels.dtype not in (np.float16, np.float32):
        pixels = (pixels / peak(pixels.dtype)).astype(np.float32)
    if frame.has_alpha:
        stored = output.peek(LAYOUT, np.ndarray)
        if stored is not None and stored.shape != pixels.shape:
            stored = None
        pixels = premultiply(pixels, stored)
    if output.peek(GAMMA, float) == 1:
        output.take(GAMMA, float)
    else:
        output.remarks.append(
            "the values are unchanged, but programs will take an EXR's as linear light"
        )
    names = ("Y", "YA", "RGB", "RGBA")[pixels.shape[2] - 1]
    layer = output.take(_LAYER, str) or ""
    channels = {layer + name: np.ascontiguousarray(pixels[..., c]) for c, name in enumerate(names)}
    header = {"compression": library.ZIP_COMPRESSION, "type": library.scanlineimage}
    xy = output.take(CHROMATICITIES, tuple)
    if xy:
        header["chromaticities"] = (*xy[2:], *xy[:2])
    for own in output.take_all(Extras):
        header |= own.attributes
        channels |= own.channels
    buffer = io.BytesIO()
    library.File(header, channels).write(buffer)
    file.write(buffer.getvalue())
