"""Read and write image files. Every image that lutgen handles passes through here."""

from lutgen.images.blame import reading
from lutgen.images.reader import as_array, bright_pixels, frames_of, limited_to, read
from lutgen.images.writer import check_format_can_hold, write, write_differences

__all__ = [
    "as_array",
    "bright_pixels",
    "check_format_can_hold",
    "frames_of",
    "limited_to",
    "read",
    "reading",
    "write",
    "write_differences",
]
