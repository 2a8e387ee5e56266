"""Load the C kernels, choose an instruction set, and call them so that Ctrl-C still works.

The structures here mirror those of ``c/internal.h``.
"""

import ctypes
import functools
import os
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from ctypes import c_int, c_int64, c_ssize_t, c_void_p
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import numpy as np

from . import progress
from .errors import Refusal
from .pixels import Array, Pixels

ISAS = ("portable", "avx2", "avx512")
_OUT_OF_MEMORY = 2
_BY_REFERENCE = (ctypes.Structure, ctypes.Array)
# A call that takes fewer elementary steps than this ends before anyone could interrupt it.
_BRIEF = 50_000_000
# True in a worker thread, whose calls should start no threads because other workers fill the cores.
on_one_thread = ContextVar("on_one_thread", default=False)


class _Job(ctypes.Structure):
    _fields_ = (
        ("isa", c_int),
        ("threads", c_int),
        ("cancel", c_int),
        ("done", c_int64),
        ("total", c_int64),
    )


class Footprint(ctypes.Structure):
    _fields_ = (("mask", c_void_p), ("width", c_int), ("height", c_int))


class Colours(ctypes.Structure):
    _fields_ = (
        ("keys", c_void_p),
        ("palette", c_void_p),
        ("height", c_ssize_t),
        ("width", c_ssize_t),
    )


def address(array: Array | None) -> int | None:
    return None if array is None else array.ctypes.data


def footprint(mask: Array) -> Footprint:
    return Footprint(address(mask), mask.shape[1], mask.shape[0])


def colours(keys: Array, palette: Array | None = None) -> Colours:
    return Colours(address(keys), address(palette), *keys.shape)


def open_library(stem: Path) -> ctypes.CDLL | None:
    """Load the compiled library of that name, or return None if it was not built."""
    for suffix in (*EXTENSION_SUFFIXES, ".dll"):
        path = stem.with_name(stem.name + suffix)
        if path.exists():
            return ctypes.CDLL(str(path))
    return None


@functools.cache
def _library() -> ctypes.CDLL | None:
    return open_library(Path(__file__).parents[1] / "_kernels")


@functools.cache
def available() -> tuple[str, ...]:
    """Return the names of the code paths that this machine can run, fastest last."""
    library = _library()
    if library is None:
        return ("numpy",)
    return ("numpy", *ISAS[: library.lmi_best_isa() + 1])


@functools.cache
def _warn_of_missing_kernels() -> None:
    warnings.warn(
        "the C kernels were not compiled, so the slower NumPy code runs; "
        "install a C compiler and reinstall to get them",
        RuntimeWarning,
        stacklevel=2,
    )


def isa() -> str:
    """Return the name of the instruction set that the C kernels are using.

    The fastest one is used, unless the environment variable ``LUTMORPH_ISA`` names another.

    Returns
    -------
    {"avx512", "avx2", "portable", "numpy"}
        The name "numpy" means the slow fallback, which runs without the compiled kernels.

    Examples
    --------
    >>> import lutmorph
    >>> lutmorph.isa() in ("avx512", "avx2", "portable", "numpy")
    True
    """
    paths = available()
    wanted = os.environ.get("LUTMORPH_ISA", "").strip().lower()
    if wanted and wanted not in paths:
        raise Refusal(f"LUTMORPH_ISA is {wanted!r}, but this machine offers {', '.join(paths)}")
    if not wanted and not _library():
        _warn_of_missing_kernels()
    return wanted or paths[-1]


def small_kernel() -> tuple[Callable[[bytes], int] | None, int]:
    """Return the kernel for small images, or None, and the instruction set's number."""
    return _small_kernel(os.environ.get("LUTMORPH_ISA"), os.environ.get("LUTMORPH_THREADS"))


@functools.cache
def _small_kernel(*settings: str | None) -> tuple[Callable[[bytes], int] | None, int]:
    threads()  # raises if its setting is wrong
    library = _library()
    if library is None or not compiled():
        return None, 0
    return library.lmi_flat_small, ISAS.index(isa())


@contextmanager
def one_thread() -> Iterator[None]:
    """Keep the calls inside the block on this thread, because other threads fill the cores."""
    token = on_one_thread.set(True)
    try:
        yield
    finally:
        on_one_thread.reset(token)


def compiled() -> bool:
    """Return whether the C kernels are in use, and not their NumPy versions."""
    return isa() != "numpy"


def threads() -> int:
    """Return how many threads a call may use: ``LUTMORPH_THREADS``, or one for each core."""
    if on_one_thread.get():
        return 1
    wanted = os.environ.get("LUTMORPH_THREADS", "").strip()
    if not wanted:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if not wanted.isdecimal() or int(wanted) < 1:
        raise Refusal(f"LUTMORPH_THREADS is {wanted!r}; expected a whole number of 1 or more")
    return min(int(wanted), 256)


def as_argument(value: object) -> object:
    """Convert a value for C: arrays and structures to pointers, and numbers to their C types."""
    if isinstance(value, _BY_REFERENCE):
        return ctypes.byref(value)
    if isinstance(value, float):
        return ctypes.c_double(value)
    if isinstance(value, int):
        return c_ssize_t(value)
    return c_void_p(value.ctypes.data) if isinstance(value, np.ndarray) else value


def call_brief(name: str, *arguments: object, library: ctypes.CDLL | None = None) -> None:
    """Run a kernel that takes the instruction set first, on this thread."""
    kernel = getattr(library or _library(), name)
    kernel(ISAS.index(isa()), *map(as_argument, arguments))


def call(name: str, *arguments: object, cost: int) -> None:
    """Run a kernel on several threads. A long call reports progress and can be interrupted.

    ``cost`` is a rough count of the elementary steps that the call will take.
    """
    job = _Job(ISAS.index(isa()), threads())
    kernel = getattr(_library(), name)
    run = functools.partial(kernel, ctypes.byref(job), *map(as_argument, arguments))
    status = run() if cost < _BRIEF else _run_interruptibly(run, job)
    if status == _OUT_OF_MEMORY:
        raise MemoryError("not enough memory for this image and footprint")
    if status != 0:
        raise RuntimeError(f"kernel {name} failed with status {status}")


def _run_interruptibly(run: Callable[[], int], job: _Job) -> int | None:
    """Run a kernel on a second thread, so that this one can report progress and see Ctrl-C."""
    statuses: list[int] = []
    finished = threading.Event()

    def work() -> None:
        try:
            statuses.append(run())
        finally:
            finished.set()

    helper = threading.Thread(target=work)
    try:
        helper.start()
        while not finished.wait(0.1):
            progress.report(job.done / max(job.total, 1))
    finally:
        job.cancel = 1
        # The kernel uses the caller's arrays, so wait for it even through another Ctrl-C.
        while helper.ident and not finished.is_set():
            try:
                finished.wait()
            except KeyboardInterrupt:
                continue
    return statuses[0] if statuses else None


KERNEL_TYPES = tuple(map(np.dtype, ("u1", "u2", "f4", "f8")))
_PLANE = len(KERNEL_TYPES)


class View(ctypes.Structure):
    _fields_ = (
        ("red", c_void_p),
        ("height", c_ssize_t),
        ("width", c_ssize_t),
        ("row", c_ssize_t),
        ("pixel", c_ssize_t),
        ("channel", c_ssize_t),
        ("type", c_int),
        ("alpha", c_void_p),
        ("alpha_row", c_ssize_t),
        ("alpha_pixel", c_ssize_t),
    )


def view_of(source: Pixels | Array) -> View:
    """Describe pixels to a kernel. An (H, W) array holds keys, or a result with one channel."""
    if not isinstance(source, Pixels):
        return View(address(source), *source.shape, *source.strides, 0, _PLANE)
    rgb = source.rgb
    visible = source.visible
    view = View(address(rgb), *source.shape, *rgb.strides, KERNEL_TYPES.index(rgb.dtype))
    if visible is not None:
        # The view keeps the bytes alive.
        view.bytes = visible if visible.itemsize == 1 else visible != 0
        view.alpha = address(view.bytes)
        view.alpha_row, view.alpha_pixel = view.bytes.strides
    return view


def result_view(out: Pixels | Array) -> View:
    """Describe a result to a kernel, which copies the input's alpha to ``out.kept_alpha``."""
    return view_of(Pixels(out.rgb, out.kept_alpha) if isinstance(out, Pixels) else out)


def has_holes(source: Pixels | Array) -> bool:
    return source.visible is not None if isinstance(source, Pixels) else not source.all()
