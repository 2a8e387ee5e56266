"""What a coverage run is asked to do. The command and the Python function both build this."""

import errno
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from lutgen.base import options, parsing
from lutgen.base.inputs import InputFile, Read, reads
from lutgen.errors import OptionError, notice
from lutgen.gamut import spaces
from lutgen.images.formats import is_named_as_image
from lutgen.images.option_values import FileOrFolder, ImageSource, image_or_folder
from lutgen.studies import folder
from lutgen.studies.origin import Origin
from lutgen.tables.recipe import RecipeOptions
from lutgen.tables.request import BuildRequest
from lutmorph import Order
from lutmorph.internal import redirect_notices

GAMUTS_CSV, IMAGES_CSV = "gamuts", "images"
CHROMATICITY, RINGS, SLICES = "chromaticity", "gamut-rings", "lightness-slices"
_FIGURE_FILES = [f"{name}.png" for name in (CHROMATICITY, RINGS, SLICES)]


def _gamut(value: object) -> Origin:
    """Parse one gamut as `study` does, but take any RGB space, and ignore a recipe's order."""
    if isinstance(value, str | os.PathLike) and not os.path.isfile(value):
        name = options.input_file(value, "each gamut")
        _check_is_a_space(name.text)
        return Origin(BuildRequest.parse(None, {"primaries": name.text}), name, "space", ())
    if not isinstance(value, str | os.PathLike | Order):
        raise OptionError(
            f"expected each gamut to be a path, a space's name or a table; got {value!r}"
        )
    origin = Origin.parse(value, {})
    if not isinstance(origin.value, BuildRequest):
        return origin
    gamut_alone = replace(RecipeOptions.parse({}), gamut=origin.value.options.gamut)
    return replace(origin, value=replace(origin.value, options=gamut_alone))


def _check_is_a_space(text: str) -> None:
    """Refuse a name that is not an RGB space, with an error that suits what was probably meant."""
    try:
        spaces.space(text)
    except OptionError as error:
        if os.path.isdir(text):
            raise OptionError(
                f"{text} is a folder; name the profiles in it, or give a folder of images with "
                "--image"
            ) from None
        if os.path.exists(text):
            raise OptionError(f"{text} is a pipe or a device; save its content to a file") from None
        if parsing.names_a_file(text):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), text) from None
        if parsing.is_numeric(text):
            raise
        advice = str(error).partition("; ")[2]
        raise OptionError(f"{text} is neither a file nor a known RGB space; {advice}") from None


@dataclass(frozen=True, eq=False)
class CoverageRequest:
    """The parsed arguments of ``lutgen coverage``."""

    gamuts: tuple[Origin, ...]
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
        sources = tuple(map(_gamut, _each(gamuts)))
        if not sources:
            raise OptionError("expected at least one profile, file of patches or RGB space")
        given = tuple(image_or_folder(one, "image") for one in _each(image))
        compensate = options.switch(compensate, "black_point_compensation")
        limit = options.whole_number(1)(max_pixels, "max_pixels")
        warnings: list[str] = []
        with redirect_notices(warnings.append):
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
    if (
        isinstance(value, str | bytes)
        or hasattr(value, "__array__")
        or not isinstance(value, Iterable)
    ):
        return [value]
    items = list(value)
    # Nested lists are the rows of one image.
    return [items] if any(isinstance(item, list | tuple) for item in items) else items


def _images_in(source: ImageSource) -> list[ImageSource]:
    """List a folder's images. One that has none is kept, to be reported with the bad images."""
    if not isinstance(source, FileOrFolder):
        return [source]
    if not source.is_folder:
        return [InputFile(source.text)]
    files = [path for path in source.files() if not _is_part_of_a_report(path)]
    images = [path for path in files if is_named_as_image(path)]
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
