"""Photoshop's image resources, which JPEG and TIFF files carry."""

import struct

THUMBNAIL = "Photoshop's thumbnail"
_THUMBNAILS = (1033, 1036)


def without_thumbnails(resources: bytes) -> bytes:
    """Return the resources without their thumbnails, which show the unfiltered image."""
    kept = b""
    at = 0
    while resources.startswith(b"8BIM", at) and at + 12 <= len(resources):
        number, name_size = struct.unpack_from(">HB", resources, at + 4)
        size_at = at + 8 + name_size - name_size % 2  # the name and the data have even lengths
        size = int.from_bytes(resources[size_at : size_at + 4])
        end = size_at + 4 + size + size % 2
        if number not in _THUMBNAILS:
            kept += resources[at:end]
        at = end
    return kept + resources[at:]
