"""Write the potential of each pixel of an image file: the command ``lutgen weights``."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from lutgen import images
from lutgen.errors import notice
from lutgen.gamut.profiles import frame_gamut
from lutgen.images.formats import format_for
from lutgen.images.frame import Input
from lutgen.plan import Plan
from lutgen.tables.recipe import RecipeOptions
from lutgen.tables.weights import potential_keys, weigh, weight_range


def write_weights(image: Path, output: Path, options: RecipeOptions, max_pixels: int) -> None:
    """Write the weights as floats if the format holds those, and otherwise scaled to 8 bits."""
    is_scaled = format_for(output).bits < 64
    plan = Plan([(image, "the image"), *options.inputs()])
    plan.check_unread(output, "the weights")
    place = plan.writes_image(output, Input(image))
    frames = images.read(image, max_pixels)
    with images.limited_to(max_pixels):
        recipe = options.resolve(None if options.gamut else frame_gamut(frames[0], image))
    gamut = recipe.gamut.build()
    weight_of = potential_keys(recipe, gamut).potential
    frames = [one.with_values(weigh(one.image, gamut, weight_of)) for one in frames]
    if is_scaled:
        low, high = weight_range(np.concatenate([one.pixels.ravel() for one in frames]))
        notice(f"{output}: weights are scaled, 0 = {low:.4g} or less, 255 = {high:.4g} or more")
        for i, frame in enumerate(frames):
            greys = np.rint(np.interp(frame.pixels, (low, high), (0, 255)))
            frames[i] = replace(frame, pixels=greys.astype(np.uint8))
    images.write(output, frames, place)
