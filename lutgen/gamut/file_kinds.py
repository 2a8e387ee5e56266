"""Tell which kind of file describes a gamut: a profile, patches, a recipe or a table."""

import re
from pathlib import Path
from typing import Literal

from lutgen.errors import Refusal
from lutgen.gamut import column_titles
from lutmorph.internal import PathLike

Kind = Literal["profile", "patches", "recipe", "table"]
# HDF5, a Hald image, NumPy's format, and the raw and compact exports.
_TABLE_SIGNATURES = (b"\x89HDF", b"\x89PNG", b"\x93NUMPY", b"LUTM")
_TABLE_SUFFIXES = (".h5", ".hdf5", ".lmc", ".raw", ".npy", ".png")
_IMAGE_SIGNATURES = (b"\xff\xd8", b"II*", b"MM\0")
_CGATS_MARK = re.compile(rb"(?i)BEGIN_DATA_FORMAT|RGB[_ ]R\b")
_EDID = re.compile(rb"(?i)^\0\xff{6}\0|\b00( ?ff){6} ?00")  # as bytes, or in hexadecimal
_CXF = re.compile(rb"(?i)<(\w+:)?CxF\b")
KINDS_READ = (
    "lutgen reads ICC profiles, measured patches (CGATS, Argyll's .ti3, or CSV with columns such "
    "as R,G,B,X,Y,Z), TOML recipes and its own tables"
)


def _start_of(path: PathLike) -> bytes:
    if Path(path).is_dir():
        return b""
    with open(path, "rb") as file:
        return file.read(1 << 16)


def is_profile(path: PathLike) -> bool:
    """Recognise a profile by its signature, or a damaged one by its suffix."""
    has_suffix = Path(path).suffix.lower() in (".icc", ".icm") and not Path(path).is_dir()
    return _start_of(path)[36:40] == b"acsp" or has_suffix


def holds_patches(path: PathLike) -> bool:
    """Recognise a text file of patches by its keywords or by the titles of its columns."""
    start = _start_of(path)
    if start.startswith(_TABLE_SIGNATURES + _IMAGE_SIGNATURES) or start[36:40] == b"acsp":
        return False
    text = start.replace(b"\0", b"")  # so that UTF-16 reads as ASCII
    if _CGATS_MARK.search(text):
        return True
    is_binary = re.search(rb"[\x01-\x08]", text[:256])
    return not is_binary and column_titles.are_in(text.decode("ascii", "ignore"))


def refuse_other_formats(path: PathLike) -> None:
    """Raise for a file that describes a device's colours in a format that is not read."""
    start = _start_of(path)[:4096] if Path(path).is_file() else b""  # a pipe can be read only once
    if start.startswith(_TABLE_SIGNATURES + _IMAGE_SIGNATURES):
        return
    if _EDID.search(start):
        raise Refusal(f"{path}: this is an EDID block, which is not supported; {KINDS_READ}")
    if _CXF.search(start.replace(b"\0", b"")):
        raise Refusal(f"{path}: this is a CxF file, which is not supported; {KINDS_READ}")


def kind_of(path: PathLike) -> Kind:
    """Tell what a file holds, or refuse it with a list of the kinds that can be read."""
    suffix = Path(path).suffix.lower()
    if suffix == ".toml":
        return "recipe"
    if is_profile(path):
        return "profile"
    start = _start_of(path)
    if start.startswith(_TABLE_SIGNATURES):
        return "table"
    refuse_other_formats(path)
    if holds_patches(path) or suffix in (".ti1", ".ti2", ".ti3"):
        return "patches"
    if suffix in _TABLE_SUFFIXES:
        return "table"
    what = "a folder" if Path(path).is_dir() else "a file of an unknown kind"
    raise Refusal(f"{path}: this is {what}; {KINDS_READ}")
