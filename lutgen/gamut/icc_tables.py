"""Sample an RGB profile on a grid, through LittleCMS."""

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut import devices
from lutgen.gamut.description import GamutRecipe
from lutgen.gamut.icc_file import IccFile
from lutmorph.internal import Array


def xyz_by_littlecms(profile: IccFile, colours: Array) -> Array:
    """Convert RGB from 0 to 1 to XYZ, with the relative colorimetric intent."""
    import imagecodecs

    try:
        xyz = imagecodecs.cms_transform(
            np.ascontiguousarray(colours, np.float32).reshape(1, -1, 3),
            profile.data,
            imagecodecs.cms_profile("xyz"),
            colorspace="rgb",
            outcolorspace="xyz",
            outdtype=np.float32,
            intent=imagecodecs.CMS.INTENT.RELATIVE_COLORIMETRIC,
        )
    except imagecodecs.CmsError as error:
        raise Refusal("the ICC profile is damaged: LittleCMS cannot read its colours") from error
    return xyz.astype(np.float64).reshape(colours.shape)


def sampled_gamut(profile: IccFile, own_white: Array) -> tuple[GamutRecipe, float]:
    """Return the profile as a grid under that white, and its black's Y over its white's."""
    xyz = xyz_by_littlecms(profile, devices.node_colours())
    try:
        white = devices.white_at(own_white)
        grid = devices.grid_of(devices.lab_under(xyz, white), white)
    except Refusal as error:
        raise Refusal(f"the ICC profile cannot be used: {error}") from None
    black = xyz[0, 0, 0, 1] / xyz[-1, -1, -1, 1]
    return GamutRecipe(grid._replace(device="an ICC profile"), white), black
