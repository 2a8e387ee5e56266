"""Parsers for the options that take an image, or a folder of images."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import cast

from numpy.typing import ArrayLike

from lutgen.base.inputs import InputFile
from lutgen.base.options import input_file, path
from lutgen.images.formats import files_in, is_zarr

# An image's file, or the array or PIL image that a Python caller gave.
ImageSource = InputFile | ArrayLike


class FileOrFolder(InputFile):
    """An image file, or a folder whose files are all read. A Zarr store counts as a file."""

    @property
    def is_folder(self) -> bool:
        return os.path.isdir(self.path) and not is_zarr(self.path)

    def files(self, skipped: Sequence[Path] = ()) -> Iterator[Path]:
        return files_in(self.path, skipped) if self.is_folder else super().files()


def image(value: object, name: str) -> ImageSource:
    """Parse an image's path. An array is checked where its pixels are used."""
    is_path = isinstance(value, str | os.PathLike)
    return input_file(value, name) if is_path else cast(ArrayLike, value)


def image_or_folder(value: object, name: str) -> ImageSource:
    """Parse the path of an image or of a folder of images."""
    is_path = isinstance(value, str | os.PathLike)
    return FileOrFolder(path(value, name)) if is_path else cast(ArrayLike, value)
