"""Measure the gamuts of a coverage run, and each image against each of them."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from lutgen import images
from lutgen.base.inputs import InputFile
from lutgen.errors import Refusal, cause, notice, notices_overheard
from lutgen.images.formats import is_zarr
from lutgen.images.option_values import ImageSource
from lutgen.studies import outside
from lutgen.studies.coverage_report import thumbnails
from lutgen.studies.coverage_report.devices import Device, read_devices, short_paths
from lutgen.studies.coverage_report.request import CoverageRequest
from lutgen.studies.outside import Colours, LoadedImage, Tally
from lutgen.studies.solid import Solid
from lutmorph.internal import progress


class ImageResult(NamedTuple):
    """What is kept of an image once it has been measured."""

    file: str | None  # as it was given; None for an array
    name: str  # for a report, without local folders
    frames: int
    hdr: str
    tallies: list[Tally]  # one for each device
    thumbnails: list[bytes]  # the image, and then one for each device; empty if none is wanted

    @property
    def worst_share(self) -> float:
        return max(tally.share for tally in self.tallies)

    @property
    def brighter_text(self) -> str:
        """Return the number of pixels that are brighter than white, or a dash if it is not HDR."""
        return f"{self.tallies[0].brighter:,}" if self.hdr else "–"


class Pairing(NamedTuple):
    """One image on one device."""

    image: ImageResult
    device: Device
    tally: Tally


@dataclass(frozen=True, eq=False)
class Survey:
    """All the measurements of a coverage run."""

    request: CoverageRequest
    devices: Sequence[Device]
    images: Sequence[ImageResult]  # worst first
    failures: Sequence[str]  # why each of the other images could not be read
    notices: Sequence[str]

    @classmethod
    def of(
        cls,
        request: CoverageRequest,
        on_failure: Callable[[Exception, str], None],
        with_thumbnails: bool = True,
    ) -> "Survey":
        """Measure the gamuts, and then the images one at a time. A bad image stops no other."""
        with notices_overheard() as notices, images.limited_to(request.max_pixels):
            for warning in request.warnings:
                notice(warning)
            devices = read_devices(request.gamuts)
        solids = [device.solid_for_images() for device in devices] if request.images else []
        files = [one if isinstance(one, InputFile) else None for one in request.images]
        names = [name or f"image {number}" for number, name in enumerate(short_paths(files), 1)]
        results, failures = [], []
        with progress.stage("measuring the images"):
            for source, file, name in zip(request.images, files, names, strict=True):
                try:
                    with notices_overheard() as heard, progress.listen(None):
                        results.append(_measure(source, name, solids, request, with_thumbnails))
                    notices += heard
                except Exception as error:
                    failures.append(cause(error, file or name))
                    on_failure(error, str(file or name))
                progress.report((len(results) + len(failures)) / len(files))
        results.sort(key=lambda result: -result.worst_share)
        return cls(request, devices, results, failures, notices)

    def pairings(self) -> list[Pairing]:
        """Return every image on every device, worst first."""
        pairings = [
            Pairing(image, device, tally)
            for image in self.images
            for device, tally in zip(self.devices, image.tallies, strict=True)
        ]
        return sorted(pairings, key=lambda pairing: -pairing.tally.share)

    def summary(self) -> dict[str, Any]:
        """Return the numbers that ``--json`` prints."""
        gamuts = [
            {
                "name": device.name,
                "volume_d50": device.volume,
                "luminance": device.luminance,
                "contrast": device.contrast,
                "coverage": device.coverage,
            }
            for device in self.devices
        ]
        shares = [
            {"file": image.file, "gamut": device.name, "outside_share": tally.share}
            for image, device, tally in self.pairings()
        ]
        return {"gamuts": gamuts, "images": shares}


def _read_frames(source: ImageSource, max_pixels: int) -> list[LoadedImage]:
    """Read each page or frame of an image."""
    if not isinstance(source, InputFile):
        return [outside.read_image(source, max_pixels)]
    if os.path.isdir(source) and not is_zarr(source.path):
        raise Refusal("the folder holds no image")
    frames = images.read(source, max_pixels)
    return [outside.image_of_frame(frame, source, source.path.name) for frame in frames]


def _measure(
    source: ImageSource,
    name: str,
    solids: Sequence[Solid],
    request: CoverageRequest,
    with_thumbnails: bool,
) -> ImageResult:
    """Measure one file. Its pages or frames count together, and the first gives the thumbnails."""
    frames = _read_frames(source, request.max_pixels)
    colours = Colours.joined([Colours.of(loaded) for loaded in frames])
    small = thumbnails.reduced(frames[0]) if with_thumbnails else None
    tallies, drawn = [], [] if small is None else [thumbnails.as_jpeg(small)]
    for solid in solids:
        distances = colours.distances(solid, request.compensate)
        tallies.append(Tally.of(colours, distances, 0 if request.compensate else solid.black[1]))
        if small is not None:
            is_outside = colours.per_pixel(distances > outside.MARGIN)
            drawn.append(thumbnails.as_jpeg(thumbnails.marked(small, is_outside)))
    file = source.text if isinstance(source, InputFile) else None
    return ImageResult(file, name, len(frames), frames[0].hdr, tallies, drawn)
