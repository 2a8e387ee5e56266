"""The errors that lutgen raises, and how errors and warnings are reported."""

import contextvars
import importlib
import platform
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

import lutmorph
from lutmorph import Notice as Notice
from lutmorph.internal import Refusal as Refusal
from lutmorph.internal import notice as notice
from lutmorph.internal import redirect_notices

_OURS = ("lutgen", "lutmorph")


class OptionError(Refusal):
    """An option is unknown, malformed, or in conflict with another."""


class RunError(Refusal):
    """Something that all images share is at fault, such as a key function, so the run stops."""


@contextmanager
def notices_at_the_end() -> Iterator[None]:
    """Hold back the warnings of a block until it has ended."""
    held: list[str] = []
    try:
        with redirect_notices(held.append):
            yield
    finally:
        for text in held:
            notice(text)


@contextmanager
def notices_overheard() -> Iterator[list[str]]:
    """Keep a list of the warnings of a block, which are still issued as usual."""
    heard: list[str] = []
    outside = contextvars.copy_context()

    def pass_on(text: str) -> None:
        heard.append(text)
        outside.run(notice, text)

    with redirect_notices(pass_on):
        yield heard


def extra_package(name: str, extra: str = "dask") -> ModuleType:
    """Import a package of an optional extra."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise Refusal(
            f"this needs the package {name}; in lutgen's folder, run: pip install '.[{extra}]'"
        ) from error


def packages_behind(error: BaseException) -> list[str]:
    """List the packages whose code was running when an error was raised, outermost first."""
    frames = traceback.walk_tb(error.__traceback__)
    return [frame.f_globals.get("__name__", "").partition(".")[0] for frame, _ in frames]


def is_deliberate(error: BaseException) -> bool:
    """Tell whether an error is a refusal of bad input, and not any other ValueError."""
    return isinstance(error, Refusal)


def evidence(error: BaseException, *libraries: str) -> str:
    """Return what a bug report needs: the error, the versions, and how to see a traceback."""
    from importlib import metadata

    versions = [f"lutgen {lutmorph.__version__}", f"Python {platform.python_version()}"]
    for name in dict.fromkeys(["numpy", *libraries, *packages_behind(error)]):
        try:
            if name and name not in _OURS:
                versions.append(f"{name} {metadata.version('pillow' if name == 'PIL' else name)}")
        except metadata.PackageNotFoundError:  # a part of Python itself
            continue
    return (
        f"({type(error).__name__}: {error}; {', '.join(versions)}); "
        "LUTGEN_TRACEBACK=1 shows where it arose"
    )


def cause(error: BaseException, about: object = "") -> str:
    """Describe an error in one line, which names the file that it is ``about``."""
    if isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    elif isinstance(error, MemoryError):
        text = "not enough memory"
    elif hasattr(error, "format_message"):
        text = str(error.format_message())
    elif is_deliberate(error):
        text = str(error)
    else:
        text = f"a fault of lutgen or of a library, not of your input {evidence(error)}"
    return text if str(about) in text else f"{about}: {text}"
