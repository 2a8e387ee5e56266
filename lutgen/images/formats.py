"""The image formats, and what each can hold."""

import importlib
import math
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple, Protocol, cast

from lutgen.base.files import read_bytes
from lutgen.errors import OptionError, Refusal, notice
from lutgen.images.details import Output
from lutgen.images.frame import Frame, Input


class Codec(Protocol):
    """The interface of each format's module in ``codecs``."""

    def read(self, source: Input) -> list[Frame]:
        """Return every page or frame, upright. Check the size limit before decoding pixels."""

    def write(self, file: BinaryIO, frames: list[Frame], output: Output) -> None:
        """Write frames that fit the format, taking from ``output`` the details that it stores."""


class Format(NamedTuple):
    """An image format: how to recognise it, and what it can store."""

    name: str
    module: str
    suffixes: str
    magic: bytes  # a regular expression
    bits: int = 8  # 64: any depth
    holds: str = ""  # any of: alpha, bands, frames (of one size and type), pages (of any)
    longest: int = 2**31 - 1
    most_pixels: float = math.inf

    @property
    def codec(self) -> Codec:
        return cast(Codec, importlib.import_module(f"lutgen.images.codecs.{self.module}"))


_NO_MAGIC = rb"(?!)"
_BRAND = rb"....ftyp(?:....){0,8}?"
TIFF = Format(
    "TIFF",
    "tiff",
    ".tif .tiff .btf .svs .qptiff",
    rb"II[*+]\0|MM\0[*+]",
    64,
    "alpha bands frames pages",
)
ZARR = Format("Zarr", "zarr", ".zarr", _NO_MAGIC, 64, "alpha bands frames")
TGA = Format("TGA", "tga", ".tga", _NO_MAGIC, 8, "alpha", 65535)
FORMATS = (
    Format("PNG", "png", ".png .apng", rb"\x89PNG", 16, "alpha frames"),
    Format("JPEG", "jpeg", ".jpg .jpeg .jpe .jfif", rb"\xff\xd8\xff", 8, "", 65500),
    TIFF,
    Format("WebP", "webp", ".webp", rb"RIFF....WEBP", 8, "alpha frames", 16383),
    # libavif writes larger images than it reads, and these are the limits of its reader.
    Format("AVIF", "avif", ".avif", _BRAND + rb"avi[fs]", 16, "alpha", 32768, 16384**2),
    Format("JPEG XL", "jpeg_xl", ".jxl", rb"\xff\x0a|\0\0\0\x0cJXL ", 64, "alpha"),
    Format(
        "JPEG 2000",
        "jpeg_2000",
        ".jp2 .j2k",
        rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
        16,
        "alpha bands",
    ),
    Format(
        "HEIC",
        "heic",
        ".heic .heif",
        _BRAND + rb"(?:he[iv][cx]|mif1)",
        16,
        "alpha frames pages",
        32768,
    ),
    Format("OpenEXR", "exr", ".exr", rb"\x76\x2f\x31\x01", 64, "alpha"),
    Format("BMP", "bmp", ".bmp", rb"BM", 8, "alpha"),
    Format("GIF", "gif", ".gif", rb"GIF8", 8, "alpha frames", 65535),
    TGA,
    Format("PPM", "netpbm", ".ppm .pgm .pbm .pnm", rb"P[1-6]\s", 16),
    Format("PAM", "netpbm", ".pam", rb"P7\s", 16, "alpha"),
    Format("npy", "npy", ".npy", rb"\x93NUMPY", 64, "alpha frames"),
    ZARR,
)
BY_SUFFIX = {suffix: one for one in FORMATS for suffix in one.suffixes.split()}

CAMERA_RAW = "camera raw, which holds no finished colours; develop it to a TIFF first"
_RAW_SUFFIXES = re.compile(
    r"\.(dng|cr[23w]|nef|nrw|arw|sr[2fw]|raf|orf|rw[2l]|pef|x3f|3fr|iiq|erf|[kd]cr|kdc|m[eo][fs])"
)
_RAW_MAGIC = rb"II\*\0....CR|IIR[OS]|MMOR|IIU\0|FUJIFILMCCD|....ftypcrx "
_VIDEO_MAGIC = (
    rb"....(?:ftyp|moov|mdat|wide)|\x1a\x45\xdf\xa3|RIFF....AVI |OggS|FLV\x01"
    rb"|\0\0\x01[\xba\xb3]|YUV4MPEG"
)
VIDEO_SUFFIXES = (".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".wmv", ".mpg", ".mpeg", ".mts")
_VIDEO = "a video; examples/video.py filters one, frame by frame, through ffmpeg"


def is_zarr(path: Path) -> bool:
    """Return whether a path is the folder of a Zarr array or group."""
    marks = "zarr.json", ".zarray", ".zgroup"
    return os.path.isdir(path) and any(os.path.isfile(os.path.join(path, name)) for name in marks)


def files_in(folder: Path, skipped: Sequence[Path] = ()) -> Iterator[Path]:
    """Yield the files of a folder and its subfolders. A Zarr store counts as a file.

    Hidden files are left out, and so are subfolders that are ``skipped`` or are symbolic links.
    """
    with os.scandir(folder) as entries:
        shown = [entry for entry in entries if not entry.name.startswith(".")]
    for entry in sorted(shown, key=lambda entry: os.path.normcase(entry.name)):
        path = folder / entry.name
        if not entry.is_dir() or is_zarr(path):
            yield path
        elif any(one.exists() and path.samefile(one) for one in skipped):
            continue
        elif entry.is_symlink():
            notice(f"{path} is a link to a folder and is skipped; to include it, name it as well")
        else:
            yield from files_in(path, skipped)


def is_named_as_image(path: Path) -> bool:
    """Tell whether an entry from `files_in` has an image's suffix, or is a Zarr store."""
    return path.suffix.lower() in BY_SUFFIX or path.is_dir()


def format_of(path: Path) -> Format:
    """Identify a file's format from its content. Only TGA, which has no signature, goes by name."""
    try:
        start = read_bytes(path, 64)
    except OSError:
        if is_zarr(path):
            return ZARR
        raise
    if re.match(_RAW_MAGIC, start, re.DOTALL) or _RAW_SUFFIXES.fullmatch(path.suffix.lower()):
        raise Refusal(f"this is {CAMERA_RAW}")
    for one in FORMATS:
        if re.match(one.magic, start, re.DOTALL):
            return one
    if BY_SUFFIX.get(path.suffix.lower()) is TGA:
        return TGA
    if start.lstrip().startswith(b"%PDF-"):
        raise Refusal("this is a PDF; get its pages as images with: pdftoppm -r 300 -png FILE page")
    if re.match(_VIDEO_MAGIC, start, re.DOTALL) or path.suffix.lower() in VIDEO_SUFFIXES:
        raise Refusal(f"this is {_VIDEO}")
    raise Refusal(f"not an image in a known format ({', '.join(one.name for one in FORMATS)})")


def format_for(path: Path) -> Format:
    """Return the format in which to write a file, from the file's suffix."""
    suffix = path.suffix.lower()
    if suffix in VIDEO_SUFFIXES:
        raise OptionError(f"{path} is {_VIDEO}")
    if suffix not in BY_SUFFIX:
        suffixes = " ".join(one.suffixes.split()[0] for one in FORMATS)
        raise OptionError(f"{path}: expected the name to end in one of {suffixes}")
    return BY_SUFFIX[suffix]
