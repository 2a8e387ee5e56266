"""A user's own key function as an order."""

import runpy
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from lutgen.base.inputs import FileFunction
from lutgen.errors import OptionError, Refusal
from lutgen.orders import KeyFunction, Keys
from lutmorph.internal import Array, peak


def file_of(order: object) -> Path | None:
    """Return the file of an order that is written ``FILE.py:FUNCTION``."""
    named = FileFunction.of(order)
    return named.path if named else None


def _load(order: str) -> KeyFunction:
    path, _, name = order.rpartition(":")
    try:
        function = runpy.run_path(path).get(name)
    except OSError:
        raise
    except Exception as error:
        raise Refusal(f"{path} failed: {type(error).__name__}: {error}") from error
    if not callable(function):
        raise OptionError(f"{path} defines no function {name}")
    return function


def keys_of(order: str | KeyFunction) -> Keys:
    """The function gets float64 (n, 3) colours from 0 to 255, at any depth."""
    function = _load(order) if isinstance(order, str) else order

    def keys(colours: Array) -> Iterator[Array]:
        try:
            found = function(colours.astype(np.float64) * 255 / peak(colours.dtype))
            several = found if isinstance(found, tuple | list | Iterator) else [found]
            arrays = [np.asarray(key) for key in several]
        except Exception as error:
            raise Refusal(f"the key function failed: {type(error).__name__}: {error}") from error
        for key in arrays:
            if key.shape != (len(colours),) or key.dtype.kind not in "biuf":
                raise Refusal(
                    "expected the key function to give an array of one number for each colour, "
                    f"or a tuple of them; for {len(colours)} it gave {key.dtype} {key.shape}"
                )
            yield key

    return keys
