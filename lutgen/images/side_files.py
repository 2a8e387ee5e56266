"""The files that programs keep beside an image: a place on Earth, a mask, overviews, XMP."""

import re
from pathlib import Path
from typing import NamedTuple

from lutgen.errors import notice
from lutgen.images.details import USED_FILES, Details, Lost, Output
from lutmorph.internal import replacing

# GDAL finds these by the image's whole name, so they belong to that one file.
_NOTES, _MASK = ".aux.xml", ".msk"
_OVERVIEWS = (".ovr", ".msk.ovr")
_STALE = re.compile(
    rb'\s*<Histograms>.*?</Histograms>|\s*<MDI key="STATISTICS_[^>]*>[^<]*</MDI>', re.DOTALL
)
_OF_BANDS = re.compile(rb"\s*<PAMRasterBand[^>]*[^/]>.*?</PAMRasterBand>", re.DOTALL)


class SideFile(NamedTuple):
    """One that GDAL reads with a map, and that goes with its result."""

    ending: str
    follows_suffix: bool  # as in map.tif.aux.xml; otherwise as in map.tfw
    content: bytes


def _after_name(image: Path, ending: str) -> Path:
    return image.with_name(image.name + ending)


def near(image: Path) -> list[Path]:
    """Those of the usual names."""
    paths = [_after_name(image, ending) for ending in ("w", _NOTES, _MASK, ".xmp")]
    if image.suffix:
        world_file = f"{image.suffix[:2]}{image.suffix[-1]}w"  # as .tfw
        endings = ".wld", ".prj", ".xmp", ".tab", world_file, world_file.upper()
        paths += [image.with_suffix(ending) for ending in endings]
    return [path for path in dict.fromkeys(paths) if path.is_file()]


def details_of(image: Path, used: tuple[Path, ...]) -> dict[str, object]:
    """Of the files that GDAL has used. A mask moves into the result itself."""
    details: dict[str, object] = {USED_FILES: tuple(path.name for path in used)}
    for path in used:
        name = f"the side file {path.name}"
        follows_suffix = path.name.startswith(image.name)
        ending = path.name.removeprefix(image.name if follows_suffix else image.stem)
        if ending in _OVERVIEWS:
            details[f"the overviews in {path.name}"] = Lost(is_preview=True)
        elif ending == path.name or ending.lower().endswith((".aux", ".rrd", ".ovr")):
            details[name] = Lost()
        elif ending != _MASK:
            details[name] = SideFile(ending, follows_suffix, path.read_bytes())
    return details


def say_unused(image: Path, details: Details) -> None:
    used = details.get(USED_FILES, ())
    assert isinstance(used, tuple)
    unused = [path.name for path in near(image) if path.name not in used]
    if unused:
        notice(f"{image}: the files beside it are neither used nor copied: {', '.join(unused)}")


def take(output: Output, keeps_bands: bool) -> None:
    """For the writer of a TIFF, which holds its mask itself, and gets only its source's notes."""
    output.beside[_after_name(output.path, _MASK)] = None
    output.beside[_after_name(output.path, _NOTES)] = None
    for own in output.take_all(SideFile):
        start = output.path.name if own.follows_suffix else output.path.stem
        content = _STALE.sub(b"", own.content)
        if not keeps_bands:
            content = _OF_BANDS.sub(b"", content)
        output.beside[output.path.with_name(start + own.ending)] = content


def renew(output: Output) -> None:
    """Once the image is in its place: nothing beside it may go on describing the old pixels."""
    wanted: dict[Path, bytes | None] = {_after_name(output.path, end): None for end in _OVERVIEWS}
    notes = _after_name(output.path, _NOTES)
    if notes.is_file():
        wanted[notes] = _STALE.sub(b"", notes.read_bytes())
    for path, content in (wanted | output.beside).items():
        if content is None and path.is_file():
            path.unlink()
            notice(f"{path} described the old {output.path.name}, and is removed")
        elif content is not None and not (path.is_file() and path.read_bytes() == content):
            with replacing(path) as file:
                file.write(content)
