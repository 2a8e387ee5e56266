"""Find the images in folders, and name their results."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from lutgen.errors import OptionError, Refusal, notice
from lutgen.images.formats import BY_SUFFIX, files_in, format_for, is_zarr


class Pair(NamedTuple):
    source: Path
    target: Path | None  # None if the file is only measured
    name: str  # of the source, within the folder that was given


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not is_zarr(path)


def images_among(inputs: list[Path], skipped: Sequence[Path] = ()) -> list[tuple[Path, str]]:
    """Each image, and its name within the folder that holds it."""
    if not inputs:
        raise OptionError("expected at least one image")
    found = []
    for path in inputs:
        if not _is_folder(path):
            found.append((path, path.name))
            continue
        files = list(files_in(path, skipped))
        images = [one for one in files if one.suffix.lower() in BY_SUFFIX or one.is_dir()]
        if not images:
            raise Refusal(f"{path}: the folder holds no image")
        others = set(files) - set(images) if len(images) < len(files) else set()
        if others:
            notice(f"{path}: skipped {len(others)} not named as images, like {min(others).name}")
        depth = len(path.parts)
        found += [(one, os.sep.join(one.parts[depth:])) for one in images]
    return found


def pair_up(
    inputs: list[Path], output: str, suffix: str | None, skipped: Sequence[Path]
) -> list[Pair]:
    """Each image with the file that its result goes to. Subfolders are mirrored."""
    target = Path(output)
    several = len(inputs) != 1 or _is_folder(inputs[0])
    if target.suffix.lower() in (".csv", ".tsv") and not target.is_dir():
        advice = f"for a table of areas, give --measure {output}"
        if not several:
            raise OptionError(f"-o names an image or a folder; {advice}")
        notice(f"{output} will be a folder of images; {advice}")
    named_image = target.suffix.lower() in BY_SUFFIX
    is_folder = target.is_dir() and not is_zarr(target) and target.suffix.lower() != ".zarr"
    slashed = output.endswith(("/", os.sep)) and target.suffix.lower() != ".zarr"
    if not is_folder and not slashed and (named_image or (target.suffix and not several)):
        if several:
            raise OptionError(f"several inputs need a folder for -o; got {output}")
        if suffix:
            raise OptionError("--format goes with an output folder; a file's name gives its own")
        format_for(target)
        return [Pair(inputs[0], target, inputs[0].name)]
    if target.exists() and not is_folder:
        raise OptionError(f"expected -o to be a folder or an image's name; {output} is neither")

    found = images_among(inputs, [target, *skipped])

    def renamed(name: str) -> str:
        stem, own = os.path.splitext(name)
        if suffix:
            return stem + suffix
        return name if own.lower() in BY_SUFFIX else name + ".tif"

    return list(dict.fromkeys(Pair(path, target / renamed(name), name) for path, name in found))
