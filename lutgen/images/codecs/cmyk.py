"""Convert CMYK to RGB."""

import io

import numpy as np

from lutgen.errors import notice
from lutgen.images.samples import rescale
from lutmorph.internal import Array, nearest_8_bit, peak

INKS = "the CMYK inks"


def to_rgb(inks: Array, icc: bytes | None, name: str) -> Array:
    """Convert CMYK to sRGB through the file's profile or, without one, as (1 − ink)(1 − black)."""
    if icc:
        from PIL import Image, ImageCms

        image = Image.frombytes("CMYK", inks.shape[1::-1], nearest_8_bit(inks).tobytes())
        try:
            source = ImageCms.ImageCmsProfile(io.BytesIO(icc))
            target = ImageCms.createProfile("sRGB")
            converted = ImageCms.profileToProfile(image, source, target, outputMode="RGB")
        except (ImageCms.PyCMSError, OSError):
            notice(f"{name}: its ICC profile is not one for CMYK, and is left out")
        else:
            notice(f"{name}: CMYK is converted to 8-bit sRGB through its profile")
            return rescale(np.asarray(converted), 255, inks.dtype, peak(inks.dtype))
    notice(f"{name}: CMYK is converted to RGB by the plain formula, as it has no profile")
    paper = 1 - inks / peak(inks.dtype)
    return rescale(paper[..., :3] * paper[..., 3:], 1, inks.dtype, peak(inks.dtype))
