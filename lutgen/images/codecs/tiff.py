"""TIFF, through tifffile. Each frame goes back to the page and the bands that it came from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import BinaryIO

import numpy as np
from tifffile import PHOTOMETRIC, PLANARCONFIG, TiffFile

from lutgen.images.channels import without_lone_channel
from lutgen.images.codecs import cmyk, tiff_tags
from lutgen.images.codecs.tiff_pages import Page, Scene, scenes_of
from lutgen.images.codecs.tiff_writer import marks_by_nan, take_layout, writing
from lutgen.images.details import GEOREFERENCING, ICC, LAYOUT, Lost, Output
from lutgen.images.frame import Frame, Input
from lutgen.images.samples import at_bits, to_samples
from lutmorph.internal import Array


@dataclass(frozen=True, eq=False)
class Stored:
    """A scene with its stored samples. Each of its frames has this as its LAYOUT detail."""

    scene: Scene
    samples: Array
    mask: Array | None


def opened(source: Input) -> TiffFile:
    return TiffFile(source.path)


def scene_details(scene: Scene) -> dict[str, object]:
    return {name: value for page in reversed(scene.pages) for name, value in page.details.items()}


def _layers(file: TiffFile, page: Page) -> tuple[Array, Array | None]:
    """Return a page's samples as (depth, H, W, bands), and which of (H, W, bands) are valid."""
    if page.map:
        samples, valid = page.map.read()
        return samples[None], valid
    stored = page.samples(file)
    return np.moveaxis(stored, 0, -1).reshape(*stored.shape[1:4], -1), None


def _joined_bands(file: TiffFile, scene: Scene) -> tuple[Array, Array | None]:
    """Return the samples and validity of a scene's pages, joined along the band axis."""
    parts = [_layers(file, page) for page in scene.pages]
    if len(parts) == 1:
        return parts[0]
    masks = [valid for _, valid in parts if valid is not None]
    valid = np.concatenate(masks, axis=-1) if len(masks) == len(parts) else None
    return np.concatenate([samples for samples, _ in parts], axis=-1), valid


def _from_cmyk(frame: Frame, source: Input) -> Frame:
    found = frame.details.get(ICC)
    profile = found if isinstance(found, bytes) else None
    colours = cmyk.to_rgb(frame.pixels[..., :4], profile, str(source.path))
    details = {**frame.without(ICC, LAYOUT).details, cmyk.INKS: Lost()}
    return replace(frame, pixels=np.dstack([colours, frame.pixels[..., 4:]]), details=details)


def _frames(file: TiffFile, scene: Scene, source: Input) -> Iterator[Frame]:
    first = scene.pages[0].directory(file)
    details = scene_details(scene)
    layers, valid = _joined_bands(file, scene)
    mask = scene.pages[0].mask(source.path) if scene.pages[0].has_mask else None
    if mask is not None:
        valid = mask[..., None] if valid is None else valid & mask[..., None]
    # Programs that place an image on a map or measure it take no notice of an orientation.
    is_measured = GEOREFERENCING in details or file.is_imagej or file.is_ome
    orientation = None if is_measured else first.tags.valueof(tiff_tags.ORIENTATION)
    for samples in layers:
        stays = len(layers) == 1 and orientation not in range(2, 9)
        layout = {LAYOUT: Stored(scene, samples, mask)} if stays else {}
        for frame in scene.bands.cut(samples, details | layout, valid):
            if first.photometric == PHOTOMETRIC.SEPARATED:
                frame = _from_cmyk(frame, source)
            yield frame.upright(orientation)


def read(source: Input) -> list[Frame]:
    with opened(source) as file:
        scenes = scenes_of(file, source)
        pages = [page.directory(file) for scene in scenes for page in scene.pages]
        # Channels past the fourth count too, so that no header can ask for endless memory.
        source.check_size(sum(page.size // min(page.samplesperpixel, 4) for page in pages))
        return [frame for scene in scenes for frame in _frames(file, scene, source)]


def _restored_pages(frames: list[Frame]) -> list[tuple[Page, Array, Array | None]] | None:
    """Return each page with its new samples and mask, or None if a frame no longer fits."""
    pages = []
    start = 0
    while start < len(frames):
        stored = frames[start].details.get(LAYOUT)
        if not isinstance(stored, Stored):
            return None
        scene = stored.scene
        stop = start + len(stored.scene.bands.groups)
        samples = scene.bands.restored(stored.samples, frames[start:stop])
        if samples is None:
            return None
        parts = np.split(samples, len(scene.pages), axis=2)
        for page, part in zip(scene.pages, parts, strict=True):
            pages.append((page, part, stored.mask if page.has_mask else None))
        start = stop
    return sorted(pages, key=lambda entry: entry[0].index)


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    pages = _restored_pages(frames)
    arrays = [samples for _, samples, _ in pages] if pages else [one.pixels for one in frames]
    size = sum(array.nbytes for array in arrays)
    with writing(file, frames[0].details, size, output) as writer:
        if pages:
            take_layout(output, len(frames))
            for page, samples, valid in pages:
                if page.options["planarconfig"] == PLANARCONFIG.SEPARATE:
                    samples = np.moveaxis(samples, 2, 0)
                elif samples.shape[2] == 1:
                    samples = samples[..., 0]
                writer.stored_page(samples, samples.dtype, page)
                if valid is not None:
                    writer.mask_page(valid, tile=page.options["tile"])
            return
        for number, frame in enumerate(frames):
            values, bits = at_bits(frame.pixels, frame.samples)
            if frame.samples and frame.pixels.dtype.kind == "f":  # signed, or of 32 bits
                values = to_samples(frame.pixels, frame.samples)
                bits = 8 * frame.samples.dtype.itemsize
            depth = {} if bits == 8 * values.itemsize else {"bitspersample": bits}
            writer.new_page(without_lone_channel(values), frame, number, **depth)
            if frame.valid is not None and not marks_by_nan(frame):
                writer.mask_page(frame.valid)
