"""Apply the EXIF orientation, and keep the rest byte for byte, including the maker's note."""

import io
import struct
from dataclasses import replace

from lutgen.images.codecs.directories import Directories
from lutgen.images.codecs.tiff_exif import Subdirectory
from lutgen.images.details import EXIF, RESOLUTION, Lost, Output, Resolution
from lutgen.images.frame import Frame

PREFIX = b"Exif\0\0"
THUMBNAIL = "the EXIF thumbnail"
_ORIENTATION, _X_RESOLUTION, _Y_RESOLUTION, _UNIT, _EXIF_DIRECTORY = 274, 282, 283, 296, 0x8769
_INTEROPERABILITY, _INDEX = 0xA005, 1
# The exposure time, the f-number, the ISO speed, the shutter speed and the focal length.
_CAMERA_TAGS = {33434, 33437, 34855, 37377, 37386}
_THUMBNAIL_OFFSET, _THUMBNAIL_SIZE = 513, 514
_ACROSS_AND_DOWN = (256, 257), (_X_RESOLUTION, _Y_RESOLUTION), (0xA002, 0xA003)


def from_box(body: bytes) -> bytes:
    """Return the EXIF in a box, whose first four bytes give the offset of the TIFF header."""
    return body[4 + int.from_bytes(body[:4]) :]


def resolution_of(exif: bytes) -> Resolution | None:
    try:
        tiff = Directories(io.BytesIO(exif))
        entries = tiff.entries(tiff.first)
        places = (tiff.value(entries[tag]) for tag in (_X_RESOLUTION, _Y_RESOLUTION))
        x, y = (tiff.number("I", place) / tiff.number("I", place + 4) for place in places)
        unit = {2: 1, 3: 2.54}.get(tiff.value(entries[_UNIT]) if _UNIT in entries else 2)
    except (struct.error, KeyError, ZeroDivisionError):
        return None
    return Resolution(x * (unit or 1), y * (unit or 1), bool(unit)) if x and y else None


def marks_adobe_rgb(exif: object) -> bool:
    """Return whether the EXIF marks the image as Adobe RGB.

    Cameras embed no profile for it, but set the interoperability index to R03 (DCF 2.0).
    """
    if isinstance(exif, Subdirectory):
        return any(inner.values.get(_INDEX, (0, b""))[1][:3] == b"R03" for inner in exif.inner)
    if not isinstance(exif, bytes):
        return False
    try:
        tiff = Directories(io.BytesIO(exif))
        entries = tiff.entries(tiff.first)
        for pointer in _EXIF_DIRECTORY, _INTEROPERABILITY:
            entries = tiff.entries(tiff.value(entries[pointer]))
        return tiff.parts(entries[_INDEX])[2][:3] == b"R03"
    except (struct.error, KeyError):
        return False


def is_of_a_camera(exif: object) -> bool:
    """Return whether the EXIF has lens or exposure tags, which a scanner does not write."""
    if isinstance(exif, Subdirectory):
        return not _CAMERA_TAGS.isdisjoint(exif.values)
    if not isinstance(exif, bytes):
        return False
    try:
        tiff = Directories(io.BytesIO(exif))
        inner = tiff.entries(tiff.value(tiff.entries(tiff.first)[_EXIF_DIRECTORY]))
    except (struct.error, KeyError):
        return False
    return not _CAMERA_TAGS.isdisjoint(inner)


def _remove_orientation(tiff: Directories) -> int | None:
    """Remove the orientation tag, swap width and height if needed, and return the tag."""
    entries = tiff.entries(tiff.first)
    if _ORIENTATION not in entries:
        return None
    orientation = tiff.value(entries.pop(_ORIENTATION))
    tiff.rewrite(tiff.first, entries)
    if orientation <= 4:  # rows stay rows
        return orientation
    directories = [tiff.first]
    if _EXIF_DIRECTORY in entries:
        directories.append(tiff.value(entries[_EXIF_DIRECTORY]))
    for directory in directories:
        entries = tiff.entries(directory)
        for across, down in _ACROSS_AND_DOWN:
            if across in entries and down in entries:
                entries[across], entries[down] = entries[down], entries[across]
        tiff.rewrite(directory, entries)
    return orientation


def _erase_thumbnail(tiff: Directories, size: int) -> bool:
    """Erase the thumbnail, which shows the unfiltered image. Return whether there was one."""
    second = tiff.following(tiff.first)
    entries = tiff.entries(second) if second else {}
    if _THUMBNAIL_OFFSET not in entries or _THUMBNAIL_SIZE not in entries:
        return False
    start = min(tiff.value(entries[_THUMBNAIL_OFFSET]), size)
    length = min(tiff.value(entries[_THUMBNAIL_SIZE]), size - start)
    tiff.rewrite(tiff.first, tiff.entries(tiff.first), following=0)
    tiff.file.seek(start)
    tiff.file.write(bytes(length))
    return True


def with_exif(frame: Frame, exif: bytes | None, turns: bool = True) -> Frame:
    """Attach EXIF to a frame, and apply its orientation.

    Pass ``turns=False`` for a format whose decoder has already oriented the pixels.
    """
    if not turns:
        frame = frame.upright(1)
    if not exif:
        return frame
    exif = exif.removeprefix(PREFIX)
    details = dict(frame.details)
    orientation = None
    file = io.BytesIO(exif)
    resolution = resolution_of(exif)
    if resolution and RESOLUTION not in details:
        details[RESOLUTION] = resolution
    try:
        tiff = Directories(file)
        orientation = _remove_orientation(tiff)
        if _erase_thumbnail(tiff, len(exif)):
            details[THUMBNAIL] = Lost(is_preview=True)
        is_empty = not tiff.entries(tiff.first)
    except struct.error:  # EXIF is often malformed, and no reason to refuse the pixels
        is_empty = False
    if not is_empty:
        details[EXIF] = file.getvalue()
    return replace(frame, details=details).upright(orientation if turns else 1)


def take_with_resolution(output: Output, frame: int = 0) -> bytes | None:
    """Take the EXIF with the resolution added, for a format that stores it nowhere else."""
    exif = output.take(EXIF, bytes, frame)
    dots = output.take(RESOLUTION, Resolution, frame)
    if dots is None or (exif and resolution_of(exif) == dots):
        return exif
    from PIL import Image

    tags = Image.Exif()
    tags.load(exif or b"")
    tags.update({_X_RESOLUTION: dots.x, _Y_RESOLUTION: dots.y, _UNIT: 2 if dots.per_inch else 1})
    return tags.tobytes().removeprefix(PREFIX)
