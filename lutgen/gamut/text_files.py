"""Read a small text file in whatever encoding it was saved."""

import codecs
import os

from lutgen.errors import Refusal
from lutmorph.internal import PathLike


def read_text(path: PathLike, limit: int, hint: str = "", legacy: bool = False) -> str:
    """Decode a file as UTF-8, or as UTF-16 or UTF-32 if it is so marked, and unify its newlines.

    With ``legacy``, a file that is none of these is read as Windows-1252.
    """
    with open(path, "rb") as file:
        size = os.fstat(file.fileno()).st_size
        data = b"" if size > limit else file.read(size or min(limit, 1 << 28) + 1)
    if max(size, len(data)) > limit:
        raise Refusal(f"{os.fspath(path)}: the file is over the limit of {limit:,} bytes{hint}")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if not legacy:
            line = data.count(b"\n", 0, error.start) + 1
            raise Refusal(
                f"{os.fspath(path)}: line {line} is not {encoding.upper()} text; save it as UTF-8"
            ) from None
        text = data.decode("cp1252", errors="replace")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
