"""Handle the side files of an image: world files, masks, overviews and XMP."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from lutgen.errors import notice
from lutgen.images.details import USED_FILES, Details, Lost, Output

_AUX_XML, _MASK = ".aux.xml", ".msk"
_OVERVIEWS = (".ovr", ".msk.ovr")
# GDAL finds these by the image's whole name, so they belong to that one file.
_OWN = (_AUX_XML, _MASK, *_OVERVIEWS)
_STALE = re.compile(
    rb'\s*<Histograms>.*?</Histograms>|\s*<MDI key="STATISTICS_[^>]*>[^<]*</MDI>', re.DOTALL
)
_OF_BANDS = re.compile(rb"\s*<PAMRasterBand[^>]*[^/]>.*?</PAMRasterBand>", re.DOTALL)


class SideFile(NamedTuple):
    """A file that GDAL reads with a map, and that is copied beside the map's result."""

    path: Path
    image: Path
    content: bytes


def possible_names(name: str) -> list[str]:
    """List the names that the side files of an image may have."""
    stem, suffix = os.path.splitext(name)
    world_file = f"{suffix[:2]}{suffix[-1:]}w"  # as .tfw
    shared = [".wld", ".prj", ".xmp", ".tab", world_file, world_file.upper()] if suffix else []
    return [name + ending for ending in ("w", ".xmp", *_OWN)] + [stem + one for one in shared]


def side_files_of(image: Path) -> list[Path]:
    """List the files beside an image that describe it, such as map.tfw for map.tif."""
    paths = (image.parent / name for name in dict.fromkeys(possible_names(image.name)))
    return [path for path in paths if os.path.isfile(path)]


def belongs_only_to(image: Path, side: Path) -> bool:
    """Return whether a side file can belong to no other image.

    map.tif.msk belongs to map.tif alone, whereas map.tfw may also belong to map.tiff.
    """
    return side.name.removeprefix(image.name) in _OWN


def path_beside_result(side: Path, image: Path, result: Path) -> Path:
    """Return the path that an image's side file should have beside the image's result."""
    if side.name.startswith(image.name):
        return result.with_name(result.name + side.name.removeprefix(image.name))
    return result.with_name(result.stem + side.name.removeprefix(image.stem))


def details_of(image: Path, used: tuple[Path, ...]) -> dict[str, object]:
    """Return details for the side files that GDAL used. A mask is stored in the result itself."""
    details: dict[str, object] = {USED_FILES: tuple(path.name for path in used)}
    for path in used:
        name = f"the side file {path.name}"
        ending = path.name.removeprefix(image.name)
        if ending in _OVERVIEWS:
            details[f"the overviews in {path.name}"] = Lost(is_preview=True)
        elif not path.name.startswith(image.stem) or ending.lower().endswith(
            (".aux", ".rrd", ".ovr")
        ):
            details[name] = Lost()
        elif ending != _MASK:
            details[name] = SideFile(path, image, path.read_bytes())
    return details


def warn_if_unused(image: Path, beside: Sequence[Path], details: Details) -> None:
    """Warn about side files that were neither read nor copied."""
    used = details.get(USED_FILES, ())
    assert isinstance(used, tuple)
    unused = [path.name for path in beside if path.name not in used]
    if unused:
        notice(f"{image}: the files beside it are neither used nor copied: {', '.join(unused)}")


def take(output: Output, keeps_bands: bool) -> None:
    """Queue a map's side files for writing, without their statistics of the old pixels."""
    for own in output.take_all(SideFile):
        content = _STALE.sub(b"", own.content)
        if not keeps_bands:
            content = _OF_BANDS.sub(b"", content)
        output.beside[path_beside_result(own.path, own.image, output.path)] = content


def changes_beside(
    output: Output, old: Sequence[Path], replaces_input: bool, warn: Callable[[str], None]
) -> dict[Path, bytes | None]:
    """Return the new content of each side file, or None for one that must be removed.

    ``old`` lists the side files that the target has now.
    """
    name = output.path.name
    changes: dict[Path, bytes | None] = {}
    for path, content in output.beside.items():
        if not os.path.isfile(path):
            changes[path] = content
        elif path.read_bytes() != content:
            changes[path] = content
            if not replaces_input:
                warn(f"{path} described the old {name}, and is replaced")
    for path in (path for path in old if path not in output.beside):
        ending = path.name.removeprefix(name)
        if (
            replaces_input
            and ending == _MASK
            and path.name in (output.peek(USED_FILES, tuple) or ())
        ):
            changes[path] = None
            warn(f"{path} has moved into {name}")
        elif ending in _OVERVIEWS or (ending in _OWN and not replaces_input):
            changes[path] = None
            warn(f"{path} described the old {name}, and is removed")
        elif not replaces_input:
            warn(f"{path} is left as it was, and programs will apply it to the new {name}")
        elif ending == _AUX_XML and _STALE.search(notes := path.read_bytes()):
            changes[path] = _STALE.sub(b"", notes)
            warn(f"{path} held statistics of the old {name}, which are removed")
    return changes
