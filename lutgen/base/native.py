"""Call the generator's C kernels, with the instruction set that lutmorph has chosen."""

import ctypes
import functools
from pathlib import Path

from lutmorph.internal import native


@functools.cache
def _library() -> ctypes.CDLL | None:
    return native.open_library(Path(__file__).parent.with_name("_kernels"))


def compiled() -> bool:
    return native.compiled() and _library() is not None


def call(name: str, *arguments: object) -> None:
    native.call_brief(name, *arguments, library=_library())
