"""The gamut of an RGB profile that has tables or three curves. LittleCMS says what it means."""

import functools

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut import devices


@functools.lru_cache(8)
def sampled_options(profile: bytes, white: tuple[float, ...]) -> dict[str, object]:
    """Sample a profile, whose device has that XYZ for its white. Each tagged image asks again."""
    import imagecodecs

    colours = np.ascontiguousarray(devices.node_colours(), np.float32)
    try:
        xyz = imagecodecs.cms_transform(
            colours.reshape(1, -1, 3),
            profile,
            imagecodecs.cms_profile("xyz"),
            colorspace="rgb",
            outcolorspace="xyz",
            outdtype=np.float32,
            intent=imagecodecs.CMS.INTENT.RELATIVE_COLORIMETRIC,
        )
    except imagecodecs.CmsError as error:
        raise Refusal("the ICC profile is damaged: LittleCMS cannot read its colours") from error
    try:
        own = devices.named_white(np.array(white))
        grid = devices.grid_under(xyz.astype(np.float64).reshape(colours.shape), own)
    except Refusal as error:
        raise Refusal(f"the ICC profile cannot be used: {error}") from None
    return devices.options_of_grid(grid, own)
