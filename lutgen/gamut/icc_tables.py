"""Read a profile through LittleCMS, to sample it on a grid or to check a matrix against it."""

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut import cielab, devices, spaces
from lutgen.gamut.cielab import D50
from lutgen.gamut.description import GamutRecipe
from lutgen.gamut.icc_file import IccFile
from lutmorph.internal import Array

# The largest ΔE by which primaries and a curve may differ from LittleCMS's reading of a profile.
# Profiles of one standard space differ by up to 1.3, where one rounds off the curve's linear toe.
_TOLERANCE = 1.0
_TOLERANCE_OF_STANDARD = 1.5
_TOLERANCE_AT_BLACK = 0.1  # a contrast of 9,000 to 1
# The 8-bit values at which they are compared. Small errors in light matter most in dark colours.
_LEVELS = np.array(
    [0, 1, 2, 3, 5, 8, 12, 17, 24, 32, 48, 64, 96, 128, 160, 192, 224, 255], np.uint8
)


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


@np.errstate(all="ignore")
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


@np.errstate(all="ignore")
def agrees_with_littlecms(profile: IccFile, recipe: GamutRecipe) -> bool:
    """Tell whether some primaries and a curve give the colours that LittleCMS gives."""
    colours = _LEVELS[np.indices((len(_LEVELS),) * 3).reshape(3, -1).T]
    try:
        xyz = xyz_by_littlecms(profile, colours / 255)
    except Refusal:  # the damage is in a tag that the matrix does not need
        return True
    theirs = cielab.to_lab(xyz @ cielab.bradford(xyz[-1], D50).T, D50)
    gamut = recipe.build()
    errors = np.linalg.norm(
        cielab.carried(gamut.to_lab(colours), gamut.white, D50) - theirs, axis=1
    )
    is_standard = recipe.transfer == spaces.space(recipe.primaries).transfer
    is_standard &= isinstance(recipe.primaries, str)
    tolerance = _TOLERANCE_OF_STANDARD if is_standard else _TOLERANCE
    return bool(errors.max() <= tolerance and errors[0] <= _TOLERANCE_AT_BLACK)
