"""The generator's C kernels, on the code path that lutmorph has chosen."""

import functools
from pathlib import Path
from typing import Any

from lutmorph import _native


@functools.cache
def _library() -> Any:
    return _native.open_library(Path(__file__).with_name("_kernels"))


def compiled() -> bool:
    return _native.compiled() and _library() is not None


def call(name: str, *arguments: Any) -> None:
    _native.call_brief(name, *arguments, library=_library())
