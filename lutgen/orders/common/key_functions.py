"""A user's own key function as an order, with the checks that keep its table right."""

import functools
import hashlib
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from lutgen.base.inputs import FileFunction
from lutgen.errors import OptionError, Refusal
from lutgen.orders import KeyFunction
from lutgen.orders.common.key_checks import check_independence, colour_text, probe_colours
from lutgen.orders.common.key_files import KeyFile, is_installed
from lutmorph.internal import Array, DType, peak


class KeyFailure(Refusal):
    """The user's code raised an exception, or returned something other than keys."""


def name_of(function: KeyFunction) -> str:
    return getattr(function, "__name__", type(function).__name__)


class UserKeys:
    """The keys of a user's function, which receives (n, 3) float64 colours from 0 to 255.

    Only one thread calls the function at a time, since it may keep a buffer or other state.
    """

    def __init__(self, source: KeyFunction | FileFunction) -> None:
        self._lock = threading.Lock()
        self._file = KeyFile(source.path) if isinstance(source, FileFunction) else None
        self._name = str(source) if isinstance(source, FileFunction) else name_of(source)
        self._function = self._load(source) if isinstance(source, FileFunction) else source
        self._first: tuple[Array, list[DType]] | None = None  # a batch, and its keys' types
        try:
            check_independence(self._evaluate, probe_colours(), self._name)
            self._is_checked = True
        except KeyFailure:
            # A function may know only an image's own colours, so it is checked on those instead.
            self._is_checked = False

    def _load(self, source: FileFunction) -> KeyFunction:
        assert self._file
        source.path.open("rb").close()  # a missing key file is not a failure of its code
        with self._running(f"loading {source.path}"):
            function = self._file.run().get(source.function)
        if not callable(function):
            raise OptionError(f"{source.path} defines no function {source.function}")
        return function

    @contextmanager
    def _running(self, action: str) -> Iterator[None]:
        # A NaN is reported with its colour, so NumPy's warning about it would add nothing.
        quiet = np.errstate(invalid="ignore", divide="ignore")
        with self._file.active() if self._file else self._lock, quiet:
            try:
                yield
            except (Exception, SystemExit) as error:
                text = error.msg if isinstance(error, SyntaxError) else error
                raise KeyFailure(
                    f"{_place_of(error)}{action} failed: {type(error).__name__}: {text}"
                ) from error

    def _call(self, *batches: Array) -> list[Array]:
        """Call the function on the batches joined together, and return its keys in 64 bits."""
        scaled = np.concatenate(list(map(_scaled, batches))) if batches[1:] else _scaled(batches[0])
        with self._running(f"the key function {self._name}"):
            keys = _as_arrays(self._function(scaled))
        for key in keys or [np.empty(0)]:
            if key.shape != (len(scaled),) or key.dtype.kind not in "biuf":
                raise KeyFailure(
                    f"expected the key function {self._name} to give an array of one number for "
                    f"each colour, or a tuple of them; for {len(scaled)} colours it gave "
                    f"{key.dtype} {key.shape}"
                )
        return [_widened(key) for key in keys]

    def _evaluate(self, colours: Array) -> list[Array]:
        """Return the keys in the same types for every batch, as batches are compared by bits."""
        keys = self._call(colours)
        self._first = self._first or (colours, [key.dtype for key in keys])
        first_batch, types = self._first
        found = [key.dtype for key in keys]
        if found != types and all(map(np.can_cast, found, types)):
            # Code such as `0 if dark else 0.5` gives integers for some batches, and np.vectorize
            # then truncates the rest. Behind the first batch, these colours get its types.
            keys = [key[len(first_batch) :] for key in self._call(first_batch, colours)]
        if [key.dtype for key in keys] != types:
            raise Refusal(
                f"the key function {self._name} gives keys of different types, or a different "
                "number of keys, for different colours; convert each key with .astype(float)"
            )
        return keys

    def __call__(self, colours: Array) -> Iterator[Array]:
        keys = self._evaluate(colours)
        if not self._is_checked:
            check_independence(self._evaluate, colours, self._name)
        for key in keys:
            if key.dtype.kind == "f" and np.isnan(key).any():
                colour = colour_text(colours[np.isnan(key).argmax()])
                raise Refusal(f"the key function {self._name} gave NaN for the colour {colour}")
            yield key

    @functools.cached_property
    def digest(self) -> bytes:
        """A hash of the keys of the probe colours, and of the files that the function reads."""
        next(self(probe_colours()))  # a table needs every colour's first key, so report a NaN now
        values = b"".join(key.tobytes() for key in self._evaluate(probe_colours()))
        files = self._file.digest_of_files() if self._file else b""
        return hashlib.sha256(values + files).digest()


def _scaled(colours: Array) -> Array:
    values = colours.astype(np.float64)
    return values if colours.dtype == np.uint8 else values * 255 / peak(colours.dtype)


def _widened(key: Array) -> Array:
    if key.dtype == np.uint64:
        return key
    return key.astype(np.float64 if key.dtype.kind == "f" else np.int64, copy=False)


def _as_arrays(result: Any) -> list[Array]:
    """Copy a function's result into one array for each key. A masked value becomes NaN."""
    parts = list(result) if isinstance(result, tuple | list | Iterator) else [result]
    if isinstance(result, list | Iterator) and parts and np.ndim(parts[0]) == 0:
        return [np.array(parts)]  # one number for each colour
    return [_without_mask(part) for part in parts]


def _without_mask(key: object) -> Array:
    if isinstance(key, np.ma.MaskedArray) and key.mask.any():
        return np.where(key.mask, np.nan, key.data)
    return np.asarray(key).copy()


def _place_of(error: BaseException) -> str:
    """Return "FILE, line N: " for the last line of the user's code that an error passed through."""
    places = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in ("lutgen", "lutmorph")
    ]
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        places.append((error.filename, error.lineno))
    for file, line in reversed(places):
        if not file.startswith("<frozen") and not is_installed(Path(file)):
            return f"{file}, line {line}: "
    return ""
