"""Find a run's input images in folders, and choose the path of each result."""

import functools
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

from lutgen.base import options as parsers
from lutgen.base.files import descriptor_named
from lutgen.base.options import Option, Options, parse_options
from lutgen.errors import OptionError, Refusal, notice
from lutgen.images.formats import BY_SUFFIX, files_in, format_for, is_named_as_image, is_zarr
from lutgen.images.frame import MAX_PIXELS
from lutmorph.internal import PathLike

PIPE = "-"
FORMAT = Option(
    "format",
    "Write this format, such as png, to a folder or a pipe.",
    "SUFFIX",
    parsers.one_of(*(suffix[1:] for suffix in BY_SUFFIX)),
)
OVERWRITE = Option("overwrite", "Allow a result to replace its input.", parse=parsers.switch)
PIXEL_LIMIT = Option(
    "max_pixels", "Refuse a larger image.", "N", parsers.whole_number(1), MAX_PIXELS
)
OPTIONS = (FORMAT, OVERWRITE, PIXEL_LIMIT)


class Pair(NamedTuple):
    source: Path
    target: Path | None  # None if the file is only measured
    name: str  # of the source, within the folder that was given


def output_path(value: object, name: str) -> str:
    """Parse the path of an output. Any name of standard output, such as /dev/stdout, is ``-``."""
    text = parsers.path(value, name)
    return PIPE if descriptor_named(text) == 1 else text


@dataclass(frozen=True)
class Files:
    """The part of a request that every command on image files has."""

    images: tuple[Path, ...]  # files, folders or a pipe
    output: str | None  # as it was typed, since a final slash marks a folder
    suffix: str | None = None  # of --format
    overwrite: bool = False
    max_pixels: int = MAX_PIXELS

    @classmethod
    def parse(
        cls, images: PathLike | Iterable[PathLike], output: PathLike | None, keywords: Options
    ) -> Self:
        own = parse_options(keywords, OPTIONS)
        listed = [images] if isinstance(images, str | os.PathLike) else list(images)
        if not listed:
            raise OptionError("expected at least one image")
        if FORMAT.name in own and output is None:
            raise OptionError("--format goes with -o")
        return cls(
            tuple(map(Path, listed)),
            None if output is None else output_path(output, "output"),
            f".{own.value(FORMAT)}" if FORMAT.name in own else None,
            bool(own.value(OVERWRITE)),
            own.value(PIXEL_LIMIT) or MAX_PIXELS,
        )

    @property
    def input_folders(self) -> list[Path]:
        return [path for path in self.images if _is_folder(path)]

    @property
    def output_folders(self) -> list[Path]:
        """The output, if it is an existing folder."""
        is_folder = self.output not in (None, PIPE) and _is_folder(Path(str(self.output)))
        return [Path(str(self.output))] if is_folder else []

    def pairs(self, skipped: Sequence[Path]) -> list[Pair]:
        """List each image with its result, leaving out ``skipped`` subfolders.

        Subfolders are mirrored. An image that is found twice has one spelling of its path.
        """
        if self.output is None:
            found = _images_among(self.images, skipped)
            return [Pair(path, None, name) for path, name in _first_of_each(found).items()]
        target = Path(self.output)
        if self._names_one_file(self.output):
            return [Pair(self.images[0], target, self.images[0].name)]
        found = _images_among(self.images, skipped)
        return [Pair(one, target / self._renamed(name), name) for one, name in found]

    def _names_one_file(self, output: str) -> bool:
        """Tell whether the output is an image and not a folder, and refuse it if it is neither."""
        target = Path(output)
        suffix = target.suffix.lower()
        several = len(self.images) != 1 or _is_folder(self.images[0])
        if suffix in (".csv", ".tsv") and not target.is_dir():
            advice = f"for a table of areas, give --measure {output}"
            if not several:
                raise OptionError(f"-o names an image or a folder; {advice}")
            notice(f"{output} will be a folder of images; {advice}")
        is_folder = _is_folder(target) and suffix != ".zarr"
        has_slash = output.endswith(("/", os.sep)) and suffix != ".zarr"
        if not is_folder and not has_slash and (suffix in BY_SUFFIX or (suffix and not several)):
            if several:
                raise OptionError(f"several inputs need a folder for -o; got {output}")
            if self.suffix:
                raise OptionError(
                    "--format goes with an output folder; a file's name gives its own"
                )
            format_for(target)
            return True
        if target.exists() and not is_folder:
            raise OptionError(f"expected -o to be a folder or an image's name; {output} is neither")
        return False

    def _renamed(self, name: str) -> str:
        stem, own = os.path.splitext(name)
        if self.suffix:
            return stem + self.suffix
        return name if own.lower() in BY_SUFFIX else name + ".tif"


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not is_zarr(path)


def _first_of_each(found: Iterable[tuple[Path, str]]) -> dict[Path, str]:
    names: dict[Path, str] = {}
    for path, name in found:
        names.setdefault(path, name)
    return names


def _images_in(folder: Path, skipped: Sequence[Path]) -> list[tuple[Path, str]]:
    files = list(files_in(folder, skipped))
    images = [one for one in files if is_named_as_image(one)]
    if not images:
        raise Refusal(f"{folder}: the folder holds no image")
    if len(images) < len(files):
        others = set(files) - set(images)
        notice(f"{folder}: skipped {len(others)} not named as images, like {min(others).name}")
    depth = len(folder.parts)
    return [(one, os.sep.join(one.parts[depth:])) for one in images]


def _images_among(inputs: Sequence[Path], skipped: Sequence[Path]) -> list[tuple[Path, str]]:
    """List each image, with its name within the folder that was given."""
    found = []
    for path in inputs:
        found += _images_in(path, skipped) if _is_folder(path) else [(path, path.name)]
    if len(inputs) == 1:
        return found
    real_folder = functools.cache(os.path.realpath)
    first: dict[tuple[str, str], Path] = {}
    respelt = (
        (first.setdefault((real_folder(os.path.dirname(path)), path.name), path), name)
        for path, name in found
    )
    return list(dict.fromkeys(respelt))
