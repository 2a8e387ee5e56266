"""What a coverage run is asked to do. The command and the Python function both build this."""

import errno
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from lutgen.base import options, parsing
from lutgen.base.inputs import InputFile, Read, reads
from lutgen.errors import OptionError, notice
from lutgen.gamut import file_kinds, spaces
from lutgen.gamut.recipe import GamutOptions
from lutgen.images.formats import BY_SUFFIX
from lutgen.images.option_values import FileOrFolder, ImageSource, image_or_folder
from lutgen.studies import folder
from lutgen.tables.request import BuildRequest
from lutmorph import Table
from lutmorph.internal import hearing

GAMUTS_CSV, IMAGES_CSV = "gamuts", "images"
CHROMATICITY, RINGS, SLICES = "chromaticity", "gamut-rings", "lightness-slices"
_FIGURE_FILES = [f"{name}.png" for name in (CHROMATICITY, RINGS, SLICES)]


@dataclass(frozen=True)
class GamutSource:
    """One gamut to measure."""

    gamut: GamutOptions | Table | InputFile  # an InputFile is a table that is not loaded yet
    file: InputFile | None = None  # the file that the user named, if any

    @classmethod
    def parse(cls, value: object) -> "GamutSource":
        """Tell what kind of gamut a value names. A file takes precedence over a space's name."""
        if isinstance(value, Table):
            return cls(value)
        if not isinstance(value, str | os.PathLike):
            raise OptionError(
                f"expected each gamut to be a path, a space's name or a table; got {value!r}"
            )
        file = options.input_file(value, "each gamut")
        if not os.path.isfile(file):
            return cls(GamutOptions(primaries=_named_space(file.text)))
        kind = file_kinds.kind_of(file)
        if kind == "profile":
            return cls(GamutOptions(icc=file), file)
        if kind == "patches":
            return cls(GamutOptions(measured=file), file)
        if kind == "recipe":
            return cls(BuildRequest.parse(file, {}).options.gamut, file)
        return cls(file, file)

    def inputs(self) -> list[Read]:
        """List the files that describe this gamut."""
        if isinstance(self.gamut, GamutOptions):
            return reads("a gamut", self.file) + self.gamut.inputs()
        return reads("a gamut", self.gamut)


def _named_space(text: str) -> spaces.Space:
    """Look up an RGB space. If there is none, the error depends on what was probably meant."""
    try:
        return spaces.space(text)
    except OptionError as error:
        if os.path.isdir(text):
            raise OptionError(
                f"{text} is a folder; name the profiles in it, or give a folder of images with "
                "--image"
            ) from None
        if os.path.exists(text):
            raise OptionError(f"{text} is a pipe or a device; save its content to a file") from None
        if re.search(r"[/\\]|\.[A-Za-z]\w*$", text):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), text) from None
        if parsing.is_numeric(text):
            raise
        advice = str(error).partition("; ")[2]
        raise OptionError(f"{text} is neither a file nor a known RGB space; {advice}") from None


@dataclass(frozen=True, eq=False)
class CoverageRequest:
    """The parsed arguments of ``lutgen coverage``."""

    gamuts: tuple[GamutSource, ...]
    image_arguments: tuple[ImageSource, ...]  # as they were given
    images: tuple[ImageSource, ...]  # each image once, with folders replaced by their contents
    compensate: bool  # for the black point
    max_pixels: int
    output: Path | None
    warnings: tuple[str, ...]  # which the run gives, and the report repeats

    @classmethod
    def parse(
        cls,
        gamuts: object,
        image: object,
        compensate: object,
        max_pixels: object,
        output: Path | None = None,
    ) -> "CoverageRequest":
        """Check the arguments, and refuse an output that would replace one of the user's files."""
        sources = tuple(map(GamutSource.parse, _each(gamuts)))
        if not sources:
            raise OptionError("expected at least one profile, file of patches or RGB space")
        given = tuple(image_or_folder(one, "image") for one in _each(image))
        compensate = options.switch(compensate, "black_point_compensation")
        limit = options.whole_number(1)(max_pixels, "max_pixels")
        warnings: list[str] = []
        with hearing(warnings.append):
            images = tuple(_without_repeats(one for path in given for one in _images_in(path)))
        if compensate and not given:
            warnings.append("black point compensation applies only to images, and none was given")
        request = cls(sources, given, images, compensate, limit, output, tuple(warnings))
        if output:
            folder.check(output, request.outputs(), request.inputs())
        return request

    def inputs(self) -> list[Read]:
        """List every file that the run reads."""
        gamuts = [read for source in self.gamuts for read in source.inputs()]
        return gamuts + reads("--image", self.images)

    def outputs(self) -> list[str]:
        """List the files that a saved report has beside its page."""
        series = [GAMUTS_CSV, RINGS, *([IMAGES_CSV] if self.images else [])]
        return [*_FIGURE_FILES, *(f"{name}.csv" for name in series)]


def _each(value: object) -> list[object]:
    """Return the items of a list or an iterator, and anything else as one item."""
    if value is None:
        return []
    is_one = isinstance(value, str | bytes) or hasattr(value, "__array__")
    return list(value) if isinstance(value, Iterable) and not is_one else [value]


def _images_in(source: ImageSource) -> list[ImageSource]:
    """List a folder's images. One that has none is kept, to be reported with the bad images."""
    if not isinstance(source, FileOrFolder):
        return [source]
    if not source.is_folder:
        return [InputFile(source.text)]
    files = [path for path in source.files() if not _is_part_of_a_report(path)]
    images = [path for path in files if path.suffix.lower() in BY_SUFFIX or path.is_dir()]
    others = set(files) - set(images)
    if images and others:
        more = f" and {len(others) - 1} more" if len(others) > 1 else ""
        notice(f"{source}: skipped files that are not named as images: {min(others).name}{more}")
    return [InputFile(os.fspath(path)) for path in images] or [InputFile(source.text)]


def _is_part_of_a_report(path: Path) -> bool:
    """Recognise the files of an earlier run, which may have been saved among the photographs."""
    series = [f"{name}.csv" for name in (GAMUTS_CSV, RINGS, IMAGES_CSV)]
    names = folder.PAGE, *_FIGURE_FILES, *series
    return path.name in names and path.with_name(folder.PAGE).is_file()


def _without_repeats(images: Iterable[ImageSource]) -> Iterator[ImageSource]:
    seen = set()
    for image in images:
        if isinstance(image, InputFile):
            if (real := os.path.realpath(image)) in seen:
                continue
            seen.add(real)
        yield image
