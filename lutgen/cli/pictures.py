"""The commands that measure a picture: hues and weights."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from lutgen import images
from lutgen.base.options import Options
from lutgen.cli import console, flags
from lutgen.errors import OptionError, notice
from lutgen.gamut import recipe as gamut_recipe
from lutgen.images.formats import format_for
from lutgen.images.frame import MAX_PIXELS, Input
from lutgen.orders import potential
from lutgen.orders.common.hues import hue_histogram, references_of
from lutgen.pipeline.order_choice import with_profile
from lutgen.plan import Plan, files_named
from lutgen.tables.recipe import resolve
from lutgen.tables.weights import potential_keys, weigh, weight_range
from lutmorph.internal import Array, replacing

Picture = Annotated[Path, typer.Argument(help="An image file.")]
_BLOCKS = " ▁▂▃▄▅▆▇█"


def _bars(histogram: Array, height: int = 6) -> str:
    """The histogram in 72 columns of text."""
    columns = histogram.reshape(72, -1).max(axis=1)
    eighths = np.ceil(columns / columns.max() * 8 * height - 0.05).astype(int)
    rows = ("".join(_BLOCKS[n] for n in (eighths - 8 * row).clip(0, 8)) for row in range(height))
    axis = "".join(f"{hue}°".ljust(12) for hue in range(0, 360, 60))
    return "\n".join(line.rstrip() for line in [*reversed(list(rows)), axis])


def hues(
    image: Picture,
    output: Annotated[Path | None, flags.output("Also plot to this PNG, SVG or PDF file.")] = None,
    hue_weight: Annotated[
        str,
        typer.Option(metavar="MODEL", help="none, hanbury, linear, carron, sigmoid or combined."),
    ] = "combined",
    as_json: flags.AsJson = False,
    max_pixels: flags.MaxPixels = MAX_PIXELS,
) -> None:
    """Find an image's reference hues, and plot its weighted hue histogram."""
    if output and output.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise OptionError(f"{output}: expected the plot's name to end in .png, .svg or .pdf")
    if output:
        Plan([(image, "the image")]).writes(output, "the plot")
    frames = images.read(image, max_pixels)
    histogram = np.mean([hue_histogram(frame.image, hue_weight) for frame in frames], axis=0)
    references = references_of(histogram)
    if output:
        from lutgen.studies.figures import hue_histogram as draw

        with replacing(output) as file:
            draw(histogram, references, image.name).savefig(file, format=output.suffix[1:].lower())
    if as_json:
        console.result(json.dumps({"hues": references, "histogram": histogram.tolist()}))
        return
    rows = [f"{hue:5g}°  {importance:.3f}" for hue, importance in references]
    flag = ",".join(f"{hue:g}:{importance:g}" for hue, importance in references)
    lines = [_bars(histogram), "", "   hue  importance", *rows, "", f"--hues {flag}"]
    console.result("\n".join(lines))


_OF_THE_WEIGHT = [
    one for one in potential.OPTIONS if one.name not in ("hue_origin", "levels", "weight")
]


@flags.with_options({"Gamut": gamut_recipe.OPTIONS, "Potential": _OF_THE_WEIGHT})
def weights(
    options: Options,
    image: Picture,
    output: Annotated[Path, flags.output("The weight image. TIFF and .npy keep the values.")],
    max_pixels: flags.MaxPixels = MAX_PIXELS,
) -> None:
    """Draw each pixel's potential: dark near the gamut's rim, white on the grey axis."""
    scaled = format_for(output).bits < 64
    plan = Plan(files_named({"the image": image, **options}))
    plan.check_unread(output, "the weights")
    place = plan.writes_image(output, Input(image))
    frames = images.read(image, max_pixels)
    with images.limited_to(max_pixels):
        recipe = resolve(with_profile(options, frames[0], image))
    gamut = recipe.gamut.build()
    weight_of = potential_keys(recipe, gamut).potential
    frames = [one.with_values(weigh(one.image, gamut, weight_of)) for one in frames]
    if scaled:
        low, high = weight_range(np.concatenate([one.pixels.ravel() for one in frames]))
        notice(f"{output}: weights are scaled, 0 = {low:.4g} or less, 255 = {high:.4g} or more")
        for i, frame in enumerate(frames):
            greys = np.rint(np.interp(frame.pixels, (low, high), (0, 255)))
            frames[i] = replace(frame, pixels=greys.astype(np.uint8))
    images.write(output, frames, place)
