"""Turn a decoder's exception into a message that says whether the file or the code is at fault."""

import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lutgen.errors import Refusal, evidence, is_deliberate, packages_behind

_DECODERS = ("tifffile", "imagecodecs", "rasterio", "PIL", "zarr")
# These indicate a bug, since no file should be able to cause them.
_BUGS = (AttributeError, AssertionError, ImportError, NameError, TypeError)
_TRUNCATION_ERRORS = (struct.error, zlib.error, EOFError)
_UNSUPPORTED = re.compile(r"(?i)not (yet )?(supported|implemented|configured)|unsupported|requires")


def _cause(error: Exception) -> str:
    """Return the likely cause of an exception, in words for the user."""
    if is_deliberate(error):
        return str(error)
    said = error.__cause__ or error  # rasterio's own message only points to GDAL's
    if isinstance(said, _TRUNCATION_ERRORS):
        return "the file is cut short or damaged"
    if isinstance(error, _BUGS):
        return f"a fault of lutgen or of a library, not of the file {evidence(error, *_DECODERS)}"
    if isinstance(error, NotImplementedError) or _UNSUPPORTED.search(str(said)):
        return f"the file uses a feature that is not supported; its decoder says: {said}"
    is_from_a_library = packages_behind(error)[-1] not in ("lutgen", "lutmorph", "numpy")
    is_a_complaint = type(error) not in (KeyError, IndexError, ValueError, ZeroDivisionError)
    if is_a_complaint and (is_from_a_library or isinstance(error, RuntimeError)):
        return f"the file is damaged; its decoder says: {said}"
    return "either the file is damaged, or this is a fault of lutgen or of a library " + evidence(
        error, *_DECODERS
    )


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Convert any failure of a decoder inside this block into a ValueError that names the file."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.filename:
            raise
        raise Refusal(f"{path}: {_cause(error)}") from error
